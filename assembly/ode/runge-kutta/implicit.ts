// Implicit Runge-Kutta steps. The unknowns are the increments L_j = h w_j f(t + c_j h, Y_j):
//
//   Y_i = y + sum_j a_ij L_j,   y += sum_j b_j L_j.
//
// With w = 1 that is the tableau itself. A Gauss scheme takes its weights as w, so that
// a_ij + a_ji = 1 and b = 1 hold exactly and rounding the tableau does not break symplecticity
// (Antoñana, Makazaga and Murua, 2017).
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { fail, Status } from "../../core/status";
import { changeOf, Convergence, NOISE, Progress } from "../../linalg/convergence";
import { Dense, factorDense, solveDense } from "../../linalg/dense";
import { addScaled, copy, fill, scale } from "../../math/arrays";
import { abs2, bytes, first, get, load2, max2, put, second, splat, store2 } from "../../math/lanes";
import { addToState, combine, differentiate, Flow } from "./flow";

/** The doubles of an implicit scheme's `tally`. */
export enum Tally {
  /** The step that `increments` belong to, or 0 if they are no guide to the next. */
  LastStep,
  /** Steps to take by Newton's method before trying the fixed point again. */
  StiffSteps,
  Iterations,
  NewtonSteps,
  Length,
}

const STIFF_STEPS: f64 = 50;
/** After this many corrections that grew, any root that Newton's method finds is a stray one. */
const MAX_SETBACKS = 3;
/** A fixed-point iteration that stalls with a relative change above this is watched for a while. */
const DOUBTFUL: f64 = 1e-13;

@unmanaged
export class Implicit {
  flow: Flow;
  stages: i32;
  a: usize;
  b: usize;
  c: usize;
  w: usize;
  /** Row by row: the next step's increments from this one's, as a first guess. */
  predictor: usize;
  /** Rewrites a and b for the clock's step, from the time in `flow.time`. Null if they are fixed. */
  refit: Routine;
  /** State. */
  increments: usize;
  tally: usize;
  /** Y and f(Y), by stage. */
  points: usize;
  slopes: usize;
  convergence: Convergence;
  maxIterations: i32;
  /** Whether to try the fixed point. */
  iterates: i32;
  /** Newton's matrix, of `stages` times `size` rows; null for the fixed point alone. */
  dense: Dense;
  /** Scratch: df/dy, and a right side of `dense`. */
  derivative: usize;
  residual: usize;
  /** Scratch: for each equation, how far rounding the points can move it. */
  rounding: usize;
}

/** Brings the points up to date with the increments, and returns their change. @inline */
function placePoints(m: Implicit): v128 {
  const f = m.flow;
  const stride = f.stride;
  const stages = m.stages;
  const weights = m.convergence.weights;
  let absolute = splat(0);
  let relative = splat(0);
  let total = splat(0);
  for (let at: usize = 0; at < stride; at += 16) {
    const y = load2(f.y + at);
    const carry = load2(f.carry + at);
    const increments = m.increments + at;
    let change = splat(0);
    for (let i = 0, row = m.a, point = m.points + at; i < stages; i++, point += stride) {
      const moved = y + (carry + combine(row, increments, stride, stages));
      change += abs2(moved - load2(point));
      store2(point, moved);
      row += bytes(stages);
    }
    total += change;
    absolute = max2(absolute, change);
    relative = max2(relative, change * load2(weights + at));
  }
  return changeOf(absolute, relative, total);
}

/** @inline */
function evaluateStages(m: Implicit, t: f64, h: f64): Status {
  const f = m.flow;
  for (let j = 0, at: usize = 0, stages = m.stages; j < stages; j++, at += f.stride) {
    const status = f.evaluate(m.slopes + at, t + get(m.c, j) * h, m.points + at);
    if (status) return status;
  }
  return Status.Ok;
}

/** Places the points for a first guess: the last step's increments carried on, or none. */
function guess(m: Implicit, warm: bool): void {
  const stride = m.flow.stride;
  const stages = m.stages;
  const length = stages * i32(stride >> 3);
  if (warm) {
    for (let i = 0, to = m.slopes; i < stages; i++, to += stride) {
      const row = m.predictor + bytes(i * stages);
      for (let at: usize = 0; at < stride; at += 16) {
        store2(to + at, combine(row, m.increments + at, stride, stages));
      }
    }
    copy(m.increments, m.slopes, length);
  } else {
    fill(m.increments, 0, length);
    fill(m.slopes, 0, length);
  }
  placePoints(m);
}

/**
 * A stall may be round-off, or a stiff mode that is still small and grows, for some sweeps or for
 * good. A doubtful stall counts once it has lasted longer than such a passing growth.
 */
function solveByFixedPoint(m: Implicit, t: f64, h: f64): Status {
  const stride = m.flow.stride;
  const stages = m.stages;
  // With Newton's method to turn to, only true round-off will do.
  const noise = changetype<usize>(m.dense) ? 1e-14 * f64(stages) : NOISE;
  let stallLevel: f64 = 0;
  let stallEnd = 0;
  let previous = splat(Infinity);
  let earlier = previous;
  guess(m, get(m.tally, Tally.LastStep) == h);
  for (let sweep = 1; sweep <= m.maxIterations; sweep++) {
    const status = evaluateStages(m, t, h);
    if (status) return status;
    for (let j = 0, at: usize = 0, from = m.slopes, to = m.increments; j < stages; j++) {
      const weight = splat(h * get(m.w, j));
      for (const end = at + stride; at < end; at += 16) store2(to + at, weight * load2(from + at));
    }
    if (sweep == 1) m.convergence.begin(m.flow.y, m.increments, stride, stages);
    const progress = m.convergence.judge(placePoints(m), sweep == m.maxIterations);
    put(m.tally, Tally.Iterations, get(m.tally, Tally.Iterations) + 1);
    if (progress == Progress.Settled) {
      const spent = sweep == m.maxIterations && !changetype<usize>(m.dense);
      if (spent || m.convergence.within(DOUBTFUL) || m.convergence.vanished()) return Status.Ok;
    }
    const change = m.convergence.recentChange();
    const level = second(change);
    if (level >= second(earlier) && m.convergence.belowLargest(noise)) {
      if (level > 2 * stallLevel || level < 0.01 * stallLevel) {
        stallLevel = level;
        stallEnd = sweep + stages + 4;
      }
      if (sweep >= stallEnd && first(change) >= first(earlier)) return Status.Ok;
    }
    earlier = previous;
    previous = change;
    if (progress == Progress.Lost) break;
    if (progress == Progress.Slow && sweep > stages + 4 && changetype<usize>(m.dense)) break;
  }
  return fail(Status.NoConvergence);
}

/** Factors the matrix whose block (j, k) is delta_jk I - h w_j a_jk df/dy(Y_j). */
function linearise(m: Implicit, t: f64, h: f64): Status {
  const f = m.flow;
  const n = f.size;
  let row = m.dense.matrix;
  for (let j = 0, at: usize = 0; j < m.stages; j++, at += f.stride) {
    const time = t + get(m.c, j) * h;
    const status = differentiate(f, m.derivative, time, m.points + at, m.slopes + at, h);
    if (status) return status;
    for (let i = 0; i < n; i++, row += bytes(m.dense.size)) {
      for (let k = 0; k < m.stages; k++) {
        const factor = -h * get(m.w, j) * get(m.a, j * m.stages + k);
        scale(row + bytes(k * n), factor, m.derivative + bytes(i * n), n);
      }
      put(row, j * n + i, get(row, j * n + i) + 1);
      let reach: f64 = 0;
      for (let k = 0; k < n; k++) {
        const size = abs(get(f.y, k)) + abs(get(m.points + at, k));
        reach += abs(get(m.derivative, i * n + k)) * size;
      }
      put(m.rounding, j * n + i, abs(get(f.y, i)) + abs(h * get(m.w, j)) * reach);
    }
  }
  return factorDense(m.dense) ? fail(Status.NoConvergence) : Status.Ok;
}

/**
 * An entry near 0 cannot be found to its own digits, only to those of the terms that drive it. So
 * each counts as no smaller than they are, by the df/dy of the last stage.
 */
function widenSizes(m: Implicit, h: f64): void {
  const n = m.flow.size;
  const weights = m.convergence.weights;
  const last = m.stages - 1;
  for (let i = 0; i < n; i++) {
    const damping = 1 + abs(h * get(m.w, last) * get(m.derivative, i * n + i));
    const weight = damping / get(m.rounding, last * n + i);
    if (weight < get(weights, i)) put(weights, i, weight);
  }
}

/** Leaves Newton's correction in `residual`. Returns whether rounding alone could account for it. */
function correct(m: Implicit, h: f64): bool {
  const n = m.flow.size;
  let rounded = true;
  for (let j = 0, at: usize = 0; j < m.stages; j++, at += m.flow.stride) {
    addScaled(m.residual + bytes(j * n), m.increments + at, -h * get(m.w, j), m.slopes + at, n);
    for (let i = 0; i < n && rounded; i++) {
      const size = get(m.rounding, j * n + i) + abs(get(m.increments + at, i));
      rounded = abs(get(m.residual, j * n + i)) <= 4 * f64.EPSILON * size;
    }
  }
  solveDense(m.dense, m.residual, 1);
  return rounded;
}

/** The largest entry of the correction, relative to the size of its unknown. */
function correctionSize(m: Implicit): f64 {
  const n = m.flow.size;
  let largest: f64 = 0;
  for (let j = 0; j < m.stages; j++) {
    for (let i = 0; i < n; i++) {
      largest = max(largest, abs(get(m.residual, j * n + i)) * get(m.convergence.weights, i));
    }
  }
  return largest;
}

/**
 * From Y = y. The matrix is kept while each correction gains a digit. One that does not is
 * made again with a new matrix, since it might otherwise lead to another root; but if the
 * equations already hold as well as rounding allows, it is the last.
 */
function solveByNewton(m: Implicit, t: f64, h: f64): Status {
  const n = m.flow.size;
  const stride = m.flow.stride;
  let previous: f64 = 0;
  let setbacks = 0;
  guess(m, false);
  for (let sweep = 1; sweep <= m.maxIterations; sweep++) {
    let status = evaluateStages(m, t, h);
    if (status) return status;
    const rounded = sweep > 1 && correct(m, h) && correctionSize(m) > 0.1 * previous;
    if (sweep == 1 || (!rounded && correctionSize(m) > max(0.1 * previous, NOISE))) {
      status = linearise(m, t, h);
      if (status) return status;
      correct(m, h);
    }
    for (let j = 0, at = m.increments; j < m.stages; j++, at += stride) {
      addScaled(at, at, -1, m.residual + bytes(j * n), n);
    }
    if (sweep == 1) {
      m.convergence.begin(m.flow.y, m.increments, stride, m.stages);
      widenSizes(m, h);
    }
    const size = correctionSize(m);
    const grew = sweep > 1 && size > max(previous, 0.1);
    previous = size;
    const progress = m.convergence.judge(placePoints(m), sweep == m.maxIterations);
    put(m.tally, Tally.Iterations, get(m.tally, Tally.Iterations) + 1);
    if (grew && !m.convergence.belowLargest(NOISE)) setbacks++;
    if (progress == Progress.Lost || setbacks > MAX_SETBACKS) break;
    if (rounded || progress == Progress.Settled || m.convergence.within(f64.EPSILON))
      return Status.Ok;
  }
  return fail(Status.NoConvergence);
}

/** The fixed point where it converges, and Newton's method where it does not. @inline */
function solve(m: Implicit, t: f64, h: f64): Status {
  const tally = m.tally;
  let stiffSteps = get(tally, Tally.StiffSteps);
  if (m.iterates && stiffSteps == 0) {
    const status = solveByFixedPoint(m, t, h);
    put(tally, Tally.LastStep, h);
    if (!status || !changetype<usize>(m.dense)) return status;
    stiffSteps = STIFF_STEPS;
  }
  put(tally, Tally.LastStep, 0);
  put(tally, Tally.StiffSteps, max(0, stiffSteps - 1));
  put(tally, Tally.NewtonSteps, get(tally, Tally.NewtonSteps) + 1);
  return solveByNewton(m, t, h);
}

export function advanceImplicit(m: Implicit): Status {
  const c = clock();
  for (let step = 0, count = c.count; step < count; step++) {
    const t = c.timeAfter(step);
    store<f64>(m.flow.time, t);
    let status = changetype<usize>(m.refit) ? m.refit.run() : Status.Ok;
    if (!status) status = solve(m, t, c.h);
    if (status) return status;
    addToState(m.flow, 1, m.b, m.increments, m.stages);
  }
  return Status.Ok;
}
