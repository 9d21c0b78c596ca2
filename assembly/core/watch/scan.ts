// Searches within a step for crossings that its ends do not show. Each value is sampled at the
// Chebyshev points of an interval, and the interval is halved until the series through those
// samples shows that the value keeps its sign there, or only rises, or only falls.
import { copy } from "../../math/arrays";
import {
  abs2,
  bytes,
  first,
  get,
  load2,
  loadSplat,
  put,
  second,
  splat,
  sumLanes,
} from "../../math/lanes";
import { clock } from "../clock";
import { restore } from "../snapshot";
import { Status } from "../status";
import { crosses, evaluateConditions, Watch } from "./watch";

export const DEGREE = 8;
export const MAX_MARKS = 4096;
const MAX_INTERVALS = 16384;
const MAX_DEPTH = 48;
/** The error of a series is taken to be this many times its last terms. */
const SAFETY: f64 = 4;
/** Roughness below this share of a value's change over the step is rounding. */
const NOISE: f64 = 1e-12;

@unmanaged
export class Scan {
  /** The `DEGREE + 1` points, from 0 to 1; and for each, its weights in the terms 0 to `DEGREE + 1`. */
  points: usize;
  weights: usize;
  /** A row of values for each point. */
  samples: usize;
  /** The values at the last point that was passed, and each value's change over the whole step. */
  passed: usize;
  changes: usize;
  /** The signed length of the step, and the state at its start. */
  span: f64;
  shadow: usize;
  /** Result: offsets, from the start on, between any two of which no value crosses twice. */
  marks: usize;
  count: i32;
  lastOffset: f64;
  /** The intervals of this step so far. */
  intervals: i32;
  /** Result: 1 once a search has been cut short. */
  exhausted: i32;
}

function sample(w: Watch, s: Scan, offset: f64, row: usize): Status {
  const c = clock();
  restore(w.ranges, s.shadow);
  c.h = copysign(offset, s.span);
  c.count = c.side = 1;
  let status = w.advance.run();
  if (!status && changetype<usize>(w.observe)) status = w.observe.run();
  c.side = 0;
  store<f64>(w.time, c.origin + load<f64>(w.elapsed));
  if (!status) status = evaluateConditions(w);
  copy(row, w.values, w.length);
  return status;
}

/** Whether value `i` crosses at most once among the samples. Lanes: terms [k, k + 1]. */
function isSettled(w: Watch, s: Scan, i: i32, depth: i32): bool {
  let t01 = splat(0);
  let t23 = t01;
  let t45 = t01;
  let t67 = t01;
  let t8 = t01;
  const base = get(s.samples, i);
  for (let j = 1, at = s.weights + bytes(DEGREE + 2); j <= DEGREE; j++, at += bytes(DEGREE + 2)) {
    const value = loadSplat(s.samples + bytes(j * w.length + i)) - splat(base);
    t01 += value * load2(at);
    t23 += value * load2(at + 16);
    t45 += value * load2(at + 32);
    t67 += value * load2(at + 48);
    t8 += value * load2(at + 64);
  }
  const rise = abs(second(t01));
  const tail = sumLanes(abs2(t67) + abs2(t8));
  const change = rise + sumLanes(abs2(t23) + abs2(t45)) + tail;
  if (depth == 0) put(s.changes, i, change);
  // This also settles a value that is constant, or not a number.
  if (!(abs(base + first(t01)) < change + SAFETY * tail)) return true;
  // The slope of term k is at most k².
  const bend =
    4 * abs(first(t23)) + 9 * abs(second(t23)) + 16 * abs(first(t45)) + 25 * abs(second(t45));
  if (rise > bend + 64 * SAFETY * tail) return true;
  return change < NOISE * get(s.changes, i) && tail > 0.01 * change;
}

function mark(s: Scan, offset: f64): void {
  if (offset == 0 || offset == s.span || (s.count > 0 && get(s.marks, s.count - 1) == offset))
    return;
  if (s.count < MAX_MARKS) put(s.marks, s.count++, offset);
  else s.exhausted = 1;
}

/** Goes through the samples, and marks both sides of each change of sign. */
function pass(w: Watch, s: Scan, from: f64, to: f64): void {
  for (let j = 1; j <= DEGREE; j++) {
    const offset = j == DEGREE ? to : from + (to - from) * get(s.points, j);
    for (let i = 0; i < w.length; i++) {
      const before = get(s.passed, i);
      const now = get(s.samples, j * w.length + i);
      put(s.passed, i, now);
      if (before < 0 == now < 0 && before > 0 == now > 0) continue;
      if (s.count == 0 || get(s.marks, s.count - 1) != offset) mark(s, s.lastOffset);
      mark(s, offset);
      const forwards = s.span > 0;
      if (crosses(forwards ? before : now, forwards ? now : before, get(w.directions, i)))
        w.crossed = 1;
    }
    s.lastOffset = offset;
  }
}

/** The values at `from` are in `passed`. Those at `to` are in the last row if it is `known`. */
function search(w: Watch, s: Scan, from: f64, to: f64, depth: i32, known: bool): Status {
  const row = bytes(w.length);
  copy(s.samples, s.passed, w.length);
  for (let j = 1; j <= DEGREE - i32(known); j++) {
    const status = sample(
      w,
      s,
      j == DEGREE ? to : from + (to - from) * get(s.points, j),
      s.samples + usize(j) * row,
    );
    if (status) return status;
  }
  let settled = true;
  for (let i = 0; i < w.length && (settled || depth == 0); i++)
    if (!isSettled(w, s, i, depth)) settled = false;
  if (!settled && ++s.intervals > MAX_INTERVALS) s.exhausted = 1;
  if (settled || depth == MAX_DEPTH || s.intervals > MAX_INTERVALS) {
    pass(w, s, from, to);
    return Status.Ok;
  }
  const middle = from + 0.5 * (to - from);
  const status = search(w, s, from, middle, depth + 1, false);
  return status ? status : search(w, s, middle, to, depth + 1, false);
}

/** @inline */
function begin(w: Watch, shadow: usize, span: f64): Scan {
  const s = changetype<Scan>(w.scan);
  s.shadow = shadow;
  s.span = span;
  s.count = s.intervals = 0;
  s.lastOffset = 0;
  return s;
}

/** Searches the step just taken from the state in `shadow`. It keeps `values`, but not the state. */
export function scanTaken(w: Watch, shadow: usize, span: f64): Status {
  const s = begin(w, shadow, span);
  copy(s.passed, w.before, w.length);
  copy(s.samples + bytes(DEGREE * w.length), w.values, w.length);
  copy(w.before, w.values, w.length);
  const status = search(w, s, 0, span, 0, true);
  copy(w.values, w.before, w.length);
  return status;
}

/** Searches the step from the state in the watch's `shadow`, whose length is in the scan's `span`. */
export function scanAhead(w: Watch): Status {
  const s = begin(w, w.shadow, changetype<Scan>(w.scan).span);
  const crossed = w.crossed;
  let status = sample(w, s, 0, s.passed);
  if (!status) status = search(w, s, 0, s.span, 0, false);
  w.crossed = crossed;
  return status;
}
