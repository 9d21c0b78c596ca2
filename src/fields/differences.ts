// The difference operators of `assembly/transport/compact`, laid out in a workspace.
import type { Block } from "../../bindings/block.js";
import {
  Closure,
  Compact,
  Difference,
  kernels,
  Operator,
  Tridiagonal,
} from "../../bindings/generated/transport-compact.js";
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

function compactMatrix(
  memory: Workspace,
  first: boolean,
  { points, lines, low, high }: Lines,
): Block {
  const cyclic = low === Closure.Periodic;
  const [lower, centre, upper] = [1, first ? 4 : 10, 1].map((entry) =>
    new Float64Array(points).fill(entry),
  );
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
  return memory.record(Tridiagonal, {
    ...{ size: points, cyclic, middle: 0, cornerRatio: 0, correctionScale: 0 },
    lower: memory.block(lower),
    diagonal: memory.block(centre),
    upper: memory.block(upper),
    factors: memory.block(3 * points),
    correction: memory.block(cyclic ? points : 0),
    work: memory.block(Math.max(4 * points, lines)),
  });
}

function differenceRecord(
  memory: Workspace,
  operator: number,
  along: Lines,
  values: Block,
  result: Block,
  matrix?: Block,
): Block {
  const { spacing, jump = 0, ...shape } = along;
  const scale =
    operator === Operator.First
      ? (matrix ? 3 : 0.5) / spacing
      : (matrix ? 12 : 1) / (spacing * spacing);
  return memory.record(Difference, { ...shape, operator, values, result, jump, scale, matrix });
}

/** The routine that fills `result` with a three-point `Operator` of `values`. */
export const differenceRoutine = (
  memory: Workspace,
  operator: number,
  along: Lines,
  values: Block,
  result: Block,
): Routine => ({
  run: kernels().takeDifference,
  argument: differenceRecord(memory, operator, along, values, result).address,
});

/** A routine for the compact derivatives of `values`. Before it runs, `include` one or both. */
export function compactRoutine(
  memory: Workspace,
  along: Lines,
  values: Block,
): Routine & { include(operator: number, result: Block): void } {
  const routine = memory.routine(kernels().takeCompact, Compact, {
    first: undefined,
    second: undefined,
  });
  return {
    ...routine,
    include(operator, result) {
      const first = operator === Operator.First;
      const record = differenceRecord(
        memory,
        operator,
        along,
        values,
        result,
        compactMatrix(memory, first, along),
      );
      kernels().prepareCompact(record.address);
      memory.update(routine.argument, Compact, { [first ? "first" : "second"]: record });
    },
  };
}
