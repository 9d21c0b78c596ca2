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
  /** Scratch: two vectors. */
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
    let size = max(abs(x), 1e-3 * abs(h * get(value, j)));
    if (size < 1e-290) size = largest < 1e-290 ? 1 : 1e-3 * largest;
    put(trial, j, x + 1.5e-8 * size);
    const status = f.evaluate(nudged, t, trial);
    if (status) return status;
    const inverse = 1 / (get(trial, j) - x);
    for (let i = 0; i < n; i++) put(matrix, i * n + j, (get(nudged, i) - get(value, i)) * inverse);
    put(trial, j, x);
  }
  return Status.Ok;
}
