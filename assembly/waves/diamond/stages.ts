// The stage equations U = base + Q N(U) of a batch of diamonds.
//
// Layout: an unknown is a row of `width` doubles, one a diamond; the stages of one component
// follow each other.
// Lanes: neighbouring diamonds. Each stops iterating by itself, so its bits do not depend on
// the batch that it is in.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { ROUND_OFF, stalled } from "../../linalg/convergence";
import { Dense, factorDense, solveDense } from "../../linalg/dense";
import { copy, dot, fill } from "../../math/arrays";
import { abs2, bytes, choose, get, load2, put, some, splat, store2 } from "../../math/lanes";
import { multiplyMany } from "./product";

const NEWTON_STEPS = 40;

@unmanaged
export class Stages {
  /** The components in which the equation is nonlinear, and the stages of a diamond. */
  components: i32;
  count: i32;
  /** A row formula for N: a port for each component, and then one for each result. */
  nonlinearity: Routine;
  /** The size below which a diamond's values count as small. */
  scale: f64;
  /** A batch each, with one spare row. */
  base: usize;
  values: usize;
  trial: usize;
  /** A row each: the last change of each diamond, and its size. */
  changes: usize;
  sizes: usize;
  /** For Newton's method on one diamond, with four vectors of unknowns. */
  jacobian: Dense;
  work: usize;
}

/** @inline */
function evaluate(s: Stages, to: usize, values: usize, width: i32): void {
  const points = s.count * width;
  for (let k = 0; k < s.components; k++) {
    s.nonlinearity.bind(k, values + bytes(k * points));
    s.nonlinearity.bind(s.components + k, to + bytes(k * points));
  }
  s.nonlinearity.runRows(points);
}

/** Takes the trial values where their change has halved and is above round-off; true if any did. */
function accept(s: Stages, unknowns: i32, width: i32): bool {
  const stride = bytes(width);
  const end = usize(unknowns) * stride;
  const values = s.values;
  const trial = s.trial;
  const floor = splat(f64(unknowns) * s.scale);
  let moving = false;
  for (let lane: usize = 0; lane < stride; lane += 16) {
    let change = splat(0);
    let size = floor;
    for (let at = lane; at < end; at += stride) {
      const value = load2(values + at);
      change += abs2(load2(trial + at) - value);
      size += abs2(value);
    }
    const active =
      (change > splat(f64.EPSILON) * size) & (change < splat(0.5) * load2(s.changes + lane));
    store2(s.changes + lane, change);
    store2(s.sizes + lane, size);
    if (!some(active)) continue;
    moving = true;
    for (let at = lane; at < end; at += stride)
      store2(values + at, choose(active, load2(trial + at), load2(values + at)));
  }
  return moving;
}

/**
 * Fills `forces` with N at the solution, given `base`. Returns the first of the `used` diamonds
 * that has none, or -1.
 */
export function solveStages(s: Stages, feedback: usize, forces: usize, used: i32, width: i32): i32 {
  const unknowns = s.components * s.count;
  copy(s.values, s.base, unknowns * width);
  fill(s.changes, Infinity, width);
  do {
    evaluate(s, forces, s.values, width);
    multiplyMany(s.trial, s.base, feedback, unknowns, unknowns, forces, width);
  } while (accept(s, unknowns, width));
  for (let lane = 0; lane < used; lane++) {
    if (get(s.changes, lane) <= ROUND_OFF * get(s.sizes, lane)) continue;
    if (!newton(s, feedback, s.base + bytes(lane), forces + bytes(lane), width)) return lane;
  }
  return -1;
}

/** For a diamond too nonlinear to iterate; its `base` and `forces` are `width` doubles apart. */
function newton(s: Stages, feedback: usize, base: usize, forces: usize, width: i32): bool {
  const n = s.components * s.count;
  const values = s.work;
  const force = values + bytes(n);
  const excess = force + bytes(n);
  for (let i = 0; i < n; i++) put(values, i, get(base, i * width));
  let before: f64 = Infinity;
  for (let pass = 0; pass < NEWTON_STEPS; pass++) {
    evaluate(s, force, values, 1);
    let size = f64(n) * s.scale;
    for (let i = 0; i < n; i++) size += abs(get(values, i));
    linearise(s, feedback, (1e-8 * size) / f64(n));
    if (factorDense(s.jacobian) != Status.Ok) return false;
    for (let i = 0; i < n; i++)
      put(
        excess,
        i,
        get(values, i) - get(base, i * width) - dot(feedback + bytes(i * n), force, n),
      );
    solveDense(s.jacobian, excess, 1);
    let change: f64 = 0;
    for (let i = 0; i < n; i++) change += abs(get(excess, i));
    if (change <= f64.EPSILON * size || stalled(change, before, size)) {
      for (let i = 0; i < n; i++) put(forces, i * width, get(force, i));
      return true;
    }
    for (let i = 0; i < n; i++) put(values, i, get(values, i) - get(excess, i));
    before = change;
  }
  return false;
}

/** I - Q N'. N acts on each stage alone, so one difference a component gives all of N'. */
function linearise(s: Stages, feedback: usize, nudge: f64): void {
  const count = s.count;
  const n = s.components * count;
  const force = s.work + bytes(n);
  const moved = force + bytes(n);
  const rise = moved + bytes(n);
  for (let first = 0; first < n; first += count) {
    copy(moved, s.work, n);
    for (let j = first; j < first + count; j++) put(moved, j, get(moved, j) + nudge);
    evaluate(s, rise, moved, 1);
    for (let i = 0; i < n; i++) put(rise, i, (get(rise, i) - get(force, i)) / nudge);
    for (let i = 0; i < n; i++) {
      for (let j = first; j < first + count; j++) {
        let entry = f64(i == j);
        for (let k = j - first; k < n; k += count) entry -= get(feedback, i * n + k) * get(rise, k);
        put(s.jacobian.matrix, i * n + j, entry);
      }
    }
  }
}
