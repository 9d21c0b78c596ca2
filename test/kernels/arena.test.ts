import { arena } from "phaseflow/accelerate";
import {
  cayleyRotate,
  ellipj,
  fft,
  rodriguesRotate,
  solveTridiagonal,
  stencil1d,
  stencil2d,
} from "phaseflow/kernels";
import { expect, test } from "vitest";
import { noise } from "../../bench/data.js";

const memory = arena(2 ** 24);
/** A copy in the arena, between entries that must stay 7. */
function placed(values) {
  const padded = memory.float64(values.length + 8).fill(7);
  fences.push(padded);
  return Object.assign(padded.subarray(3, 3 + values.length), values);
}
const fences = [];
const intact = () =>
  fences
    .splice(0)
    .every((padded) => [...padded.subarray(0, 3), ...padded.subarray(-5)].every((x) => x === 7));

const mixed = ["dirichlet", "neumann", "periodic", "periodic"];
const planes = ["periodic", "neumann", "dirichlet", mixed, mixed.toReversed()].flatMap(
  (boundary) => [
    {
      boundary,
      formula: "u + r * (left + 2 * right + 3 * up + 4 * down - 10 * u)",
      parameters: { r: 0.01 },
    },
    { boundary, formula: "sin(upLeft + downRight * upRight) - 0.3 * previous + downLeft" },
    { boundary, weights: noise(25, 3) },
  ],
);
const lines = ["periodic", "neumann", "dirichlet", ["neumann", "dirichlet"]].flatMap((boundary) => [
  { boundary, formula: "2 * u - previous + 0.1 * (left - right)" },
  { boundary, formula: "left2 - 0.5 * right2 + right" },
  { boundary, weights: noise(7, 3) },
]);

test.each([
  ...planes.map((options) => [stencil2d, { ...options, columns: 37 }]),
  ...lines.map((options) => [stencil1d, options]),
])("a stencil in an arena has the bits of one on ordinary arrays: %#", (stencil, options) => {
  const [u, previous] = [noise(37 * 31, 1), noise(37 * 31, 2)];
  for (const sweeps of [0, 1, 2, 3, 4, 20]) {
    const outPrevious = u.slice();
    const expected = stencil(u, { ...options, sweeps, previous, outPrevious });
    for (const over of ["nothing", "values", "previous"]) {
      const [values, old, spare] = [u, previous, u].map(placed);
      const [out, before] = {
        nothing: [spare, old],
        values: [values, old],
        previous: [old, spare],
      }[over];
      expect(stencil(values, { ...options, sweeps, previous: old, out, outPrevious: before })).toBe(
        out,
      );
      expect(Buffer.from(out.slice().buffer).equals(Buffer.from(expected.buffer))).toBe(true);
      expect(before.every((x, i) => x === outPrevious[i])).toBe(true);
    }
  }
  expect(intact()).toBe(true);
});

test("a stencil that fails in an arena keeps its input, and values across an edge are no failure", () => {
  const u = placed(Float64Array.from({ length: 400 }, (_, i) => i % 20));
  const options = { columns: 20, boundary: "dirichlet", out: u };
  expect(() => stencil2d(u, { ...options, formula: "1 / (u - 5)" })).toThrow(/no longer finite/);
  expect(u[25]).toBe(5);
  expect(stencil2d(u, { ...options, formula: "sqrt(right - left + 2)" })[25]).toBe(2);
});

test.each([cayleyRotate, rodriguesRotate])(
  "rotations in an arena have the same bits: %#",
  (rotate) => {
    for (const count of [1, 22, 23]) {
      const [v, f] = [noise(3 * count, 1), noise(3 * count, 2)];
      for (const target of [0, 1, 2]) {
        const arrays = [v, f, v].map(placed);
        expect([...rotate(arrays[0], arrays[1], arrays[target])]).toEqual([...rotate(v, f)]);
      }
      const [vectors, generators] = [v, f.with(-1, NaN)].map(placed);
      for (const out of [vectors, placed(v)])
        expect(() => rotate(vectors, generators, out)).toThrow(`generators[${3 * count - 1}]`);
      expect([...vectors]).toEqual([...v]);
    }
    expect(intact()).toBe(true);
  },
);

test("the other kernels take and fill arrays of an arena", () => {
  const [x, side] = [noise(100), noise(99, 2)];
  const diagonal = x.map((value) => 4 + value);
  const solved = solveTridiagonal(...[side, diagonal, side, x, x].map(placed));
  expect([...solved]).toEqual([...solveTridiagonal(side, diagonal, side, x)]);
  expect(fft(placed(x))).toEqual(fft(x));
  expect(ellipj(placed(x), 0.7)).toEqual(ellipj(x, 0.7));
  expect(intact()).toBe(true);
});
