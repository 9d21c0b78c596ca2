import type { Block } from "../../bindings/block.js";
import { kernels } from "../../bindings/generated/linalg.js";
import { denseSolver } from "../../bindings/linalg.js";
import { Workspace } from "../../bindings/workspace.js";
import { type NumberArray, requireNumbers } from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import { flattenVectors } from "../core/vectors.js";
import {
  type Factored,
  factored,
  requireFactored,
  solveWith,
  type System,
} from "../numerics/factored.js";
import { layoutCache } from "../numerics/staging.js";

type DenseSystem = System & { readonly matrix: Block };

/** One array, row by row, or a list of rows. */
type Matrix = ArrayLike<number> | readonly ArrayLike<number>[];

function layOut(memory: Workspace, size: number): DenseSystem {
  const { solver, matrix } = denseSolver(memory, size);
  return { memory, size, solver: solver.address, kernel: "solveDense", matrix };
}

const cache = /* @__PURE__ */ layoutCache<DenseSystem>();

function factor(where: string, given: Matrix, systemOf: (size: number) => DenseSystem): System {
  const matrix = Array.isArray(given) ? flattenVectors(given, given.length) : given;
  requireNumbers(where, "matrix", matrix);
  const size = Math.sqrt(matrix.length);
  if (!Number.isInteger(size))
    throw invalid(where, `matrix must be square, row by row; its length is ${matrix.length}.`);
  const system = systemOf(size);
  system.matrix.write(matrix);
  requireFactored(where, kernels().factorDense(system.solver), { matrix });
  return system;
}

/**
 * Solves a dense system, with pivoting. The matrix is one array, row by row, or a list of rows.
 *
 * @example
 * solveDense([2, 1, 1, 3], [3, 4]); // [1, 1]
 */
export function solveDense<Out extends NumberArray = Float64Array>(
  matrix: Matrix,
  rhs: ArrayLike<number>,
  out?: Out,
): Out {
  const system = factor("solveDense", matrix, (size) =>
    cache(size, (memory) => layOut(memory, size)),
  );
  requireNumbers("solveDense", "rhs", rhs, system.size);
  return solveWith("solveDense", system, rhs, out);
}

/** Factors the matrix of {@link solveDense}. */
export function factorDense(matrix: Matrix): Factored {
  return factored(factor("factorDense", matrix, (size) => layOut(new Workspace(), size)));
}
