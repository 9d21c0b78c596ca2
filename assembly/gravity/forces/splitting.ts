import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { get } from "../../math/lanes";
import { push } from "../push";
import { kickPerturbed, PerturbedKick } from "./kick";

/** A table of kicks and drifts on point masses, with a perturbation in the kicks. */
@unmanaged
export class PerturbedSplitting {
  kick: PerturbedKick;
  position: usize;
  positionCarry: usize;
  /** On entry and on return, Newton's acceleration at the present positions. */
  acceleration: usize;
  gravity: Routine;
  stages: i32;
  kicks: usize;
  drifts: usize;
}

export function advancePerturbedSplitting(s: PerturbedSplitting): Status {
  const c = clock();
  const h = c.h;
  for (let step = 0, count = c.count; step < count; step++) {
    const start = c.timeAfter(step);
    let reached: f64 = 0;
    for (let stage = 0; ; stage++) {
      const size = h * get(s.kicks, stage);
      const status = kickPerturbed(s.kick, s.acceleration, start + reached * h, size);
      if (status) return status;
      if (stage == s.stages) break;
      push(s.position, s.positionCarry, s.kick.velocity, h * get(s.drifts, stage), s.kick.stride);
      reached += get(s.drifts, stage);
      s.gravity.run();
    }
  }
  return Status.Ok;
}
