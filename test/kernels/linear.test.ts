import fc from "fast-check";
import * as kernels from "phaseflow/kernels";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, randomArray, seeded } from "../support/index.js";

const {
  factorBanded,
  factorCyclicBanded,
  factorCyclicTridiagonal,
  factorDense,
  factorTridiagonal,
} = kernels;
const {
  solveBanded,
  solveCyclicBanded,
  solveCyclicTridiagonal,
  solveDense,
  solveTridiagonal,
  solveTridiagonalBatch,
} = kernels;
const SIZES = [0, 1, 2, 3, 4, 5, 6, 7, 33, 100];

/** A random band, and the product with it. */
function band(n, lower, upper, cyclic, shift, seed = n) {
  const diagonals = Array.from({ length: lower + upper + 1 }, (_, k) =>
    randomArray(Math.max(0, cyclic ? n : n - Math.abs(k - lower)), 1000 * seed + 77 * k).map(
      (x) => x + (k === lower ? shift : 0),
    ),
  );
  const times = (x) =>
    x.map((_, i) =>
      diagonals.reduce((sum, diagonal, k) => {
        const j = i + k - lower;
        return (
          sum +
          (cyclic
            ? diagonal[i] * x[((j % n) + n) % n]
            : j >= 0 && j < n
              ? diagonal[Math.min(i, j)] * x[j]
              : 0)
        );
      }, 0),
    );
  return { diagonals, times };
}

const largest = (values) => values.reduce((most, x) => Math.max(most, Math.abs(x)), 1);

function expectSolves(n, times, solve, factors) {
  const rhs = randomArray(n, 5);
  const x = solve(rhs);
  expectClose(times(x), rhs, 1e-13 * largest(x));
  expect(rhs).toEqual(randomArray(n, 5));
  expect(solve(rhs, rhs)).toBe(rhs);
  expect(rhs).toEqual(x);
  const many = randomArray(7 * n, 9);
  const solved = factors.solve(many);
  for (let k = 0; k < 7; k++)
    expect(solved.slice(k * n, (k + 1) * n)).toEqual(solve(many.slice(k * n, (k + 1) * n)));
}

describe.each([
  ["dominant", 3],
  ["in need of pivots", 0],
])("a matrix that is %s", (_, shift) => {
  test.each(SIZES)("tridiagonal, plain and cyclic, of size %i", (n) => {
    for (const [cyclic, solve, factor] of [
      [false, solveTridiagonal, factorTridiagonal],
      [true, solveCyclicTridiagonal, factorCyclicTridiagonal],
    ]) {
      const { diagonals, times } = band(n, 1, 1, cyclic, shift);
      expectSolves(n, times, (rhs, out) => solve(...diagonals, rhs, out), factor(...diagonals));
    }
  });

  test("banded, plain and cyclic", () => {
    const width = fc.integer({ min: shift ? 0 : 1, max: 3 });
    fc.assert(
      fc.property(fc.nat(21), width, width, fc.boolean(), (n, lower, upper, cyclic) => {
        const { diagonals, times } = band(n, lower, upper, cyclic, 2 * shift);
        const [solve, factor] = cyclic
          ? [solveCyclicBanded, factorCyclicBanded]
          : [solveBanded, factorBanded];
        expectSolves(
          n,
          times,
          (rhs, out) => solve(diagonals, lower, rhs, out),
          factor(diagonals, lower),
        );
      }),
      seeded(200),
    );
  });

  test.each(SIZES)("dense, of size %i", (n) => {
    const matrix = randomArray(n * n).map((x, i) => x + (i % (n + 1) ? 0 : shift));
    const times = (x) =>
      x.map((_, i) => x.reduce((sum, value, j) => sum + matrix[i * n + j] * value, 0));
    expectSolves(n, times, (rhs, out) => solveDense(matrix, rhs, out), factorDense(matrix));
  });

  test.each(SIZES.slice(1))("a batch of size %i equals single solves", (n) => {
    const systems = [1, 2, 3].map((seed) => [
      ...band(n, 1, 1, false, shift, seed).diagonals,
      randomArray(n, seed),
    ]);
    const joined = [0, 1, 2, 3].map((k) => systems.flatMap((system) => [...system[k]]));
    expect([...solveTridiagonalBatch(n, ...joined)]).toEqual(
      systems.flatMap((system) => [...solveTridiagonal(...system)]),
    );
  });
});

test("a zero diagonal, and rows in wildly different units", () => {
  expect([...solveTridiagonal([1], [0, 0], [1], [2, 3])]).toEqual([3, 2]);
  expectClose(solveDense([1e-200, 2e-200, 3e150, 1e150], [3e-200, 4e150]), [1, 1], 1e-15);
  expectClose(
    solveTridiagonal(
      [1e-200, 1e-200],
      [4e-200, 4e-200, 4e-200],
      [1e-200, 1e-200],
      [5e-200, 6e-200, 5e-200],
    ),
    [1, 1, 1],
    1e-15,
  );
});

test.each([3, 4, 50, 1001])("singular matrices of size %i are errors", (n) => {
  const filled = (length, value) => new Float64Array(length).fill(value);
  const neumann = filled(n, 0.2).map((x, i) => (i % (n - 1) ? x : 0.1));
  expectError(
    () => solveTridiagonal(filled(n - 1, -0.1), neumann, filled(n - 1, -0.1), filled(n, 1)),
    "SINGULAR_MATRIX",
  );
  expectError(
    () => solveCyclicTridiagonal(filled(n, -0.1), filled(n, 0.2), filled(n, -0.1), filled(n, 1)),
    "SINGULAR_MATRIX",
  );
  expectError(
    () => factorTridiagonal(filled(n - 1, 0), filled(n, 0), filled(n - 1, 0)),
    "SINGULAR_MATRIX",
  );
});

test("bad input names its cause", () => {
  expectError(() => solveDense([1, 2, 3, 4, 5, 6, 7, 8, 9], [1, 1, 1]), "SINGULAR_MATRIX");
  expectError(
    () => solveTridiagonalBatch(1, [], [1, 0], [], [1, 1]),
    "SINGULAR_MATRIX",
    /matrix 1/,
  );
  expectError(
    () => solveTridiagonal([1, 1], [4, 4], [1], [1, 1]),
    "INVALID_INPUT",
    /lower must have length 1/,
  );
  expectError(
    () => solveTridiagonal([1], [4, 4], [1], [1, 1, 1, 1]),
    "INVALID_INPUT",
    /rhs must have length 2/,
  );
  expectError(() => solveTridiagonal([1], [4, 4], [1], [1, 1], [0]), "INVALID_INPUT", /out/);
  expectError(
    () => solveTridiagonal([1], [4, NaN], [1], [1, 1]),
    "INVALID_INPUT",
    /diagonal\[1\] is NaN/,
  );
  expectError(() => solveTridiagonal([1], [4, 4], [1], [Infinity, 1]), "INVALID_INPUT", /rhs\[0\]/);
  expectError(() => solveBanded([[1]], 1, [1]), "INVALID_INPUT", /list of diagonals/);
  expectError(() => solveDense([1, 2, 3], [1]), "INVALID_INPUT", /square/);
  expectError(() => factorDense([1, 0, 0, 1]).solve([1, 2, 3]), "INVALID_INPUT", /multiple of 2/);
});

test.each([7, 8])("a bad entry or an overflow in any of five right sides of %i is refused", (n) => {
  const none = new Float64Array(n - 1);
  const matrix = factorTridiagonal(none, new Float64Array(n).fill(0.5), none);
  for (let i = 0; i < 5 * n; i++) {
    const rhs = new Float64Array(5 * n).fill(NaN, i, i + 1);
    expectError(() => matrix.solve(rhs), "INVALID_INPUT", new RegExp(`rhs\\[${i}\\]`));
    expectError(() => matrix.solve(rhs.fill(1e308, i, i + 1)), "NON_FINITE", /overflows/);
  }
});
