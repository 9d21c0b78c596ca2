// Exponentials and hyperbolic functions of two lanes, without branches.
import { powerOfTwo, ROUNDER } from "./exact";
import { abs2, choose, max2, min2, signBit, splat } from "./lanes";
import { fourth, poly3, poly4 } from "./polynomial";

/** ln 2 in two parts; the first has 40 bits. */
export const LN2: f64 = 0.6931471805601177;
export const LN2_REST: f64 = -1.7239444525614835e-13;

/** @inline */
function nearestInteger(x: v128): v128 {
  return x + splat(ROUNDER) - splat(ROUNDER);
}

/** exp(r) - 1 - r, for |r| <= ln(2) / 2. @inline */
function curvature(r: v128): v128 {
  const r4 = fourth(r);
  const high =
    poly4(
      r,
      0.00019841269874815834,
      2.480158732554432e-5,
      2.7557255406285044e-6,
      2.7557273647451087e-7,
    ) +
    r4 * (splat(2.5105214474751413e-8) + splat(2.0914685161418067e-9) * r);
  const low = poly4(
    r,
    0.1666666666666667,
    0.04166666666666667,
    0.008333333333326136,
    0.001388888888888375,
  );
  return r * r * (splat(0.5) + r * (low + r4 * high));
}

/** 2^shift exp(x + rest), where `rest` is below the rounding of x. @inline */
export function scaledExp(x: v128, rest: v128, shift: f64): v128 {
  const clamped = min2(max2(x, splat(-750)), splat(750));
  const n = nearestInteger(clamped * splat(1.4426950408889634));
  const exact = clamped - n * splat(LN2);
  const small = rest - n * splat(LN2_REST);
  const value = splat(1) + (exact + (curvature(exact + small) + small));
  // Two factors reach the subnormal numbers and infinity.
  const half = nearestInteger(n * splat(0.5));
  return value * powerOfTwo(half) * powerOfTwo(n - half + splat(shift));
}

/** @inline */
export function exp(x: v128): v128 {
  return scaledExp(x, splat(0), 0);
}

export function expm1(x: v128): v128 {
  const clamped = min2(max2(x, splat(-40)), splat(710));
  const n = nearestInteger(clamped * splat(1.4426950408889634));
  const exact = clamped - n * splat(LN2);
  const small = n * splat(-LN2_REST);
  const scale = powerOfTwo(n - splat(1));
  const half = scale - splat(0.5) + scale * exact + scale * (curvature(exact + small) + small);
  return choose(abs2(x) < splat(1e-17), x, half + half);
}

export function cosh(x: v128): v128 {
  const half = scaledExp(abs2(x), splat(0), -1);
  return half + splat(0.25) / half;
}

export function sinh(x: v128): v128 {
  const size = abs2(x);
  const z = x * x;
  const series =
    poly3(z, 0.008333333333333299, 0.00019841269841324198, 2.7557319191381816e-6) +
    z * z * z * poly3(z, 2.5052117695907823e-8, 1.6057679623801638e-10, 7.746178593018827e-13);
  const near = size + size * z * (splat(0.16666666666666666) + z * series);
  const half = scaledExp(size, splat(0), -1);
  return choose(size < splat(1), near, half - splat(0.25) / half) ^ signBit(x);
}

export function tanh(x: v128): v128 {
  const size = abs2(x);
  const z = x * x;
  const z4 = fourth(z);
  const high =
    poly4(
      z,
      0.0035921217511549622,
      -0.0014557754120478055,
      0.0005896606577757043,
      -0.0002375906496055562,
    ) +
    z4 * poly3(z, 9.257116129556769e-5, -3.12011014257974e-5, 6.485163482793113e-6);
  const series =
    poly4(
      z,
      0.13333333333333042,
      -0.05396825396789699,
      0.021869488519008305,
      -0.008863235103240878,
    ) +
    z4 * high;
  const near = size + size * z * (splat(-0.3333333333333333) + z * series);
  const far = splat(1) - splat(2) / (exp(size + size) + splat(1));
  return choose(size < splat(0.625), near, far) ^ signBit(x);
}
