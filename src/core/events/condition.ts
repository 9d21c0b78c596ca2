import type { Block } from "../../../bindings/block.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Changes } from "../changes.js";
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
  /** Whether its records hold the state. Default: true. */
  readonly keepState?: boolean;
  /** It is called again for each new grid of steps, so after every `set` and every action. */
  readonly start: (memory: Workspace, context: ConditionContext) => Routine & Response;
}

/** One value's crossing: the state, the parameters and the time there. */
export interface Occurrence extends Omit<Start, "original"> {
  /** Which of the condition's values has crossed. */
  readonly index: number;
  /** 1 if the run is going forwards in time, and -1 if backwards. */
  readonly direction: number;
}

/** What a condition does besides filling its values. */
export interface Response {
  readonly callback?: string;
  /** The `bodies` of the record. */
  bodies?(occurrence: Occurrence): readonly number[];
  /**
   * Gives changes as `set` takes them, and must leave the occurrence as it is. The run goes on from
   * the crossing as after `set`, unless the condition stops it there. Values that cross at one time
   * act in turn, each on the result of the last. To give nothing is to say that an earlier action
   * has settled this crossing, which then gets no record.
   */
  action?(occurrence: Occurrence): Changes | undefined;
  /** Whether the run is to stop if an action leaves the value on the line, pressed against it. */
  readonly mayRest?: boolean;
}
