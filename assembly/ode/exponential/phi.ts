// The matrix functions phi_0(Z) = exp(Z) and phi_(k+1)(Z) = (phi_k(Z) - I / k!) / Z, by a
// Taylor series at Z / 2^s and s doublings. Z is never inverted, so it may be singular.
//
// Layout: matrices are row by row and lie end to end. Lanes run along rows.
import { addScaled, copy, fill, scale } from "../../math/arrays";
import { accumulate, bytes, get, load2, loadSplat, put } from "../../math/lanes";

/** Enough for round-off where the norm is at most 1/4. */
const TERMS = 12;

@unmanaged
export class Phi {
  size: i32;
  /** The highest k, at least 1. */
  highest: i32;
  /** Z is a multiple of this. */
  generator: usize;
  /** Result: phi_0 to phi_highest. */
  values: usize;
  /** Scratch: two matrices and a vector. */
  work: usize;

  @inline value(k: i32): usize {
    return this.values + bytes(k * this.size * this.size);
  }
}

/** to += the sum over j < count of x[j] rows[j], for rows of n. Four rows share each pass. */
export function streamRows(to: usize, x: usize, rows: usize, count: i32, n: i32): void {
  const stride = bytes(n);
  for (; count >= 4 && !(n & 1); count -= 4, x += 32, rows += 4 * stride) {
    if (!v128.any_true(load2(x) | load2(x + 16))) continue;
    const a = loadSplat(x);
    const b = loadSplat(x + 8);
    const c = loadSplat(x + 16);
    const d = loadSplat(x + 24);
    for (let at: usize = 0; at < stride; at += 16) {
      const row = rows + at;
      const upper = a * load2(row) + b * load2(row + stride);
      const lower = c * load2(row + 2 * stride) + d * load2(row + 3 * stride);
      accumulate(to + at, upper + lower);
    }
  }
  for (; count > 0; count--, x += 8, rows += stride) addScaled(to, to, load<f64>(x), rows, n);
}

/** to = a b, where `to` is neither. */
function product(to: usize, a: usize, b: usize, n: i32): void {
  fill(to, 0, n * n);
  for (let i = 0; i < n; i++) streamRows(to + bytes(i * n), a + bytes(i * n), b, n, n);
}

function largestRowSum(matrix: usize, n: i32): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < n; i++) {
    let sum: f64 = 0;
    for (let j = 0; j < n; j++) sum += abs(get(matrix, i * n + j));
    largest = max(largest, sum);
  }
  return largest;
}

function inverseFactorial(k: i32): f64 {
  let factorial: f64 = 1;
  for (; k > 1; k--) factorial *= f64(k);
  return 1 / factorial;
}

/** The series, by Horner's rule. `less` takes the diagonal of exp(Z) - I. */
function sumSeries(p: Phi, z: usize, spare: usize, less: usize): void {
  const n = p.size;
  fill(p.value(p.highest), 0, n * n);
  for (let k = p.highest + TERMS; k >= 0; k--) {
    product(spare, z, p.value(min(k + 1, p.highest)), n);
    for (let i = 0, diagonal = inverseFactorial(k); i < n; i++) {
      put(less, i, get(spare, i * n + i));
      put(spare, i * n + i, get(less, i) + diagonal);
    }
    copy(p.value(min(k, p.highest)), spare, n * n);
  }
}

/**
 * phi_k(2 Z) = (exp(Z) phi_k(Z) + sum over 0 < j <= k of phi_j(Z) / (k - j)!) / 2^k.
 * Each diagonal entry of exp is squared as itself or less 1, whichever keeps its digits, so
 * the many doublings of a badly scaled Z cost no accuracy.
 */
function double(p: Phi, spare: usize, less: usize): void {
  const n = p.size;
  const exp = p.values;
  for (let k = p.highest; k > 0; k--) {
    product(spare, exp, p.value(k), n);
    for (let j = 1; j <= k; j++)
      addScaled(spare, spare, inverseFactorial(k - j), p.value(j), n * n);
    scale(p.value(k), 1 / f64(1 << k), spare, n * n);
  }
  product(spare, exp, exp, n);
  for (let i = 0; i < n; i++) {
    let next = get(less, i) * (2 + get(less, i));
    for (let k = 0; k < n; k++) if (k != i) next += get(exp, i * n + k) * get(exp, k * n + i);
    if (abs(next) < 0.5) put(spare, i * n + i, 1 + next);
    else next = get(spare, i * n + i) - 1;
    put(less, i, next);
  }
  copy(exp, spare, n * n);
}

/** Fills the values for Z = x times the generator. */
export function computePhi(p: Phi, x: f64): void {
  const entries = p.size * p.size;
  const spare = p.work + bytes(entries);
  const less = spare + bytes(entries);
  let doublings = 0;
  let norm = abs(x) * largestRowSum(p.generator, p.size);
  for (; norm > 0.25 && norm < Infinity; norm *= 0.5, x *= 0.5) doublings++;
  scale(p.work, x, p.generator, entries);
  sumSeries(p, p.work, spare, less);
  for (; doublings > 0; doublings--) double(p, spare, less);
}
