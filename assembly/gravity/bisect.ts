// Cuts a set of points in two, in place: the step by which both trees are built.
import { first, load2, max2, min2, second, store2 } from "../math/lanes";

/** Bytes in a point: x, y, z, and an i32 at `POINT_TAG` that tells whose it is. */
export const POINT: usize = 32;
export const POINT_TAG: usize = 24;

/** Moves the points below `cut` to the front, without a branch, and returns the end of them. */
function partition(begin: usize, end: usize, axis: usize, cut: f64): usize {
  let front = begin;
  for (let at = begin; at < end; at += POINT) {
    const below = load<f64>(at + axis) < cut;
    const xy = load2(at);
    const rest = v128.load(at, 16);
    store2(at, load2(front));
    v128.store(at, v128.load(front, 16), 16);
    store2(front, xy);
    v128.store(front, rest, 16);
    front += usize(below) << 5;
  }
  return front;
}

/** Hoare's selection: no point before `middle` lies above any from there on. */
function selectAt(begin: usize, end: usize, middle: usize, axis: usize): void {
  let seed = u32(end - begin);
  while (end - begin > POINT) {
    seed = seed * 1664525 + 1013904223;
    const pivot = begin + usize((u64(seed) * u64((end - begin) / POINT)) >> 32) * POINT;
    const cut = load<f64>(pivot + axis);
    const front = partition(begin, end, axis, cut);
    if (front > middle) end = front;
    else if (front > begin) begin = front;
    else {
      // The pivot is the least, so those that equal it are set apart.
      begin = partition(begin, end, axis, cut + max(abs(cut) * f64.EPSILON, f64.MIN_VALUE));
      if (begin == front || begin > middle) return;
    }
  }
}

/**
 * Cuts across the longest side of the points' box, and returns the start of the upper part. The cut
 * is at the middle of that side, or at the median if a part would have fewer than `least` points.
 */
export function bisect(begin: usize, end: usize, least: i32): usize {
  let low = load2(begin);
  let high = low;
  let bottom = v128.load64_splat(begin, 16);
  let top = bottom;
  for (let at = begin + POINT; at < end; at += POINT) {
    low = min2(low, load2(at));
    high = max2(high, load2(at));
    bottom = min2(bottom, v128.load64_splat(at, 16));
    top = max2(top, v128.load64_splat(at, 16));
  }
  let axis: usize = 16;
  let from = first(bottom);
  let side = first(top) - from;
  if (second(high - low) > side) {
    axis = 8;
    from = second(low);
    side = second(high - low);
  }
  if (first(high - low) > side) {
    axis = 0;
    from = first(low);
    side = first(high - low);
  }
  const margin = usize(least) * POINT;
  if (margin + margin < end - begin) {
    const cut = partition(begin, end, axis, from + 0.5 * side);
    if (cut >= begin + margin && cut + margin <= end) return cut;
  }
  const middle = begin + ((end - begin) / (2 * POINT)) * POINT;
  selectAt(begin, end, middle, axis);
  return middle;
}
