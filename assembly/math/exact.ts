// What rounding drops from a sum or a product, without a fused multiply-add.
import { splat } from "./lanes";

/** Added to a number below 2^51, it leaves the nearest integer in the low bits. */
export const ROUNDER: f64 = 6755399441055744.0;
export const HALF_PI: f64 = 1.5707963267948966;
export const HALF_PI_REST: f64 = 6.123233995736766e-17;

/** a + b - sum, exactly, where sum is the rounded a + b (Knuth). @inline */
export function sumError(a: v128, b: v128, sum: v128): v128 {
  const virtual = sum - a;
  return a - (sum - virtual) + (b - virtual);
}

/** The leading 26 bits. @inline */
function leading(a: v128): v128 {
  return a & i64x2.splat(-1 << 27);
}

/** a b - product, to 2^-104 of it, where product is the rounded a b (Dekker). @inline */
export function productError(a: v128, b: v128, product: v128): v128 {
  const a1 = leading(a);
  const b1 = leading(b);
  return a1 * b1 - product + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}

/** 2^n for a whole n from -1022 to 1023. @inline */
export function powerOfTwo(n: v128): v128 {
  return i64x2.shl(n + splat(ROUNDER + 1023), 52);
}
