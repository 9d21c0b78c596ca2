// Runs a step that is a list of compiled sweeps over rows.
//
// Layout: a vector is three rows, x, y and z, each with a ghost entry before and after it.
// Lanes: the sweeps take spins [i, i + 1].
import { clock } from "../core/clock";
import { Routine } from "../core/routine";
import { Status } from "../core/status";
import { get, getInt, put } from "../math/lanes";

@unmanaged
export class Sequence {
  length: i32;
  /** The address of each `Routine`. */
  routines: usize;
}

/** @inline */
function runAll(s: Sequence): Status {
  for (let i = 0, length = s.length; i < length; i++) {
    const status = changetype<Routine>(getInt(s.routines, i)).run();
    if (status) return status;
  }
  return Status.Ok;
}

export function runSequence(s: Sequence): Status {
  return runAll(s);
}

@unmanaged
export class Ends {
  /** Entry 0 of the x row, and the bytes from one row to the next. */
  vector: usize;
  stride: i32;
  count: i32;
  /** The entries that the ghosts before and after the row repeat. */
  low: i32;
  high: i32;
}

export function fillEnds(s: Ends): Status {
  for (let axis = 0, row = s.vector; axis < 3; axis++, row += usize(s.stride)) {
    put(row, -1, get(row, s.low));
    put(row, s.count, get(row, s.high));
  }
  return Status.Ok;
}

/** What the sweeps of a step share. */
export enum Timing {
  Start,
  Step,
  LastStep,
  Length,
}

@unmanaged
export class Sweeps {
  step: Sequence;
  timing: usize;
  /** One double of state: the signed size of the last step, 0 before the first. */
  lastStep: usize;
}

export function advanceSweeps(s: Sweeps): Status {
  const c = clock();
  put(s.timing, Timing.Step, c.h);
  for (let step = 0, count = c.count; step < count; step++) {
    put(s.timing, Timing.Start, c.timeAfter(step));
    put(s.timing, Timing.LastStep, load<f64>(s.lastStep));
    const status = runAll(s.step);
    if (status) return status;
    store<f64>(s.lastStep, c.h);
  }
  return Status.Ok;
}

/** An array in the user's order, whose entries lie scattered over rows. */
@unmanaged
export class Scattered {
  length: i32;
  /** The address of each entry. */
  places: usize;
  array: usize;
}

export function gather(s: Scattered): Status {
  for (let i = 0; i < s.length; i++) put(s.array, i, load<f64>(getInt(s.places, i)));
  return Status.Ok;
}

/** y' = f(t, y) by sweeps. */
@unmanaged
export class RowRate {
  /** Entries of y. With the next three fields, a routine with three ports. */
  length: i32;
  y: usize;
  time: usize;
  f: usize;
  /** The address at which the sweeps read each entry of y, and write each of f. */
  places: usize;
  ratePlaces: usize;
  timing: usize;
  sweeps: Routine;
}

export function rateOfRows(s: RowRate): Status {
  for (let i = 0; i < s.length; i++) store<f64>(getInt(s.places, i), get(s.y, i));
  put(s.timing, Timing.Start, load<f64>(s.time));
  const status = s.sweeps.run();
  for (let i = 0; i < s.length; i++) put(s.f, i, load<f64>(getInt(s.ratePlaces, i)));
  return status;
}
