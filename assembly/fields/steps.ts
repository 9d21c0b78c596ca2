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
}

export function advanceSteps(s: Steps): Status {
  const c = clock();
  const steps = c.h > 0 ? s.forward : s.backward;
  const parity = i32(i64(c.index) & 1);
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
  return Status.Ok;
}

/** Runs the one of two routines that has the parity of the present grid point. */
export function runByParity(routines: usize): Status {
  return runEntry(routines, i32(i64(clock().index) & 1));
}
