// Between the page and the worker that simulates.
import type { State } from "phaseflow";
import type { Scenario } from "phaseflow/scenario";

export interface Job {
  readonly scenario: Scenario;
  readonly baseline?: Scenario["scheme"];
  readonly dt: number;
  /** The longest time between two states of a trail. Left out where only the latest is drawn. */
  readonly spacing?: number;
}

/** A field of the state, and an index in it. */
export type Place = readonly [field: string, index: number];

/** A further orbit: the first one's latest crossing or state, with some values changed. */
export interface NewOrbit {
  readonly values: readonly (readonly [Place, number])[];
  /** What is changed besides, to keep the energy. */
  readonly adjusted?: Place;
}

/** Start a job, or go on up to a time, with any new orbits. */
export type Request =
  { readonly job: Job } | { readonly until: number; readonly orbits: readonly NewOrbit[] };

/** By conserved quantity: the change since the start, over its natural scale. */
export type Errors = Readonly<Record<string, number>>;

export interface Track {
  /** Since the last frame; the last is the present one. */
  readonly states: readonly State[];
  readonly events: readonly State[];
}

export interface Frame extends Track {
  readonly t: number;
  readonly steps: number;
  /** Steps in a second of the visitor's time. */
  readonly rate: number;
  /** The time between the states, and whether they carry on from those of the last frame. */
  readonly spacing: number;
  readonly joined: boolean;
  /** The orbits that the visitor has added. */
  readonly others: readonly Track[];
  /** Those of bodies, where there are any. */
  readonly masses?: Float64Array;
  readonly errors: Errors;
  readonly baseline?: { readonly state: State; readonly errors: Errors };
  readonly note: string;
}

export type Reply = { readonly frame: Frame } | { readonly error: string; readonly path: string };
