import { Routine } from "../core/routine";
import { fail, Status } from "../core/status";
import { stalled } from "../linalg/convergence";
import { maxNorm } from "../math/arrays";
import { get } from "../math/lanes";

/** An implicit equation on a whole field. */
@unmanaged
export class Iteration {
  /** Improves the unknown, and leaves what it added in `change`. */
  improve: Routine;
  change: usize;
  /** The field against whose size a change is judged; or null, and then `tolerance` is the goal. */
  scale: usize;
  tolerance: f64;
  size: i32;
  maxIterations: i32;
}

/** The entry that is not finite, or else the largest. */
function worst(values: usize, size: i32): i32 {
  let found = 0;
  for (let i = 0; i < size; i++) {
    if (!isFinite(get(values, i))) return i;
    if (abs(get(values, i)) > abs(get(values, found))) found = i;
  }
  return found;
}

/** A failure has the entry of `change` that is furthest from converging as its index, and the last change as its value. */
export function iterate(s: Iteration): Status {
  let before: f64 = 0;
  let scale: f64 = 0;
  let change: f64 = 0;
  for (let k = 0; k < s.maxIterations; k++) {
    const status = s.improve.run();
    if (status) return status;
    change = maxNorm(s.change, s.size);
    if (isNaN(change)) break;
    if (k == 0 && s.scale) scale = maxNorm(s.scale, s.size);
    const goal = s.tolerance + 0.25 * f64.EPSILON * scale;
    if (change <= goal) return Status.Ok;
    if (k > 0 && s.scale) {
      // What is still to come is the tail of a geometric series.
      const rate = change / before;
      if (rate * change <= (1 - rate) * goal || stalled(change, before, scale)) return Status.Ok;
    }
    before = change;
  }
  return fail(Status.NoConvergence, worst(s.change, s.size), change);
}
