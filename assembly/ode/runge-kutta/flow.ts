// y' = f(t, y), as every scheme here sees it.
//
// Layout: a vector is `stride` bytes, an even number of doubles, and its padding stays 0. The
// vectors of a step's stages lie end to end. Lanes: [i, i + 1] of one vector.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { copy, maxNorm } from "../../math/arrays";
import { accumulateCompensated, bytes, get, load2, loadSplat, put, splat } from "../../math/lanes";

@unmanaged
export class Flow {
  size: i32;
  stride: usize;
  y: usize;
  /** What rounding dropped from y. */
  carry: usize;
  /** Ports: y, the time, f. The time is bound to `time`. */
  rate: Routine;
  /** Ports: y, the time, df/dy. Null for differences. */
  jacobian: Routine;
  time: usize;
  /** Scratch: three vectors. */
  work: usize;

  /** to = f(t, at) */
  @inline evaluate(to: usize, t: f64, at: usize): Status {
    const rate = this.rate;
    store<f64>(this.time, t);
    rate.bind(0, at);
    rate.bind(2, to);
    return rate.run();
  }
}

/** One pair of the sum over j < count of weights[j] vectors[j]. @inline */
export function combine(weights: usize, vectors: usize, stride: usize, count: i32): v128 {
  let sum = loadSplat(weights) * load2(vectors);
  for (let j = 1; j < count; j++) {
    vectors += stride;
    sum += loadSplat(weights + bytes(j)) * load2(vectors);
  }
  return sum;
}

/** y += h times the sum over j < count of weights[j] vectors[j], compensated. @inline */
export function addToState(f: Flow, h: f64, weights: usize, vectors: usize, count: i32): void {
  const y = f.y;
  const carry = f.carry;
  for (let at: usize = 0, stride = f.stride; at < stride; at += 16) {
    const increment = splat(h) * combine(weights, vectors + at, stride, count);
    accumulateCompensated(y + at, carry + at, increment);
  }
}

/** The part of its size by which a difference nudges an entry. */
const NUDGE: f64 = 1.5e-8;

/** The size of an entry x that moves by `change` in a step. @inline */
function sizeOf(x: f64, change: f64, largest: f64): f64 {
  const size = max(abs(x), 1e-3 * abs(change));
  return size >= 1e-290 ? size : largest < 1e-290 ? 1 : 1e-3 * largest;
}

/**
 * An entry far below the largest may be in small units, or only near 0, and then its nudge is lost
 * in the rounding of f. So it is nudged again by the measure of the largest, and that result is
 * taken wherever the first agrees with it to within rounding. The point is in `work`.
 */
function refineSmallColumns(
  f: Flow,
  matrix: usize,
  t: f64,
  value: usize,
  h: f64,
  largest: f64,
): Status {
  const n = f.size;
  const trial = f.work;
  const nudged = trial + f.stride;
  const noise = nudged + f.stride;
  let measured = false;
  for (let j = 0; j < n; j++) {
    const x = get(trial, j);
    const size = sizeOf(x, h * get(value, j), largest);
    if (size >= 0.01 * largest) continue;
    for (let i = 0; i < n && !measured; i++) {
      let terms = abs(get(value, i));
      for (let k = 0; k < n; k++) terms += abs(get(matrix, i * n + k) * get(trial, k));
      put(noise, i, 8 * f64.EPSILON * terms);
    }
    measured = true;
    put(trial, j, x + NUDGE * largest);
    const status = f.evaluate(nudged, t, trial);
    const inverse = 1 / (get(trial, j) - x);
    put(trial, j, x);
    for (let i = 0; i < n && !status; i++) {
      const slope = (get(nudged, i) - get(value, i)) * inverse;
      const miss = abs(slope - get(matrix, i * n + j)) * NUDGE * size;
      if (miss <= get(noise, i)) put(matrix, i * n + j, slope);
    }
  }
  return Status.Ok;
}

/**
 * matrix = df/dy at `at`, row by row, where f is `value`. A difference nudges each entry in
 * proportion to its size and to its change over a step h.
 */
export function differentiate(
  f: Flow,
  matrix: usize,
  t: f64,
  at: usize,
  value: usize,
  h: f64,
): Status {
  const jacobian = f.jacobian;
  if (changetype<usize>(jacobian)) {
    store<f64>(f.time, t);
    jacobian.bind(0, at);
    jacobian.bind(2, matrix);
    return jacobian.run();
  }
  const n = f.size;
  const trial = f.work;
  const nudged = trial + f.stride;
  const largest = maxNorm(at, n);
  copy(trial, at, n);
  for (let j = 0; j < n; j++) {
    const x = get(at, j);
    put(trial, j, x + NUDGE * sizeOf(x, h * get(value, j), largest));
    const status = f.evaluate(nudged, t, trial);
    if (status) return status;
    const inverse = 1 / (get(trial, j) - x);
    for (let i = 0; i < n; i++) put(matrix, i * n + j, (get(nudged, i) - get(value, i)) * inverse);
    put(trial, j, x);
  }
  return refineSmallColumns(f, matrix, t, value, h, largest);
}
