// Dense systems, by elimination with partial pivoting. Lanes run along rows.
import { fail, Status } from "../core/status";
import { addScaled, dot, fill, scale } from "../math/arrays";
import { bytes, get, getInt, put, putInt } from "../math/lanes";
import { equilibrate, isNegligible, swapRows } from "./pivots";

@unmanaged
export class Dense {
  size: i32;
  /** Row by row. Factoring overwrites it. */
  matrix: usize;
  /** n i32. */
  pivots: usize;
  /** 2 n doubles: the scale of each row, then the size of each column. */
  scales: usize;
}

/** A singular matrix fails with the column as its index. */
export function factorDense(d: Dense): Status {
  const n = d.size;
  const stride = bytes(n);
  const end = d.matrix + usize(n) * stride;
  const columns = d.scales + stride;
  fill(columns, 0, n);
  for (let i = 0, row = d.matrix; i < n; i++, row += stride) {
    const factor = equilibrate(row, n);
    if (isNaN(factor)) return fail(Status.NonFinite, i);
    put(d.scales, i, factor);
    for (let at: usize = 0; at < stride; at += 16) {
      v128.store(columns + at, f64x2.pmax(v128.load(columns + at), f64x2.abs(v128.load(row + at))));
    }
  }
  for (let k = 0, row = d.matrix; k < n; k++, row += stride) {
    let best = row;
    for (let other = row + stride; other < end; other += stride) {
      if (abs(get(other, k)) > abs(get(best, k))) best = other;
    }
    putInt(d.pivots, k, i32((best - d.matrix) / stride));
    if (best != row) swapRows(row, best, n);
    if (isNegligible(get(row, k), get(columns, k), n)) return fail(Status.SingularMatrix, k);
    const inverse = 1 / get(row, k);
    put(row, k, inverse);
    const rest = bytes(k + 1);
    for (let other = row + stride; other < end; other += stride) {
      const multiplier = get(other, k) * inverse;
      put(other, k, multiplier);
      if (multiplier != 0)
        addScaled(other + rest, other + rest, -multiplier, row + rest, n - k - 1);
    }
  }
  return Status.Ok;
}

/** Overwrites `count` right sides, which lie end to end, with their solutions. */
export function solveDense(d: Dense, x: usize, count: i32): void {
  const n = d.size;
  for (; count > 0; count--, x += bytes(n)) {
    for (let i = 0; i < n; i++) put(x, i, get(x, i) * get(d.scales, i));
    for (let i = 0; i < n; i++) {
      const from = getInt(d.pivots, i);
      const value = get(x, from);
      put(x, from, get(x, i));
      put(x, i, value - dot(d.matrix + bytes(i * n), x, i));
    }
    for (let i = n - 1; i >= 0; i--) {
      const diagonal = d.matrix + bytes(i * n + i);
      put(x, i, (get(x, i) - dot(diagonal + 8, x + bytes(i + 1), n - i - 1)) * load<f64>(diagonal));
    }
  }
}

/** Writes the inverse of a factored matrix, row by row. */
export function invertDense(d: Dense, inverse: usize): void {
  const n = d.size;
  const stride = bytes(n);
  fill(inverse, 0, n * n);
  for (let i = 0; i < n; i++) put(inverse, i * n + i, get(d.scales, i));
  for (let i = 0; i < n; i++) {
    const row = inverse + usize(i) * stride;
    const from = getInt(d.pivots, i);
    if (from != i) swapRows(row, inverse + usize(from) * stride, n);
    subtractRows(row, d.matrix + usize(i) * stride, inverse, 0, i, n);
  }
  for (let i = n - 1; i >= 0; i--) {
    const row = inverse + usize(i) * stride;
    subtractRows(row, d.matrix + usize(i) * stride, inverse, i + 1, n, n);
    scale(row, get(d.matrix, i * n + i), row, n);
  }
}

/** row -= sum over from <= j < to of weights[j] rows[j]. */
function subtractRows(row: usize, weights: usize, rows: usize, from: i32, to: i32, n: i32): void {
  for (let j = from; j < to; j++) {
    if (get(weights, j) != 0) addScaled(row, row, -get(weights, j), rows + bytes(j * n), n);
  }
}

/** to = matrix x, for a matrix of `rows` by `columns`, row by row. */
export function multiply(to: usize, matrix: usize, x: usize, rows: i32, columns: i32): void {
  for (let i = 0; i < rows; i++) put(to, i, dot(matrix + bytes(i * columns), x, columns));
}
