// The precession constant and the orbit, at a batch of times. Lanes: times [k, k + 1].
import { Routine } from "../core/routine";
import { fail, Status } from "../core/status";
import {
  bytes,
  first,
  firsts,
  get,
  load2,
  max2,
  min2,
  second,
  seconds,
  splat,
  store2,
} from "../math/lanes";

/** The most sub-steps in a batch, and the doubles in each row that holds one. */
export const BATCH: i32 = 128;
export const BATCH_ROW: i32 = 132;

/** The rows of the signals. */
export enum Signal {
  Time,
  Precession,
  Q,
  P,
  QRate,
  PRate,
  Length,
}

/** The `other` of an `OutOfDomain`, whose value is the time. */
export enum Trouble {
  Table,
  Inclination,
  SpinRate,
}

/** @inline */
export function batchRow(rows: usize, row: i32): usize {
  return rows + bytes(row * BATCH_ROW);
}

/** A cubic spline through equally spaced values. */
@unmanaged
export class Spline {
  /** Times to sample, as in a row formula. */
  count: i32;
  times: usize;
  values: usize;
  /** Null if the derivative is not wanted. */
  slopes: usize;
  start: f64;
  step: f64;
  intervals: i32;
  /** For each interval, the coefficients of 1, u, u^2 and u^3, where u runs from 0 to 1. */
  cubics: usize;
}

export function sampleSpline(s: Spline): Status {
  const last = f64(s.intervals);
  for (let k = 0; k < s.count; k++) {
    const t = get(s.times, k);
    const slack = 1e-14 * max(abs(t), abs(s.start)) + 1e-9 * s.step;
    if (!(t >= s.start - slack && t <= s.start + last * s.step + slack))
      return fail(Status.OutOfDomain, -1, t, Trouble.Table);
  }
  for (let at: usize = 0; at < bytes(s.count); at += 16) {
    const place = (load2(s.times + at) - splat(s.start)) / splat(s.step);
    const interval = min2(max2(splat(0), f64x2.floor(place)), splat(last - 1));
    const u = place - interval;
    const one = s.cubics + (usize(i32(first(interval))) << 5);
    const other = s.cubics + (usize(i32(second(interval))) << 5);
    const a = firsts(load2(one), load2(other));
    const b = seconds(load2(one), load2(other));
    const c = firsts(load2(one + 16), load2(other + 16));
    const d = seconds(load2(one + 16), load2(other + 16));
    store2(s.values + at, a + u * (b + u * (c + u * d)));
    if (s.slopes) store2(s.slopes + at, (b + u * (c + c + splat(3) * u * d)) / splat(s.step));
  }
  return Status.Ok;
}

@unmanaged
export class Signals {
  /** Times to sample, as in a row formula. */
  count: i32;
  rows: usize;
  /** The addresses of routines over rows, which between them fill all but the times. */
  sources: usize;
  sourceCount: i32;
  /** Whether the rates of q and p are used, which an inclination of 180 degrees rules out. */
  withRates: i32;
}

export function sampleSignals(s: Signals): Status {
  for (let i = 0; i < s.sourceCount; i++) {
    const status = load<Routine>(s.sources + (usize(i) << 2)).runRows(s.count);
    if (status) return status;
  }
  for (let k = 0; k < s.count; k++) {
    const q = get(batchRow(s.rows, Signal.Q), k);
    const p = get(batchRow(s.rows, Signal.P), k);
    const square = q * q + p * p;
    if (s.withRates ? square >= 1 : square > 1)
      return fail(Status.OutOfDomain, -1, get(s.rows, k), Trouble.Inclination);
  }
  return Status.Ok;
}
