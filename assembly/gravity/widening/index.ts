// Apart from the searches for events, so that a bundle without events does not hold those.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { copy } from "../../math/arrays";
import { getInt } from "../../math/lanes";

/** Shows the bodies that a scheme follows among those that are gone. */
@unmanaged
export class Widening {
  /** Null, or the scheme's own routine, which fills the narrow arrays. */
  observe: Routine;
  narrowPosition: usize;
  narrowVelocity: usize;
  /** As i32, the index of each of the `count` bodies. */
  bodies: usize;
  count: i32;
  position: usize;
  velocity: usize;
}

export function widen(w: Widening): Status {
  const status = changetype<usize>(w.observe) ? w.observe.run() : Status.Ok;
  for (let i = 0, from: usize = 0; i < w.count; i++, from += 24) {
    const to = usize(getInt(w.bodies, i)) * 24;
    copy(w.position + to, w.narrowPosition + from, 3);
    copy(w.velocity + to, w.narrowVelocity + from, 3);
  }
  return status;
}
