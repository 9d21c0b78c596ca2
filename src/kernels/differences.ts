// The difference operators of `assembly/transport/compact`, laid out in a workspace.
import type { Block } from "../../bindings/block.js";
import { kernels as linalg } from "../../bindings/generated/linalg.js";
import {
  Closure,
  Difference,
  kernels,
  Operator,
} from "../../bindings/generated/transport-compact.js";
import { bandSolver } from "../../bindings/linalg.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";

export { Closure, Operator };

/** The rows of an open end are singular on four nodes. */
export const MIN_COMPACT_POINTS = 5;

/** One axis of a row-major grid, and the `Closure` at each of its ends. */
export interface Lines {
  readonly points: number;
  readonly lines: number;
  readonly alongRows: boolean;
  readonly low: number;
  readonly high: number;
  readonly spacing: number;
  /** What the values gain over one period. */
  readonly jump?: number;
}

function compactSolver(memory: Workspace, first: boolean, { points, low, high }: Lines): Block {
  const cyclic = low === Closure.Periodic;
  const { solver, diagonals } = bandSolver(memory, { size: points, lower: 1, upper: 1, cyclic });
  const view = diagonals.view().fill(1);
  const [lower, centre, upper] = [0, 1, 2].map((k) => view.subarray(k * points, (k + 1) * points));
  centre.fill(first ? 4 : 10);
  const ends = [
    [low, 0, 1, lower, upper],
    [high, points - 1, points - 2, upper, lower],
  ] as const;
  for (const [closure, end, next, outward, inward] of cyclic ? [] : ends) {
    outward[end] = 0;
    // A mirror folds the ghost's derivative onto the neighbour's, with the derivative's parity.
    inward[end] = (closure === Closure.Odd) === first ? 2 : 0;
    if (closure !== Closure.Open) continue;
    [centre[end], inward[end]] = [1, 0];
    [outward[next], centre[next]] = [0, first ? 2 : -1];
  }
  linalg().factorBand(solver.address);
  return solver;
}

/** The routine that fills `result` with an `Operator` of `values`. */
export function differenceRoutine(
  memory: Workspace,
  operator: number,
  compact: boolean,
  along: Lines,
  values: Block,
  result: Block,
): Routine {
  const { spacing, jump = 0, ...shape } = along;
  const first = operator === Operator.First;
  return memory.routine(kernels().takeDifference, Difference, {
    ...shape,
    operator,
    values,
    result,
    jump,
    scale: first ? (compact ? 3 : 0.5) / spacing : (compact ? 12 : 1) / (spacing * spacing),
    solver: compact ? compactSolver(memory, first, along) : undefined,
    spare: memory.block(along.lines),
  });
}
