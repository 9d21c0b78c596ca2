// A kick whose force depends on the velocity, with the positions and the time held still.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { accumulate, accumulateCompensated, load2, splat, store2 } from "../../math/lanes";

@unmanaged
export class PerturbedKick {
  /** Bytes in each array. */
  stride: usize;
  velocity: usize;
  carry: usize;
  /** Reads `trial` as the velocity, and `time`; adds to `slope`. */
  perturbation: Routine;
  trial: usize;
  time: usize;
  slope: usize;
  sum: usize;
}

/**
 * Follows v' = steady + f(v) for the time h by the classical Runge-Kutta rule, whose error is
 * far below that of any splitting while f is small. `steady` may be null.
 */
export function kickPerturbed(k: PerturbedKick, steady: usize, time: f64, h: f64): Status {
  const end = k.stride;
  const velocity = k.velocity;
  const trial = k.trial;
  const slope = k.slope;
  const sum = k.sum;
  store<f64>(k.time, time);
  for (let at: usize = 0; at < end; at += 16) {
    store2(trial + at, load2(velocity + at));
    store2(slope + at, splat(0));
    store2(sum + at, splat(0));
  }
  for (let stage = 0; stage < 4; stage++) {
    const status = k.perturbation.run();
    if (status) return status;
    const weight = splat(stage == 0 || stage == 3 ? 1.0 / 6 : 1.0 / 3);
    const reach = splat(stage < 2 ? 0.5 * h : h);
    for (let at: usize = 0; at < end; at += 16) {
      const f = load2(slope + at);
      const a = steady ? load2(steady + at) : splat(0);
      accumulate(sum + at, weight * f);
      store2(slope + at, splat(0));
      if (stage < 3) store2(trial + at, load2(velocity + at) + reach * (a + f));
      else accumulateCompensated(velocity + at, k.carry + at, reach * (a + load2(sum + at)));
    }
  }
  return Status.Ok;
}
