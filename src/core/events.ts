import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { check, type Checked, type Schema } from "./options.js";
import type { Grid } from "./grid.js";
import { internals, type Problem, type Start } from "./types.js";
import { Watcher } from "./watcher.js";

/** What a condition has to work with. */
export interface ConditionContext {
  readonly problem: Problem;
  readonly start: Start;
  /** The fields of the state, and the time, at which it is to be evaluated. */
  readonly output: Readonly<Record<string, Block>>;
  readonly time: Block;
  /** A double for each of its values. It has no padding. */
  readonly value: Block;
}

/** A function of the state whose zero crossings are events. */
export interface Condition {
  /** The name in `sim.events`, and the reason in `sim.stopped`. */
  readonly name: string;
  readonly direction: "rising" | "falling" | "both";
  readonly stop: boolean;
  /** How many values it has, each of which crosses on its own. Default: 1. */
  readonly count?: (problem: Problem) => number;
  readonly start: (
    memory: Workspace,
    context: ConditionContext,
  ) => Routine & { readonly callback?: string };
}

/** Something to watch for during a run. Immutable. */
export interface Event {
  readonly type: string;
  readonly [internals]: {
    readonly condition: Condition;
    /** Brought along by the event, so that a program without events does not carry the code. */
    readonly watch: (grid: Grid, problem: Problem, conditions: readonly Condition[]) => Watcher;
  };
}

/** Checks a user's options and makes the event that `build` describes. */
export function makeEvent<O extends Schema>(
  type: string,
  schema: O,
  input: unknown,
  build: (options: Checked<O>) => Condition,
): Event {
  const condition = build(check(type, schema, input));
  const watch: Event[typeof internals]["watch"] = (...args) => new Watcher(...args);
  return Object.freeze({ type, [internals]: { condition, watch } });
}
