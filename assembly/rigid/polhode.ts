// The path of the momentum in a free body, by Jacobi's functions, and the angle that the body
// turns about it (van Zon and Schofield 2007). Each lane is one body.
//
// The axes are ordered so that axis 2 has the middle moment and the momentum circles axis 3,
// with m3 >= 0. Then m = (B1 cn, B2 sn, B3 dn). The formulas hold as they stand for symmetric
// tops; only a steady rotation, where m x w = 0, needs other treatment.
import { cosh, tanh } from "../math/exp";
import { atan2 } from "../math/inverse-trig";
import { cn, dn, jacobi, prepareAgm } from "../math/jacobi-elliptic";
import { abs2, all, choose, equal, signBit, some, splat, sqrt2 } from "../math/lanes";
import { poly2, poly4 } from "../math/polynomial";
import { INTEGRAL_RANGE, integralRatio, SERIES_RANGE, snRatio } from "./short-series";

const MAX_HALVINGS = 600;

/** The parameter, its complement, the characteristic, and the rate of the argument. */
let k2 = splat(0);
let kc = splat(0);
let n = splat(0);
let rate = splat(0);
/** The mean of the table, once `tabled`. */
let mean = splat(0);
let tabled = false;

/** sn, cn and dn at the start; of the time since then alone; and at the end. */
export let s0 = splat(0);
export let c0 = splat(0);
let d0 = splat(0);
let sv = splat(0);
let cv = splat(0);
let dv = splat(0);
export let s1 = splat(0);
export let c1 = splat(0);
export let d1 = splat(0);

/** B1, B2 / B1, B3, and 2 E I3 - |m|^2. */
export let amplitude1 = splat(0);
export let aspect = splat(0);
export let amplitude3 = splat(0);
export let excess3 = splat(0);

/** `gap` is |m|^2 - 2 E I2, formed without cancellation. @inline */
export function startPolhode(
  i1: v128,
  i2: v128,
  i3: v128,
  m1: v128,
  m2: v128,
  m3: v128,
  gap: v128,
): void {
  const e21 = i2 - i1;
  const e31 = i3 - i1;
  const e32 = i3 - i2;
  const share = e32 / i3;
  const excess1 = m2 * m2 * (e21 / i2) + m3 * m3 * (e31 / i3);
  excess3 = m1 * m1 * (e31 / i1) + m2 * m2 * (e32 / i2);
  k2 = (e21 / e32) * (excess3 / excess1);
  kc = abs2((e31 / e32) * (gap / excess1));
  n = e21 / i1 / share;
  rate = (sqrt2(share * (i2 / i1) * excess1) / i2) ^ signBit(e31);
  amplitude1 = sqrt2((i1 / e31) * excess3);
  amplitude3 = sqrt2((i3 / e31) * excess1);
  aspect = sqrt2(splat(1) + n);
  s0 = m2 / (amplitude1 * aspect);
  c0 = m1 / amplitude1;
  d0 = m3 / amplitude3;
  tabled = false;
}

function jacobiOfLongSteps(table: usize, v: v128, short: v128): void {
  const separatrix = equal(kc, splat(0));
  if (!tabled) mean = prepareAgm(table, choose(separatrix | ~(kc > splat(0)), splat(1), kc));
  tabled = true;
  let s = jacobi(table, v);
  let c = cn;
  let d = dn;
  if (some(separatrix)) {
    const secant = splat(1) / cosh(v);
    s = choose(separatrix, tanh(v), s);
    c = choose(separatrix, secant, c);
    d = choose(separatrix, secant, d);
  }
  sv = choose(short, sv, s);
  cv = choose(short, cv, c);
  dv = choose(short, dv, d);
}

/** Sets `s1`, `c1` and `d1` for the time t, by the addition theorem. @inline */
export function followPolhode(table: usize, t: v128): void {
  const v = rate * t;
  const z = v * v;
  sv = v * snRatio(z + k2 * z, k2 * z * z);
  cv = sqrt2(splat(1) - sv * sv);
  dv = sqrt2(splat(1) - k2 * sv * sv);
  const short = ~(v * v > splat(SERIES_RANGE));
  if (!all(short)) jacobiOfLongSteps(table, v, short);

  const inverse = splat(1) / (c0 * c0 + s0 * s0 * dv * dv);
  const s = (s0 * cv * dv + sv * c0 * d0) * inverse;
  const c = (c0 * cv - s0 * sv * d0 * dv) * inverse;
  const shrink = splat(1) / sqrt2(s * s + c * c);
  s1 = s * shrink;
  c1 = c * shrink;
  d1 = sqrt2(kc + k2 * c1 * c1);
}

/** The term that the addition theorem of the third kind adds: atan2(g y, x) / g. */
function additionTerm(product: v128, s: v128, c: v128, d: v128): v128 {
  const g2 = n * (splat(1) + n) * (n + k2);
  const y = product * s;
  const x = splat(1) + n * (s * s - product * c * d);
  const ratio = y / x;
  const z = g2 * ratio * ratio;
  const z2 = z * z;
  const series = poly4(z, 1, -1.0 / 3, 0.2, -1.0 / 7) + z2 * z2 * poly2(z, 1.0 / 9, -1.0 / 11);
  const wide = (z > splat(0.0025)) | (x <= splat(0));
  if (!some(wide)) return ratio * series;
  const g = sqrt2(g2);
  return choose(wide, atan2(g * y, x) / g, ratio * series);
}

/** The integral of sn^2 / (1 + n sn^2) up to the argument within K that has these functions. */
function reducedIntegral(s: v128, c: v128, d: v128): v128 {
  const one = splat(1);
  let sum = splat(0);
  let weight = one;
  for (let i = 0; i < MAX_HALVINGS; i++) {
    const open = ((one + n) * s * s > splat(INTEGRAL_RANGE)) & (n < splat(Infinity));
    if (!some(open)) break;
    const inverse = one / (one + d);
    const half = s * sqrt2(inverse / (one + c));
    sum = choose(open, sum + weight * additionTerm(half * half, s, c, d), sum);
    weight = choose(open, weight + weight, weight);
    const halfC = sqrt2((c + d) * inverse);
    d = choose(open, sqrt2((kc + k2 * c + d) * inverse), d);
    c = choose(open, halfC, c);
    s = choose(open, half, s);
  }
  const z = s * s;
  return sum + weight * s * z * integralRatio((one + k2) * z, k2 * z * z, n * z);
}

function integralOfLongSteps(v: v128): v128 {
  const separatrix = equal(kc, splat(0));
  const periods = f64x2.nearest(v * mean * splat(1 / Math.PI));
  const isOdd = ~equal(f64x2.nearest(splat(0.5) * periods), splat(0.5) * periods);
  let integral = reducedIntegral((sv ^ signBit(isOdd)) & ~separatrix, abs2(cv), dv);
  const wraps = (abs2(periods) > splat(0)) & ~separatrix;
  if (some(wraps)) {
    const complete = reducedIntegral(wraps & splat(1), splat(0), sqrt2(kc));
    integral = choose(wraps, integral + (periods + periods) * complete, integral);
  }
  if (!some(separatrix)) return integral;
  const root = sqrt2(n);
  return choose(separatrix, (v - atan2(sv * root, splat(1)) / root) / (splat(1) + n), integral);
}

/** The integral of n sn^2 / (1 + n sn^2) over the time t of the last `followPolhode`. @inline */
export function nutationIntegral(t: v128): v128 {
  const v = rate * t;
  const short = ~(v * v > splat(SERIES_RANGE));
  let integral = reducedIntegral(sv & short, cv, dv);
  if (!all(short)) integral = choose(short, integral, integralOfLongSteps(v));
  return (n / rate) * (integral + additionTerm(s0 * sv, s1, c1, d1));
}
