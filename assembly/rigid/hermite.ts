// The angle about the momentum by two-point Hermite quadrature (van Zon and Schofield 2007).
import { load2, splat, store2 } from "../math/lanes";

/** @inline */
function term(series: usize, k: i32): v128 {
  return load2(series + (usize(k) << 4));
}

/**
 * One end's share of the mean of y over a step, where y'' = p0 + p1 y + p2 y^2 + p3 y^3 and time
 * is counted in steps towards the other end. `scratch` takes 2 `terms` vectors, and 4 at least.
 */
export function hermiteShare(
  scratch: usize,
  terms: i32,
  y: v128,
  slope: v128,
  p0: v128,
  p1: v128,
  p2: v128,
  p3: v128,
): v128 {
  const squares = scratch + (usize(terms) << 4);
  store2(scratch, y);
  store2(scratch + 16, slope);
  for (let k = 0; k + 2 < terms; k++) {
    let square = splat(0);
    for (let j = 0; j <= k; j++) square += term(scratch, j) * term(scratch, k - j);
    store2(squares + (usize(k) << 4), square);
    let cube = splat(0);
    for (let j = 0; j <= k; j++) cube += term(squares, j) * term(scratch, k - j);
    const force = (k ? splat(0) : p0) + p1 * term(scratch, k) + p2 * square + p3 * cube;
    store2(scratch + (usize(k + 2) << 4), force / splat(f64((k + 1) * (k + 2))));
  }
  let share = splat(0);
  let weight: f64 = 1;
  for (let j = 1; j <= terms; j++) {
    weight *= f64(terms - j + 1) / f64(2 * terms - j + 1);
    share += splat(weight / f64(j)) * term(scratch, j - 1);
  }
  return share;
}
