import fc from "fast-check";
import { compactDerivative, solveDense } from "phaseflow/kernels";
import { test } from "vitest";
import { expectClose, expectError, gap, randomArray, seeded } from "../support/index.js";

/** The rows as printed, solved as a dense system. */
function reference(u, derivative, [low, high]) {
  const n = u.length;
  const matrix = new Float64Array(n * n);
  const right = Array.from(u, (_, i) => {
    const side = i === 0 ? 1 : -1;
    const end = i === 0 ? low : i === n - 1 ? high : "periodic";
    if (end === "dirichlet") {
      const [a, b, c, d] = [0, 1, 2, 3].map((k) => u[i + side * k]);
      [matrix[i * n + i], matrix[i * n + i + side]] = [1, derivative === 1 ? 2 : 11];
      return derivative === 1 ? (side * (-5 * a + 4 * b + c)) / 2 : 13 * a - 27 * b + 15 * c - d;
    }
    const [before, after] =
      end === "neumann" ? [i + side, i + side] : [(i + n - 1) % n, (i + 1) % n];
    matrix[i * n + i] = derivative === 1 ? 4 : 10;
    if (end !== "neumann" || derivative === 2)
      for (const j of [before, after]) matrix[i * n + j] += 1;
    return derivative === 1 ? 3 * (u[after] - u[before]) : 12 * (u[after] - 2 * u[i] + u[before]);
  });
  return solveDense(matrix, right);
}

test("solves the compact rows along either axis, at every size and end", () => {
  const open = fc.constantFrom("dirichlet", "neumann");
  const ends = fc.oneof(fc.constant(["periodic", "periodic"]), fc.tuple(open, open));
  const cases = [
    fc.integer({ min: 5, max: 14 }),
    fc.integer({ min: 1, max: 19 }),
    fc.constantFrom(1, 2),
    ends,
    fc.constantFrom("x", "y"),
  ];
  const property = fc.property(...cases, (points, lines, derivative, boundary, axis) => {
    const values = randomArray(points * lines, points);
    const columns = axis === "x" ? points : lines;
    const result = compactDerivative(values, { spacing: 1, derivative, boundary, columns, axis });
    for (let line = 0; line < lines; line++) {
      const along = (array) =>
        array.filter((_, i) => (axis === "x" ? Math.floor(i / points) : i % lines) === line);
      expectClose(along(result), reference(along(values), derivative, boundary), 1e-10);
    }
  });
  fc.assert(property, seeded(200));
});

test.each([1, 2])("derivative %i has order 4 on a ring and 3 at an open end", (derivative) => {
  const error = (n, boundary) => {
    const spacing = (2 * Math.PI) / n;
    const x = Float64Array.from(
      { length: n + (boundary === "dirichlet") },
      (_, i) => 0.7 + i * spacing,
    );
    const exact = x.map((at) => Math.sin(at + (derivative * Math.PI) / 2));
    return gap(compactDerivative(x.map(Math.sin), { spacing, derivative, boundary }), exact);
  };
  expectClose(Math.log2(error(64, "periodic") / error(128, "periodic")), 4, 0.05);
  expectClose(Math.log2(error(128, "dirichlet") / error(256, "dirichlet")), 3, 0.1);
});

test("writes to out, and refuses bad input", () => {
  const values = [0, 1, 4, 9, 16];
  expectClose(compactDerivative(values, { spacing: 1, out: values }), [0, 2, 4, 6, 8], 1e-13);
  expectClose(values, [0, 2, 4, 6, 8], 1e-13);
  expectError(() => compactDerivative([1, 2, 3, 4], { spacing: 1 }), "INVALID_INPUT", /5 points/);
  expectError(
    () => compactDerivative([1, 2, NaN, 4, 5], { spacing: 1 }),
    "INVALID_INPUT",
    /values\[2\]/,
  );
  expectError(
    () => compactDerivative(new Float64Array(11), { spacing: 1, columns: 5 }),
    "INVALID_INPUT",
    /multiple/,
  );
});
