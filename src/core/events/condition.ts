import type { Block } from "../../../bindings/block.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Problem, Start } from "../types.js";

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
