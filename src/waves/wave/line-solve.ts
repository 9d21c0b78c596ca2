import type { Block } from "../../../bindings/block.js";
import { kernels as linalg } from "../../../bindings/generated/linalg.js";
import { kernels, LineSolve } from "../../../bindings/generated/waves-wave.js";
import { bandSolver } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { requireFactored } from "../../numerics/factored.js";

/**
 * Factors a constant tridiagonal matrix, and makes the routine that overwrites `x` with its
 * solution. `row` gives the three entries of a row, from the left.
 */
export function tridiagonalSolve(
  where: string,
  memory: Workspace,
  x: Block,
  cyclic: boolean,
  row: (i: number) => readonly number[],
): Routine {
  const size = x.length;
  const matrix = new Float64Array(3 * size);
  for (let i = 0; i < size; i++) row(i).forEach((entry, k) => (matrix[k * size + i] = entry));
  if (!cyclic) matrix[0] = matrix[3 * size - 1] = 0;
  const { solver, diagonals } = bandSolver(memory, { size, lower: 1, upper: 1, cyclic });
  diagonals.write(matrix);
  requireFactored(where, linalg().factorBand(solver.address), { matrix });
  return memory.routine(kernels().solveLine, LineSolve, { solver, x });
}
