// Spin axes that share an orbit (Breiter, Nesvorny and Vokrouhlicky 2005). The orbit is sampled
// for a batch of steps at a time, and then every spin takes those steps.
//
// Layout: rows x, y and z, padded with zeros. Lanes: spins [i, i + 1], each on its own.
import { clock } from "../core/clock";
import { Routine } from "../core/routine";
import { fail, Status } from "../core/status";
import { abs2, all, bytes, choose, get, load2, loadSplat, put, splat, store2 } from "../math/lanes";
import { poly2, poly3 } from "../math/polynomial";
import { cosine, sincos } from "../math/trig";
import { changeFrames, freezeFrames } from "./frame-turns";
import { BATCH, batchRow, sampleSignals, Signal, Signals, Trouble } from "./signals";
import { gather, Scattered, Timing } from "./sweeps";

/** Up to this angle the short series below are exact to round-off. */
const SMALL_ANGLE: f64 = 0.1;

@unmanaged
export class Secular {
  count: i32;
  /** The x row, and the bytes from one row to the next. */
  spin: usize;
  stride: i32;
  /** Rows: each spin's multiple of the precession signal, and its rate of rotation. */
  strength: usize;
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

/** @inline */
function shortSine(angle: v128): v128 {
  const z = angle * angle;
  return (
    angle +
    angle * z * (poly2(z, -1.0 / 6, 1.0 / 120) + z * z * poly2(z, -1.0 / 5040, 1.0 / 362880))
  );
}

/** @inline */
function shortCosine(angle: v128): v128 {
  const z = angle * angle;
  const series = poly3(z, 0.04166666666665805, -0.0013888888733895879, 2.479745405556596e-5);
  return splat(1) + (z * z * series - splat(0.5) * z);
}

/** Turns each spin about z by -`amount` strength z. */
function precess(s: Secular, amount: f64): void {
  const stride = usize(s.stride);
  const strength = s.strength - s.spin;
  for (let at = s.spin, end = at + bytes(s.count); at < end; at += 16) {
    const angle = splat(amount) * load2(at + strength) * load2(at + 2 * stride);
    let sine = shortSine(angle);
    let cos = shortCosine(angle);
    const small = abs2(angle) <= splat(SMALL_ANGLE);
    if (!all(small)) {
      sine = choose(small, sine, sincos(angle));
      cos = choose(small, cos, cosine);
    }
    const x = load2(at);
    const y = load2(at + stride);
    store2(at, cos * x + sine * y);
    store2(at + stride, cos * y - sine * x);
  }
}

/** @inline */
function rowTimes(turn: usize, row: i32, x: v128, y: v128, z: v128): v128 {
  const from = batchRow(turn, 3 * row);
  return loadSplat(from) * x + loadSplat(batchRow(from, 1)) * y + loadSplat(batchRow(from, 2)) * z;
}

/** @inline */
function turnFrame(s: Secular, turn: usize): void {
  const stride = usize(s.stride);
  for (let at = s.spin, end = at + bytes(s.count); at < end; at += 16) {
    const x = load2(at);
    const y = load2(at + stride);
    const z = load2(at + 2 * stride);
    store2(at, x + rowTimes(turn, 0, x, y, z));
    store2(at + stride, y + rowTimes(turn, 1, x, y, z));
    store2(at + 2 * stride, z + rowTimes(turn, 2, x, y, z));
  }
}

/** A failure's index is the spin that has stopped. */
function applyTorque(s: Secular, t: f64, size: f64): Status {
  put(s.timing, Timing.Start, t);
  put(s.timing, Timing.Step, size);
  s.torque.run();
  for (let i = 0; i < s.count; i++) {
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
      precess(s, owed + s.early * size * get(precession, k));
      turnFrame(s, s.turns + bytes(k));
      owed = s.late * size * get(precession, k + s.exactFrame);
      if (!torqued || status) continue;
      precess(s, owed);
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
  precess(s, load<f64>(s.owed));
  store<f64>(s.owed, 0);
  return gather(s.view);
}
