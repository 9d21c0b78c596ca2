// The conditions that a run watches.
import { getInt } from "../../math/lanes";
import { Routine } from "../routine";
import { Status } from "../status";

@unmanaged
export class Watch {
  advance: Routine;
  observe: Routine;
  /** An adaptive scheme's time since the start; else null. */
  elapsed: usize;
  count: i32;
  searches: i32;
  /**
   * As i32: the address of each condition's routine, which reads `time` and fills its part of
   * `values`; and then of each search's, whose count tells whether it has found something.
   */
  conditions: usize;
  /** Entries in `directions`, `values` and `before`. */
  length: i32;
  /** As doubles: 1 for rising in time, -1 for falling, 0 for both. */
  directions: usize;
  time: usize;
  values: usize;
  before: usize;
  /** The state's blocks, and room for two copies. */
  ranges: usize;
  shadow: usize;
  otherShadow: usize;
  /** How many times its change a value may be from 0, for its step to count as crossing. */
  margin: f64;
  /** Result: 1 when the run stopped just before a step with a crossing. */
  crossed: i32;
  /** Null, or the `Scan` of a stepper whose steps are searched within. */
  scan: usize;
}

/** Fills `values` from the output blocks. */
export function evaluateConditions(w: Watch): Status {
  for (let i = 0; i < w.count; i++) {
    const status = changetype<Routine>(getInt(w.conditions, i)).run();
    if (status) return status;
  }
  return Status.Ok;
}

/** Whether a condition crosses zero, in its direction, from `earlier` to `later` in time. */
export function crosses(earlier: f64, later: f64, direction: f64): bool {
  return (
    (direction >= 0 && earlier < 0 && later >= 0) || (direction <= 0 && earlier > 0 && later <= 0)
  );
}
