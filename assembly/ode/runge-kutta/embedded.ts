// Step control for an explicit pair of orders 5 and 4 whose last stage is the next step's first.
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { copy, maxNorm } from "../../math/arrays";
import {
  abs2,
  choose,
  first,
  get,
  load2,
  max2,
  put,
  second,
  splat,
  store2,
} from "../../math/lanes";
import { Explicit, laterStages } from "./explicit";
import { addToState, combine } from "./flow";

/** The doubles of an embedded pair's `control`. */
export enum Control {
  Elapsed,
  /** The size of the next step; 0 before the first. */
  Step,
  Rejected,
  Length,
}

/** How much of its size an entry remembers from step to step, so that a zero crossing is not costly. */
const MEMORY: f64 = 0.9;
const ROUNDING: f64 = 16 * f64.EPSILON;
const LEAST_STEP: f64 = 1e-300;

@unmanaged
export class Embedded {
  /** The first of its slopes is state. */
  method: Explicit;
  /** The weights of the error estimate. */
  errorWeights: usize;
  tolerance: f64;
  absoluteTolerance: f64;
  /** 0 to guess it. */
  firstStep: f64;
  maxStep: f64;
  /** State: the doubles of `Control`, and the recent size of each entry of y. */
  control: usize;
  sizes: usize;
  /** State: 1 for each entry that has been found to be rounding noise. */
  noisy: usize;
}

/** A hundredth of the least time in which an entry would double. */
function guessStep(y: usize, slope: usize, n: i32): f64 {
  let least: f64 = Infinity;
  for (let i = 0; i < n; i++) {
    const time = abs(get(y, i) / get(slope, i));
    if (time > 0) least = min(least, time);
  }
  if (least == Infinity) least = maxNorm(y, n) / maxNorm(slope, n);
  return 0.01 * (least > 0 && least < Infinity ? least : 1e-4);
}

/**
 * The largest error of a trial step over what is allowed; NaN if it is not finite.
 *
 * An entry that is only noise, such as a force that cancels, meets no relative tolerance. It
 * shows itself by slopes far rougher than the tolerance, and from then on is passed while its
 * error is below the rounding of the largest entry. The flow's `work` takes the new `noisy`.
 * `forgiving` also passes entries that have been 0 so far.
 * @inline
 */
function errorRatio(p: Embedded, h: f64, forgiving: bool): f64 {
  const e = p.method;
  const stride = e.flow.stride;
  const lastSlope = e.slopes + usize(e.stages - 1) * stride;
  const tolerance = splat(p.tolerance);
  const rounding = splat(ROUNDING * maxNorm(p.sizes, e.flow.size));
  let worst = splat(0);
  let total = splat(0);
  for (let at: usize = 0; at < stride; at += 16) {
    const roughness = abs2(combine(p.errorWeights, e.slopes + at, stride, e.stages));
    const error = splat(abs(h)) * roughness;
    const slope = abs2(load2(e.slopes + at)) + abs2(load2(lastSlope + at));
    const before = load2(p.sizes + at);
    const size = max2(abs2(load2(e.point + at)), before);
    const allowed = tolerance * size + splat(p.absoluteTolerance + f64.MIN_NORMAL_VALUE);
    const rough = (error > allowed) & (roughness > splat(1e3) * tolerance * slope);
    const noisy = choose(rough, splat(1), load2(p.noisy + at));
    store2(e.flow.work + at, noisy);
    let passed = error < noisy * rounding;
    if (forgiving) passed |= before <= splat(0);
    worst = max2(worst, choose(passed, splat(0), error / allowed));
    total += error + size;
  }
  return v128.any_true(total - total) ? NaN : max(first(worst), second(worst));
}

/** 0.9 ratio^(-3/16), kept from 0.2 to 5. @inline */
function stepFactor(ratio: f64): f64 {
  const eighth = sqrt(sqrt(sqrt(ratio)));
  return isNaN(ratio) ? 0.2 : max(0.2, min(5, 0.9 / (eighth * sqrt(eighth))));
}

/** @inline */
function accept(p: Embedded, h: f64): void {
  const e = p.method;
  const stride = e.flow.stride;
  addToState(e.flow, h, e.b, e.slopes, e.stages - 1);
  copy(e.slopes, e.slopes + usize(e.stages - 1) * stride, e.flow.size);
  for (let at: usize = 0; at < stride; at += 16) {
    store2(p.noisy + at, load2(e.flow.work + at));
    store2(p.sizes + at, max2(splat(MEMORY) * load2(p.sizes + at), abs2(load2(e.point + at))));
  }
}

function begin(p: Embedded): Status {
  const e = p.method;
  const f = e.flow;
  const status = f.evaluate(e.slopes, clock().origin, f.y);
  if (status) return status;
  if (isNaN(maxNorm(e.slopes, f.size))) return fail(Status.NonFinite);
  const step = p.firstStep > 0 ? p.firstStep : guessStep(f.y, e.slopes, f.size);
  put(p.control, Control.Step, min(step, p.maxStep));
  return Status.Ok;
}

/**
 * A step is sized before it is compared with the clock's limit, so the grid does not depend on
 * the limit, and a side step is shorter than one that has passed the error test.
 */
export function advanceEmbedded(p: Embedded): Status {
  const c = clock();
  const control = p.control;
  let status = get(control, Control.Step) == 0 ? begin(p) : Status.Ok;
  if (status) return status;
  for (let step = 0, count = c.count; step < count; step++) {
    const elapsed = get(control, Control.Elapsed);
    const least = max(LEAST_STEP, 4 * f64.EPSILON * abs(elapsed));
    let size = get(control, Control.Step);
    let h: f64;
    let rejected: f64 = 0;
    for (; ; rejected++) {
      h = c.adaptiveStep(elapsed, max(size, least));
      status = laterStages(p.method, c.origin + elapsed, h);
      if (status) return status;
      if (c.side) break;
      const shortest = size <= least;
      const ratio = errorRatio(p, h, shortest);
      size = abs(h) * min(stepFactor(ratio), rejected > 0 ? 1 : 5);
      if (ratio <= 1) break;
      if (shortest) return fail(Status.StepTooSmall);
    }
    if (c.passesLimit(elapsed + h)) {
      c.taken = step;
      break;
    }
    accept(p, h);
    put(control, Control.Elapsed, elapsed + h);
    put(control, Control.Step, min(size, p.maxStep));
    put(control, Control.Rejected, get(control, Control.Rejected) + rejected);
  }
  return Status.Ok;
}
