import type { EventRecord, Simulation } from "../core/api.js";
import type { ErrorCode } from "../core/errors.js";
import type { Fields, Quantities } from "../core/types.js";
import type { Variation } from "../scenario/format.js";

/** One run of a sweep, by its place in the input. */
export interface Member {
  readonly index: number;
  readonly variation: Variation;
}

/** Where a run ended. */
export interface Outcome {
  readonly t: number;
  readonly steps: number;
  readonly state: Fields;
  readonly invariants: Quantities;
  readonly diagnostics: Quantities;
  /** A record with `bodies` also has their `bodyNames`. */
  readonly events: readonly (EventRecord & { readonly bodyNames?: readonly string[] })[];
  readonly stopped?: Simulation["stopped"];
  readonly warnings: readonly string[];
  /** The relative drift, from the start to the end, of each quantity that the run should keep. */
  readonly drift: Readonly<Record<string, number>>;
  /** The columns that the scenario's `output` chooses, if it has one. */
  readonly output?: Readonly<Record<string, number>>;
}

export interface MemberError {
  readonly code: ErrorCode;
  readonly message: string;
  /** The seconds that the member was given, if it ran out of them. */
  readonly timeout?: number;
}

/** A member's outcome, or why it has none. */
export type MemberResult = Member &
  (
    | (Outcome & { readonly error?: undefined })
    | (Partial<Record<keyof Outcome, undefined>> & { readonly error: MemberError })
  );

/** Whether a result stands in a sweep that gives each member `timeout` seconds. */
export const isFinal = ({ error }: MemberResult, timeout = Infinity): boolean =>
  error?.timeout === undefined || error.timeout >= timeout;

/** Members that step together, and how far they have got. */
export interface Running {
  readonly indices: readonly number[];
  readonly t: number;
  readonly until: number;
  /** The time spent on each. */
  readonly seconds: number;
}

/** What a batch tells while it runs. Members that it has `released` are left for others to run. */
export type Report =
  | { readonly result: MemberResult }
  | { readonly running: Running }
  | { readonly released: readonly number[] };

/** Takes the results of a sweep, wherever its members run. */
export interface Collector {
  readonly done?: (index: number) => boolean;
  readonly collect: (result: MemberResult) => void;
  /** Hears about once a second of members that take longer. */
  readonly onRunning?: (running: Running) => void;
  readonly signal?: AbortSignal;
  /** The seconds after which a member fails. */
  readonly timeout?: number;
}
