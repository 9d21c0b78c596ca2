// The paths of the bodies through one step, as the cubics that have their positions and velocities
// at its two ends, and the places where such a path meets a sphere.
import { copy } from "../../math/arrays";
import { get } from "../../math/lanes";

/** Something that may have happened within a step. The times are parts of the step. */
@unmanaged
export class Candidate {
  first: f64;
  /** The other body, or -1. */
  second: f64;
  /** When the line is crossed, and when the path is farthest beyond it, or else nearest to it. */
  entry: f64;
  extreme: f64;
  /** 1 if the cubic's own error cannot account for it. */
  certain: f64;
}
export const CANDIDATE: usize = 40;

/** Which bodies count that are already past the line when the step starts. */
export enum Past {
  None,
  All,
  Approaching,
}

@unmanaged
export class Paths {
  /** On entry, 0 to take the state as the start of a step and 1 as its end. On return, what was found. */
  found: i32;
  /** The state and the time, which a search moves to `earlier...` when it has done. */
  position: usize;
  velocity: usize;
  time: usize;
  earlierPosition: usize;
  earlierVelocity: usize;
  earlierTime: f64;
  /** All the bodies, and as i32 the `count` that are watched. */
  total: i32;
  bodies: usize;
  count: i32;
  past: Past;
  /** 1 if the step is to be reported whatever it holds. */
  due: i32;
  /** Result: 1 if a body is so near its line that a glance at the state may have misled. */
  doubt: i32;
  /** The error of such a glance in a squared distance of contact, as a part of it; or 0. */
  slack: f64;
  candidates: usize;
  capacity: i32;
  /** Scratch: x, y, z of the four control points of a Bézier curve; and of another. */
  curve: usize;
  origin: usize;
}

const SAMPLES: i32 = 8;

/** Adds `weight` times a body's control points to those at `to`. @inline */
export function addPath(p: Paths, to: usize, body: i32, weight: f64): void {
  const third = (load<f64>(p.time) - p.earlierTime) / 3;
  for (let axis = 0; axis < 3; axis++, to += 8) {
    const start = get(p.earlierPosition, 3 * body + axis);
    const end = get(p.position, 3 * body + axis);
    const leaving = start + third * get(p.earlierVelocity, 3 * body + axis);
    const arriving = end - third * get(p.velocity, 3 * body + axis);
    store<f64>(to, load<f64>(to) + weight * start);
    store<f64>(to, load<f64>(to, 24) + weight * leaving, 24);
    store<f64>(to, load<f64>(to, 48) + weight * arriving, 48);
    store<f64>(to, load<f64>(to, 72) + weight * end, 72);
  }
}

/** The scalar product of two control points. @inline */
export function product(curve: usize, i: i32, j: i32): f64 {
  const a = curve + 24 * usize(i);
  const b = curve + 24 * usize(j);
  return get(a, 0) * get(b, 0) + get(a, 1) * get(b, 1) + get(a, 2) * get(b, 2);
}

/** The squared distance of the curve from the origin, at the part s of the step. */
export function squareAt(curve: usize, s: f64): f64 {
  const r = 1 - s;
  let sum: f64 = 0;
  for (let at = curve; at < curve + 24; at += 8) {
    const early = r * r * (r * load<f64>(at) + 3 * s * load<f64>(at, 24));
    const x = early + s * s * (3 * r * load<f64>(at, 48) + s * load<f64>(at, 72));
    sum += x * x;
  }
  return sum;
}

/** Where the curve is farthest from the origin (`sign` 1), or nearest (-1), by golden sections. */
export function extremeOf(curve: usize, sign: f64): f64 {
  let best: f64 = 0;
  let most = sign * squareAt(curve, 0);
  for (let i = 1; i <= SAMPLES; i++) {
    const value = sign * squareAt(curve, f64(i) / f64(SAMPLES));
    if (value <= most) continue;
    most = value;
    best = f64(i) / f64(SAMPLES);
  }
  let low = max(0, best - 1 / f64(SAMPLES));
  let high = min(1, best + 1 / f64(SAMPLES));
  for (let i = 0; i < 48; i++) {
    const upper = high - best > best - low;
    const trial = best + 0.381966 * ((upper ? high : low) - best);
    const value = sign * squareAt(curve, trial);
    const dropped = value > most ? best : trial;
    if (upper == value > most) low = dropped;
    else high = dropped;
    if (value <= most) continue;
    most = value;
    best = trial;
  }
  return best;
}

/** Where the curve passes the squared distance `line` before `extreme`; `extreme` if it does not. */
export function entryOf(curve: usize, sign: f64, line: f64, extreme: f64): f64 {
  let early: f64 = 0;
  let late = extreme;
  for (let i = 0; i < 44; i++) {
    const middle = 0.5 * (early + late);
    if (sign * (squareAt(curve, middle) - line) >= 0) late = middle;
    else early = middle;
  }
  return late;
}

/** Past the capacity it only counts. */
export function report(p: Paths, a: i32, b: i32, entry: f64, extreme: f64, certain: bool): void {
  if (p.found++ >= p.capacity) return;
  const candidate = changetype<Candidate>(p.candidates + usize(p.found - 1) * CANDIDATE);
  candidate.first = f64(a);
  candidate.second = f64(b);
  candidate.entry = entry;
  candidate.extreme = extreme;
  candidate.certain = f64(certain);
}

/** Makes the end of this step the start of the next. */
export function remember(p: Paths): void {
  copy(p.earlierPosition, p.position, 3 * p.total);
  copy(p.earlierVelocity, p.velocity, 3 * p.total);
  p.earlierTime = load<f64>(p.time);
  p.found += p.due;
}
