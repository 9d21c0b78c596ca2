import type { Block } from "../../../bindings/block.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Changes } from "../changes.js";
import type { Fields, Problem, Quantities, Start, Stepper } from "../types.js";

/** What a condition has to work with. */
export interface ConditionContext {
  readonly problem: Problem;
  readonly start: Start;
  readonly stepper: Stepper<Quantities>;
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
  /** Whether a crossing counts, given the state there. Default: all do. */
  accepts?(state: Fields): boolean;
  /**
   * Makes the condition a search: it has no values, and looks inside each step itself. Its routine
   * is run with a count of 0 before the first step of a slice, and of 1 after each step. There it
   * leaves a count above 0 if the step may hold something, and then this gives what it does hold.
   */
  find?(step: Step): Finding[];
  /** Joins `sim.diagnostics()`. */
  diagnostics?(): Quantities;
  /** For a finding: it gets no record; it is over and done with; it is getting its record. */
  readonly silent?: boolean;
  isSettled?(): boolean;
  recorded?(): unknown;
  /** The `bodies` of the record. The state is empty if the record keeps none. */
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

/** One end of a step. Places in a step are offsets in time from the present grid point. */
export interface StepEnd {
  readonly offset: number;
  readonly t: number;
  readonly state: Fields;
}

/** A step, in the direction in which the run passes it. If it fails, its ends are the same. */
export interface Step {
  readonly from: StepEnd;
  readonly to: StepEnd;
  /** Whether `from` is the start of the grid. */
  readonly isFirst: boolean;
  /** By a side step; nothing if that fails. */
  stateAt(offset: number): Fields | undefined;
  /** Where a function that is positive at `from` has fallen to 0, if it has by `offset`. */
  crossing(f: (state: Fields) => number, offset: number): number | undefined;
  /** Whether an estimated offset is so far past one of these that it need not be looked at. */
  isWellAfter(offset: number, findings: readonly Finding[]): boolean;
}

/** An event that a search has found, with a response of its own. */
export interface Finding {
  readonly offset: number;
  /** Set for one at `from` itself, which the run meets as it leaves there. */
  readonly initial?: boolean;
  readonly response: Response;
}
