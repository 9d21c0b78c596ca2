// The time loop of the implicit schemes on three levels, and the wave as a vector field.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { copy } from "../../math/arrays";
import { bytes, load2, store2 } from "../../math/lanes";

/**
 * A scheme on three levels. Each routine overwrites the older of two levels with the one
 * beyond the newer: in the even ones `present` is the older, in the odd ones `ahead`.
 */
@unmanaged
export class Levels {
  /** Doubles in each level. */
  size: i32;
  behind: usize;
  present: usize;
  ahead: usize;
  forwardEven: Routine;
  forwardOdd: Routine;
  backwardEven: Routine;
  backwardOdd: Routine;
}

/** Lanes: [i, i + 1]; an odd end runs into the blocks' padding. */
function exchange(a: usize, b: usize, size: i32): void {
  for (let at: usize = 0, end = bytes(size); at < end; at += 16) {
    const kept = load2(a + at);
    store2(a + at, load2(b + at));
    store2(b + at, kept);
  }
}

/** Only two levels are touched until the last step, so that they stay in the cache. */
export function advanceLevels(s: Levels): Status {
  const count = clock().count;
  const backward = clock().h < 0;
  const even = backward ? s.backwardEven : s.forwardEven;
  const odd = backward ? s.backwardOdd : s.forwardOdd;
  if (backward) exchange(s.behind, s.ahead, s.size);
  for (let step = 0; step < count; step++) {
    if (step == count - 1) memory.copy(s.behind, step & 1 ? s.ahead : s.present, bytes(s.size));
    const status = (step & 1 ? odd : even).run();
    if (status) return status;
  }
  if (count & 1) exchange(s.present, s.ahead, s.size);
  if (backward) exchange(s.behind, s.ahead, s.size);
  return Status.Ok;
}

/** The wave as y' = f(t, y), y being the field u and then the field ut. */
@unmanaged
export class WaveRate {
  /** Doubles in a field. With the next three, a routine with three ports. */
  size: i32;
  y: usize;
  time: usize;
  f: usize;
  /** `accelerate` fills `force` from `u`, whose ghosts it changes. */
  u: usize;
  force: usize;
  accelerate: Routine;
}

export function rateOfWave(s: WaveRate): Status {
  const half = bytes(s.size);
  copy(s.u, s.y, s.size);
  const status = s.accelerate.run();
  copy(s.f, s.y + half, s.size);
  copy(s.f + half, s.force, s.size);
  return status;
}
