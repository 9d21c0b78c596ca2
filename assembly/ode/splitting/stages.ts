// Kicks and drifts for a small system, whose force, kick and drift are one compiled routine.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { get, put } from "../../math/lanes";

/** What a stage is told: the signed sizes of its kick and its drift, and the time of each. */
export enum Order {
  Kick,
  Drift,
  KickTime,
  DriftTime,
  Length,
}

@unmanaged
export class Stages {
  /** Reads `orders`, and moves the state. */
  stage: Routine;
  /** The same, but it writes to the output and leaves the state alone. */
  close: Routine;
  orders: usize;
  /** State: the kick and the drift that are owed to the last step. They merge with the next one's first. */
  pending: usize;
  stages: i32;
  /** `stages + 1` kicks, with `stages` drifts between them, as fractions of the step. */
  kicks: usize;
  drifts: usize;
}

/** @inline */
function order(orders: usize, kick: f64, drift: f64, kickTime: f64, driftTime: f64): void {
  put(orders, Order.Kick, kick);
  put(orders, Order.Drift, drift);
  put(orders, Order.KickTime, kickTime);
  put(orders, Order.DriftTime, driftTime);
}

/** It ends by filling the output, so that a force that is not finite there fails its own step. */
export function advanceStages(s: Stages): Status {
  const c = clock();
  const h = c.h;
  const stages = s.stages;
  // A table that begins and ends with a drift makes the next step's first drift in advance.
  const opensWithDrift = get(s.kicks, 0) == 0 && get(s.kicks, stages) == 0;
  const ahead = opensWithDrift ? h * get(s.drifts, 0) : 0;
  let owedKick = get(s.pending, Order.Kick);
  let owedDrift = get(s.pending, Order.Drift);
  for (let step = 0, count = c.count; step < count; step++) {
    const start = c.timeAfter(step);
    let reached: f64 = 0;
    let kicked: f64 = 0;
    for (let stage = 0; stage < stages; stage++) {
      const kick = owedKick + h * get(s.kicks, stage);
      const drift = owedDrift + h * get(s.drifts, stage) + (stage + 1 < stages ? 0 : ahead);
      kicked += get(s.kicks, stage);
      order(s.orders, kick, drift, start + reached * h, start + kicked * h);
      if (kick != 0 || drift != 0) s.stage.run();
      reached += get(s.drifts, stage);
      owedKick = owedDrift = 0;
    }
    owedKick = h * get(s.kicks, stages);
    owedDrift = -ahead;
  }
  put(s.pending, Order.Kick, owedKick);
  put(s.pending, Order.Drift, owedDrift);
  const end = c.timeAfter(c.count);
  order(s.orders, owedKick, owedDrift, end, end);
  return s.close.run();
}
