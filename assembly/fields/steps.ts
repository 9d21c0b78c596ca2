// The time loop of every field equation. A step is a tree of routines: sequences and iterations,
// whose leaves work on whole fields.
import { clock } from "../core/clock";
import { Routine } from "../core/routine";
import { Status } from "../core/status";
import { getInt, put } from "../math/lanes";

/** Runs an entry of a list of i32, each the address of a `Routine`. @inline */
function runEntry(routines: usize, index: i32): Status {
  return changetype<Routine>(getInt(routines, index)).run();
}

@unmanaged
export class Sequence {
  count: i32;
  routines: usize;
}

export function runSequence(s: Sequence): Status {
  for (let i = 0, count = s.count; i < count; i++) {
    const status = runEntry(s.routines, i);
    if (status) return status;
  }
  return Status.Ok;
}

/** What the routines of a step can read: its first time, its signed size, the last one's, and its end. */
export enum Timing {
  Start,
  Step,
  LastStep,
  End,
  Length,
}

@unmanaged
export class Steps {
  /** Lists of two routines: the step from an even and from an odd grid point. */
  forward: usize;
  backward: usize;
  /** Null, or a double for each `Timing`. */
  timing: usize;
  /** Null, or one double of state: the signed size of the last step, 0 before the first. */
  lastStep: usize;
  /** Null; or what moves the state back from the odd level to the even, where each call then starts. */
  settle: Routine;
}

export function advanceSteps(s: Steps): Status {
  const c = clock();
  const steps = c.h > 0 ? s.forward : s.backward;
  const settles = changetype<usize>(s.settle) != 0;
  const parity = settles ? 0 : i32(i64(c.index) & 1);
  const timing = s.timing;
  const lastStep = s.lastStep;
  if (timing) put(timing, Timing.Step, c.h);
  for (let step = 0, count = c.count; step < count; step++) {
    if (timing) {
      put(timing, Timing.Start, c.timeAfter(step));
      put(timing, Timing.End, c.timeAfter(step + 1));
      if (lastStep) put(timing, Timing.LastStep, load<f64>(lastStep));
    }
    const status = runEntry(steps, (parity + step) & 1);
    if (status) return status;
    if (lastStep) store<f64>(lastStep, c.h);
  }
  return settles && c.count & 1 ? s.settle.run() : Status.Ok;
}

/** Tables that follow from one or two numbers, such as the step. */
@unmanaged
export class Cached {
  fill: Routine;
  first: usize;
  second: usize;
  /** The numbers that the tables hold; NaN for none. */
  heldFirst: f64;
  heldSecond: f64;
}

export function refresh(c: Cached): Status {
  if (load<f64>(c.first) == c.heldFirst && load<f64>(c.second) == c.heldSecond) return Status.Ok;
  c.heldFirst = NaN;
  const status = c.fill.run();
  if (!status) c.heldFirst = load<f64>(c.first);
  c.heldSecond = load<f64>(c.second);
  return status;
}

/** Runs the one of two routines that has the parity of the present grid point. */
export function runByParity(routines: usize): Status {
  return runEntry(routines, i32(i64(clock().index) & 1));
}
