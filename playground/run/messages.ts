// Between the page and the worker that simulates.
import type { State } from "phaseflow";
import type { Scenario } from "phaseflow/scenario";

export interface Job {
  readonly scenario: Scenario;
  readonly baseline?: Scenario["scheme"];
  readonly dt: number;
  readonly samples: number;
}

/** Start a job, or go on for at most this much simulated time. */
export type Request = { readonly job: Job } | { readonly until: number };

/** By invariant: the change since the start, relative where the start is not near 0. */
export type Errors = Readonly<Record<string, number>>;

export interface Frame {
  readonly t: number;
  readonly steps: number;
  /** Steps in a second of the visitor's time. */
  readonly rate: number;
  /** Since the last frame; the last is at `t`. */
  readonly states: readonly State[];
  readonly events: readonly State[];
  readonly errors: Errors;
  readonly baseline?: { readonly state: State; readonly errors: Errors };
  readonly note: string;
}

export type Reply = { readonly frame: Frame } | { readonly error: string; readonly path: string };
