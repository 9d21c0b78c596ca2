import { invalid } from "../core/errors.js";
import {
  callable,
  check,
  finite,
  type Input,
  integer,
  list,
  named,
  numbers,
  optional,
  options,
  positive,
  text,
} from "../core/options.js";
import { simulate } from "../core/simulate.js";
import type { Fields, Problem, Quantities, Scheme } from "../core/types.js";
import { requireFields, stateGap } from "./distance.js";

const orderOptions = options({
  /** The largest step; each further run halves it. */
  dt: positive(),
  until: finite(),
  t0: optional(finite(), 0),
  /** How many errors to measure. */
  levels: optional(integer(2, 20), 3),
  /** The true values of some fields at `until`. Default: each run is compared with the next. */
  exact: optional(named(numbers())),
  /** The fields to compare. Default: all, or those of `exact`. */
  fields: optional(list(text(), 1, 100)),
});

export interface ObservedOrder {
  /** The order between the two finest steps. It means nothing once the errors are round-off. */
  readonly order: number;
  /** The largest error in any entry, for dt, dt / 2, ... */
  readonly errors: readonly number[];
  /** The order between each two neighbours in `errors`. */
  readonly orders: readonly number[];
}

/**
 * Measures the order of a scheme in time, by halving its step.
 *
 * @example
 * observedOrder(problem, (dt) => verlet({ dt }), { dt: 0.1, until: 1 }).order; // near 2
 */
export function observedOrder<S extends Fields, I extends Quantities, Abilities>(
  problem: Problem<S, I, Abilities>,
  scheme: (dt: number) => Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof orderOptions>,
): ObservedOrder {
  const where = "observedOrder";
  check(where, callable(), scheme, "the scheme, which takes dt,");
  const { dt, until, t0, levels, exact, fields: chosen } = check(where, orderOptions, options);
  const states = Array.from(
    { length: exact ? levels : levels + 1 },
    (_, level) => simulate(problem, scheme(dt / 2 ** level), { t0 }).advanceTo(until).state,
  );
  const fields = chosen ?? Object.keys(exact ?? states[0]);
  requireFields(where, fields, states[0]);
  const misfit = fields.find((name) => exact && exact[name]?.length !== states[0][name].length);
  if (misfit) throw invalid(where, `exact.${misfit} must have length ${states[0][misfit].length}.`);
  const errors = states
    .slice(0, levels)
    .map((state, level) => stateGap(state, exact ?? states[level + 1], fields));
  const orders = errors.slice(1).map((error, i) => Math.log2(errors[i] / error));
  return { order: orders[orders.length - 1], errors, orders };
}
