// The public face of a simulation.
import type { Changes, Readable } from "./changes.js";
import type { Event } from "./events/event.js";
import type { Fields, Quantities } from "./types.js";
import type { WarningListener } from "./warnings.js";

/** A `Float64Array` that the type checker will not let you assign to. */
export interface ReadonlyFloat64Array extends Float64Array {
  readonly [index: number]: number;
}

/** The fields of a problem at one time. It never changes, and changing it changes nothing. */
export type State<S extends Fields = Fields> = {
  readonly [Name in keyof S as Exclude<Name, symbol>]: ReadonlyFloat64Array;
};

export type { Changes };

export interface Sample<S extends Fields = Fields> {
  readonly t: number;
  readonly steps: number;
  readonly state: State<S>;
}

/** An event that has happened. */
export interface EventRecord<S extends Fields = Fields> {
  readonly name: string;
  readonly t: number;
  /** The state at the crossing, before any action. It has no fields if the event keeps no state. */
  readonly state: State<S>;
  /** The indices of the bodies that a collision or an escape concerns. */
  readonly bodies?: readonly number[];
}

export interface Progress {
  readonly t: number;
  readonly steps: number;
  /** The part of this run that is done, from 0 to 1. */
  readonly fraction: number;
}

type SampleOptions =
  { readonly until: number; readonly every: number } | { readonly times: ArrayLike<number> };

export interface RunOptions {
  readonly until: number;
  /** Called after every slice of work, some 60 times a second, and at the end. */
  readonly onProgress?: (progress: Progress) => void;
  /** On abort the run rejects with the signal's reason, and the simulation stays usable. */
  readonly signal?: AbortSignal;
}

export interface SimulateOptions {
  /** The starting time. Default 0. */
  readonly t0?: number;
  /** A checkpoint of a simulation with the same problem and scheme. */
  readonly resume?: Uint8Array | ArrayBuffer;
  /** What to watch for. Give them again when resuming. */
  readonly events?: readonly Event[];
  /** Hears each kind of warning once. By default `console.warn` does, once in a process. */
  readonly onWarning?: WarningListener;
  /** Makes it an error for a conserved quantity to drift by more than this part of its scale. */
  readonly maxDrift?: number;
  /** How many threads may share a step, or `"auto"` for one a core. Default 1. It changes no bits. */
  readonly threads?: number | "auto";
}

/** A problem being advanced by a scheme. It needs no clean-up. */
export interface Simulation<S extends Fields = Fields, I extends Quantities = Quantities> {
  readonly t: number;
  /** Whole steps since the start; steps backwards count as negative. */
  readonly steps: number;
  readonly state: State<S>;
  /** The present values of what `set({ parameters })` may change. */
  readonly parameters: Quantities;
  /** `"wasm"`, or `"callback: "` and the reason why JavaScript runs inside the time loop. */
  readonly backend: string;
  /** What the scheme keeps to round-off on this problem, where the problem has it. */
  readonly preserves: readonly string[];
  /** Doubts about the set-up, and about the accuracy of the run so far. */
  readonly warnings: readonly string[];
  /** Why the last move ended before its goal, if it did: an event, or the end of the solution. */
  readonly stopped: { readonly reason: string; readonly t: number } | undefined;
  /** The events found so far, in the order they were passed. */
  readonly events: readonly EventRecord<S>[];
  /** Returns the events found so far and forgets them, so that a long run stays small. */
  takeEvents(): EventRecord<S>[];
  /** Takes whole steps, one by default. A negative count runs a reversible scheme backwards. */
  step(count?: number): this;
  /** Goes to exactly this time, earlier or later. Stopping between steps does not alter the run. */
  advanceTo(t: number): this;
  /** Yields the state now and after each further `every`, and ends at `until`; or at each of `times`. */
  sample(options: SampleOptions): IterableIterator<Sample<S>>;
  /** Goes to `until` in slices, so that the page or the event loop stays alive. */
  run(options: RunOptions): Promise<void>;
  /** A coordinate by the name that you gave it, or a field of the state. */
  get<Name extends keyof Readable<S> & string>(name: Name): Readable<S>[Name];
  /** Changes fields, named coordinates or parameters, and starts a new grid of steps at the present time. */
  set(changes: Changes<S>): this;
  /** What the problem conserves, measured now. */
  invariants(): I;
  /** What the scheme reports beside the state, such as counts or chaos indicators. */
  diagnostics(): Quantities;
  /** Bytes from which `simulate(problem, scheme, { resume })` carries on bit for bit. */
  checkpoint(): Uint8Array;
}
