// What the dense and the banded elimination share.
import { maxNorm, scale } from "../math/arrays";
import { bytes } from "../math/lanes";

/**
 * Scales a row by a power of two so that its largest entry is near 1, and returns the factor:
 * NaN if the row is not finite. Equations in different units then pivot fairly.
 */
export function equilibrate(row: usize, count: i32): f64 {
  const largest = maxNorm(row, count);
  if (!(largest > 0)) return largest + 1;
  const exponent = min<u64>(reinterpret<u64>(largest) >> 52, 2045);
  const factor = reinterpret<f64>((2046 - exponent) << 52);
  scale(row, factor, row, count);
  return factor;
}

/** Whether a pivot is no more than the rounding of a column whose largest entry was `column`. @inline */
export function isNegligible(pivot: f64, column: f64, size: i32): bool {
  return !(abs(pivot) > 2.220446049250313e-16 * f64(max(size, 4)) * column);
}

export function swapRows(a: usize, b: usize, count: i32): void {
  for (let at: usize = 0; at < bytes(count); at += 8) {
    const kept = load<f64>(a + at);
    store<f64>(a + at, load<f64>(b + at));
    store<f64>(b + at, kept);
  }
}
