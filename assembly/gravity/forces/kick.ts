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
  /** 0, or half the order that the kick must have; and room for one more array than that. */
  levels: i32;
  table: usize;
}

/** Gragg's midpoint rule with 2, 4, 6, ... substeps, extrapolated. It works on the gain in velocity. */
function kickByExtrapolation(k: PerturbedKick, steady: usize, h: f64): Status {
  const end = k.stride;
  const behind = k.table + usize(k.levels) * end;
  for (let level = 0; level < k.levels; level++) {
    const count = 2 * level + 2;
    memory.fill(k.sum, 0, end);
    memory.fill(behind, 0, end);
    for (let i = 0; i < count; i++) {
      for (let at: usize = 0; at < end; at += 16) {
        store2(k.trial + at, load2(k.velocity + at) + load2(k.sum + at));
        store2(k.slope + at, steady ? load2(steady + at) : splat(0));
      }
      const status = k.perturbation.run();
      if (status) return status;
      const step = splat(((i ? 2 : 1) * h) / f64(count));
      for (let at: usize = 0; at < end; at += 16) {
        const next = load2(behind + at) + step * load2(k.slope + at);
        store2(behind + at, load2(k.sum + at));
        store2(k.sum + at, next);
      }
    }
    for (let at: usize = 0; at < end; at += 16) {
      let gain = load2(k.sum + at);
      for (let j = 0; j < level; j++) {
        const ratio = f64(level + 1) / f64(level - j);
        const entry = k.table + usize(j) * end + at;
        const better = gain + (gain - load2(entry)) / splat(ratio * ratio - 1);
        store2(entry, gain);
        gain = better;
      }
      store2(k.table + usize(level) * end + at, gain);
      if (level + 1 == k.levels) accumulateCompensated(k.velocity + at, k.carry + at, gain);
    }
  }
  return Status.Ok;
}

/**
 * Follows v' = steady + f(v) for the time h by the classical Runge-Kutta rule, or by
 * extrapolation for a splitting whose order is above 4. `steady` may be null.
 */
export function kickPerturbed(k: PerturbedKick, steady: usize, time: f64, h: f64): Status {
  const end = k.stride;
  const velocity = k.velocity;
  const trial = k.trial;
  const slope = k.slope;
  const sum = k.sum;
  store<f64>(k.time, time);
  if (k.levels) return kickByExtrapolation(k, steady, h);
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
