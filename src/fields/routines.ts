// The routines that a step of any field equation is put together from, and the loop that runs it.
import type { Block } from "../../bindings/block.js";
import {
  BATCH,
  Continuation,
  Cached,
  Copies,
  Halo,
  Integral,
  Iteration,
  kernels,
  Sequence,
  Steps,
  Sweep,
  TiledSweep,
  Timing,
} from "../../bindings/generated/fields.js";
import { addressOf, type Pointer, type Routine } from "../../bindings/record.js";
import { parallel } from "../../bindings/threads/parallel.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Quantities } from "../core/types.js";
import type { FieldProgram } from "./field-program.js";

export { Timing };

/** Threads share a sweep of so many nodes or more, in tiles of about so many. */
const [SHARED_NODES, TILE_NODES] = [2 ** 15, 2 ** 12];

/** Fields by name, each from its first entry, which may be a ghost. */
export type Blocks = Readonly<Record<string, Block>>;
type Pointers = Readonly<Record<string, Pointer | undefined>>;

/** Rows of equal length, by the entry of their first node in a field. */
export interface Rows {
  readonly columns: number;
  readonly starts: readonly number[];
}

export const oneRow = (columns: number, start = 0): Rows => ({ columns, starts: [start] });

/** Each port's address at the node that lies `shift` entries past the first. */
const portAddresses = ({ uses, origin }: FieldProgram, fields: Pointers, shift: number): number[] =>
  uses.map(
    ({ name, kind }) =>
      addressOf(fields[name]) + 8 * { scalar: 0, read: shift, write: shift + origin }[kind],
  );

function sweepRecord(
  memory: Workspace,
  program: FieldProgram,
  fields: Pointers,
  { columns, starts }: Rows,
  parameters?: Quantities,
): Block {
  const ports = portAddresses(program, fields, 0);
  const bases = ports.map((address, port) => (program.uses[port].kind === "scalar" ? 0 : address));
  return memory.record(Sweep, {
    formula: program.link(memory, "rows", ports, parameters),
    columns,
    rows: starts.length,
    offsets: memory.integers(starts.map((at) => 8 * (at - program.origin))),
    ports: bases.length,
    bases: memory.integers(bases),
  });
}

/** The routine that runs a program at each node of `rows`. */
export function linkSweep(
  memory: Workspace,
  program: FieldProgram,
  fields: Pointers,
  rows: Rows,
  parameters?: Quantities,
): Routine {
  const nodes = rows.columns * rows.starts.length;
  if (memory.threads > 1 && nodes >= SHARED_NODES && !program.callback) {
    const ports = portAddresses(program, fields, 0);
    const formulas = Array.from({ length: memory.threads }, () => {
      // The gap keeps the ports of two threads out of one cache line.
      memory.block(16);
      return memory.link(program.link(memory, "rows", ports, parameters));
    });
    return memory.routine(kernels().runTiledSweep, TiledSweep, {
      sweep: sweepRecord(memory, program, fields, rows, parameters),
      formulas: memory.integers(formulas),
      span: rows.starts.length === 1 ? TILE_NODES : Math.ceil(TILE_NODES / rows.columns),
      loop: parallel(memory, kernels().sweepTile, true),
    });
  }
  if (rows.starts.length !== 1) {
    const record = sweepRecord(memory, program, fields, rows, parameters);
    return { run: kernels().runSweep, argument: record.address };
  }
  const ports = portAddresses(program, fields, rows.starts[0] - program.origin);
  return program.linkRows(memory, ports, rows.columns, parameters);
}

/** What each node counts for in an integral: the product of the weights of its row and its column. */
export interface Weights {
  readonly rows: ArrayLike<number>;
  /** One for each column; or the weight of the two end columns, where the others have 1. */
  readonly columns: Float64Array | number;
}

/**
 * Makes the function that integrates what a program writes to its last port. The sum is
 * compensated, and takes no field of its own.
 */
export function linkIntegral(
  memory: Workspace,
  program: FieldProgram,
  fields: Pointers,
  rows: Rows,
  weights: Weights,
  parameters?: Quantities,
): () => number {
  const { columns } = weights;
  const integral = memory.routine(kernels().integrate, Integral, {
    sweep: sweepRecord(memory, program, fields, rows, parameters),
    density: memory.block(Math.min(rows.columns, BATCH)),
    rowWeights: memory.block(weights.rows),
    columnWeights: typeof columns === "number" ? undefined : memory.block(columns),
    endWeight: typeof columns === "number" ? columns : 1,
    result: 0,
  });
  return () => {
    memory.call(integral);
    return memory.field(integral.argument, Integral, "result");
  };
}

/** A line of nodes in a field: its first entry, the entries between nodes, and its two `End`s. */
export interface GhostedLine {
  readonly first: number;
  readonly stride: number;
  readonly points: number;
  readonly low: number;
  readonly high: number;
}

/** Lays out a table of lines, and gives the routine that fills `depth` ghosts on them in a field. */
export function halos(
  memory: Workspace,
  lines: readonly GhostedLine[],
  depth: number,
): (field: Pointer) => Routine {
  const table = memory.integers(
    lines.flatMap(({ first, stride, points, low, high }) => [
      8 * first,
      8 * stride,
      points,
      low,
      high,
    ]),
  );
  return (field) =>
    memory.routine(kernels().fillHalo, Halo, { field, depth, lines: lines.length, table });
}

/** Copies runs of `length` doubles; `table` has the address to write and to read of each. */
export const copies = (memory: Workspace, table: readonly number[], length = 1): Routine =>
  memory.routine(kernels().copyEntries, Copies, {
    count: table.length / 2,
    length,
    table: memory.integers(table),
  });

/** Copies a whole block, ghosts included. */
export const copyBlock = (memory: Workspace, from: Block, to: Block): Routine =>
  copies(memory, [to.address, from.address], from.length);

export const sequence = (memory: Workspace, routines: readonly Routine[]): Routine =>
  routines.length === 1
    ? routines[0]
    : memory.routine(kernels().runSequence, Sequence, {
        count: routines.length,
        routines: memory.integers(routines.map((routine) => memory.link(routine))),
      });

/** Repeats `improve` until what it leaves in `change` is round-off beside `scale`, or below a tolerance. */
export const iterate = (
  memory: Workspace,
  improve: Routine,
  change: Block,
  goal: Block | number,
  maxIterations: number,
): Routine =>
  memory.routine(kernels().iterate, Iteration, {
    improve,
    change,
    scale: typeof goal === "number" ? undefined : goal,
    tolerance: typeof goal === "number" ? goal : 0,
    size: change.length,
    maxIterations,
  });

/** Runs `solve`; where that fails, works up to the whole of `step` from the `unknown` of a step of 0. */
export const byContinuation = (
  memory: Workspace,
  solve: Routine,
  unknown: Block,
  step: Block,
): Routine =>
  memory.routine(kernels().solveByContinuation, Continuation, {
    solve,
    step,
    unknown,
    saved: memory.block(unknown.length),
    size: unknown.length,
  });

/** One routine, or one for even step numbers and one for odd. */
export type ByParity = Routine | readonly [even: Routine, odd: Routine];

const parityTable = (memory: Workspace, routines: ByParity): Block =>
  memory.integers(
    ("run" in routines ? [routines, routines] : routines).map((routine) => memory.link(routine)),
  );

export interface StepRoutines {
  /** A step from a grid point. Two let a scheme write its new level over the old and move none. */
  readonly forward: ByParity;
  /** Default: the same routines, which then read the sign of the step from `timing`. */
  readonly backward?: ByParity;
  /** `Timing.Length` doubles that are filled before each step. */
  readonly timing?: Block;
  /** One double of state: the signed size of the last step, 0 before the first. */
  readonly lastStep?: Block;
  /** For a scheme of one step with two levels: copies the odd level, which is scratch, to the even. */
  readonly settle?: Routine;
}

/** The `advance` of a stepper. */
export const timeLoop = (
  memory: Workspace,
  { forward, backward = forward, timing, lastStep, settle }: StepRoutines,
): Routine =>
  memory.routine(kernels().advanceSteps, Steps, {
    forward: parityTable(memory, forward),
    backward: parityTable(memory, backward),
    timing,
    lastStep,
    settle,
  });

/** Runs `fill` only when one of two doubles has changed since it last ran. */
export const cached = (memory: Workspace, fill: Routine, first: Block, second = first): Routine =>
  memory.routine(kernels().refresh, Cached, {
    fill,
    first,
    second,
    heldFirst: NaN,
    heldSecond: NaN,
  });

/** The routine that runs one of two, by the parity of the present grid point. */
export const byParity = (memory: Workspace, routines: ByParity): Routine => ({
  run: kernels().runByParity,
  argument: parityTable(memory, routines).address,
});
