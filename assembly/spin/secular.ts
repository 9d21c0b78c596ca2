// Spin axes that share an orbit (Breiter, Nesvorny and Vokrouhlicky 2005). The orbit is sampled
// for a batch of steps at a time, and then every spin takes those steps.
import { clock } from "../core/clock";
import { Routine } from "../core/routine";
import { fail, Status } from "../core/status";
import { Timing } from "../fields/steps";
import { bytes, get, put } from "../math/lanes";
import { AxisRows, precess, precessAndTurn } from "./axis-turns";
import { changeFrames, freezeFrames } from "./frame-turns";
import { BATCH, batchRow, sampleSignals, Signal, Signals, Trouble } from "./signals";
import { gather, Scattered } from "./sweeps";

@unmanaged
export class Secular {
  axes: AxisRows;
  /** A row: each spin's rate of rotation. */
  spinRate: usize;
  /** One double of state: the integral of the precession signal that the spins have yet to take. */
  owed: usize;
  signals: Signals;
  /** Whether a sub-step changes the frame exactly (LP2), or turns it at a frozen rate (LP3). */
  exactFrame: i32;
  /** As fractions of a sub-step: when it samples, and its precession before and after the turn. */
  lag: f64;
  early: f64;
  late: f64;
  stages: i32;
  /** The size of each sub-step, as a fraction of the step. */
  weights: usize;
  /** Batch rows: the start and the size of each sub-step, and nine for its turn. */
  starts: usize;
  sizes: usize;
  turns: usize;
  /** Null, or the sweep that applies the torque for the time in `timing`. */
  torque: Routine;
  timing: usize;
  /** Both fields of the state. */
  view: Scattered;
}

/** A failure's index is the spin that has stopped. */
function applyTorque(s: Secular, t: f64, size: f64): Status {
  put(s.timing, Timing.Start, t);
  put(s.timing, Timing.Step, size);
  s.torque.run();
  for (let i = 0; i < s.axes.count; i++) {
    if (get(s.spinRate, i) <= 0) return fail(Status.OutOfDomain, i, t, Trouble.SpinRate);
  }
  return Status.Ok;
}

/** Samples the signals for `steps` steps that follow the call's first `done`. */
function prepareBatch(s: Secular, done: i32, steps: i32): Status {
  const c = clock();
  const times = s.signals.rows;
  let k = 0;
  for (let step = 0; step < steps; step++) {
    let start = c.timeAfter(done + step);
    for (let stage = 0; stage < s.stages; stage++, k++) {
      const size = c.h * get(s.weights, stage);
      put(s.starts, k, start);
      put(s.sizes, k, size);
      put(times, k, start + s.lag * size);
      start += size;
    }
  }
  put(s.starts, k, c.timeAfter(done + steps));
  put(times, k, get(s.starts, k));
  s.signals.count = k + 1;
  const status = sampleSignals(s.signals);
  if (s.exactFrame) changeFrames(s.turns, times, k);
  else freezeFrames(s.turns, times, s.sizes, k);
  return status;
}

/** Without a torque, the precession that ends one sub-step joins the one that opens the next. */
export function advanceSecular(s: Secular): Status {
  const precession = batchRow(s.signals.rows, Signal.Precession);
  const torqued = changetype<usize>(s.torque) != 0;
  let owed = load<f64>(s.owed);
  for (let done = 0, count = clock().count; done < count;) {
    const steps = min(count - done, BATCH / s.stages);
    let status = prepareBatch(s, done, steps);
    for (let k = 0; k < steps * s.stages && !status; k++) {
      const size = get(s.sizes, k);
      if (torqued) status = applyTorque(s, get(s.starts, k), 0.5 * size);
      precessAndTurn(s.axes, owed + s.early * size * get(precession, k), s.turns + bytes(k));
      owed = s.late * size * get(precession, k + s.exactFrame);
      if (!torqued || status) continue;
      precess(s.axes, owed);
      owed = 0;
      status = applyTorque(s, get(s.starts, k + 1), 0.5 * size);
    }
    if (status) return status;
    done += steps;
  }
  store<f64>(s.owed, owed);
  return Status.Ok;
}

export function observeSecular(s: Secular): Status {
  precess(s.axes, load<f64>(s.owed));
  store<f64>(s.owed, 0);
  return gather(s.view);
}
