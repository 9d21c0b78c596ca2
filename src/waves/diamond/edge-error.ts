import { invalid } from "../../core/errors.js";
import { check, list } from "../../core/options.js";
import type { Quantities } from "../../core/types.js";
import { type Formula, formula, type OfNumber } from "../../formula/options.js";
import { sampleField } from "../../formula/sample.js";

/**
 * The error on the edges of a `diamond` with `edges: true`: the root of the integral over x of
 * the squared errors, each at its own x and t. `exact` has a formula in x and t for each of the
 * first components; those of a wave are u, u_t and u_x.
 *
 * @example
 * edgeError(sim.diagnostics(), ["sin(x) * cos(t)"]);
 */
export function edgeError(diagnostics: Quantities, exact: readonly Formula<OfNumber>[]): number {
  const where = "edgeError";
  const {
    edgeX: x,
    edgeT: t,
    edgeWeights,
    edgeValues,
  } = Object(diagnostics) as Record<string, Float64Array>;
  if (![x, t, edgeWeights, edgeValues].every((array) => array instanceof Float64Array))
    throw invalid(where, "it needs the diagnostics of a run under diamond({ edges: true }).");
  const formulas = check(where, list(formula(), 1, edgeValues.length / x.length), exact, "exact");
  const squares = formulas.map((source, k) =>
    sampleField(where, `exact[${k}]`, source, { x, t }, x.length).reduce((sum, value, i) => {
      const error = edgeValues[k * x.length + i] - value;
      return sum + edgeWeights[i] * error * error;
    }, 0),
  );
  return Math.sqrt(squares.reduce((sum, square) => sum + square));
}
