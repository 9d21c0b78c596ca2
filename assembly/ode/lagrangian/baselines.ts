// The two fixed-chord schemes that Bihlo, Jackaman and Valiquette compare with: equations 45 and
// 46, each as a residual in the sine of the next turn. Lanes: a plane vector is [x, u].
import { first, pair, second, splat, sumLanes } from "../../math/lanes";
import { Curve, fromFrame, normal } from "./strand";

const MAX_ITERATIONS = 50;
const NUDGE: f64 = 1e-8;

/** Algorithm 1: the equation of x where the edge is steep, and else that of u. @inline */
export function chosenAxis(t: v128): v128 {
  return abs(first(t)) < abs(second(t)) ? pair(1, 0) : pair(0, 1);
}

/** Equation 45, over l^2. */
function invariantOnly(c: Curve, sin: f64): f64 {
  const s = c.strand;
  const tension = load<f64>(c.multiplier) * s.chord2 * s.chord2;
  const earlier = s.sin0 * s.cos1 + s.cos0 * s.sin1;
  const later = s.sin1 * sqrt(1 - sin * sin) + s.cos1 * sin;
  return 2 * (sin - s.sin1) + earlier - later + (0.5 * sin * sin - tension) * sin;
}

/** (dx / dx')^(5/2) sin p: NaN where dx changes sign. @inline */
function weight(t: v128, next: v128, sin: f64): v128 {
  const ratio = first(t) / first(next);
  return splat(ratio * ratio * sqrt(ratio) * sin);
}

/** l^2 F on the edge of tangent t, for the Lagrangian 21. */
function graphForce(last: v128, t: v128, next: v128, before: f64, after: f64, tension: f64): v128 {
  const skew = pair(1.25 / first(t), 0);
  return (
    weight(last, t, before) * (normal(last) - splat(before) * skew) +
    weight(t, next, after) * (splat(after) * (skew - splat(2.5) * t) - normal(next)) +
    splat(tension) * t
  );
}

/** Equation 46, over l^3. */
function variationalOnly(c: Curve, sin: f64): f64 {
  const s = c.strand;
  const tension = load<f64>(c.multiplier) * s.chord2 * s.chord2;
  const t = s.tangent(2);
  const next = fromFrame(t, sqrt(1 - sin * sin), sin);
  const known = graphForce(s.tangent(0), s.tangent(1), t, s.sin0, s.sin1, tension);
  return sumLanes(
    chosenAxis(t) * (known - graphForce(s.tangent(1), t, next, s.sin1, sin, tension)),
  );
}

/** The sine of the next turn, by Newton's method from the last; NaN if there is none. */
export function baselineTurn(c: Curve, invariant: bool): f64 {
  const s = c.strand;
  const size = abs(s.sin0) + abs(s.sin1) + abs(load<f64>(c.multiplier)) * s.chord2 * s.chord2;
  let sin = s.sin1;
  for (let i = 0; i < MAX_ITERATIONS; i++) {
    const here = invariant ? invariantOnly(c, sin) : variationalOnly(c, sin);
    const there = invariant ? invariantOnly(c, sin + NUDGE) : variationalOnly(c, sin + NUDGE);
    const change = (here * NUDGE) / (there - here);
    sin -= change;
    if (abs(change) <= 1e-12 * size) return sin;
  }
  return NaN;
}
