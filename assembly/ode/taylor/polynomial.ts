// Polynomials whose coefficients lie `stride` bytes apart, from order 0 up.
import { load2, splat } from "../../math/lanes";

/** Both lanes at x, less their constant terms. The degree is even; two chains halve the wait. @inline */
export function increment(at: usize, stride: usize, degree: i32, x: v128): v128 {
  const square = x * x;
  let row = at + usize(degree) * stride;
  let even = load2(row);
  let odd = splat(0);
  for (const stop = at + 2 * stride; row > stop; row -= 2 * stride) {
    odd = odd * square + load2(row - stride);
    even = even * square + load2(row - 2 * stride);
  }
  return x * (load2(at + stride) + x * (even + x * odd));
}

/** A bound on the second derivative from -x to x. */
function curvature(at: usize, stride: usize, degree: i32, x: f64): f64 {
  let bound: f64 = 0;
  for (let k = degree; k >= 2; k--)
    bound = bound * x + f64(k * (k - 1)) * abs(load<f64>(at + usize(k) * stride));
  return bound;
}

const MAX_MOVES = 2000;

/**
 * The first point after `from` where `sign` times a polynomial is below 0, or else `to`. It moves
 * by what a bound on the curvature shows to be safe, or by `least`, so it passes no wider dip.
 * Where that is very slow, it gives a point before the first.
 */
export function firstNegative(
  at: usize,
  stride: usize,
  degree: i32,
  sign: f64,
  from: f64,
  to: f64,
  least: f64,
): f64 {
  let x = from;
  let trial = to - from;
  for (let move = 0; move < MAX_MOVES && x < to; move++) {
    let value: f64 = 0;
    let slope: f64 = 0;
    for (let k = degree; k >= 0; k--) {
      slope = slope * x + value;
      value = value * x + sign * load<f64>(at + usize(k) * stride);
    }
    if (value < 0 && move > 0) return x;
    const bound = curvature(at, stride, degree, min(to, x + trial));
    // Dividing first keeps the squares in range.
    const size = max(max(abs(value), abs(slope)), bound);
    const height = max(0, value / size);
    const rise = slope / size;
    const root = sqrt(rise * rise + (2 * height * bound) / size);
    const safe = rise < 0 ? (2 * height) / (root - rise) : ((root + rise) * size) / bound;
    const advance = max(safe < trial || safe == 0 ? safe : trial, max(least, f64.EPSILON * x));
    x += advance;
    trial = 4 * advance;
  }
  return min(x, to);
}
