import { stencil1d, stencil2d } from "phaseflow/kernels";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, randomArray } from "../support/index.js";

/** Entry i of a line of n, continued past its ends. */
function beyond(get, n, i, kind) {
  if (i >= 0 && i < n) return get(i);
  if (kind === "periodic" || n === 1) return get(((i % n) + n) % n);
  const end = i < 0 ? 0 : n - 1;
  const mirrored = beyond(get, n, 2 * end - i, kind);
  return kind === "neumann" ? mirrored : 2 * get(end) - mirrored;
}

const repeat = (times, u, sweep) => (times ? repeat(times - 1, sweep(u), sweep) : u);

describe.each(["periodic", "dirichlet", "neumann"])("%s ends", (boundary) => {
  const held = (i, n) => boundary === "dirichlet" && (i === 0 || i === n - 1);

  test.each([0, 1, 2, 3, 4, 9, 601])("a line of %i", (n) => {
    const weights = [0.05, 0.2, 0.4, 0.25, 0.1];
    const values = randomArray(n);
    const expected = repeat(5, values, (u) =>
      u.map((x, i) =>
        held(i, n)
          ? x
          : weights.reduce((sum, w, k) => sum + w * beyond((j) => u[j], n, i + k - 2, boundary), 0),
      ),
    );
    const formula = "0.05*left2 + 0.2*left + 0.4*u + 0.25*right + 0.1*right2";
    expectClose(stencil1d(values, { formula, boundary, sweeps: 5 }), expected, 1e-14);
    expect(stencil1d(values, { weights, boundary, sweeps: 5, out: values })).toBe(values);
    expectClose(values, expected, 1e-14);
  });

  test.each([
    [0, 3],
    [1, 1],
    [1, 4],
    [2, 3],
    [3, 2],
    [5, 7],
  ])("a grid of %i by %i", (rows, columns) => {
    const weights = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((w) => w / 45);
    const values = randomArray(rows * columns);
    const expected = repeat(3, values, (u) =>
      u.map((x, at) => {
        const [r, c] = [Math.floor(at / columns), at % columns];
        const near = (k) =>
          beyond(
            (i) => beyond((j) => u[i * columns + j], columns, c + (k % 3) - 1, boundary),
            rows,
            r + Math.floor(k / 3) - 1,
            boundary,
          );
        return held(r, rows) || held(c, columns)
          ? x
          : weights.reduce((sum, w, k) => sum + w * near(k), 0);
      }),
    );
    const formula =
      "(upLeft + 2*up + 3*upRight + 4*left + 5*u + 6*right + 7*downLeft + 8*down + 9*downRight) / 45";
    expectClose(stencil2d(values, { columns, formula, boundary, sweeps: 3 }), expected, 1e-14);
    expectClose(
      stencil2d(values, { columns, weights, boundary, sweeps: 3, out: values }),
      expected,
      1e-14,
    );
  });
});

test("two levels carry on from call to call, compiled or not", () => {
  const outer = { k: 0.25 };
  const formulas = [
    ({ u, left, right, previous, k }) =>
      2 * u - previous + k * (left - 2 * u + right) - 0.01 * Math.sin(u),
    ({ u, left, right, previous }) =>
      2 * u - previous + outer.k * (left - 2 * u + right) - 0.01 * Math.sin(u),
  ];
  const [compiled, called] = formulas.map((formula) => {
    const options = { formula, parameters: { k: 0.25 }, boundary: ["dirichlet", "neumann"] };
    const [u, previous] = [randomArray(11, 1), randomArray(11, 2)];
    const whole = stencil1d(u, { ...options, previous, sweeps: 7 });
    for (const sweeps of [3, 0, 4])
      stencil1d(u, { ...options, previous, sweeps, out: u, outPrevious: previous });
    expect(u).toEqual(whole);
    return u;
  });
  expectClose(compiled, called, 1e-14);
});

test("refuses bad input", () => {
  const boundary = "periodic";
  expectError(() => stencil1d([1], { boundary }), "INVALID_INPUT", /either weights or a formula/);
  expectError(() => stencil1d([1], { boundary, weights: [1, 1] }), "INVALID_INPUT", /odd number/);
  expectError(() => stencil1d([1], { boundary, formula: "previous" }), "INVALID_INPUT", /previous/);
  expectError(
    () => stencil1d([1], { boundary, formula: "u", out: [1, 2] }),
    "INVALID_INPUT",
    /out/,
  );
  expectError(
    () => stencil1d([1], { boundary: ["periodic", "neumann"], formula: "u" }),
    "INVALID_INPUT",
    /opposite/,
  );
  expectError(
    () => stencil1d([1], { boundary, formula: "10*u", sweeps: 400 }),
    "NON_FINITE",
    /unstable/,
  );
  expectError(
    () => stencil2d([1, 2, 3], { boundary, formula: "u", columns: 2 }),
    "INVALID_INPUT",
    /multiple of columns/,
  );
});
