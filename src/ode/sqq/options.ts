import { invalid } from "../../core/errors.js";
import {
  between,
  type Checked,
  choice,
  either,
  flag,
  integer,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import { formula, vectorFormula } from "../../formula/options.js";
import type { OfPoint } from "../hamiltonian/types.js";
import type { StepLaw } from "./ability.js";

const MAX_DEGREE = 24;

const adaptiveOptions = options({
  /** dt/dtau as a formula of the state, in place of the arc length. */
  sigma: optional(formula<OfPoint>()),
  /** The derivatives by q of a `sigma` of q alone that cannot be differentiated. */
  gradient: optional(vectorFormula<OfPoint>()),
  /** Makes sigma the length of q to this power. */
  power: optional(between(-16, 16)),
  /** The least and the greatest sigma, in the caller's units. */
  bounds: optional(numbers(2)),
});

export const sqqOptions = options({
  /** The step; with `adaptive`, the first step. */
  dt: optional(positive()),
  /** With `adaptive`, the step in the transformed time, in place of `dt`. */
  dtau: optional(positive()),
  /** `true` for steps of equal arc length, or a formula for sigma = dt/dtau. */
  adaptive: optional(
    either("true, false, a formula or an object", [flag(), formula<OfPoint>(), adaptiveOptions]),
    false,
  ),
  /** The degree of q in a step: half the order. */
  degree: optional(integer(1, MAX_DEGREE), 3),
  /** The degree of p. Default: `degree` if the masses are constant, and one less otherwise. */
  momentumDegree: optional(integer(0, MAX_DEGREE)),
  /** Default: `degree` + 2. */
  gaussPoints: optional(integer(1, 2 * MAX_DEGREE)),
  nodes: optional(choice(["chebyshev", "equidistant"]), "chebyshev"),
  solver: optional(choice(["forceFree", "newton", "broyden"]), "forceFree"),
  /** The change in an iteration that ends it, over the size of each coordinate. */
  tolerance: optional(between(0, 1e-3), 1e-15),
  maxIterations: optional(integer(1, 10_000), 50),
});

export type SqqSettings = Checked<typeof sqqOptions>;

export interface Adaptive {
  readonly law: StepLaw;
  readonly bounds?: Float64Array;
}

/** Refuses options that contradict each other, and returns `adaptive` in one form. */
export function vetSettings(settings: SqqSettings): Adaptive | undefined {
  const { dt, dtau, adaptive, degree, momentumDegree = degree, gaussPoints } = settings;
  const refuse = (message: string): never => {
    throw invalid("sqq", message);
  };
  if (dt === undefined && dtau === undefined) refuse("dt is missing.");
  if (dt !== undefined && dtau !== undefined) refuse("give one of dt and dtau.");
  if (momentumDegree < degree - 1)
    refuse(`momentumDegree must be at least degree - 1 = ${degree - 1}; got ${momentumDegree}.`);
  const fewest = (settings.momentumDegree ?? degree - 1) + 1;
  if (gaussPoints !== undefined && gaussPoints < fewest)
    refuse(`gaussPoints must be at least ${fewest} for these degrees; got ${gaussPoints}.`);
  if (adaptive === false)
    return dtau === undefined ? undefined : refuse("dtau needs adaptive. A fixed step is dt.");
  if (typeof adaptive !== "object") return { law: adaptive === true ? {} : { sigma: adaptive } };
  const { bounds, ...law } = adaptive;
  if (law.sigma !== undefined && law.power !== undefined)
    refuse("give one of adaptive.sigma and adaptive.power.");
  if (law.gradient !== undefined && law.sigma === undefined)
    refuse("adaptive.gradient needs adaptive.sigma.");
  if (bounds && !(bounds[0] >= 0 && bounds[0] < bounds[1]))
    refuse(`adaptive.bounds must be [a, b] with 0 <= a < b; got [${bounds.join(", ")}].`);
  return { law, bounds };
}
