import type { Scenario } from "phaseflow/scenario";
import type { View } from "../views/view.js";

export type Spec = Scenario["problem"];

export interface Choice {
  readonly label: string;
  /** The subpath that exports the scheme, where it is not the problem's. */
  readonly family?: string;
  /** All but `dt`. */
  readonly scheme: Spec;
  /** Default: the entry's. `null` for a scheme that chooses its own steps. */
  readonly dt?: number | null;
  /** Default: the entry's. */
  readonly until?: number;
}

/** Text that the visitor may edit. */
export interface Field {
  readonly name: string;
  readonly label: string;
  readonly initial: string;
  /** The part of the scenario that it fills: errors there are shown beside it. */
  readonly path: string;
  /** Shown while it is empty. */
  readonly hint?: string;
  /** Makes it a menu. */
  readonly options?: (texts: Texts) => readonly string[];
  readonly shown?: (texts: Texts) => boolean;
  /** Gives each of its named values a slider. */
  readonly sliders?: true;
}

export type Texts = Readonly<Record<string, string>>;

export interface Entry {
  readonly id: string;
  readonly title: string;
  readonly about: string;
  readonly family: string;
  readonly fields?: readonly Field[];
  readonly problem: (texts: Texts) => Spec;
  readonly events?: (texts: Texts) => Spec[];
  readonly choices: readonly Choice[];
  /** A scheme that preserves nothing, run beside the chosen one with the same step. */
  readonly baseline?: Choice;
  readonly dt: number;
  /** The invariant to plot first. Default: the energy. */
  readonly invariant?: string;
  /** Simulated time in one second of the visitor's. */
  readonly pace: number;
  /** In place of `pace`, where that depends on the fields. */
  readonly paceOf?: (texts: Texts) => number;
  /** For trails: the longest time between two states that are drawn. */
  readonly spacing?: number;
  /** Whether it runs on every core. */
  readonly threads?: true;
  /** Puts a message of the library in the words of the page. */
  readonly reword?: (message: string) => string;
  /** Where the solution ends, and the run starts again. */
  readonly until?: number;
  readonly view: (texts: Texts) => View;
}

/** A mistake in a field, found before the library sees it. */
export class FieldError extends Error {
  constructor(
    readonly path: string,
    message: string,
  ) {
    super(message);
  }
}

export const rungeKutta4: Choice = {
  label: "Runge-Kutta 4",
  family: "ode",
  scheme: { type: "rungeKutta" },
};
export const verlet: Choice = { label: "Verlet", family: "ode", scheme: { type: "verlet" } };
export const composition = (order: number): Choice => ({
  label: `Composition, order ${order}`,
  family: "ode",
  scheme: { type: "composition", order },
});
