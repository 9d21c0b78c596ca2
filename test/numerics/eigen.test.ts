import { expect, test } from "vitest";
import { symmetricEigen } from "../../src/numerics/eigen.js";
import { expectClose, randomArray } from "../support/index.js";

const square = (n, entry) =>
  Array.from({ length: n * n }, (_, k) => entry(Math.floor(k / n), k % n));

test.each([1e-200, 1, 1e200])("finds the modes of a string, at scale %s", (scale) => {
  const matrix = square(9, (i, j) => scale * ([2, -1][Math.abs(i - j)] ?? 0));
  const exact = Array.from({ length: 9 }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / 10));
  expectClose(
    symmetricEigen(matrix).values.map((value) => value / scale),
    exact,
    1e-14,
  );
});

test.each([0, 1, 2, 3, 17])("orthonormal rows rebuild a matrix of size %i", (n) => {
  const random = randomArray(n * n);
  // The second has one value n - 1 times over.
  for (const entry of [(i, j) => random[i * n + j] + random[j * n + i], () => 1, () => 0]) {
    const matrix = Object.freeze(square(n, entry));
    const { values, vectors } = symmetricEigen(matrix);
    const rebuilt = (weights) =>
      square(n, (i, j) =>
        weights.reduce((sum, w, k) => sum + w * vectors[k * n + i] * vectors[k * n + j], 0),
      );
    expectClose(rebuilt(values), matrix, 1e-13);
    expectClose(
      rebuilt(values.map(() => 1)),
      square(n, (i, j) => Number(i === j)),
      1e-14,
    );
    expect(values).toEqual(values.slice().sort());
  }
});
