// The system that the Wisdom-Holman map works on, and its Jacobi coordinates.
//
// Body 0 is the centre. The other bodies with mass, the planets, fill the first pairs in the
// caller's order. Massless tracers follow in groups, one for each place in that order, so that
// a tracer orbits the barycentre of the bodies listed before it.
import { Parallel } from "../core/parallel";
import { first, get, getInt, loadSplat, pair, put, second, splat } from "../math/lanes";
import { PHASE } from "./kepler";
import { PAIR, slotOffset } from "./pairs";

/** Bytes a pair in the table of the Jacobi chain, and the offsets in it. */
export const CHAIN: usize = 80;
/** A body's mass over that of itself and all before it. */
export const SHARE: usize = 0;
/** 1 / (G times the mass of all before it). */
export const INVERSE_INTERIOR: usize = 16;
/** G m of the centre, and the Kepler mu. Both are 0 where the two pulls cancel exactly. */
export const CENTRAL_GM: usize = 32;
export const KEPLER_GM: usize = 48;
/** 1 for a body, 0 for a padding body. */
export const REAL: usize = 64;

@unmanaged
export class JacobiSystem {
  bodies: i32;
  planets: i32;
  pairs: i32;
  /** State: Jacobi positions and velocities, `PHASE` bytes a pair. */
  phase: usize;
  /** State: the barycentre's position at the start, and its velocity. */
  barycentre: usize;
  orbits: usize;
  chain: usize;
  sources: usize;
  /** Scratch: positions relative to the centre, and inertial accelerations. */
  relative: usize;
  acceleration: usize;
  /** For each group of tracers, as i32: the planets before it, and its pairs. */
  groups: usize;
  groupCount: i32;
  /** Each body's slot, as i32; that of body 0 is unused. */
  slots: usize;
  centralGm: f64;
  /** Inertial x, y, z by body, in the caller's order. */
  position: usize;
  velocity: usize;
  /** Null, or the loops by which threads share the drift and the tracers' kick, and their time. */
  drifts: Parallel;
  kicks: Parallel;
  tileTime: f64;
}

/** Pairs in a tile of those loops. */
export const TILE_PAIRS = 128;

/** @inline */
export function runTiles(s: JacobiSystem, loop: Parallel, h: f64): void {
  s.tileTime = h;
  loop.run(changetype<usize>(s), (s.pairs + TILE_PAIRS - 1) / TILE_PAIRS);
}

/** Where coordinate k (x, y, z, vx, vy, vz) of a body's Jacobi vector lies. @inline */
function coordinate(s: JacobiSystem, body: i32, k: i32): usize {
  return s.phase + slotOffset(getInt(s.slots, body), PHASE) + usize(k) * (PAIR / 3);
}

/** @inline */
function share(s: JacobiSystem, body: i32): f64 {
  return load<f64>(s.chain + slotOffset(getInt(s.slots, body), CHAIN), SHARE);
}

/** Works from differences to body 0, so that a distant origin costs no digits. */
export function toJacobi(s: JacobiSystem): void {
  for (let k = 0; k < 6; k++) {
    const inertial = k < 3 ? s.position : s.velocity;
    const axis = k % 3;
    let interior: f64 = 0;
    for (let body = 1; body < s.bodies; body++) {
      const jacobi = get(inertial, 3 * body + axis) - get(inertial, axis) - interior;
      store<f64>(coordinate(s, body, k), jacobi);
      interior += share(s, body) * jacobi;
    }
    put(s.barycentre, k, get(inertial, axis) + interior);
  }
}

/** Along one axis, a body's Jacobi vector plus `interior`, to which it then adds. Lanes: position, velocity. @inline */
function unchain(s: JacobiSystem, from: usize, to: usize, weight: v128, interior: v128): v128 {
  const jacobi = v128.load64_lane(from + PAIR, loadSplat(from), 1);
  v128.store64_lane(s.position + to, jacobi + interior, 0);
  v128.store64_lane(s.velocity + to, jacobi + interior, 1);
  return interior + weight * jacobi;
}

/** Along one axis, the place and the velocity of body 0. @inline */
function centreOf(s: JacobiSystem, axis: i32, elapsed: f64, interior: v128): v128 {
  const motion = get(s.barycentre, axis + 3);
  return pair(get(s.barycentre, axis) + elapsed * motion, motion) - interior;
}

/** The inverse of `toJacobi`, with the barycentre moved on by `elapsed`. */
export function fromJacobi(s: JacobiSystem, elapsed: f64): void {
  let x = splat(0);
  let y = splat(0);
  let z = splat(0);
  for (let body = 1, to: usize = 24; body < s.bodies; body++, to += 24) {
    const from = coordinate(s, body, 0);
    const weight = splat(share(s, body));
    x = unchain(s, from, to, weight, x);
    y = unchain(s, from + 16, to + 8, weight, y);
    z = unchain(s, from + 32, to + 16, weight, z);
  }
  x = centreOf(s, 0, elapsed, x);
  y = centreOf(s, 1, elapsed, y);
  z = centreOf(s, 2, elapsed, z);
  shift(s.position, s.bodies, first(x), first(y), first(z));
  shift(s.velocity, s.bodies, second(x), second(y), second(z));
}

/** Puts body 0 at a point, and adds that to the others. @inline */
function shift(at: usize, bodies: i32, x: f64, y: f64, z: f64): void {
  put(at, 0, x + 0);
  put(at, 1, y + 0);
  put(at, 2, z + 0);
  for (let body = 1; body < bodies; body++) {
    at += 24;
    put(at, 0, get(at, 0) + x);
    put(at, 1, get(at, 1) + y);
    put(at, 2, get(at, 2) + z);
  }
}
