// Kepler drift of many bodies in universal variables: r X + eta G2 + zeta G3 = h.
//
// A short step needs no iteration: a fifth-order guess, one evaluation of Stumpff's
// functions, a fourth-order correction and a Taylor update. These are four short loops, so
// that the processor overlaps the pairs. Lanes that this does not bring to round-off go to
// the general solver.
import { abs2, all, dot3, splat, sqrt2 } from "../math/lanes";
import { stumpff2, stumpff3, STUMPFF_RANGE } from "../math/stumpff";
import { driftGeneral } from "./kepler-general";
import { loadX, loadY, loadZ, PAIR, storeXyz } from "./pairs";

/** Bytes a pair in phase space: [x y z | vx vy vz]. */
export const PHASE: usize = 96;

/** Bytes a pair in the table of orbits, and the offsets in it. The caller fills `MU`. */
export const ORBIT: usize = 176;
export const MU: usize = 0;
export const RADIUS: usize = 16;
export const INVERSE_RADIUS: usize = 32;
const ETA: usize = 48;
const ZETA: usize = 64;
const BETA: usize = 80;
const ANOMALY: usize = 96;
const G1: usize = 112;
const G2: usize = 128;
/** G3, and then Lagrange's g. */
const G3: usize = 144;
const SOLVED: usize = 160;

/** The largest correction, relative to the guess, whose neglected terms are below round-off. */
const SMALL_CORRECTION: f64 = 1.5e-4;
/** Pairs that go through the four loops together, so that they stay in the cache. */
const BATCH: usize = 32;

/** @inline */
function storeRadius(orbit: usize, x: v128, y: v128, z: v128): void {
  const r = sqrt2(dot3(x, y, z, x, y, z));
  v128.store(orbit, r, RADIUS);
  v128.store(orbit, splat(1) / r, INVERSE_RADIUS);
}

/** Fills in the radii, which `driftKepler` needs and keeps up to date. */
export function measureRadii(phase: usize, orbits: usize, pairs: i32): void {
  for (let i = 0; i < pairs; i++, phase += PHASE, orbits += ORBIT) {
    storeRadius(orbits, loadX(phase), loadY(phase), loadZ(phase));
  }
}

/** Reverts the series h / r = X (1 + a + b + c + d), where a to d are O(X) to O(X^4). @inline */
function guess(phase: usize, orbit: usize, h: v128): void {
  const vx = loadX(phase + PAIR);
  const vy = loadY(phase + PAIR);
  const vz = loadZ(phase + PAIR);
  const mu = v128.load(orbit, MU);
  const inverse = v128.load(orbit, INVERSE_RADIUS);
  const eta = dot3(loadX(phase), loadY(phase), loadZ(phase), vx, vy, vz);
  const speed2 = dot3(vx, vy, vz, vx, vy, vz);
  const depth = mu * inverse;
  const beta = depth + depth - speed2;
  const tau = h * inverse;
  const tau2 = tau * tau;
  const a = eta * (splat(0.5) * inverse * tau);
  const b = (speed2 - depth) * (splat(1.0 / 6) * tau2);
  const z = beta * tau2;
  const a2 = a * a;
  const third = a2 + a2 - b - a;
  const fourth = a * (splat(5) * (b - a2) + splat(1.0 / 12) * z);
  const fifth = b * (splat(3) * b + splat(0.05) * z) - a2 * (splat(21) * b + splat(0.5) * z);
  v128.store(orbit, eta, ETA);
  v128.store(orbit, beta, BETA);
  v128.store(orbit, mu - beta * v128.load(orbit, RADIUS), ZETA);
  v128.store(orbit, tau + tau * (third + fourth + fifth), ANOMALY);
}

/** @inline */
function evaluate(orbit: usize): void {
  const anomaly = v128.load(orbit, ANOMALY);
  const square = anomaly * anomaly;
  const z = v128.load(orbit, BETA) * square;
  v128.store(orbit, square * stumpff2(z), G2);
  v128.store(orbit, square * anomaly * stumpff3(z), G3);
  v128.store(orbit, abs2(z) <= splat(STUMPFF_RANGE), SOLVED);
}

/** Corrects the G functions and returns the mask of the lanes that are solved. @inline */
function correct(orbit: usize, h: v128): v128 {
  const anomaly = v128.load(orbit, ANOMALY);
  const r = v128.load(orbit, RADIUS);
  const eta = v128.load(orbit, ETA);
  const zeta = v128.load(orbit, ZETA);
  const beta = v128.load(orbit, BETA);
  const g2 = v128.load(orbit, G2);
  const g3 = v128.load(orbit, G3);
  const g1 = anomaly - beta * g3;
  const g0 = splat(1) - beta * g2;
  const inverse = splat(1) / (r + zeta * g2 + eta * g1);
  const newton = (h - r * anomaly - (eta * g2 + zeta * g3)) * inverse;
  const half1 = splat(0.5) * g1;
  const half0 = splat(0.5) * g0;
  const sixth0 = splat(1.0 / 6) * g0;
  const sixth1 = splat(1.0 / 6) * beta * g1;
  const a = (eta * half0 + zeta * half1) * inverse;
  const b = (zeta * sixth0 - eta * sixth1) * inverse;
  const newton2 = newton * newton;
  const delta = newton - newton2 * a + newton2 * newton * (a * (a + a) - b);
  // The higher Taylor terms are so small that they can do with less than the whole of delta.
  const delta2 = delta * delta;
  const curve = delta2 * (half1 + newton * sixth0);
  const solved =
    v128.load(orbit, SOLVED) & (abs2(newton) <= splat(SMALL_CORRECTION) * abs2(anomaly));
  v128.store(orbit, g1 + (delta * g0 - beta * curve), G1);
  v128.store(orbit, g2 + (delta * g1 + delta2 * (half0 - newton * sixth1)), G2);
  v128.store(orbit, h - v128.load(orbit, MU) * (g3 + delta * g2 + curve), G3);
  v128.store(orbit, solved, SOLVED);
  return solved;
}

/** Lagrange's f and g, as increments. @inline */
function move(phase: usize, orbit: usize): void {
  const x = loadX(phase);
  const y = loadY(phase);
  const z = loadZ(phase);
  const vx = loadX(phase + PAIR);
  const vy = loadY(phase + PAIR);
  const vz = loadZ(phase + PAIR);
  const mu = v128.load(orbit, MU);
  const depth = mu * v128.load(orbit, INVERSE_RADIUS);
  const g2 = v128.load(orbit, G2);
  const f = depth * g2;
  const g = v128.load(orbit, G3);
  const nx = x + (g * vx - f * x);
  const ny = y + (g * vy - f * y);
  const nz = z + (g * vz - f * z);
  const inverse =
    splat(1) /
    (v128.load(orbit, RADIUS) +
      v128.load(orbit, ETA) * v128.load(orbit, G1) +
      v128.load(orbit, ZETA) * g2);
  storeXyz(phase, nx, ny, nz);
  const fDot = depth * v128.load(orbit, G1) * inverse;
  const gDot = mu * g2 * inverse;
  storeXyz(
    phase + PAIR,
    vx - (fDot * x + gDot * vx),
    vy - (fDot * y + gDot * vy),
    vz - (fDot * z + gDot * vz),
  );
  storeRadius(orbit, nx, ny, nz);
}

/** Moves the unsolved lanes the slow way, and leaves `move` nothing to do for them. */
function driftUnsolved(phase: usize, orbit: usize, end: usize, h: f64): void {
  for (; orbit < end; phase += PHASE, orbit += ORBIT) {
    const solved = v128.load(orbit, SOLVED);
    if (all(solved)) continue;
    driftGeneral(phase, v128.load(orbit, MU), h, ~solved);
    v128.store(orbit, v128.load(orbit, G1) & solved, G1);
    v128.store(orbit, v128.load(orbit, G2) & solved, G2);
    v128.store(orbit, v128.load(orbit, G3) & solved, G3);
  }
}

/** Moves each body by time h on its orbit about its own `MU`. @inline */
export function driftKepler(phase: usize, orbits: usize, pairs: i32, h: f64): void {
  const step = splat(h);
  const last = orbits + usize(pairs) * ORBIT;
  for (; orbits < last; orbits += BATCH * ORBIT, phase += BATCH * PHASE) {
    const end = min(last, orbits + BATCH * ORBIT);
    for (let o = orbits, p = phase; o < end; o += ORBIT, p += PHASE) guess(p, o, step);
    for (let o = orbits; o < end; o += ORBIT) evaluate(o);
    let solved = i64x2.splat(-1);
    for (let o = orbits; o < end; o += ORBIT) solved &= correct(o, step);
    if (!all(solved)) driftUnsolved(phase, orbits, end, h);
    for (let o = orbits, p = phase; o < end; o += ORBIT, p += PHASE) move(p, o);
  }
}
