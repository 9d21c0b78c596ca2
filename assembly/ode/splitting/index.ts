import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { accumulate, accumulateCompensated, bytes, get, load2, splat } from "../../math/lanes";

export { advanceStages } from "./stages";

/** q' = velocity(p), p' = force(q, t), under a table of kicks and drifts. */
@unmanaged
export class Splitting {
  /** Doubles in each of the arrays below. */
  size: i32;
  q: usize;
  p: usize;
  /** What rounding dropped from q and p; both null for plain sums. */
  qCarry: usize;
  pCarry: usize;
  /** On entry and on return, the force at the present q. */
  force: usize;
  computeForce: Routine;
  /** Null when the velocity is p itself. */
  velocity: usize;
  computeVelocity: Routine;
  /** One double: the time that `computeForce` or `computeVelocity` is to use. */
  time: usize;
  stages: i32;
  /** `stages + 1` kicks, with `stages` drifts between them, as fractions of the step. */
  kicks: usize;
  drifts: usize;
}

/** total += h rate. Lanes: [i, i + 1]; an odd end runs into the blocks' zero padding. @inline */
function push(total: usize, carry: usize, rate: usize, h: f64, end: usize): void {
  const step = splat(h);
  if (carry) {
    for (let at: usize = 0; at < end; at += 16) {
      accumulateCompensated(total + at, carry + at, step * load2(rate + at));
    }
  } else {
    for (let at: usize = 0; at < end; at += 16) accumulate(total + at, step * load2(rate + at));
  }
}

/**
 * Kick, drift, ..., kick. The last force of a step is the first of the next. The time of the
 * force moves with the drifts and that of the velocity with the kicks, which keeps the order.
 */
export function advanceSplitting(s: Splitting): Status {
  const c = clock();
  const h = c.h;
  const end = bytes(s.size);
  for (let step = 0, count = c.count; step < count; step++) {
    const start = c.timeAfter(step);
    let reached: f64 = 0;
    let kicked: f64 = 0;
    for (let stage = 0, stages = s.stages; stage < stages; stage++) {
      push(s.p, s.pCarry, s.force, h * get(s.kicks, stage), end);
      if (s.velocity) {
        kicked += get(s.kicks, stage);
        store<f64>(s.time, start + kicked * h);
        const status = s.computeVelocity.run();
        if (status) return status;
      }
      push(s.q, s.qCarry, s.velocity ? s.velocity : s.p, h * get(s.drifts, stage), end);
      reached += get(s.drifts, stage);
      store<f64>(s.time, stage + 1 < stages ? start + reached * h : c.timeAfter(step + 1));
      const status = s.computeForce.run();
      if (status) return status;
    }
    push(s.p, s.pCarry, s.force, h * get(s.kicks, s.stages), end);
  }
  return Status.Ok;
}
