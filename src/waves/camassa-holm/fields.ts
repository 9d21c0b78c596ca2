// The energy density and the pressure that go with u.
import type { Routine } from "../../../bindings/record.js";
import { requireFinite } from "../../core/arrays.js";
import { invalid } from "../../core/errors.js";
import type { Quantities } from "../../core/types.js";
import type { Axis } from "../../fields/axis.js";
import { gradient } from "../../formula/graph/derivatives.js";
import { isValues } from "../../formula/options.js";
import { tabulate } from "../../formula/sample.js";
import { bothWays, decayRate, type FactoredOperator } from "../dispersive/circulant.js";
import { fieldAt, fieldFormula, type FieldSource, type Sampling } from "../dispersive/data.js";
import type { Field, PeriodicLine } from "../dispersive/periodic-line.js";

const WHERE = "camassaHolm";

export type CamassaHolmState = { readonly u: Float64Array; readonly energyDensity: Float64Array };

function densityOf(where: string, u: Float64Array, slope: Float64Array): Float64Array {
  const energyDensity = u.map((x, i) => x * x + slope[i] * slope[i]);
  requireFinite(where, { energyDensity });
  return energyDensity;
}

/** u² + u_x² by central differences, which are poor at a peak. */
export function differencedDensity(where: string, u: Float64Array, dx: number): Float64Array {
  const n = u.length;
  const slope = u.map((_, i) => (0.5 / dx) * (u[(i + 1) % n] - u[(i + n - 1) % n]));
  return densityOf(where, u, slope);
}

/** The same in a step. */
export const differenceDensity = (line: PeriodicLine, to: Field, u: Field): Routine =>
  line.assign(to, "u*u + (k * D(u))^2", { u, k: 0.5 / line.dx });

/** The derivative of a formula just right of each node, so that a kink gets a one-sided slope. */
function slopeAt(
  axis: Axis,
  sampling: Sampling,
  u: FieldSource,
): ((t: number) => Float64Array) | undefined {
  if (isValues(u)) return undefined;
  const formula = fieldFormula(sampling, "u", u);
  if (formula.callback) return undefined;
  const nudge = 2e-15 * (Math.abs(axis.from) + axis.length);
  const x = axis.nodes.map((node) => node + nudge);
  return (t) =>
    tabulate({ x, t }, axis.points, sampling.parameters, (program, args) =>
      gradient(program, formula.value(program, args), [args.x]),
    )[0];
}

/** One level of the user's data, as a function of time; `prefix` leads the names of its options. */
export function levelAt(
  axis: Axis,
  given: { u: FieldSource; ux?: FieldSource; energyDensity?: FieldSource },
  prefix: string,
  parameters: Quantities,
): (t: number) => CamassaHolmState {
  const sampling = { where: WHERE, x: axis.nodes, parameters };
  const uAt = fieldAt(sampling, `${prefix}u`, given.u);
  if (given.energyDensity !== undefined) {
    if (given.ux !== undefined)
      throw invalid(WHERE, `give ${prefix}ux or ${prefix}energyDensity, not both.`);
    const densityAt = fieldAt(sampling, `${prefix}energyDensity`, given.energyDensity);
    // It may be negative in places: a collision leaves it so, and a run may start from that state.
    return (t) => ({ u: uAt(t), energyDensity: densityAt(t) });
  }
  const uxAt =
    given.ux === undefined
      ? slopeAt(axis, sampling, given.u)
      : fieldAt(sampling, `${prefix}ux`, given.ux);
  return (t) => {
    const u = uAt(t);
    return {
      u,
      energyDensity: uxAt
        ? densityOf(WHERE, u, uxAt(t))
        : differencedDensity(WHERE, u, axis.spacing),
    };
  };
}

/** 1 minus the central difference applied twice, which links only nodes two apart. */
export const helmholtz = ({ dx }: PeriodicLine): FactoredOperator =>
  bothWays(0, decayRate(0.25 / (dx * dx)));

/** P - P_xx = (u² + alpha) / 2 */
export const findPressure = (line: PeriodicLine, P: Field, u: Field, alpha: Field): Routine[] => [
  line.assign(P, "(u*u + alpha)/2", { u, alpha }),
  line.solve(P, P, helmholtz(line)),
];
