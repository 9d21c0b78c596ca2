// The time loop of the diamond scheme.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { put } from "../../math/lanes";

@unmanaged
export class Diamonds {
  /** Two rows of diamonds each. */
  forward: Routine;
  backward: Routine;
  /** Three doubles for the rows to read: the time, the signed step, and the steps of this call. */
  now: usize;
}

/** @inline */
function announce(s: Diamonds, step: i32): void {
  put(s.now, 0, clock().timeAfter(step));
  put(s.now, 1, clock().h);
  put(s.now, 2, f64(step));
}

export function advanceDiamonds(s: Diamonds): Status {
  const rows = clock().h < 0 ? s.backward : s.forward;
  for (let step = 0; step < clock().count; step++) {
    announce(s, step);
    const status = rows.run();
    if (status) return status;
  }
  return Status.Ok;
}

/** Runs `forward` once, at the present time. */
export function observeDiamonds(s: Diamonds): Status {
  announce(s, 0);
  return s.forward.run();
}
