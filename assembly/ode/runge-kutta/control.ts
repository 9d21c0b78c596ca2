// The choice of steps, for every adaptive Runge-Kutta scheme.
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { addScaled, maxNorm } from "../../math/arrays";
import { abs2, bytes, get, getInt, load2, max2, put, splat, store2 } from "../../math/lanes";
import { Flow } from "./flow";

/** The doubles of a controller's `control`. */
export enum Control {
  Elapsed,
  /** The size of the next step; 0 before the first. */
  Step,
  Rejected,
  Length,
}

/** The doubles of a controller's `evidence`: counts that rise while their cause is seen, and else fall. */
export enum Evidence {
  Stiffness,
  Sliding,
  Length,
}

/** The `other` of a `StepTooSmall` failure. */
export enum Stall {
  Sliding = 1,
  Stiffness = 2,
}

export const ROUNDING: f64 = 16 * f64.EPSILON;
/** Evidence is looked for once in so many steps, which is a power of two. */
export const INSPECTION = 64;
/** So much evidence is proof. */
export const PROOF: f64 = 16;
const LEAST_STEP: f64 = 1e-300;

@unmanaged
export class Controller {
  flow: Flow;
  tolerance: f64;
  absoluteTolerance: f64;
  /** 0 to guess it. */
  firstStep: f64;
  maxStep: f64;
  /** How much of its size an entry remembers from step to step, so that a zero crossing is not costly. */
  retention: f64;
  /** State: the doubles of `Control` and of `Evidence`, and the recent size of each entry of y. */
  control: usize;
  evidence: usize;
  sizes: usize;
  /** State: 1 for each entry that has been found to be rounding noise. */
  noisy: usize;
  /** Two i32 an array: its first entry and its length. No size in it is below `share` of the largest. */
  arrays: usize;
  arrayCount: i32;
  share: f64;
  /** 1 if f may not be asked for past the clock's limit. */
  bounded: i32;
  /** 1 if an event may end the run long before the clock's limit. */
  watched: i32;
  /** Left by a trial: its error over what is allowed, NaN if it is of no use; and the next step over this one. */
  ratio: f64;
  factor: f64;
}

/** A hundredth of the least time in which an entry would double. */
function guessStep(s: Controller, slope: usize): f64 {
  const n = s.flow.size;
  let least: f64 = Infinity;
  for (let i = 0; i < n; i++) {
    const time = abs(get(s.sizes, i) / get(slope, i));
    if (time > 0) least = min(least, time);
  }
  if (least == Infinity) least = maxNorm(s.sizes, n) / maxNorm(slope, n);
  return 0.01 * (least > 0 && least < Infinity ? least : 1e-4);
}

/** Takes the sizes of the entries of `y` into the recent ones. @inline */
function remember(s: Controller, y: usize): void {
  const sizes = s.sizes;
  for (let at: usize = 0, stride = s.flow.stride; at < stride; at += 16)
    store2(sizes + at, max2(splat(s.retention) * load2(sizes + at), abs2(load2(y + at))));
  for (let k = 0; k < s.arrayCount; k++) {
    const array = sizes + bytes(getInt(s.arrays, 2 * k));
    const length = getInt(s.arrays, 2 * k + 1);
    const least = s.share * maxNorm(array, length);
    for (let at: usize = 0; at < bytes(length & ~1); at += 16)
      store2(array + at, max2(load2(array + at), splat(least)));
    put(array, length - 1, max(get(array, length - 1), least));
  }
}

/** Moves a count of evidence, and tells whether it is proof. @inline */
export function weigh(s: Controller, kind: Evidence, seen: bool): bool {
  const count = max(0, min(2 * PROOF, get(s.evidence, kind) + (seen ? 1 : -1)));
  put(s.evidence, kind, count);
  return count >= PROOF;
}

/** How far f moves from `slope` when y goes along it for a time h. NaN if f fails there. */
function response(f: Flow, t: f64, slope: usize, h: f64): f64 {
  const value = f.work + f.stride;
  addScaled(f.work, f.y, h, slope, f.size);
  if (f.evaluate(value, t, f.work)) return NaN;
  addScaled(value, value, -1, slope, f.size);
  return maxNorm(value, f.size);
}

/** Whether steps of h move nothing, and f jumps just ahead: a longer way changes it no more. */
function isSliding(s: Controller, t: f64, slope: usize, h: f64): bool {
  const f = s.flow;
  const crossing = copysign(maxNorm(s.sizes, f.size) / maxNorm(slope, f.size), h);
  if (!(abs(h) < 1e-8 * abs(crossing) && isFinite(crossing))) return false;
  const near = response(f, t, slope, 1e-6 * crossing);
  if (!(near > 1e-4 * maxNorm(slope, f.size))) return false;
  return abs(response(f, t, slope, 1e-5 * crossing) - near) < 0.1 * near;
}

/**
 * Takes the clock's steps. A method has
 * - `controller`, and `slope`, which holds f at the present state after a trial;
 * - `prepare()`, which comes before the first trial of a step;
 * - `attempt(t, h, forgiving, judged)`, which leaves `ratio` and `factor`. A `forgiving` trial passes
 *   entries that have been 0 so far, and one that is not `judged` needs no error test;
 * - `accept(h)`, which moves y and returns where the sizes of its entries can be read;
 * - `isStiff()`, for a trial that passed.
 *
 * A step is sized before it is compared with the clock's limit, so the grid does not depend on the
 * limit. A side step is then shorter than one that passed the error test, except where the flow is
 * `bounded`: there the step that passes the limit is not tried, and the side step is tested.
 */
export function advanceAdaptive<Method>(method: Method): Status {
  const c = clock();
  const s = method.controller;
  const control = s.control;
  if (get(control, Control.Step) == 0) {
    const slope = method.slope;
    const status = s.flow.evaluate(slope, c.origin, s.flow.y);
    if (status) return status;
    if (isNaN(maxNorm(slope, s.flow.size))) return fail(Status.NonFinite);
    remember(s, s.flow.y);
    put(control, Control.Step, min(s.firstStep > 0 ? s.firstStep : guessStep(s, slope), s.maxStep));
  }
  const side = c.side != 0;
  const sign = copysign<f64>(1, c.h);
  // What is left of a side step.
  let left = abs(c.h);
  for (let step = 0, count = c.count; side ? left > 0 : step < count; step++) {
    const elapsed = get(control, Control.Elapsed);
    const t = c.origin + elapsed;
    const least = max(LEAST_STEP, 4 * f64.EPSILON * abs(elapsed));
    let size = side && step == 0 ? left : get(control, Control.Step);
    let h: f64;
    let rejected: f64 = 0;
    method.prepare();
    for (; ; rejected++) {
      const shortest = size <= least;
      h = side && size >= left ? sign * left : elapsed + sign * max(size, least) - elapsed;
      const passes = c.passesLimit(elapsed + h);
      // The shortest step may fail on an end of f's domain that is the limit itself.
      if (passes && (s.bounded || shortest)) break;
      const status = method.attempt(t, h, shortest, !side || s.bounded != 0 || rejected > 0);
      if (status) return status;
      size = abs(h) * min(s.factor, rejected > 0 ? 1 : Infinity);
      if (s.ratio <= 1) break;
      if (!shortest) continue;
      if (!side || left > 2 * least) {
        const cause = isSliding(s, t, method.slope, h) ? Stall.Sliding : -1;
        return fail(Status.StepTooSmall, -1, abs(h), cause);
      }
      // The rest of the way is lost in the rounding of the time.
      put(control, Control.Elapsed, elapsed + sign * left);
      return Status.Ok;
    }
    if (c.passesLimit(elapsed + h)) {
      c.taken = step;
      break;
    }
    if (((i64(c.index) + step + 1) & (INSPECTION - 1)) == 0) {
      const stiff = weigh(s, Evidence.Stiffness, method.isStiff());
      if (weigh(s, Evidence.Sliding, isSliding(s, t, method.slope, h)))
        return fail(Status.StepTooSmall, -1, abs(h), Stall.Sliding);
      const steps = (c.limit - elapsed) / h;
      if (
        stiff &&
        !s.watched &&
        isFinite(steps) &&
        steps > 1e10 &&
        !get(s.evidence, Evidence.Sliding)
      )
        return fail(Status.StepTooSmall, -1, abs(h), Stall.Stiffness);
    }
    remember(s, method.accept(h));
    put(control, Control.Elapsed, elapsed + h);
    put(control, Control.Step, min(size, s.maxStep));
    put(control, Control.Rejected, get(control, Control.Rejected) + rejected);
    left -= abs(h);
  }
  return Status.Ok;
}
