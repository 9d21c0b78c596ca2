import { invalid } from "../../core/errors.js";
import {
  check,
  finite,
  type Input,
  named,
  numbers,
  optional,
  options,
} from "../../core/options.js";
import { simulate } from "../../core/simulate.js";
import type { Fields, Problem, Quantities, Scheme } from "../../core/types.js";
import type { HasVectorField } from "../vector-field.js";
import { dormandPrince } from "./dormand-prince.js";

const truncationOptions = options({
  t0: optional(finite(), 0),
  /** The true fields after one step. Default: an adaptive run to round-off. */
  exact: optional(named(numbers())),
});

/**
 * (true state - computed state) / dt after one step, field by field. It is O(dt^order), and
 * round-off where the scheme is exact on this solution.
 *
 * @example
 * truncationError(ode({ y: 1, f: "y^2" }), linearlyImplicit({ dt: 0.5 })).y; // near 0
 *
 * @see Meyer-Spasche (2004), equation 9.
 */
export function truncationError<
  S extends Fields,
  I extends Quantities,
  Abilities extends HasVectorField,
>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof truncationOptions> = {},
): S {
  const where = "truncationError";
  const { t0, exact } = check(where, truncationOptions, options);
  const { t, state } = simulate(problem, scheme, { t0 }).step();
  const dt = t - t0;
  const reference = dormandPrince({ tolerance: 1e-15, maxStep: dt });
  const truth = (exact ??
    simulate(problem, reference, { t0 }).advanceTo(t).state) as Partial<Fields>;
  const errors = Object.entries(state as Fields).map(([name, computed]) => {
    const values = truth[name];
    if (values?.length !== computed.length)
      throw invalid(where, `exact.${name} must have length ${computed.length}.`);
    return [name, computed.map((x, i) => (values[i] - x) / dt)];
  });
  return Object.fromEntries(errors) as S;
}
