import { clock } from "../core/clock";
import { Routine } from "../core/routine";
import { Status } from "../core/status";
import { copy } from "../math/arrays";
import { accumulate, get, load2, splat } from "../math/lanes";
import { BODY_MOMENTUM, BODY_PAIR_BYTES, FreeStep, freeStep } from "./free-step";

/** Independent bodies under a table of kicks and free steps. Lanes: one body each. */
@unmanaged
export class Tops {
  pairs: i32;
  /** In the layout of `freeStep`. */
  bodies: usize;
  step: FreeStep;
  /** Three vectors a pair: on entry and on return, the torque on the body. Null if it is free. */
  torque: usize;
  /** A `Routine` for each pair, which fills its torque from its attitude and `time`. */
  computeTorques: usize;
  time: usize;
  stages: i32;
  /** `stages + 1` kicks, with `stages` drifts between them, as fractions of the step. */
  kicks: usize;
  drifts: usize;
}

/** @inline */
function kick(s: Tops, h: f64): void {
  if (!s.torque) return;
  const step = splat(h);
  let m = s.bodies + BODY_MOMENTUM;
  for (let f = s.torque, pair = s.pairs; pair > 0; pair--, f += 48, m += BODY_PAIR_BYTES) {
    accumulate(m, step * load2(f));
    accumulate(m + 16, step * load2(f + 16));
    accumulate(m + 32, step * load2(f + 32));
  }
}

/** Runs each of `count` routines, whose addresses lie at `list`. @inline */
export function runEach(list: usize, count: i32): void {
  for (let i = 0; i < count; i++) load<Routine>(list + (usize(i) << 2)).run();
}

/** Kick, free step, ..., kick. The last torque of a step is the first of the next. */
export function advanceTops(s: Tops): Status {
  const c = clock();
  const h = c.h;
  for (let step = 0, count = c.count; step < count; step++) {
    const start = c.timeAfter(step);
    let reached: f64 = 0;
    for (let stage = 0, stages = s.stages; stage < stages; stage++) {
      kick(s, h * get(s.kicks, stage));
      const status = freeStep(s.step, s.bodies, s.pairs, h * get(s.drifts, stage));
      if (status) return status;
      reached += get(s.drifts, stage);
      store<f64>(s.time, stage + 1 < stages ? start + reached * h : c.timeAfter(step + 1));
      if (s.torque) runEach(s.computeTorques, s.pairs);
    }
    kick(s, h * get(s.kicks, s.stages));
  }
  return Status.Ok;
}

/** Free bodies under the exact flow. */
@unmanaged
export class FreeFlight {
  pairs: i32;
  bodies: usize;
  /** The bodies as they were at the start of the grid. */
  initial: usize;
  /** One double of state: the time since then. */
  elapsed: usize;
  step: FreeStep;
}

/** Goes from the start to the end in one flow, so steps cost nothing and round-off never adds up. */
export function advanceFreeFlight(s: FreeFlight): Status {
  const c = clock();
  const elapsed = c.side ? load<f64>(s.elapsed) + c.h : (c.index + f64(c.count)) * c.h;
  store<f64>(s.elapsed, elapsed + 0);
  copy(s.bodies, s.initial, 30 * s.pairs);
  return elapsed == 0 ? Status.Ok : freeStep(s.step, s.bodies, s.pairs, elapsed);
}
