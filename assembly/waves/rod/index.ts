// The staggered scheme for a rheological rod. With d = stress - E strain, a step is
//   velocity += kick (stress[i + 1] - stress[i]),   temperature += heating d²,
//   de = stretch (velocity[i] - velocity[i - 1]),
//   stress = k1 stress + k2 strain + k3 de,         strain += de.
//
// Layout: stress, strain and temperature on `cells + 1` nodes, velocity in the cells. Velocity
// and temperature lag half a step behind.
// Lanes: [i, i + 1]; the ends and an odd last node take the same formulas one at a time.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { accumulate, bytes, get, load2, put, splat, store2, sumLanes } from "../../math/lanes";

/** The steps whose loads are worked out in one call. */
export const BATCH = 64;

@unmanaged
export class Rod {
  cells: i32;
  velocity: usize;
  strain: usize;
  stress: usize;
  temperature: usize;
  /** One double: the sum over steps and nodes of (d before + d after)², the ends counting half. */
  dissipation: usize;
  modulus: f64;
  kick: f64;
  stretch: f64;
  /** 0 for Hooke's law. */
  heating: f64;
  k1: f64;
  k2: f64;
  k3: f64;
  /** Whether each end is given a velocity, and not a stress. */
  leftMoves: i32;
  rightMoves: i32;
  /** A row formula from the times at which steps end to the two ends' values in those steps. */
  loads: Routine;
  times: usize;
  left: usize;
  right: usize;
  /** Velocity and temperature at the time of the stress. */
  velocityNow: usize;
  temperatureNow: usize;
}

/** to = velocity + kick (stress[i + 1] - stress[i]). @inline */
function accelerate(r: Rod, to: usize, kick: f64): void {
  const velocity = r.velocity;
  const stress = r.stress;
  const factor = splat(kick);
  const end = bytes(r.cells & ~1);
  for (let at: usize = 0; at < end; at += 16) {
    const jump = v128.load(stress + at, 8) - load2(stress + at);
    store2(to + at, load2(velocity + at) + factor * jump);
  }
  const i = r.cells - 1;
  if (r.cells & 1) put(to, i, get(velocity, i) + kick * (get(stress, i + 1) - get(stress, i)));
}

/** The inner nodes in pairs, under Hooke's law. @inline */
function stretchElastic(r: Rod, end: usize): void {
  const velocity = r.velocity;
  const strain = r.strain;
  const stress = r.stress;
  const stretch = splat(r.stretch);
  const modulus = splat(r.modulus);
  for (let at: usize = 8; at < end; at += 16) {
    const next = load2(strain + at) + stretch * (load2(velocity + at) - load2(velocity + at - 8));
    store2(strain + at, next);
    store2(stress + at, modulus * next);
  }
}

/** The inner nodes in pairs. Returns their part of the dissipation. @inline */
function stretchViscous(r: Rod, end: usize): f64 {
  const velocity = r.velocity;
  const strain = r.strain;
  const stress = r.stress;
  const temperature = r.temperature;
  const stretch = splat(r.stretch);
  const modulus = splat(r.modulus);
  const heating = splat(r.heating);
  const k1 = splat(r.k1);
  const k2 = splat(r.k2);
  const k3 = splat(r.k3);
  let dissipation = splat(0);
  for (let at: usize = 8; at < end; at += 16) {
    const de = stretch * (load2(velocity + at) - load2(velocity + at - 8));
    const e = load2(strain + at);
    const s = load2(stress + at);
    const d = s - modulus * e;
    const next = k1 * s + k2 * e + k3 * de;
    accumulate(temperature + at, heating * d * d);
    store2(strain + at, e + de);
    store2(stress + at, next);
    const both = d + (next - modulus * (e + de));
    dissipation += both * both;
  }
  return sumLanes(dissipation);
}

/** One node, given its new stress if `loaded` and else its strain increment. @inline */
function stretchNode(r: Rod, i: i32, loaded: bool, given: f64): f64 {
  const e = get(r.strain, i);
  const s = get(r.stress, i);
  if (r.heating == 0) {
    put(r.strain, i, loaded ? given / r.modulus : e + given);
    put(r.stress, i, loaded ? given : r.modulus * (e + given));
    return 0;
  }
  const d = s - r.modulus * e;
  const relaxed = r.k1 * s + r.k2 * e;
  const de = loaded ? (given - relaxed) / r.k3 : given;
  const next = loaded ? given : relaxed + r.k3 * de;
  put(r.temperature, i, get(r.temperature, i) + r.heating * d * d);
  put(r.strain, i, e + de);
  put(r.stress, i, next);
  const both = d + (next - r.modulus * (e + de));
  return both * both;
}

function stepRod(r: Rod, left: f64, right: f64): void {
  const n = r.cells;
  const velocity = r.velocity;
  accelerate(r, velocity, r.kick);
  const end = bytes((n - 1) | 1);
  let inner: f64 = 0;
  if (r.heating == 0) stretchElastic(r, end);
  else inner = stretchViscous(r, end);
  if ((n - 1) & 1) {
    const de = r.stretch * (get(velocity, n - 1) - get(velocity, n - 2));
    inner += stretchNode(r, n - 1, false, de);
  }
  if (r.leftMoves) left = 2 * r.stretch * (get(velocity, 0) - left);
  if (r.rightMoves) right = 2 * r.stretch * (right - get(velocity, n - 1));
  const ends = stretchNode(r, 0, !r.leftMoves, left) + stretchNode(r, n, !r.rightMoves, right);
  put(r.dissipation, 0, get(r.dissipation, 0) + (inner + 0.5 * ends));
}

export function advanceRod(r: Rod): Status {
  const c = clock();
  for (let done = 0, count = c.count; done < count; done += BATCH) {
    const steps = min(BATCH, count - done);
    for (let k = 0; k < steps; k++) put(r.times, k, c.timeAfter(done + k + 1));
    const status = r.loads.runRows(steps);
    if (status) return status;
    for (let k = 0; k < steps; k++) stepRod(r, get(r.left, k), get(r.right, k));
  }
  return Status.Ok;
}

/** Half a step of velocity and temperature. An odd end runs into the blocks' padding. */
export function observeRod(r: Rod): Status {
  accelerate(r, r.velocityNow, 0.5 * r.kick);
  for (let at: usize = 0; at < bytes(r.cells + 1); at += 16) {
    const d = load2(r.stress + at) - splat(r.modulus) * load2(r.strain + at);
    store2(r.temperatureNow + at, load2(r.temperature + at) + splat(0.5 * r.heating) * d * d);
  }
  return Status.Ok;
}
