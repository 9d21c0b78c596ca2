import { simulate } from "phaseflow";
import { nbody, wisdomHolman } from "phaseflow/gravity";
import { broyden, newton } from "phaseflow/kernels";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative } from "../support/index.js";

describe.each([
  ["broyden", broyden],
  ["newton", newton],
])("%s", (_, solve) => {
  test.each([0, 1, 2, 3, 7, 64])("solves Broyden's tridiagonal problem in %i unknowns", (n) => {
    const f = (x) =>
      x.map((value, i) => (3 - 2 * value) * value - (x[i - 1] ?? 0) - 2 * (x[i + 1] ?? 0) + 1);
    const x0 = new Float64Array(n).fill(-1);
    expectClose(f(solve(f, x0).x), new Float64Array(n), 1e-13);
    expect(x0.every((value) => value === -1)).toBe(true);
  });

  test("takes formulas, parameters and a Jacobian", () => {
    const root = [Math.SQRT2, Math.SQRT2];
    expectClose(
      solve(["x[0]^2 + x[1]^2 - r^2", "x[0] - x[1]"], [1, 2], { parameters: { r: 2 } }).x,
      root,
      1e-14,
    );
    expectClose(solve("x^2 - 2", [1]).x, Math.SQRT2, 1e-15);
    expectClose(
      solve(([x]) => [x * x - 2], [1], { jacobian: ([x]) => [2 * x] }).x,
      Math.SQRT2,
      1e-15,
    );
  });

  test("copes with poor starts and any scale", () => {
    expectClose(solve(([x, y]) => [10 * (y - x * x), 1 - x], [-1.2, 1]).x, [1, 1], 1e-12);
    expectClose(solve(([x]) => [Math.atan(x)], [10]).x, 0, 1e-14);
    expectClose(solve(([x]) => [Math.log(x)], [20]).x, 1, 1e-14);
    expectClose(solve(([x]) => [x * x], [1]).x, 0, 1e-7);
    for (const s of [1e-12, 1e12])
      expectRelative(solve(([x]) => [x * x - 2 * s * s], [s]).x, Math.SQRT2 * s, 1e-14);
  });

  test("gives every unknown its digits, whatever the sizes of the others", () => {
    const { x } = solve(([a, b]) => [a * a - 4e20, b * b - 9e-20], [1e10, 1e-10]);
    expectRelative(x[1], 3e-10, 1e-14);
    expectRelative(solve(([x]) => [Math.exp(1e15 * x) - 2], [0]).x, Math.LN2 * 1e-15, 1e-14);
    expectRelative(solve(([x]) => [x - 4e30], [0]).x, 4e30, 1e-14);
  });

  test("stops at a tolerance", () => {
    const f = ([x]) => [Math.exp(x) - 2];
    expect(solve(f, [2], { tolerance: 1e-2 }).iterations).toBeLessThan(solve(f, [2]).iterations);
  });

  test("f may run a simulation, or throw", () => {
    const miss = ([speed]) => {
      const bodies = [
        { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
        { mass: 0, position: [1, 0, 0], velocity: [0, speed, 0] },
      ];
      return [
        simulate(nbody({ G: 1, bodies }), wisdomHolman({ dt: 0.1 })).advanceTo(Math.PI / 2).state
          .position[4] - 1,
      ];
    };
    expectClose(solve(miss, [1.1]).x, 1, 1e-12);
    const failure = new Error("mine");
    expect(() =>
      solve(() => {
        throw failure;
      }, [1]),
    ).toThrow(failure);
  });

  test("no root and bad input are errors", () => {
    for (const x0 of [0, 1, 1e8])
      expectError(() => solve(([x]) => [x * x + 1], [x0]), "NO_CONVERGENCE", /residual/);
    expectError(() => solve(([x]) => [Math.exp(x)], [0]), "NO_CONVERGENCE");
    expectError(() => solve(() => [1], [0, 0]), "INVALID_INPUT", /must have length 2/);
    expectError(() => solve(() => [NaN], [0]), "INVALID_INPUT", /not finite at x0/);
    expectError(() => solve((x) => x, [1], { tolerence: 1 }), "UNKNOWN_OPTION", /tolerance/);
  });
});
