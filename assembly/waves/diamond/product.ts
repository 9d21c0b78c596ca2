import { bytes, loadSplat, splat } from "../../math/lanes";

/** Diamonds that a product takes at a time. */
export const GROUP: i32 = 8;

/**
 * to = start + matrix x, for many x at once; a `start` of 0 is none.
 *
 * Layout: the matrix row by row, with an even number of rows. Entry k of each vector is a row
 * of `width` doubles, a multiple of `GROUP`.
 * Lanes: neighbouring vectors; two rows by four pairs stay in registers.
 * Rounding: each sum runs from the left, so no vector depends on its place or its neighbours.
 */
export function multiplyMany(
  to: usize,
  start: usize,
  matrix: usize,
  rows: i32,
  columns: i32,
  x: usize,
  width: i32,
): void {
  const stride = bytes(width);
  const pitch = bytes(columns);
  for (let row = 0; row < rows; row += 2, matrix += 2 * pitch) {
    for (let lane: usize = 0; lane < stride; lane += bytes(GROUP)) {
      let a0 = splat(0);
      let a1 = splat(0);
      let a2 = splat(0);
      let a3 = splat(0);
      let b0 = splat(0);
      let b1 = splat(0);
      let b2 = splat(0);
      let b3 = splat(0);
      const end = matrix + pitch;
      for (let entry = matrix, from = x + lane; entry < end; entry += 8, from += stride) {
        const a = loadSplat(entry);
        const b = loadSplat(entry + pitch);
        const x0 = v128.load(from);
        a0 += a * x0;
        b0 += b * x0;
        const x1 = v128.load(from, 16);
        a1 += a * x1;
        b1 += b * x1;
        const x2 = v128.load(from, 32);
        a2 += a * x2;
        b2 += b * x2;
        const x3 = v128.load(from, 48);
        a3 += a * x3;
        b3 += b * x3;
      }
      const at = usize(row) * stride + lane;
      finish(to + at, start ? start + at : 0, a0, a1, a2, a3);
      finish(to + at + stride, start ? start + at + stride : 0, b0, b1, b2, b3);
    }
  }
}

/** @inline */
function finish(to: usize, start: usize, x0: v128, x1: v128, x2: v128, x3: v128): void {
  if (start) {
    x0 += v128.load(start);
    x1 += v128.load(start, 16);
    x2 += v128.load(start, 32);
    x3 += v128.load(start, 48);
  }
  v128.store(to, x0);
  v128.store(to, x1, 16);
  v128.store(to, x2, 32);
  v128.store(to, x3, 48);
}
