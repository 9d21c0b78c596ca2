// Bodies lie two to a "pair": [x0 x1 | y0 y1 | z0 z1], so that lanes run across bodies.
// A body's "slot" is 2 * pair + lane. A spare lane holds a padding body: massless, and softened by 1
// so that it can stand anywhere.
import { dot3, load2, store2, sumLanes } from "../math/lanes";

export const PAIR: usize = 48;

/** In a table of sources, which also has `PAIR` bytes a pair: G m, and the softening squared. */
export const SOURCE_GM: usize = 0;
export const SOURCE_SOFTENING: usize = 16;

/** @inline */
export function loadX(pair: usize): v128 {
  return load2(pair);
}

/** @inline */
export function loadY(pair: usize): v128 {
  return v128.load(pair, 16);
}

/** @inline */
export function loadZ(pair: usize): v128 {
  return v128.load(pair, 32);
}

/** @inline */
export function storeXyz(pair: usize, x: v128, y: v128, z: v128): void {
  store2(pair, x);
  v128.store(pair, y, 16);
  v128.store(pair, z, 32);
}

/** @inline */
export function addXyz(pair: usize, x: v128, y: v128, z: v128): void {
  storeXyz(pair, loadX(pair) + x, loadY(pair) + y, loadZ(pair) + z);
}

/** @inline */
export function squareOf(pair: usize): v128 {
  return dot3(loadX(pair), loadY(pair), loadZ(pair), loadX(pair), loadY(pair), loadZ(pair));
}

/** Adds the sums of the lanes, times `factor`, to one body's vector. @inline */
export function addSums(to: usize, factor: f64, x: v128, y: v128, z: v128): void {
  store<f64>(to, load<f64>(to) + factor * sumLanes(x));
  store<f64>(to, load<f64>(to, 16) + factor * sumLanes(y), 16);
  store<f64>(to, load<f64>(to, 32) + factor * sumLanes(z), 32);
}

/** @inline */
export function copyPairs(to: usize, from: usize, pairs: i32): void {
  for (const end = to + usize(pairs) * PAIR; to < end; to += PAIR, from += PAIR)
    storeXyz(to, loadX(from), loadY(from), loadZ(from));
}

/** The offset of a slot's x, in an array with `stride` bytes a pair. @inline */
export function slotOffset(slot: i32, stride: usize): usize {
  return usize(slot >> 1) * stride + (usize(slot & 1) << 3);
}
