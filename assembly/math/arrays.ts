// Whole-array operations on f64 arrays of any alignment. Lanes: [i, i + 1]; an odd last
// element takes a scalar tail, so nothing past `count` is touched.
import { abs2, bytes, first, load2, max2, second, splat, store2, sumLanes } from "./lanes";

/** to[i] = from[i], ascending. Cheaper than `memory.copy` on short arrays. */
export function copy(to: usize, from: usize, count: i32): void {
  const end = bytes(count & ~1);
  for (let at: usize = 0; at < end; at += 16) store2(to + at, load2(from + at));
  if (count & 1) store<f64>(to + end, load<f64>(from + end));
}

export function fill(to: usize, value: f64, count: i32): void {
  const end = bytes(count & ~1);
  const both = splat(value);
  for (let at: usize = 0; at < end; at += 16) store2(to + at, both);
  if (count & 1) store<f64>(to + end, value);
}

/** to[i] = x[i] + a y[i]; `to` may be either input. @inline */
export function addScaled(to: usize, x: usize, a: f64, y: usize, count: i32): void {
  const end = bytes(count & ~1);
  const factor = splat(a);
  for (let at: usize = 0; at < end; at += 16) {
    store2(to + at, load2(x + at) + factor * load2(y + at));
  }
  if (count & 1) store<f64>(to + end, load<f64>(x + end) + a * load<f64>(y + end));
}

/** to[i] = a x[i] */
export function scale(to: usize, a: f64, x: usize, count: i32): void {
  const end = bytes(count & ~1);
  const factor = splat(a);
  for (let at: usize = 0; at < end; at += 16) store2(to + at, factor * load2(x + at));
  if (count & 1) store<f64>(to + end, a * load<f64>(x + end));
}

/** The sum of x[i] y[i], in two independent chains. @inline */
export function dot(x: usize, y: usize, count: i32): f64 {
  let even = splat(0);
  let odd = splat(0);
  let at: usize = 0;
  for (const end = bytes(count & ~3); at < end; at += 32) {
    even += load2(x + at) * load2(y + at);
    odd += load2(x + at + 16) * load2(y + at + 16);
  }
  let total = sumLanes(even + odd);
  for (const end = bytes(count); at < end; at += 8) total += load<f64>(x + at) * load<f64>(y + at);
  return total;
}

/** The largest |x[i]|, or NaN when one of them is not finite. */
export function maxNorm(x: usize, count: i32): f64 {
  const end = bytes(count & ~3);
  let largest = splat(0);
  let poison = splat(0);
  for (let at: usize = 0; at < end; at += 32) {
    const a = load2(x + at);
    const b = v128.load(x + at, 16);
    largest = max2(largest, max2(abs2(a), abs2(b)));
    poison |= (a - a) | (b - b);
  }
  for (let at = end; at < bytes(count); at += 8) {
    const value = v128.load64_splat(x + at);
    largest = max2(largest, abs2(value));
    poison |= value - value;
  }
  return v128.any_true(poison) ? NaN : max(first(largest), second(largest));
}

/** x - x is 0 for a finite number, and NaN for any other. */
export function allFinite(x: usize, count: i32): bool {
  const end = x + bytes(count & ~7);
  let poison = splat(0);
  for (; x < end; x += 64) {
    const a = load2(x);
    const b = v128.load(x, 16);
    const c = v128.load(x, 32);
    const d = v128.load(x, 48);
    poison |= (a - a) | (b - b) | ((c - c) | (d - d));
  }
  for (let i = 0; i < (count & 7); i++) {
    const value = v128.load64_splat(x + bytes(i));
    poison |= value - value;
  }
  return !v128.any_true(poison);
}
