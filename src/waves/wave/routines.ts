// Routines that join others, and move or solve for whole runs of numbers.
import type { Block } from "../../../bindings/block.js";
import { kernels as linalg } from "../../../bindings/generated/linalg.js";
import { Copies, kernels, LineSolve, Sequence } from "../../../bindings/generated/waves-wave.js";
import { bandSolver } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { requireFactored } from "../../kernels/factored.js";

export const sequence = (memory: Workspace, ...routines: Routine[]): Routine =>
  memory.routine(kernels().runSequence, Sequence, {
    count: routines.length,
    routines: memory.integers(routines.map((routine) => memory.link(routine))),
  });

/** Copies runs of `length` doubles; `table` has the address to write and to read of each. */
export const copies = (memory: Workspace, table: readonly number[], length = 1): Routine =>
  memory.routine(kernels().copyEntries, Copies, {
    count: table.length / 2,
    length,
    table: memory.integers(table),
  });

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
