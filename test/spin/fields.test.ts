import fc from "fast-check";
import { simulate } from "phaseflow";
import { invariantDrift, observedOrder } from "phaseflow/diagnostics";
import { dormandPrince } from "phaseflow/ode";
import {
  implicitLieEuler,
  lieEuler,
  lieHeun,
  lieSeries,
  magneticSlab,
  muntheKaas,
  projectedRungeKutta,
  reducedRigidBody,
  spinField,
} from "phaseflow/spin";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, randomArray, seeded } from "../support/index.js";
import { cross } from "../support/rotations.js";

const dt = 0.02;
const schemes = [
  lieEuler({ dt, corrected: true }),
  implicitLieEuler({ dt, solver: "newton", generator: "orthogonal" }),
  lieHeun({ dt, sigma: "mx * t" }),
  muntheKaas({ dt }),
  projectedRungeKutta({ dt }),
  lieSeries({ dt }),
];
const end = (problem, scheme) => simulate(problem, scheme).step(10).state.spin;

describe("a slab", () => {
  /** The slab's generator as plain JavaScript, for a spacing of 1. */
  const generatorOf =
    (points, [low, high]) =>
    (m, t) => {
      const at = (i) => [...m.slice(3 * i, 3 * i + 3)];
      return Array.from({ length: points }, (_, i) => {
        const kind = i === 0 ? low : i === points - 1 ? high : "periodic";
        if (kind === "dirichlet") return [0, 0, 0];
        const [left, right] = [i - 1, i + 1].map((j) =>
          at(kind === "periodic" ? (j + points) % points : Math.min(points - 1, Math.max(0, j))),
        );
        const own = at(i);
        const along = 0.6 * own[1] + 0.8 * own[2];
        const rest = [2 * (Math.cos(t) - own[0]), 2 * i + 0.6 * along, 0.8 * along];
        const H = rest.map((x, k) => x + 0.7 * (left[k] - 2 * own[k] + right[k]));
        return cross(own, H).map((x, k) => H[k] + 0.3 * x);
      }).flat();
    };

  test.each([
    [3, ["periodic", "periodic"]],
    [6, ["periodic", "periodic"]],
    [3, ["dirichlet", "dirichlet"]],
    [4, ["neumann", "dirichlet"]],
    [5, ["dirichlet", "neumann"]],
    [7, ["neumann", "neumann"]],
  ])("of %i points with ends %j moves as plain JavaScript says", (points, boundary) => {
    const start = { spin: randomArray(3 * points), normalize: true };
    const slab = magneticSlab({
      ...start,
      points,
      boundary,
      domain: [0, boundary[0] === "periodic" ? points : points - 1],
      exchange: 0.7,
      permeability: 2,
      anisotropy: 1,
      easyAxis: [0, 3, 4],
      appliedField: ["cos(t)", "x", 0],
      damping: 0.3,
    });
    const plain = spinField({ ...start, generator: generatorOf(points, boundary) });
    for (const scheme of [schemes[0], schemes[1], lieHeun({ dt }), schemes[3], schemes[4]])
      expectClose(end(slab, scheme), end(plain, scheme), 1e-12);
    expect(simulate(plain, schemes[0]).backend).not.toBe("wasm");
    const exact = simulate(plain, dormandPrince({ tolerance: 1e-13 })).advanceTo(0.1).state;
    expectClose(
      observedOrder(slab, (dt) => lieSeries({ dt }), { dt: 0.01, until: 0.1, exact }).order,
      4,
      0.2,
    );
    // Newton's method converges in a few iterations only if its matrix is right.
    const newton = implicitLieEuler({ dt, solver: "newton", maxIterations: 5 });
    expectClose(end(slab, newton), end(slab, implicitLieEuler({ dt })), 1e-12);
  });

  const base = {
    points: 9,
    spin: ["cos(3 * x)", "sin(3 * x)", 0],
    exchange: 0.02,
    anisotropy: 0.5,
  };

  test.each(["periodic", "neumann", "dirichlet"])(
    "keeps its energy without damping: %s",
    (boundary) => {
      const slab = magneticSlab({ ...base, boundary, appliedField: [0.3, "x", 1] });
      expect(
        invariantDrift(slab, muntheKaas({ dt: 0.002 }), { until: 2 }).energy.absolute,
      ).toBeLessThan(1e-9);
    },
  );

  test("neither precession at zero energy nor a run backwards is taken for instability", () => {
    const level = {
      ...base,
      spin: [0, 1, 0],
      anisotropy: 0,
      permeability: 1,
      appliedField: [1, 0, 0],
    };
    expect(simulate(magneticSlab(level), muntheKaas({ dt: 0.05 })).step(100).warnings).toEqual([]);
    const damped = simulate(magneticSlab({ ...level, damping: 1 }), muntheKaas({ dt: 0.05 }));
    expect(damped.step(-10).warnings).toEqual([]);
  });

  test("an overdamped spin falls straight towards the field", () => {
    const own = {
      spin: [0, 1, 0],
      appliedField: [0, 0, 2],
      anisotropy: 0,
      damping: 0.5,
      overdamped: true,
    };
    const { spin } = simulate(
      magneticSlab({ ...base, ...own }),
      muntheKaas({ dt: 0.01 }),
    ).advanceTo(1).state;
    expectClose(spin.slice(0, 3), [0, 1 / Math.cosh(1), Math.tanh(1)], 1e-9);
  });

  test("further fields add to its own", () => {
    const forms = [
      { anisotropy: 0, extraField: [0, 0, "0.5 * mz"] },
      {
        exchange: 0,
        extraField: ({ m, left, right }) =>
          [0, 1, 2].map((k) => 1.28 * (left[k] + right[k] - 2 * m[k])),
      },
      { anisotropy: 0, nonlocalField: (m) => m.map((x, k) => (k % 3 === 2 ? x / 2 : 0)) },
    ];
    for (const scheme of schemes) {
      for (const form of forms)
        expectClose(
          end(magneticSlab({ ...base, ...form }), scheme),
          end(magneticSlab(base), scheme),
          1e-12,
        );
    }
  });

  test("set changes its field and its spins", () => {
    const sim = simulate(magneticSlab(base), schemes[3]).step(5);
    const expected = end(
      magneticSlab({ ...base, ...sim.state, appliedField: [0, 2, 0] }),
      schemes[3],
    );
    expectClose(
      sim.set({ parameters: { appliedField: [0, 2, 0] } }).step(10).state.spin,
      expected,
      0,
    );
    expectError(() => sim.set({ spin: expected.map((x) => 2 * x) }), "INVALID_INPUT", /length/);
  });
});

describe("the user's own field", () => {
  test("magnetic resonance turns a spin over", () => {
    const field = spinField({
      spin: [0, 0, 1],
      generator: ["b * cos(t)", "b * sin(t)", 1],
      parameters: { b: 0.5 },
    });
    for (const make of [muntheKaas, lieSeries])
      expectClose(
        simulate(field, make({ dt: 0.005 })).advanceTo(2 * Math.PI).state.spin,
        [0, 0, -1],
        1e-9,
      );
  });

  test.each([1, 2, 5])("%i independent spins, however they are written", (count) => {
    const start = { spin: randomArray(3 * count), normalize: true };
    const body = reducedRigidBody({ ...start, inertia: [1, 2, 4] });
    const forms = [
      { coupling: "none", generator: ["-mx", "-my / 2", "-mz / 4"] },
      { coupling: "all", generator: (m) => m.map((x, k) => -x / 2 ** (k % 3)) },
    ];
    const velocity = {
      coupling: "none",
      velocity: ["-my * mz / 4", "3 * mx * mz / 4", "-mx * my / 2"],
    };
    for (const scheme of schemes.slice(1)) {
      for (const form of forms)
        expectClose(end(spinField({ ...start, ...form }), scheme), end(body, scheme), 1e-13);
    }
    for (const make of [lieHeun, muntheKaas, lieSeries])
      expectClose(
        end(spinField({ ...start, ...velocity }), make({ dt })),
        end(body, make({ dt, generator: "orthogonal" })),
        make === lieSeries ? 1e-9 : 1e-13,
      );
  });

  test("a Heisenberg chain keeps its energy", () => {
    const chain = spinField({
      spin: randomArray(33),
      normalize: true,
      coupling: "neighbours",
      generator: ({ left, right, i }) => [
        left[0] + right[0],
        left[1] + right[1],
        left[2] + right[2] + i / 10,
      ],
      energy: ({ m, right, i }) => m[0] * right[0] + m[1] * right[1] + m[2] * (right[2] + i / 10),
    });
    expect(
      invariantDrift(chain, muntheKaas({ dt: 0.005 }), { until: 5 }).energy.absolute,
    ).toBeLessThan(1e-8);
  });

  test("the series needs derivatives that it cannot take itself", () => {
    const outside = { wave: (t, k) => [Math.cos(t + (k * Math.PI) / 2), 0, Number(k === 0)] };
    const [generator, ...derivatives] = [0, 1, 2, 3].map((k) => (m, t) => outside.wave(t, k));
    const spin = [0.6, 0.8, 0];
    const expected = end(spinField({ spin, generator: ["cos(t)", 0, 1] }), lieSeries({ dt }));
    expectClose(
      end(spinField({ spin, generator, derivatives }), lieSeries({ dt })),
      expected,
      1e-14,
    );
    expectError(
      () => end(spinField({ spin, generator }), lieSeries({ dt })),
      "BAD_FORMULA",
      /outside/,
    );
  });

  test("every scheme keeps the lengths at any step", () => {
    const makers = fc.constantFrom(lieEuler, lieHeun, muntheKaas, lieSeries, projectedRungeKutta);
    const property = fc.property(
      makers,
      fc.integer({ min: 1, max: 9 }),
      fc.double({ min: 1e-3, max: 20, noNaN: true }),
      (make, count, dt) => {
        const body = reducedRigidBody({
          inertia: [1, 2, 4],
          spin: randomArray(3 * count, count),
          normalize: true,
        });
        expect(simulate(body, make({ dt })).step(20).invariants().normDefect).toBeLessThan(1e-13);
      },
    );
    fc.assert(property, seeded(30));
  });

  test("bad input is refused", () => {
    const make = (options) => () =>
      spinField({ spin: [1, 0, 0], generator: [0, 0, 1], ...options });
    expectError(make({ velocity: [0, 1, 0] }), "INVALID_INPUT", /either generator/);
    expectError(make({ spin: [1, 0] }), "INVALID_INPUT", /x, y, z by vector/);
    expectError(make({ boundary: "periodic" }), "INVALID_INPUT", /neighbours/);
    expectError(
      make({
        spin: [
          [1, 0, 0],
          [0, 1, 0],
        ],
      }),
      "BAD_FORMULA",
      /6 numbers/,
    );
    expectError(
      make({ spin: new Float64Array(3e5).fill(1), normalize: true }),
      "LIMIT_EXCEEDED",
      /all spins/,
    );
  });
});
