import { requireNumbers } from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import { check, choice, type Input, numbers, optional, options } from "../core/options.js";
import { evaluate } from "../fields/terms.js";
import { refuseNonFinite } from "../numerics/staging.js";

/**
 * In terms of a value `w`, its neighbours `wl` and `wr` at distances `dl` and `dr`, and the
 * `offset` of the target from it. The invariant forms divide out the local exponential first,
 * which leaves both neighbours with the one value `flat`.
 */
export const INTERPOLANT_TERMS = {
  logSlope: "log(wr / wl) / (dl + dr)",
  flat: "wl * exp(logSlope * dl)",
  lift: "exp(logSlope * offset)",
};

const linear = (left: string, right: string): string =>
  `(w + offset * (offset < 0 ? w - ${left} : ${right} - w) / (offset < 0 ? dl : dr))`;

const quadratic = (left: string, right: string): string =>
  `(w + offset * ((${right} - w) * dl * (dl + offset) + (w - ${left}) * dr * (dr - offset)) / (dl * dr * (dl + dr)))`;

export const INTERPOLANTS = {
  invariantQuadratic: `lift * ${quadratic("flat", "flat")}`,
  invariantLinear: `lift * ${linear("flat", "flat")}`,
  jointInvariant: "lift * w",
  quadratic: quadratic("wl", "wr"),
  linear: linear("wl", "wr"),
};

export const interpolantNames = Object.keys(INTERPOLANTS) as (keyof typeof INTERPOLANTS)[];

const profileOptions = options({
  /** At least three increasing nodes, and their values. */
  x: numbers(),
  u: numbers(),
  interpolant: optional(choice(interpolantNames), "invariantQuadratic"),
});

/** The node nearest to `target` that has two neighbours. */
function nearestInner(x: Float64Array, target: number): number {
  let [low, high] = [1, x.length - 2];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (target - x[middle] <= x[middle + 1] - target) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Interpolates a profile at some points between its ends, from the nearest node and its two
 * neighbours. The invariant interpolants need u > 0, and commute with any factor exp(b x).
 *
 * @example
 * interpolateProfile([0.5, 1.5], { x: [0, 1, 2], u: [1, 2, 4] }); // √2, √8
 *
 * @see Bihlo and Nave (2013).
 */
export function interpolateProfile(
  points: ArrayLike<number>,
  profile: Input<typeof profileOptions>,
): Float64Array {
  const where = "interpolateProfile";
  const targets = check(where, numbers(), points, "points");
  const { x, u, interpolant } = check(where, profileOptions, profile);
  requireNumbers(where, "u", u, x.length);
  if (x.length < 3 || x.some((node, i) => node <= x[i - 1]))
    throw invalid(where, "x must hold at least three nodes, in increasing order.");
  const text = INTERPOLANTS[interpolant];
  const cold = text.startsWith("lift") ? u.findIndex((value) => value <= 0) : -1;
  if (cold >= 0) throw invalid(where, `${interpolant} needs u above 0; u[${cold}] is ${u[cold]}.`);
  const outside = targets.findIndex((target) => target < x[0] || target > x[x.length - 1]);
  if (outside >= 0)
    throw invalid(where, `points[${outside}] = ${targets[outside]} is outside the nodes.`);
  const nodes = targets.map((target) => nearestInner(x, target));
  const columns = {
    w: nodes.map((i) => u[i]),
    wl: nodes.map((i) => u[i - 1]),
    wr: nodes.map((i) => u[i + 1]),
    dl: nodes.map((i) => x[i] - x[i - 1]),
    dr: nodes.map((i) => x[i + 1] - x[i]),
    offset: nodes.map((i, j) => targets[j] - x[i]),
  };
  const [values] = evaluate([text], { ...INTERPOLANT_TERMS, ...columns }, targets.length);
  return values.every(Number.isFinite) ? values : refuseNonFinite(where, {});
}
