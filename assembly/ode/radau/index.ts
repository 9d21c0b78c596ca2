// Radau IIA of three stages with an adaptive step (Hairer and Wanner 1996, section IV.8).
//
// The unknowns are the stages' increments Z. In the eigenvectors of the tableau, the simplified
// Newton iteration splits into one real and one complex system.
// Lanes: [i, i + 1] of a vector, and [real, imaginary] in the linear systems.
import { Status } from "../../core/status";
import { times } from "../../linalg/complex";
import { factorShifted, ShiftedSparse, solveShifted } from "../../linalg/shifted-sparse";
import { addScaled, copy, fill, maxNorm } from "../../math/arrays";
import {
  accumulateCompensated,
  bytes,
  get,
  getInt,
  load2,
  pair,
  put,
  splat,
  store2,
  sumLanes,
} from "../../math/lanes";
import { advanceAdaptive, Controller, ROUNDING } from "../runge-kutta/control";
import { fillJacobian, Jacobian } from "./jacobian";

const NODE_1: f64 = 0.1550510257216822;
const NODE_2: f64 = 0.6449489742783178;
/** The eigenvalues of the tableau's inverse are GAMMA and ALPHA + i BETA. */
const GAMMA: f64 = 3.637834252744496;
const ALPHA: f64 = 2.6810828736277523;
const BETA: f64 = 3.0504301992474105;
const MAX_ITERATIONS = 7;

/** The doubles of `history`. */
export enum History {
  /** The signed size of the last step, 0 before the first; and its error ratio. */
  Step,
  Ratio,
  /** The time at which df/dy was taken, and how often it has been. */
  JacobianTime,
  Jacobians,
  /** 1 if the next step may go on with that df/dy. */
  Reuse,
  Iterations,
  Length,
}

@unmanaged
export class Radau {
  controller: Controller;
  jacobian: Jacobian;
  matrix: ShiftedSparse;
  /** State: the doubles of `History`; the last step's three increments; y and its sizes where df/dy was taken. */
  history: usize;
  increments: usize;
  base: usize;
  /** Scratch: f at the start, three increments, three slopes, and four single vectors. */
  slope: usize;
  trial: usize;
  slopes: usize;
  point: usize;
  noisy: usize;
  error: usize;
  floors: usize;
  /** What the scratch holds: the time and the count of df/dy, and the step that is factored. NaN for none. */
  heldTime: f64;
  heldCount: f64;
  heldStep: f64;
  /** Of the latest trial: its iterations, and how fast they contracted. */
  iterations: i32;
  contraction: f64;
  /** 1 if the step in hand takes df/dy anew. No trial changes the state, since it may be dropped. */
  fresh: i32;

  @inline prepare(): void {
    this.fresh = i32(get(this.history, History.Reuse) == 0);
    copy(this.noisy, this.controller.noisy, this.matrix.size);
  }

  @inline attempt(t: f64, h: f64, forgiving: bool, judged: bool): Status {
    return attemptStep(this, t, h, forgiving, judged);
  }

  @inline accept(h: f64): usize {
    const s = this.controller;
    const f = s.flow;
    const history = this.history;
    if (this.fresh) {
      copy(this.base, f.y, f.size);
      copy(this.base + f.stride, s.sizes, f.size);
      put(history, History.JacobianTime, this.heldTime);
      put(history, History.Jacobians, this.heldCount);
    }
    for (let at: usize = 0; at < f.stride; at += 16)
      accumulateCompensated(f.y + at, f.carry + at, load2(this.trial + 2 * f.stride + at));
    copy(this.increments, this.trial, 3 * i32(f.stride >> 3));
    copy(s.noisy, this.noisy, f.size);
    put(history, History.Step, h);
    put(history, History.Ratio, max(s.ratio, 1e-2));
    put(history, History.Reuse, f64(this.iterations <= 2 || this.contraction < 1e-3));
    put(history, History.Iterations, get(history, History.Iterations) + f64(this.iterations));
    return f.y;
  }

  @inline isStiff(): bool {
    return false;
  }
}

/** Sees that the scratch holds df/dy: at the present state if it is to be `fresh`, and else the stored one. */
function holdJacobian(p: Radau, t: f64): Status {
  const s = p.controller;
  const time = p.fresh ? t : get(p.history, History.JacobianTime);
  const count = get(p.history, History.Jacobians) + f64(p.fresh);
  if (p.heldTime == time && p.heldCount == count) return Status.Ok;
  p.heldTime = p.heldStep = NaN;
  const status = p.fresh
    ? fillJacobian(p.jacobian, time, s.flow.y, s.sizes)
    : fillJacobian(p.jacobian, time, p.base, p.base + s.flow.stride);
  if (status) return status;
  p.heldTime = time;
  p.heldCount = count;
  return Status.Ok;
}

/** Fills `floors` with what the rounding of the terms of its rate does to each entry in a step of h. */
function measureRounding(p: Radau, h: f64): void {
  const m = p.matrix;
  const sizes = p.controller.sizes;
  for (let k = 0; k < m.size; k++) {
    let terms: f64 = 0;
    for (let e = getInt(m.starts, k), end = getInt(m.starts, k + 1); e < end; e++) {
      const source = getInt(m.sources, e);
      if (source < 0) continue;
      terms += abs(get(m.values, source)) * get(sizes, getInt(m.order, getInt(m.columns, e) >> 5));
    }
    const own = getInt(m.sources, getInt(m.diagonals, k));
    const damping = 1 / abs(h) + (own < 0 ? 0 : abs(get(m.values, own)));
    put(p.floors, getInt(m.order, k), (2 * f64.EPSILON * terms) / damping);
  }
}

/** The first guess: the last step's polynomial, carried on. */
function predict(p: Radau, h: f64): void {
  const stride = p.controller.flow.stride;
  const last = get(p.history, History.Step);
  if (last == 0) return fill(p.trial, 0, 3 * i32(stride >> 3));
  for (let k = 0; k < 3; k++) {
    const x = 1 + (h / last) * (k == 0 ? NODE_1 : k == 1 ? NODE_2 : 1);
    const a = splat((x * (x - NODE_2) * (x - 1)) / (NODE_1 * (NODE_1 - NODE_2) * (NODE_1 - 1)));
    const b = splat((x * (x - NODE_1) * (x - 1)) / (NODE_2 * (NODE_2 - NODE_1) * (NODE_2 - 1)));
    const c = splat((x * (x - NODE_1) * (x - NODE_2)) / ((1 - NODE_1) * (1 - NODE_2)) - 1);
    for (let at: usize = 0, z = p.increments; at < stride; at += 16, z += 16) {
      const guess = a * load2(z) + b * load2(z + stride) + c * load2(z + 2 * stride);
      store2(p.trial + usize(k) * stride + at, guess);
    }
  }
}

/** The real and the complex component of an entry of three vectors. @inline */
function realPart(at: usize, stride: usize): f64 {
  return (
    4.178718591551905 * load<f64>(at) +
    0.3276828207610624 * load<f64>(at + stride) +
    0.5233764454994495 * load<f64>(at + 2 * stride)
  );
}

/** @inline */
function complexPart(at: usize, stride: usize): v128 {
  return (
    pair(-4.178718591551905, -0.5028726349457868) * v128.load64_splat(at) +
    pair(-0.3276828207610624, 2.5719269498556052) * v128.load64_splat(at + stride) +
    pair(0.4766235545005504, -0.5960392048282249) * v128.load64_splat(at + 2 * stride)
  );
}

/** Corrects the increments once, and returns the largest change over the error that is allowed. */
function correct(p: Radau, h: f64, rounding: f64): f64 {
  const s = p.controller;
  const m = p.matrix;
  const stride = s.flow.stride;
  const real = GAMMA / h;
  const complex = pair(ALPHA, BETA) / splat(h);
  for (let k = 0, cell = m.work; k < m.size; k++, cell += 32) {
    const at = bytes(getInt(m.order, k));
    const z = p.trial + at;
    store2(cell, complexPart(p.slopes + at, stride) - times(complex, complexPart(z, stride)));
    store<f64>(cell, realPart(p.slopes + at, stride) - real * realPart(z, stride), 16);
  }
  solveShifted(m);
  let worst: f64 = 0;
  for (let k = 0, cell = m.work; k < m.size; k++, cell += 32) {
    const i = getInt(m.order, k);
    const z = p.trial + bytes(i);
    const w = load2(cell);
    const r = load<f64>(cell, 16);
    const a =
      0.09443876248897524 * r + sumLanes(pair(-0.1412552950209542, -0.03002919410514742) * w);
    const b = 0.2502131229653333 * r + sumLanes(pair(0.20412935229379994, 0.3829421127572619) * w);
    const c = r + load<f64>(cell);
    const end = load<f64>(z + 2 * stride) + c;
    store<f64>(z, load<f64>(z) + a);
    store<f64>(z + stride, load<f64>(z + stride) + b);
    store<f64>(z + 2 * stride, end);
    const before = get(s.sizes, i);
    const change = (abs(a) + abs(b) + abs(c)) / 2;
    const after = abs(get(s.flow.y, i) + end);
    const allowed = s.tolerance * (before > after ? before : after) + s.absoluteTolerance;
    // An entry that may be noise need only settle to the rounding of the largest.
    const noise = change < rounding && (get(p.noisy, i) != 0 || change > 1e-2 * abs(end));
    const ratio =
      noise || change < get(p.floors, i) ? 0 : change / (allowed + f64.MIN_NORMAL_VALUE);
    if (!(ratio <= worst)) worst = isNaN(ratio) ? Infinity : ratio;
  }
  return worst;
}

/** Solves for the increments. It leaves `iterations` at 0 if they do not converge. */
function iterate(p: Radau, t: f64, h: f64, rounding: f64): Status {
  const s = p.controller;
  const f = s.flow;
  const goal = max((10 * f64.EPSILON) / s.tolerance, min(0.03, sqrt(s.tolerance)));
  predict(p, h);
  p.iterations = 0;
  p.contraction = 0;
  for (let count = 1, last: f64 = 0; count <= MAX_ITERATIONS; count++) {
    for (let k = 0; k < 3; k++) {
      const at = usize(k) * f.stride;
      addScaled(p.point, f.y, 1, p.trial + at, f.size);
      const node = k == 0 ? NODE_1 : k == 1 ? NODE_2 : 1;
      const status = f.evaluate(p.slopes + at, t + node * h, p.point);
      if (status) return status;
    }
    const change = correct(p, h, rounding);
    if (change == Infinity) break;
    const rate = count > 1 ? change / last : 0.5;
    const converged = rate < 1 && rate * change <= goal * (1 - rate);
    let left = change;
    for (let k = count; k <= MAX_ITERATIONS; k++) left *= rate;
    const hopeless = count > 1 && !(left <= goal * (1 - rate));
    // Rounding in f can stop the iteration short of its goal, yet well within the tolerance.
    if (converged || (hopeless && change < 0.1 && rate > 0.3)) {
      p.iterations = count;
      p.contraction = count > 1 ? rate : 0;
    }
    if (converged || hopeless) break;
    last = change;
  }
  return Status.Ok;
}

/**
 * Fills `error` with the estimate of order 3, filtered by the real system, and returns its largest
 * ratio to what is allowed. An entry whose error is as large as a hundredth of its change is noise, or
 * has only just left 0. From then on it is passed while its error is below `rounding`.
 */
function errorRatio(p: Radau, h: f64, slope: usize, rounding: f64, forgiving: bool): f64 {
  const s = p.controller;
  const m = p.matrix;
  const stride = s.flow.stride;
  for (let k = 0, cell = m.work; k < m.size; k++, cell += 32) {
    const i = getInt(m.order, k);
    const z = p.trial + bytes(i);
    const defect =
      -10.048809399827414 * load<f64>(z) +
      1.382142733160748 * load<f64>(z + stride) -
      load<f64>(z + 2 * stride) * (1.0 / 3);
    store2(cell, splat(0));
    store<f64>(cell, get(slope, i) + defect / h, 16);
  }
  solveShifted(m);
  let worst: f64 = 0;
  for (let k = 0, cell = m.work; k < m.size; k++, cell += 32) {
    const i = getInt(m.order, k);
    const error = abs(load<f64>(cell, 16));
    const before = get(s.sizes, i);
    const after = abs(get(s.flow.y, i) + get(p.trial + 2 * stride, i));
    const size = before > after ? before : after;
    const rough = error > s.tolerance * size && error > 1e-2 * abs(get(p.trial + 2 * stride, i));
    const noisy = rough ? 1 : get(p.noisy, i);
    put(p.noisy, i, noisy);
    put(p.error, i, load<f64>(cell, 16));
    if (!isFinite(error + after)) return NaN;
    if (forgiving && before == 0) continue;
    const least = s.absoluteTolerance + noisy * rounding + get(p.floors, i) + f64.MIN_NORMAL_VALUE;
    const ratio = error / (s.tolerance * size + least);
    if (ratio > worst) worst = ratio;
  }
  return worst;
}

/** The next step over this one: by its error and, after Gustafsson (1994), by the error's trend. */
function stepFactor(p: Radau, h: f64, ratio: f64): f64 {
  const safety = (0.9 * (2 * MAX_ITERATIONS + 1)) / f64(2 * MAX_ITERATIONS + p.iterations);
  const last = get(p.history, History.Step);
  let factor = safety / sqrt(sqrt(ratio));
  if (ratio <= 1 && last != 0)
    factor *= min(1, abs(h / last) * sqrt(sqrt(get(p.history, History.Ratio) / ratio)));
  // A step that stays as it is needs no new factors.
  return factor >= 1 && factor <= 1.2 && p.matrix.size > 16 ? 1 : max(0.2, min(8, factor));
}

function attemptStep(p: Radau, t: f64, h: f64, forgiving: bool, judged: bool): Status {
  const s = p.controller;
  const f = s.flow;
  const rounding = ROUNDING * maxNorm(s.sizes, f.size);
  let status = f.evaluate(p.slope, t, f.y);
  if (status) return status;
  s.ratio = NaN;
  s.factor = 0.5;
  for (;;) {
    status = holdJacobian(p, t);
    if (status) return status;
    // A step that the time can hold differs from the last in its low bits; the factors must not.
    const step = reinterpret<f64>(reinterpret<u64>(h) & ~u64(0xffffff));
    if (p.heldStep != step)
      p.heldStep = factorShifted(p.matrix, GAMMA / step, pair(ALPHA, BETA) / splat(step))
        ? step
        : NaN;
    measureRounding(p, h);
    p.iterations = 0;
    if (p.heldStep == step) status = iterate(p, t, h, rounding);
    if (status) return status;
    if (p.iterations > 0) break;
    if (p.fresh) return Status.Ok;
    p.fresh = 1;
  }
  let ratio = errorRatio(p, h, p.slope, rounding, forgiving);
  if (ratio > 1 && judged) {
    // On a very stiff entry the estimate is too large, until f is taken at the corrected start.
    addScaled(p.point, f.y, 1, p.error, f.size);
    status = f.evaluate(p.slopes, t, p.point);
    if (status) return status;
    const second = errorRatio(p, h, p.slopes, rounding, forgiving);
    if (second < ratio) ratio = second;
  }
  if (isNaN(ratio)) return Status.Ok;
  s.ratio = judged ? ratio : 0;
  s.factor = stepFactor(p, h, max(ratio, 1e-10));
  return Status.Ok;
}

export function advanceRadau(p: Radau): Status {
  return advanceAdaptive<Radau>(p);
}
