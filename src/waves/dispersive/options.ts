// What the problems on a periodic line, their exact solutions and their implicit schemes share.
import { invalid } from "../../core/errors.js";
import {
  between,
  check,
  choice,
  finite,
  integer,
  numbers,
  optional,
  type Schema,
  size,
} from "../../core/options.js";
import type { Quantities } from "../../core/types.js";
import type { Axis } from "../../fields/axis.js";
import { parameterValues } from "../../formula/options.js";
import { tabulate } from "../../formula/sample.js";

/** An implicit step holds about a dozen fields. */
export const MAX_LINE_POINTS = 2 ** 22;

export const pointCount = (fewest: number): Schema<number> => size(fewest, MAX_LINE_POINTS);

export const periodicEntries = {
  domain: numbers(2),
  /** A long domain stands in for the whole line. */
  boundary: optional(choice(["periodic"]), "periodic"),
  parameters: optional(parameterValues(), {}),
};

export const convergenceEntries = {
  /** The iteration ends when a sweep changes u by this fraction of its largest value. */
  tolerance: optional(between(0, 1), 1e-14),
  maxIterations: optional(integer(1, 100_000), 500),
};

/** The user's parameters, with the options of the problem that `set` may change as well. */
export function withOwnParameters(where: string, given: Quantities, own: Quantities): Quantities {
  const clash = Object.keys(own).find((name) => Object.hasOwn(given, name));
  if (clash) throw invalid(where, `${clash} is an option of its own. Take it out of parameters.`);
  return { ...given, ...own };
}

/** An exact solution on a periodic grid. */
export interface GridSolution<State> {
  /** The nodes. */
  readonly x: Float64Array;
  /** The fields at a time, ready to be spread into the options of the problem. */
  at(t: number): State;
}

/** Checks the time before `fields` is asked for it. */
export const gridSolution = <State>(
  where: string,
  axis: Axis,
  fields: (t: number) => State,
): GridSolution<State> => ({
  x: axis.nodes.slice(),
  at: (t) => fields(check(where, finite(), t, "the time")),
});

/** Formulas of s, the distance of each node from `center`, wrapped into [-length/2, length/2). */
export function profiles(
  { nodes, length, points }: Axis,
  center: number,
  texts: readonly string[],
  constants: Readonly<Record<string, number>>,
): Float64Array[] {
  const s = nodes.map((x) => x - center - length * Math.floor((x - center) / length + 0.5));
  return tabulate({ s, ...constants }, points, {}, (program, names) =>
    texts.map((text) => program.maths(text, names)),
  );
}
