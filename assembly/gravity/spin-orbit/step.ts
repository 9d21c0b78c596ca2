// Runs a list of exact flows. Drifts and free rotations are put off until something needs their
// result, so that those of neighbouring stages and steps merge.
import { clock } from "../../core/clock";
import { Status } from "../../core/status";
import {
  accumulateCompensated,
  first,
  get,
  getInt,
  load2,
  put,
  second,
  splat,
  store2,
} from "../../math/lanes";
import { observePaired, PairedState } from "../direct";
import { kickPerturbed } from "../forces/kick";
import { push } from "../push";
import { addFigures } from "./figures";
import { driftOrbits, Heliocentric, jump } from "./heliocentric";
import {
  applyTorques,
  attitude,
  measureRates,
  momentumAlong,
  orientFigures,
  orientPoles,
  turnAsymmetry,
  turnTops,
} from "./rotation";
import { addSpheroids } from "./spheroids";
import { SPIN, SpinSystem } from "./system";
import { addTides } from "./tides";

export enum Flow {
  /** Straight lines, or Kepler orbits in the heliocentric splitting. */
  Drift,
  Top,
  Jump,
  Kick,
  /** A kick that the next `Figure` delivers with its own. */
  JointKick,
  /** A kick at the positions of the last one. */
  KickAgain,
  /** The figures' forces and torques, between two halves of the triaxial rotation. */
  Figure,
  /** Tides, relativity and the user's force. */
  Perturb,
}

/** The doubles of the state block `pending`. */
export enum Pending {
  Drift,
  Top,
  Length,
}

@unmanaged
export class SpinOrbit {
  system: SpinSystem;
  /** Null but for the heliocentric splitting. */
  heliocentric: Heliocentric;
  /** The flows of one step as i32, and their sizes in steps. */
  flows: usize;
  sizes: usize;
  length: i32;
  pending: usize;
  /** The output, and for each rigid body its number as i32. */
  orbits: PairedState;
  attitude: usize;
  spin: usize;
  bodies: usize;
}

function settleDrift(p: SpinOrbit): void {
  const s = p.system;
  const h = get(p.pending, Pending.Drift);
  if (h == 0) return;
  put(p.pending, Pending.Drift, 0);
  if (changetype<usize>(p.heliocentric)) driftOrbits(s, p.heliocentric, h);
  else push(s.position, s.positionCarry, s.velocity, h, s.stride);
}

/** @inline */
function settleTops(p: SpinOrbit): void {
  const h = get(p.pending, Pending.Top);
  put(p.pending, Pending.Top, 0);
  if (h != 0) turnTops(p.system, h);
}

/** Applies `extra` and the torques for the time h, and `acceleration` for the time `joint`. */
function applyExtra(s: SpinSystem, h: f64, joint: f64): void {
  const velocity = s.velocity;
  const carry = s.velocityCarry;
  const acceleration = s.acceleration;
  const extra = s.extra;
  const end = s.stride;
  let at: usize = 0;
  do {
    const gain = splat(joint) * load2(acceleration + at) + splat(h) * load2(extra + at);
    accumulateCompensated(velocity + at, carry + at, gain);
    store2(extra + at, splat(0));
    at += 16;
  } while (at < end);
  applyTorques(s, h);
}

function kickByFigures(s: SpinSystem, h: f64, joint: f64): Status {
  if (s.triaxial) turnAsymmetry(s, 0.5 * h);
  const spheroids = !s.triaxial && !s.fourthOrder;
  if (spheroids) orientPoles(s);
  else orientFigures(s);
  const status = spheroids ? addSpheroids(s) : addFigures(s);
  applyExtra(s, h, joint);
  if (s.triaxial) turnAsymmetry(s, 0.5 * h);
  return status;
}

function kickByPerturbations(s: SpinSystem, time: f64, h: f64): Status {
  if (s.tidal) {
    measureRates(s);
    const status = addTides(s, h);
    applyExtra(s, h, 0);
    if (status) return status;
  }
  return changetype<usize>(s.kick) ? kickPerturbed(s.kick, 0, time, h) : Status.Ok;
}

/** @inline */
function accelerate(p: SpinOrbit): void {
  p.system.gravity.run();
  if (!changetype<usize>(p.heliocentric)) return;
  const centre = p.system.acceleration + p.heliocentric.centre;
  store<f64>(centre, 0);
  store<f64>(centre, 0, 16);
  store<f64>(centre, 0, 32);
}

export function advanceSpinOrbit(p: SpinOrbit): Status {
  const c = clock();
  const s = p.system;
  const pending = p.pending;
  for (let step = 0, count = c.count; step < count; step++) {
    let reached: f64 = 0;
    let joint: f64 = 0;
    for (let i = 0; i < p.length; i++) {
      const flow = getInt(p.flows, i);
      const h = c.h * get(p.sizes, i);
      if (flow <= Flow.Top) {
        put(pending, flow, get(pending, flow) + h);
        if (flow == Flow.Drift) reached += h;
        continue;
      }
      settleDrift(p);
      if (flow == Flow.Jump) jump(s, p.heliocentric, h);
      else if (flow <= Flow.KickAgain) {
        if (flow != Flow.KickAgain) accelerate(p);
        if (flow == Flow.JointKick) joint = h;
        else push(s.velocity, s.velocityCarry, s.acceleration, h, s.stride);
      } else {
        settleTops(p);
        const status =
          flow == Flow.Figure
            ? kickByFigures(s, h, joint)
            : kickByPerturbations(s, c.timeAfter(step) + reached, h);
        if (status) return status;
        joint = 0;
      }
    }
  }
  return Status.Ok;
}

/** @inline */
function lane(v: v128, slot: i32): f64 {
  return slot & 1 ? second(v) : first(v);
}

export function observeSpinOrbit(p: SpinOrbit): Status {
  const s = p.system;
  settleDrift(p);
  settleTops(p);
  for (let slot = 0; slot < s.rigid; slot++) {
    const spin = s.spins + usize(slot >> 1) * SPIN;
    const body = getInt(p.bodies, slot);
    for (let j = 0; j < 3; j++) {
      put(p.spin, 3 * body + j, lane(momentumAlong(spin, j), slot));
      for (let i = 0; i < 3; i++)
        put(p.attitude, 9 * body + 3 * i + j, lane(attitude(spin, i, j), slot));
    }
  }
  return observePaired(p.orbits);
}
