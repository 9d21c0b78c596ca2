import { kernels } from "../../bindings/generated/linalg.js";
import { denseSolver } from "../../bindings/linalg.js";
import { withWorkspace, Workspace } from "../../bindings/workspace.js";
import { type NumberArray, requireNumbers } from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import {
  type Factored,
  factored,
  requireFactored,
  solveWith,
  type System,
} from "../numerics/factored.js";

function factor(where: string, memory: Workspace, matrix: ArrayLike<number>): System {
  requireNumbers(where, "matrix", matrix);
  const size = Math.sqrt(matrix.length);
  if (!Number.isInteger(size))
    throw invalid(where, `matrix must be square, row by row; its length is ${matrix.length}.`);
  const dense = denseSolver(memory, size);
  dense.matrix.write(matrix);
  requireFactored(where, kernels().factorDense(dense.solver.address), { matrix });
  return { memory, size, solver: dense.solver.address, kernel: "solveDense" };
}

/**
 * Solves a dense system, with pivoting. The matrix is one array, row by row.
 *
 * @example
 * solveDense([2, 1, 1, 3], [3, 4]); // [1, 1]
 */
export function solveDense<Out extends NumberArray = Float64Array>(
  matrix: ArrayLike<number>,
  rhs: ArrayLike<number>,
  out?: Out,
): Out {
  return withWorkspace((memory) => {
    const system = factor("solveDense", memory, matrix);
    requireNumbers("solveDense", "rhs", rhs, system.size);
    return solveWith("solveDense", system, rhs, out);
  });
}

/** Factors the matrix of {@link solveDense}. */
export function factorDense(matrix: ArrayLike<number>): Factored {
  return factored(factor("factorDense", new Workspace(), matrix));
}
