// From a checkpoint to the start of a run, and to the contents of its state blocks.
import { applyChanges, movableIn, originalStart } from "../changes.js";
import { declarationOf } from "../declarations.js";
import { PhaseflowError } from "../errors.js";
import type { StepRunner } from "../stepping/runner.js";
import {
  type Fields,
  internals,
  type Ledger,
  type Model,
  type Problem,
  type Quantities,
  type Scheme,
  type Start,
} from "../types.js";
import { badCheckpoint } from "./container.js";
import type { Checkpoint } from "./contents.js";

/** How a stored run goes on. */
export interface Resumption {
  readonly saved: Checkpoint;
  readonly start: Start;
  /** The state blocks in today's layout. Without them the run restarts from the visible state. */
  readonly blocks?: Quantities;
  readonly warning?: string;
}

function storedStart(model: Model, t: number, state: Quantities, saved: Checkpoint): Start {
  const { ledger } = saved;
  const parameters = { ...saved.parameters, ...movableIn(model, state) };
  const start = { ...originalStart(model, t), ledger: { ...ledger } as Ledger };
  if (Object.keys(state).length === 0) return start;
  try {
    const checked = applyChanges(model, start, { ...state, parameters });
    // The stored fields were accepted once already, and must not be rounded again.
    return { ...checked, state: { ...checked.state, ...(state as Fields) } };
  } catch (error) {
    if (!(error instanceof PhaseflowError)) throw error;
    throw badCheckpoint("the state in the checkpoint does not fit this problem");
  }
}

export function planResumption(
  problem: Problem,
  scheme: Scheme<unknown, Quantities>,
  saved: Checkpoint,
): Resumption {
  const { model } = problem[internals];
  let { blocks } = saved;
  for (const [{ type, revision }, { upgrade }] of [
    [saved.problem, model],
    [saved.scheme, scheme[internals].method],
  ] as const) {
    const today = declarationOf(type).revision;
    if (revision === today) continue;
    const upgraded = revision < today ? upgrade?.(blocks, revision, saved.index) : undefined;
    if (upgraded) {
      blocks = upgraded;
      continue;
    }
    const cause = `${type} stored revision ${revision} of its state, and this release has revision ${today}`;
    if (Object.keys(saved.visible).length === 0) throw badCheckpoint(cause);
    return {
      saved,
      start: storedStart(model, saved.t, saved.visible, saved),
      warning:
        `In the checkpoint, ${cause}. So the run restarts from its visible state at t = ${saved.t}, ` +
        "as after `set`, and will not repeat the bits of an unbroken run.",
    };
  }
  return { saved, blocks, start: storedStart(model, saved.origin, saved.state, saved) };
}

export const readBlocks = ({ memory }: StepRunner): Quantities =>
  Object.fromEntries(memory.stateBlocks.map(({ name, block }) => [name, block.read()]));

export function writeBlocks({ memory, snapshots }: StepRunner, blocks: Quantities): void {
  for (const { name, block } of memory.stateBlocks) {
    const values = blocks[name];
    if (typeof values !== "object" || values.length !== block.length)
      throw badCheckpoint(`its "${name}" does not fit this problem and scheme`);
    block.write(values);
  }
  if (!snapshots.isFinite()) throw badCheckpoint("the state in the checkpoint is not finite");
}
