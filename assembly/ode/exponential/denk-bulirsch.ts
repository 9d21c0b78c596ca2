// u' + A u = f(t, u), with the linear part exact and f replaced by its polynomial through p grid
// points. With Z = -h A, and sum_k q_ik x^k the Lagrange polynomial of point i from the step's start:
//
//   u(t + h) = exp(Z) u + h sum_i beta_i f_i,   beta_i = sum_k q_ik k! phi_(k+1)(Z).
//
// The first p - 1 steps share the first p points, and are solved together.
//
// Layout: A is padded to whole lanes and transposed, so each row of a table is a column of its
// matrix. A table is exp(Z) and then each h beta_i. Lanes: [i, i + 1] of u.
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { changeOf, Convergence, Progress } from "../../linalg/convergence";
import { addScaled, copy, fill } from "../../math/arrays";
import { abs2, bytes, get, load2, loadSplat, max2, splat, store2 } from "../../math/lanes";
import { Flow } from "../runge-kutta/flow";
import { computePhi, Phi, streamRows } from "./phi";

/** Rows of more bytes than this are read along their length, to suit the cache. */
const WIDE: usize = 128;

@unmanaged
export class DenkBulirsch {
  /** Its rate is f alone. */
  flow: Flow;
  dt: f64;
  points: i32;
  implicit: i32;
  /** q_ik k!, by the point that the step starts from, then by i, then by k. */
  polynomials: usize;
  /** For a whole step, and for a side step. */
  phi: Phi;
  sidePhi: Phi;
  /** The table of a whole step after the start, and scratch for any other. */
  table: usize;
  otherTable: usize;
  /** State: the steps taken; f at the p points; u at the p - 1 points after the first. */
  taken: usize;
  window: usize;
  opening: usize;
  /** How many of `opening` the user gave. */
  given: i32;
  /** Scratch: three vectors. */
  work: usize;
  convergence: Convergence;
  maxIterations: i32;
}

/** The table for a fraction of the step from point `from` of the window. */
function tabulate(d: DenkBulirsch, table: usize, phi: Phi, from: i32, fraction: f64): void {
  const p = d.points;
  const entries = phi.size * phi.size;
  copy(table, phi.values, entries);
  for (let i = 0; i < p; i++) {
    table += bytes(entries);
    fill(table, 0, entries);
    for (let k = 0, power = fraction * d.dt; k < p; k++, power *= fraction) {
      const weight = power * get(d.polynomials, (from * p + i) * p + k);
      addScaled(table, table, weight, phi.value(k + 1), entries);
    }
  }
}

export function prepareDenkBulirsch(d: DenkBulirsch): void {
  computePhi(d.phi, d.dt);
  tabulate(d, d.table, d.phi, d.points - 1 - d.implicit, 1);
}

/** to = base + the sum over an even `count` of x[j] rows[j]; `base` may be null. @inline */
function addRows(to: usize, base: usize, x: usize, rows: usize, count: i32, stride: usize): void {
  if (stride > WIDE) {
    const n = i32(stride >> 3);
    if (base) copy(to, base, n);
    else fill(to, 0, n);
    return streamRows(to, x, rows, count, n);
  }
  for (let at: usize = 0; at < stride; at += 16) {
    let even = base ? load2(base + at) : splat(0);
    let odd = splat(0);
    for (let j: usize = 0, row = rows + at; j < bytes(count); j += 16, row += 2 * stride) {
      even += loadSplat(x + j) * load2(row);
      odd += loadSplat(x + j + 8) * load2(row + stride);
    }
    store2(to + at, even + odd);
  }
}

/** to = exp(Z) u + the terms of the first `points` of the window; `to` is not u. */
function propagate(d: DenkBulirsch, to: usize, table: usize, u: usize, points: i32): void {
  const n = d.phi.size;
  addRows(to, 0, d.window, table + bytes(n * n), points * n, bytes(n));
  addRows(to, to, u, table, n, bytes(n));
}

/** Overwrites a vector with its next iterate, and returns the change for `judge`. @inline */
function replace(d: DenkBulirsch, vector: usize, next: usize): v128 {
  let absolute = splat(0);
  let relative = splat(0);
  let total = splat(0);
  for (let at: usize = 0; at < d.flow.stride; at += 16) {
    const change = abs2(load2(next + at) - load2(vector + at));
    store2(vector + at, load2(next + at));
    total += change;
    absolute = max2(absolute, change);
    relative = max2(relative, change * load2(d.convergence.weights + at));
  }
  return changeOf(absolute, relative, total);
}

/** Fills the window and the opening, by sweeps from the start at time t. */
function open(d: DenkBulirsch, t: f64): Status {
  const f = d.flow;
  const stride = f.stride;
  let status = f.evaluate(d.window, t, f.y);
  if (status || d.points == 1) return status;
  for (let j = 1; j < d.points; j++) copy(d.window + usize(j) * stride, d.window, f.size);
  for (let sweep = 0; sweep <= d.maxIterations; sweep++) {
    let change = splat(0);
    for (let j = 0, u = d.opening; j < d.points - 1; j++, u += stride) {
      if (j >= d.given) {
        tabulate(d, d.otherTable, d.phi, j, 1);
        propagate(d, d.work, d.otherTable, j ? u - stride : f.y, d.points);
        change = f64x2.max(change, replace(d, u, d.work));
      }
      status = f.evaluate(d.window + usize(j + 1) * stride, t + f64(j + 1) * d.dt, u);
      if (status) return status;
    }
    if (sweep == 0) d.convergence.begin(f.y, d.opening, stride, d.points - 1);
    else {
      const progress = d.convergence.judge(change, sweep == d.maxIterations);
      if (progress == Progress.Settled) return Status.Ok;
      if (progress == Progress.Lost) break;
    }
  }
  return fail(Status.NoConvergence);
}

/** Solves for u at time t, the last point of the window, into the first vector of `work`. */
function correct(d: DenkBulirsch, t: f64): Status {
  const f = d.flow;
  const n = d.phi.size;
  const u = d.work;
  const known = u + f.stride;
  const next = known + f.stride;
  const newest = d.window + usize(d.points - 1) * f.stride;
  const beta = d.table + bytes(d.points * n * n);
  propagate(d, known, d.table, f.y, d.points - 1);
  addRows(u, known, newest, beta, n, f.stride);
  d.convergence.begin(f.y, u, f.stride, 2);
  for (let sweep = 1; sweep <= d.maxIterations; sweep++) {
    const status = f.evaluate(newest, t, u);
    if (status) return status;
    addRows(next, known, newest, beta, n, f.stride);
    const progress = d.convergence.judge(replace(d, u, next), sweep == d.maxIterations);
    if (progress == Progress.Settled) return Status.Ok;
    if (progress == Progress.Lost) break;
  }
  return fail(Status.NoConvergence);
}

/** Moves the window on, and leaves the end of a whole step from time t in `work`. @inline */
function wholeStep(d: DenkBulirsch, taken: f64, t: f64): Status {
  const f = d.flow;
  const last = d.points - 1;
  let status = taken == 0 ? open(d, t) : Status.Ok;
  if (status) return status;
  if (taken < f64(last)) {
    copy(d.work, d.opening + usize(taken) * f.stride, f.size);
    return Status.Ok;
  }
  if (d.implicit || taken > f64(last)) {
    copy(d.window, d.window + f.stride, last * d.phi.size);
    if (d.implicit) return correct(d, t + d.dt);
    status = f.evaluate(d.window + usize(last) * f.stride, t, f.y);
  }
  propagate(d, d.work, d.table, f.y, d.points);
  return status;
}

/** A side step integrates the same polynomial, over a part of the step. */
export function advanceDenkBulirsch(d: DenkBulirsch): Status {
  const c = clock();
  const f = d.flow;
  for (let step = 0, count = c.count; step < count; step++) {
    const taken = load<f64>(d.taken);
    const status = wholeStep(d, taken, c.timeAfter(step));
    if (status) return status;
    if (c.side) {
      const from = i32(min(taken, f64(d.points - 1 - d.implicit)));
      computePhi(d.sidePhi, c.h);
      tabulate(d, d.otherTable, d.sidePhi, from, c.h / d.dt);
      propagate(d, d.work, d.otherTable, f.y, d.points);
    }
    copy(f.y, d.work, f.size);
    store<f64>(d.taken, taken + 1);
  }
  return Status.Ok;
}
