// Taylor's method: compiled routines give the series, and this sizes and sums them.
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { allFinite, copy, fill } from "../../math/arrays";
import {
  accumulateCompensated,
  bytes,
  get,
  getInt,
  pair,
  put,
  splat,
  store2,
} from "../../math/lanes";
import { INSPECTION, PROOF } from "../runge-kutta/control";
import { increment } from "./polynomial";
import { Pace, Taylor } from "./record";
import { allowedStep, carefulStep, isStiff, stepToKink } from "./step-size";

/** The `index` of a failure for a step that is too small. */
export enum Cause {
  Chatter = -2,
  Stiffness = -3,
}

const MAX_GROWTH: f64 = 8;
/** The first step of a solution that shows no scale of time, in the unit of its series. */
const BLIND_STEP: f64 = 1e-6;
const LEAST_STEP: f64 = 1e-300;
const MAX_STALLS: f64 = 200;

/** Expands the solution in a unit of time near `size`, and returns the step that it allows. @inline */
function expand(p: Taylor, direction: f64, size: f64, careful: bool): f64 {
  const unit = reinterpret<f64>(reinterpret<i64>(size) & 0x7ff0000000000000);
  p.unit = direction * unit;
  p.inverseUnit = 1 / p.unit;
  put(p.time, 1, p.unit);
  p.begin.run();
  p.recur.run();
  const expected = size * abs(p.inverseUnit);
  const step = careful ? 0 : allowedStep(p, p.order, 2, expected);
  return unit * (step < 0.5 * expected || step > 2 * expected ? carefulStep(p, expected) : step);
}

/**
 * For series that overflow: tries shorter units. If none helps, the solution has no series here,
 * as at the root of 0, and this returns 0; or NaN if not even the rates are finite.
 */
function recover(p: Taylor, direction: f64, expected: f64): f64 {
  let size = expected;
  for (let attempt = 0; attempt < 4; attempt++) {
    size = max(1e-10 * size, LEAST_STEP);
    const step = expand(p, direction, size, true);
    if (!isNaN(step)) return min(step, 1e10 * size);
  }
  return allFinite(p.rows + p.stride, i32(p.stateEnd >> 3)) ? 0 : NaN;
}

/**
 * Plans a step that may end at a kink. The state moves to just past the kink, and the time to the
 * nearest number. Where the series allow no step, as beside a branch point, it is Euler's.
 */
function planNearKinks(p: Taylor, direction: f64, allowed: f64, expected: f64): Status {
  const elapsed = get(p.control, Pace.Elapsed);
  const kinks = get(p.control, Pace.Kinks);
  const tick = max(LEAST_STEP, f64.EPSILON * abs(elapsed));
  const hasSeries = allowed >= 2 * tick;
  if (!hasSeries) allowed = max(expected, 2 * tick);
  // A step that does not get off the kink is tried at twice the length.
  const doubling = reinterpret<f64>((i64(kinks) + 1021) << 52);
  const least = min(f64.EPSILON * doubling, 1e-7) * allowed;
  const unit = abs(p.unit);
  let step = max(least, tick);
  if (hasSeries) step = unit * stepToKink(p, allowed / unit, least / unit);
  else fill(p.rows + 2 * p.stride, 0, (p.order - 1) * i32(p.stride >> 3));
  p.step = elapsed + direction * max(step, tick) - elapsed;
  p.span = p.step;
  p.nextStep = allowed;
  p.nextKinks = 0;
  if (step == allowed) return Status.Ok;
  if (kinks > MAX_STALLS) return fail(Status.StepTooSmall, hasSeries ? Cause.Chatter : -1);
  p.span = direction * step;
  p.nextStep = min(allowed, max(expected, step));
  p.nextKinks = step <= max(4 * tick, min(65536 * least, 1e-3 * allowed)) ? kinks + 1 : 1;
  return Status.Ok;
}

/** Expands the solution and sizes the next step, which depends on nothing but the state blocks. @inline */
function plan(p: Taylor, direction: f64): Status {
  const elapsed = get(p.control, Pace.Elapsed);
  const isFirst = get(p.control, Pace.Step) == 0;
  const expected = isFirst ? min(1, p.maxStep) : get(p.control, Pace.Step);
  put(p.time, 0, clock().origin + elapsed);
  let allowed = expand(p, direction, expected, isFirst || get(p.control, Pace.Kinks) > 0);
  if (isNaN(allowed)) allowed = recover(p, direction, expected);
  if (isNaN(allowed)) return fail(Status.NonFinite);
  if (isFirst && allowed > 1e12) allowed = BLIND_STEP * expected;
  const longest = isFirst ? p.maxStep : min(MAX_GROWTH * expected, p.maxStep);
  if (allowed > longest) allowed = longest;
  if (p.marginEnd > p.stateEnd) return planNearKinks(p, direction, allowed, expected);
  if (allowed < LEAST_STEP + 2 * f64.EPSILON * abs(elapsed)) return fail(Status.StepTooSmall);
  p.step = elapsed + direction * allowed - elapsed;
  p.span = p.step;
  p.nextStep = allowed;
  p.nextKinks = 0;
  return Status.Ok;
}

/** Whether the last plan was kept, and made for this very state. */
function isPlanned(p: Taylor, direction: f64): bool {
  if (p.direction != direction) return false;
  for (let i = 0; i < Pace.Length; i++) if (get(p.planned, i) != get(p.control, i)) return false;
  for (let i = 0; i < p.size; i++) {
    if (load<i64>(p.planned + bytes(Pace.Length + i)) != load<i64>(p.y + bytes(i))) return false;
  }
  return true;
}

/** Lets later calls use the series again: for output, for events, or to take the step after all. */
function keepPlan(p: Taylor, direction: f64): void {
  copy(p.planned, p.control, Pace.Length);
  copy(p.planned + bytes(Pace.Length), p.y, p.size);
  p.direction = direction;
}

/** Adds the series over a time `h` to the state. @inline */
function move(p: Taylor, h: f64): void {
  const x = splat(h * p.inverseUnit);
  const increments = p.increments;
  for (let at: usize = 0; at < p.stateEnd; at += 16)
    store2(increments + at, increment(p.rows + at, p.stride, p.order, x));
  for (let i = 0; i < p.size; i += 2) {
    const both = pair(
      load<f64>(increments + getInt(p.places, i)),
      load<f64>(increments + getInt(p.places, i + 1)),
    );
    accumulateCompensated(p.y + bytes(i), p.carry + bytes(i), both);
  }
}

/** Weighs the planned step as evidence of stiffness, and tells whether that leaves the run no hope. */
function isHopeless(p: Taylor): bool {
  const seen = isStiff(p, p.span * p.inverseUnit);
  const evidence = max(0, min(2 * PROOF, get(p.control, Pace.Stiffness) + (seen ? 1 : -1)));
  put(p.control, Pace.Stiffness, evidence);
  const steps = (clock().limit - get(p.control, Pace.Elapsed)) / p.step;
  return evidence >= PROOF && !p.watched && isFinite(steps) && steps > 1e10;
}

/** A side step sums the series of the whole step at an earlier time. */
export function advanceTaylor(p: Taylor): Status {
  const c = clock();
  const direction = copysign<f64>(1, c.h);
  for (let step = 0, count = c.count; step < count; step++) {
    const isNew = step > 0 || !isPlanned(p, direction);
    if (isNew) {
      p.direction = 0;
      const status = plan(p, direction);
      if (status) return status;
    }
    const stops = c.passesLimit(get(p.control, Pace.Elapsed) + p.step);
    if (isNew && (stops || count == 1)) keepPlan(p, direction);
    if (stops) {
      c.taken = step;
      break;
    }
    const isInspected = !c.side && ((i64(c.index) + step + 1) & (INSPECTION - 1)) == 0;
    if (isInspected && isHopeless(p))
      return fail(Status.StepTooSmall, Cause.Stiffness, abs(p.step));
    move(p, c.side ? c.h : p.span);
    put(p.control, Pace.Elapsed, get(p.control, Pace.Elapsed) + (c.side ? c.h : p.step));
    put(p.control, Pace.Step, p.nextStep);
    put(p.control, Pace.Kinks, p.nextKinks);
  }
  return Status.Ok;
}
