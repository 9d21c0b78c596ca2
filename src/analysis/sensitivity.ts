import { check, finite, type Input, list, optional, options, text } from "../core/options.js";
import type { Fields, Problem, Quantities, Scheme } from "../core/types.js";
import { byRows, Derivatives } from "./derivatives.js";
import { type AnyScheme, DynamicalSystem } from "./system.js";

const sensitivityOptions = options({
  until: finite(),
  /** The parameters to differentiate by, such as `k`, `mass` or `mass[1]`. */
  parameters: optional(list(text(), 0, 10_000), []),
  t0: optional(finite(), 0),
});

export interface Sensitivity<S extends Fields = Fields> {
  readonly state: S;
  /** Entry `i * n + j` is the derivative of entry i at the end by entry j at the start. */
  readonly byStart: Float64Array;
  /** A column for a number. For a whole array it is a matrix, row by row, with a column for each entry. */
  readonly byParameter: Readonly<Record<string, Float64Array>>;
}

/**
 * The state at `until`, with its derivatives by the start and by parameters. Entries are counted
 * through the state's fields end to end. A parameter is changed with the starting state held.
 *
 * @example
 * sensitivity(problem, taylor(), { until: 10, parameters: ["k"] }).byParameter.k;
 */
export function sensitivity<S extends Fields, I extends Quantities, Abilities>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof sensitivityOptions>,
): Sensitivity<S> {
  const where = "sensitivity";
  const { until, parameters, t0 } = check(where, sensitivityOptions, options);
  const system = new DynamicalSystem(where, problem as Problem, scheme as AnyScheme, t0);
  system.requireReachable("until", until);
  const named = system.readNames("parameters", parameters, "parameters");
  const starts = Array.from(system.y, (_, index) => ({ index }));
  const derivatives = new Derivatives(system, [
    ...starts,
    ...named.flatMap(({ entries }) => entries),
  ]);
  const [{ y, slopes }] = derivatives.at(system.start, [until]);
  const end = derivatives.carrier === scheme ? y : system.run(system.start, [until]).points[0];
  return {
    state: system.stateOf(end) as S,
    byStart: byRows(slopes.splice(0, starts.length)),
    byParameter: Object.fromEntries(
      named.map(({ name, entries }) => [name, byRows(slopes.splice(0, entries.length))]),
    ),
  };
}
