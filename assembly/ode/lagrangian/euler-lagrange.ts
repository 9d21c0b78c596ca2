// The discrete Euler-Lagrange equations of L(z_0, ..., z_n): at the middle one of 2 n + 1 points,
//
//   sum over j of dL/dz_j (z_(n-j), ..., z_(2n-j)) = 0,
//
// solved for the point at one end by Newton's method. Only one term holds that point.
//
// Layout: a point is `size` doubles, and points lie end to end. Lanes: [i, i + 1] of a point.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { fail, Status } from "../../core/status";
import { changeOf, Convergence, Progress } from "../../linalg/convergence";
import { Dense, factorDense, solveDense } from "../../linalg/dense";
import { addScaled, copy, fill, maxNorm, scale } from "../../math/arrays";
import { abs2, all, bytes, get, getInt, load2, max2, put, splat } from "../../math/lanes";

/** A Newton update this small leaves an error below round-off. */
const CONVERGED: f64 = 1e-14;
/** Nearly singular equations stall above round-off; below this, that is their noise. */
const STALLED: f64 = 1e-7;

@unmanaged
export class EulerLagrange {
  size: i32;
  /** n: 1 or 2. */
  span: i32;
  /** State: 2 n points. */
  window: usize;
  /** Ports: n + 1 points, `time`, and `slopes`, which takes dL/dz for each point in turn. */
  gradient: Routine;
  /** The same, and then the matrix of d2L/dz_0 dz_n, bound to that of `dense`. Null for differences. */
  linearise: Routine;
  time: usize;
  slopes: usize;
  /** As i32: entries with no equation, which are extrapolated. */
  idle: usize;
  idleCount: i32;
  /** The entry that is the independent variable, or -1. */
  mesh: i32;
  /** Scratch: 2 n + 1 points; the terms that are known; the update; the new point's sizes. */
  line: usize;
  known: usize;
  update: usize;
  sizes: usize;
  dense: Dense;
  convergence: Convergence;
  maxIterations: i32;
  /** State: Newton updates so far. */
  iterations: usize;
  /** Entry k of `output` is entry `order[k]` of the window. */
  output: usize;
  order: usize;

  @inline point(k: i32): usize {
    return this.line + bytes(k * this.size);
  }
}

/** @inline */
function evaluate(formula: Routine, points: usize): Status {
  formula.bind(0, points);
  return formula.run();
}

/** The matrix by differences. `term` is the part of `slopes` that holds the unknown z. */
function differences(e: EulerLagrange, points: usize, z: usize, term: usize): Status {
  const n = e.size;
  const largest = maxNorm(e.sizes, n);
  for (let j = 0; j < n; j++) {
    const x = get(z, j);
    put(z, j, x + 1.5e-8 * (largest > 0 ? max(get(e.sizes, j), 1e-4 * largest) : 1));
    const status = evaluate(e.gradient, points);
    if (status) return status;
    const inverse = 1 / (get(z, j) - x);
    for (let i = 0; i < n; i++) {
      put(e.dense.matrix, i * n + j, (get(term, i) + get(e.known, i) - get(e.update, i)) * inverse);
    }
    put(z, j, x);
  }
  return Status.Ok;
}

function transpose(matrix: usize, n: i32): void {
  for (let i = 1; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const below = get(matrix, i * n + j);
      put(matrix, i * n + j, get(matrix, j * n + i));
      put(matrix, j * n + i, below);
    }
  }
}

/** Replaces an entry's equation by "it stays". */
function hold(e: EulerLagrange, entry: i32): void {
  const n = e.size;
  for (let j = 0; j < n; j++) {
    put(e.dense.matrix, entry * n + j, 0);
    put(e.dense.matrix, j * n + entry, 0);
  }
  put(e.dense.matrix, entry * n + entry, 1);
  put(e.update, entry, 0);
}

/** Takes `update` from z, and returns the change for `judge`. @inline */
function apply(e: EulerLagrange, z: usize): v128 {
  let absolute = splat(0);
  let relative = splat(0);
  let total = splat(0);
  addScaled(z, z, -1, e.update, e.size);
  for (let at: usize = 0; at < bytes(e.size); at += 16) {
    const change = abs2(load2(e.update + at));
    total += change;
    absolute = max2(absolute, change);
    relative = max2(relative, change * load2(e.convergence.weights + at));
  }
  return changeOf(absolute, relative, total);
}

/** Solves for z. With the mesh `held`, it only has to come near. */
function solve(e: EulerLagrange, z: usize, forwards: bool, held: bool): Status {
  const n = e.size;
  const points = e.point(forwards ? e.span : 0);
  const term = e.slopes + (forwards ? 0 : bytes(e.span * n));
  const exact = changetype<usize>(e.linearise) != 0;
  let before = splat(Infinity);
  for (let sweep = 1; sweep <= e.maxIterations; sweep++) {
    let status = evaluate(exact ? e.linearise : e.gradient, points);
    if (status) return status;
    addScaled(e.update, e.known, 1, term, n);
    if (!exact) status = differences(e, points, z, term);
    else if (!forwards) transpose(e.dense.matrix, n);
    if (status) return status;
    for (let k = 0; k < e.idleCount; k++) hold(e, getInt(e.idle, k));
    if (held) hold(e, e.mesh);
    status = factorDense(e.dense);
    if (status) return fail(sweep == 1 ? status : Status.NoConvergence);
    solveDense(e.dense, e.update, 1);
    if (sweep == 1) e.convergence.begin(e.sizes, e.update, bytes(n + (n & 1)), 1);
    const change = apply(e, z);
    const progress = e.convergence.judge(change, sweep == e.maxIterations);
    store<f64>(e.iterations, load<f64>(e.iterations) + 1);
    if (progress == Progress.Lost)
      return fail(sweep == 1 ? Status.NonFinite : Status.NoConvergence);
    const noisy = held || all(change >= splat(0.5) * before);
    before = change;
    if (progress == Progress.Settled || e.convergence.within(noisy ? STALLED : CONVERGED)) {
      return Status.Ok;
    }
  }
  return fail(Status.NoConvergence);
}

/** The polynomial through the window, at z; `back` steps from z into the window. @inline */
function extrapolate(e: EulerLagrange, z: usize, back: usize): void {
  const count = 2 * e.span;
  let weight = f64(count);
  scale(z, weight, z + back, e.size);
  for (let k = 2; k <= count; k++) {
    weight = (-weight * f64(count + 1 - k)) / f64(k);
    addScaled(z, z, weight, z + usize(k) * back, e.size);
  }
  for (let i = 0; i < e.size; i++) put(e.sizes, i, max(abs(get(z, i)), abs(get(z + back, i))));
}

/** `OutOfDomain`: the mesh has turned back. */
export function advanceEulerLagrange(e: EulerLagrange): Status {
  const c = clock();
  const n = e.size;
  const span = e.span;
  const forwards = c.h > 0;
  const z = e.point(forwards ? 2 * span : 0);
  const back = bytes(forwards ? -n : n);
  const open = forwards ? span : 0;
  for (let step = 0, count = c.count; step < count; step++) {
    copy(e.point(forwards ? 0 : 1), e.window, 2 * span * n);
    fill(e.known, 0, n);
    for (let k = 0; k <= span; k++) {
      if (k == open) continue;
      store<f64>(e.time, c.timeAfter(forwards ? step + k : step + 1 - k));
      const status = evaluate(e.gradient, e.point(k));
      if (status) return status;
      addScaled(e.known, e.known, 1, e.slopes + bytes((span - k) * n), n);
    }
    store<f64>(e.time, c.timeAfter(step + (forwards ? span : 1)));
    extrapolate(e, z, back);
    // The equation of the mesh nearly follows from the others, so they are met first.
    let status = e.mesh < 0 ? Status.Ok : solve(e, z, forwards, true);
    if (!status) status = solve(e, z, forwards, false);
    if (status) return status;
    if (e.mesh >= 0) {
      const last = get(z + back, e.mesh);
      const ratio = (get(z, e.mesh) - last) / (last - get(z + 2 * back, e.mesh));
      if (!(ratio > 0)) return fail(Status.OutOfDomain);
    }
    copy(e.window, e.point(forwards ? 1 : 0), 2 * span * n);
  }
  return Status.Ok;
}

export function observeEulerLagrange(e: EulerLagrange): Status {
  for (let k = 0; k < 2 * e.span * e.size; k++) put(e.output, k, get(e.window, getInt(e.order, k)));
  return Status.Ok;
}
