// The step from the last coefficients (Jorba and Zou 2005), with each entry held to its own size,
// so that the choice does not depend on units. Lengths here are in the series' own variable.
import {
  abs2,
  first,
  firsts,
  load2,
  max2,
  min2,
  pair,
  seconds,
  splat,
  swap,
} from "../../math/lanes";
import { firstNegative } from "./polynomial";
import { Taylor } from "./record";

/** An entry counts as no smaller than this share of the largest, nor than `LEAST_SIZE`. */
const LEAST_SHARE: f64 = 1e-40;
const LEAST_SIZE: f64 = 1e-280;
/** The bits of 1, and those of 2^52, under which a whole number can be read as a double. */
const ONE: i64 = 0x3ff0000000000000;
const WHOLE: i64 = 0x4330000000000000;

/** x^(-share) to 1%, from the bits of x, which are nearly its logarithm. @inline */
function inverseRoot(x: v128, share: v128): v128 {
  const one = splat(reinterpret<f64>((ONE >> 12) | WHOLE));
  const logarithm = (i64x2.shr_u(x, 12) | i64x2.splat(WHOLE)) - one;
  const rough = i64x2.shl(one - logarithm * share, 12);
  const fraction = ((rough & i64x2.splat(0xfffffffffffff)) | splat(1)) - splat(1);
  return rough - rough * splat(0.235) * (fraction * (splat(1) - fraction));
}

/** The largest of the terms up to `degree` at x. @inline */
function sizeOf(at: usize, stride: usize, degree: i32, x: v128): v128 {
  let size = abs2(load2(at + usize(degree) * stride));
  for (let k = degree - 1; k >= 0; k--) size = max2(size * x, abs2(load2(at + usize(k) * stride)));
  return size;
}

/** @inline */
function leastSize(p: Taylor, x: v128): v128 {
  let largest = splat(0);
  for (let at = p.rows, end = at + p.stateEnd; at < end; at += 16)
    largest = max2(largest, sizeOf(at, p.stride, 1, x));
  return max2(largest, swap(largest)) * splat(LEAST_SHARE) + splat(LEAST_SIZE);
}

/**
 * The step that the orders `k - 1` and `k` allow, if the size of an entry is that of its terms up
 * to `degree` over a step of `expected`. It is NaN if those coefficients are not finite.
 * @inline
 */
export function allowedStep(p: Taylor, k: i32, degree: i32, expected: f64): f64 {
  const stride = p.stride;
  const x = splat(expected);
  const least = leastSize(p, x);
  let last = splat(0);
  let before = splat(0);
  let total = splat(0);
  for (let at = p.rows, end = at + p.marginEnd; at < end; at += 16) {
    // A margin has units of its own.
    const floor = at < p.rows + p.stateEnd ? least : splat(LEAST_SIZE);
    const weight = splat(1) / (sizeOf(at, stride, degree, x) + floor);
    const a = abs2(load2(at + usize(k) * stride));
    const b = abs2(load2(at + usize(k - 1) * stride));
    last = max2(last, a * weight);
    before = max2(before, b * weight);
    total += a + b;
  }
  if (v128.any_true(total - total)) return NaN;
  const worst = max2(firsts(last, before), seconds(last, before));
  const steps = splat(p.fraction) * inverseRoot(worst, splat(1) / pair(f64(k), f64(k - 1)));
  return first(min2(steps, swap(steps)));
}

/**
 * The same from half of the orders each, for where many coefficients may vanish, as at a start
 * from rest, and for where the step is far shorter than was expected.
 */
export function carefulStep(p: Taylor, expected: f64): f64 {
  const half = p.order / 2;
  let step = expected;
  for (let round = 0; round < 40; round++) {
    step = Infinity;
    for (let k = p.order; k > half + 1; k -= 2) step = min(step, allowedStep(p, k, half, expected));
    if (!(step < 0.5 * expected)) break;
    expected = max(step, 1e-8 * expected);
  }
  return step;
}

/**
 * Whether stability holds a step down. The last terms are then those of a fast mode that has died
 * away to the tolerance, and the middle ones are hardly larger, so they would allow far more.
 */
export function isStiff(p: Taylor, step: f64): bool {
  const isBound = allowedStep(p, p.order, 2, step) < 1.2 * step;
  return isBound && allowedStep(p, p.order / 2 + 1, 2, step) > 1.5 * step;
}

/** The step, cut just past the first kink in it. */
export function stepToKink(p: Taylor, step: f64, least: f64): f64 {
  for (let at = p.rows + p.stateEnd, end = p.rows + p.marginEnd; at < end; at += 16) {
    let swing = splat(0);
    for (let k = p.order; k > 0; k--)
      swing = (swing + abs2(load2(at + usize(k) * p.stride))) * splat(step);
    const near = i64x2.bitmask(swing > load2(at));
    for (let lane = 0; lane < 2; lane++) {
      if ((near >> lane) & 1)
        step = firstNegative(at + 8 * lane, p.stride, p.order, 1, 0, step, least);
    }
  }
  return step;
}
