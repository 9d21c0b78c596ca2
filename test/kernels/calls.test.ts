import { compile } from "phaseflow/formula";
import { nbody } from "phaseflow/gravity";
import {
  broyden,
  cayleyRotate,
  gravityAccelerations,
  gravityPotential,
  rotateFreely,
  solveDense,
  stencil1d,
} from "phaseflow/kernels";
import { describe, expect, it } from "vitest";

describe("a call that follows another", () => {
  it("sees new parameters, weights and ends in the same options", () => {
    const options = { formula: "k * left", parameters: { k: 2 }, boundary: "periodic" };
    expect([...stencil1d([1, 2, 3], options)]).toEqual([6, 2, 4]);
    options.parameters.k = 3;
    expect([...stencil1d([1, 2, 3], options)]).toEqual([9, 3, 6]);
    options.boundary = "dirichlet";
    expect([...stencil1d([1, 2, 3], options)]).toEqual([1, 3, 3]);
    expect([...stencil1d([4, 2, 5], { ...options, sweeps: 2 })]).toEqual([4, 12, 5]);
    const weighted = (weights) => [...stencil1d([1, 2, 3], { weights, boundary: "periodic" })];
    expect([weighted([0, 1, 0]), weighted([0, 2, 0]), weighted([1, 1, 0])]).toEqual([
      [1, 2, 3],
      [2, 4, 6],
      [4, 3, 5],
    ]);
  });

  it("is checked as the first was, and is not spoilt by a failure", () => {
    const options = { formula: "k * left", parameters: { k: 2 }, boundary: "periodic" };
    const sound = stencil1d([1, 2, 3], options);
    for (const bad of [{ parameters: { k: NaN } }, { sweeps: 0.5 }, { sweep: 1 }, { columns: 3 }])
      expect(() => stencil1d([1, 2, 3], { ...options, ...bad })).toThrow(/stencil1d/);
    expect(() => stencil1d([1, NaN, 3], options)).toThrow(/values\[1\]/);
    expect(stencil1d([1, 2, 3], options)).toEqual(sound);
    const pull = (x, masses, G) => gravityAccelerations([0, 0, 0, x, 0, 0], masses, { G })[0];
    const masses = [1, 4];
    expect(pull(2, masses, 1)).toBeCloseTo(1, 14);
    expect(() => pull(NaN, masses, 1)).toThrow(/positions\[3\]/);
    expect(() => pull(2, masses, -1)).toThrow(/G must/);
    expect(pull(1, masses, 1)).toBeCloseTo(4, 14);
    masses[1] = 8;
    expect(pull(2, masses, 1)).toBeCloseTo(2, 14);
  });

  it("may be made from inside a callback of the same kernel", () => {
    const root = (a) => broyden((x) => [x[0] * x[0] - a], [1]).x[0];
    expect(root(4)).toBeCloseTo(2, 14);
    expect(broyden((x) => [root(x[0]) - 3], [5]).x[0]).toBeCloseTo(9, 12);
    const factorial = compile((n) => (n < 2 ? 1 : n * factorial.evaluate([n - 1])[0]));
    expect([...factorial.evaluate([3, 5, 1])]).toEqual([6, 120, 1]);
    const named = compile(({ n }) => (n < 2 ? 1 : n * named.evaluate([0, 1, n - 1])[2]));
    expect([...named.evaluate([3, 5, 1, 4])]).toEqual([6, 120, 1, 24]);
  });
});

describe("vectors", () => {
  const flat = [1, 0, 0, 0, 2, 3];
  const nested = [flat.slice(0, 3), Float32Array.from(flat.slice(3))];
  const objects = nested.map(([x, y, z]) => ({ x, y, z }));

  it("go in as nested arrays or with x, y, z", () => {
    for (const form of [nested, objects]) {
      expect(cayleyRotate(form, form.toReversed())).toEqual(cayleyRotate(flat, [0, 2, 3, 1, 0, 0]));
      expect(gravityAccelerations(form, [1, 2], { G: 1 })).toEqual(
        gravityAccelerations(flat, [1, 2], { G: 1 }),
      );
      expect(gravityPotential(form, [1, 2], { G: 1 })).toBeCloseTo(-2 / Math.sqrt(14), 14);
    }
    expect(rotateFreely({ x: 0, y: 0, z: 0, w: 1 }, objects[1], [1, 2, 3], 1)).toEqual(
      rotateFreely([0, 0, 0, 1], [0, 2, 3], [1, 2, 3], 1),
    );
    expect([
      ...solveDense(
        [
          [2, 1],
          [1, 3],
        ],
        [3, 4],
      ),
    ]).toEqual([1, 1]);
    const bodies = objects.map((position) => ({ mass: 1, position, velocity: position }));
    expect(nbody({ G: 1, bodies }).type).toBe("nbody");
  });

  it("are refused when a part is missing", () => {
    expect(() => cayleyRotate([{ x: 1, y: 2 }], [0, 0, 1])).toThrow(/vectors\[0\]/);
    expect(() =>
      cayleyRotate(
        [
          [1, 2],
          [3, 4, 5, 6],
        ],
        flat,
      ),
    ).toThrow(/vectors\[0\]/);
    const bodies = [{ mass: 1, position: { x: 1, y: NaN, z: 0 } }];
    expect(() => nbody({ G: 1, bodies })).toThrow(/position must hold finite/);
  });
});
