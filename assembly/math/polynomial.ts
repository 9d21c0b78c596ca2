// Pieces of Estrin's scheme, which keeps chains of dependent operations short. The
// coefficients in this folder are interpolants at Chebyshev nodes, rounded to doubles.
import { splat } from "./lanes";

/** a + b x @inline */
export function poly2(x: v128, a: f64, b: f64): v128 {
  return splat(a) + splat(b) * x;
}

/** a + b x + c x^2 @inline */
export function poly3(x: v128, a: f64, b: f64, c: f64): v128 {
  return poly2(x, a, b) + splat(c) * (x * x);
}

/** a + b x + c x^2 + d x^3 @inline */
export function poly4(x: v128, a: f64, b: f64, c: f64, d: f64): v128 {
  return poly2(x, a, b) + x * x * poly2(x, c, d);
}

/** @inline */
export function fourth(x: v128): v128 {
  const square = x * x;
  return square * square;
}
