import { makeScheme } from "../core/define.js";
import { invalid } from "../core/errors.js";
import { choice, either, type Input, optional, options, positive } from "../core/options.js";
import type { Scheme } from "../core/types.js";
import { bestNystrom, bestSplitting, splittingNames, splittingTables } from "./coefficients.js";
import { ownCoefficients, ownTable } from "./own-coefficients.js";
import { type Splittable, splittingMethod } from "./splitting.js";

export const compositionOptions = options({
  dt: positive(),
  /** Picks the best known coefficients of this order. */
  order: optional(choice([2, 4, 6, 8, 10])),
  /**
   * In place of `order`: a set of coefficients by name, the sizes of your own Verlet steps, or your
   * own kicks and drifts.
   */
  coefficients: optional(
    either(`one of ${splittingNames.join(", ")}, a list of weights, or { kicks, drifts }`, [
      choice(splittingNames),
      ...ownCoefficients,
    ]),
  ),
});

/**
 * Kicks and drifts composed to a high order, for H(q, p) = T(p) + V(q).
 *
 * Symplectic, with compensated sums. Orders 2, 4, 6, 8 and 10 cost 1, 6, 10, 17 and 35 force
 * evaluations a step. On an `nbody`, or a `hamiltonian` whose T is quadratic, orders 6 and 8 take
 * Nyström sets of 11 and 19 stages, which err far less. Keeps linear and angular momentum to round-off
 * when H has those symmetries; the energy error stays bounded. Some sub-steps are negative, so
 * it does not suit diffusion.
 *
 * @example
 * simulate(problem, composition({ order: 8, dt: 0.1 })).advanceTo(1000);
 *
 * @see Blanes and Moan (2002); Kahan and Li (1997); Sofroniou and Spaletta (2005);
 * Blanes, Casas and Escorihuela-Tomàs (2022).
 */
export function composition(options: Input<typeof compositionOptions>): Scheme<Splittable> {
  return makeScheme("composition", compositionOptions, options, ({ dt, order, coefficients }) => {
    const name = coefficients ?? (order && bestSplitting[order]);
    if (!name)
      throw invalid("composition", "give an order (2, 4, 6, 8 or 10) or named coefficients.");
    const table = typeof name === "string" ? splittingTables[name] : ownTable(name);
    if (order !== undefined && order !== table.order) {
      const subject =
        typeof name === "string" ? `"${name}" has` : "for a general H, these coefficients have";
      throw invalid(
        "composition",
        `${subject} order ${table.order}, not ${order}. Give one of the two.`,
      );
    }
    return splittingMethod(table, dt, coefficients ? undefined : bestNystrom[table.order]);
  });
}
