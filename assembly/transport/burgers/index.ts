// The invariant compact step for Burgers' equation on a rectangle: eight solves and the update.
//
// Lanes: [u, v] of one node, which obey the same equations, so a sweep along x needs no shuffles.
// A slot is two such vectors, for the first and the second derivative. The matrices have 1 off
// the diagonal, so with ρ = 1 / pivot the sweeps are z[i] = ρ (r[i] - z[i-1]) and
// d[i] = z[i] - ρ d[i+1]. The factors 3 / h and 12 / h² are left to the update.
//
// The hot loops test at the bottom: otherwise V8 moves their constants back inside.
import { clock } from "../../core/clock";
import { Status } from "../../core/status";
import {
  abs2,
  all,
  bytes,
  choose,
  firsts,
  get,
  load2,
  loadSplat,
  pair,
  put,
  seconds,
  splat,
  store2,
} from "../../math/lanes";

@unmanaged
export class Direction {
  points: i32;
  spacing: f64;
  /** The range of nodes that no boundary holds. */
  from: i32;
  to: i32;
  /** A slot for each node: ρ of each derivative, in both lanes. */
  inverses: usize;
  /** For each end and derivative, its right side: four weights, on the three nodes inwards and the far end. */
  ends: usize;
  /** If periodic, a slot with 1 / (1 - (-ρ)^points); else null. */
  ring: usize;
}

@unmanaged
export class PlaneBurgers {
  viscosity: f64;
  u: usize;
  v: usize;
  /** One double: the count of nodes that fell back to forward Euler. */
  fallbacks: usize;
  x: Direction;
  y: Direction;
  /** Scratch: a vector for each node. */
  values: usize;
  /** Scratch: slots for one row, and for the grid. Each has a slot, or a row of them, on either side. */
  alongX: usize;
  alongY: usize;
}

const SLOT: usize = 32;
/** Nodes beyond which ρ to their number is below 1e-18. */
const REACH = 32;

/** The forward sweep at an end node `w`; `back` is the distance to the slot before `z`. */
function eliminateEnd(
  d: Direction,
  high: bool,
  w: usize,
  inward: isize,
  z: usize,
  back: usize,
): void {
  const centre = load2(w);
  const a = load2(w + inward) - centre;
  const b = load2(w + 2 * inward) - centre;
  const c = load2(w + 3 * inward) - centre;
  const far = load2(w + inward * (d.points - 1)) - centre;
  const inverses = d.inverses + (high ? SLOT * usize(d.points - 1) : 0);
  for (let at: usize = 0; at < SLOT; at += 16) {
    const k = d.ends + (high ? 64 : 0) + 2 * at;
    const side =
      loadSplat(k) * a + loadSplat(k + 8) * b + loadSplat(k + 16) * c + loadSplat(k + 24) * far;
    store2(z + at, (side - load2(z + at - back)) * load2(inverses + at));
  }
}

/** Makes a forward sweep from 0 periodic, and puts the start of the backward sweep past its end. */
function closeRing(d: Direction, z: usize, stride: usize): void {
  const end = stride * usize(d.points);
  const reach = stride * usize(min(d.points, REACH));
  for (let at: usize = 0; at < SLOT; at += 16) {
    const ratio = -load2(d.inverses + at);
    const seed = load2(z + at + end - stride) * load2(d.ring + at);
    let power = splat(1);
    let sum = splat(0);
    for (let to = z + at, stop = to + reach; to < stop; to += stride) {
      const value = load2(to) + power * ratio * seed;
      store2(to, value);
      sum += power * value;
      power *= ratio;
    }
    store2(z + at + end, sum * load2(d.ring + at));
  }
}

function forwardY(p: PlaneBurgers): void {
  const d = p.y;
  const row = bytes(2 * p.x.points);
  const last = row * usize(d.points - 1);
  for (let at: usize = 0; at < row; at += 16)
    eliminateEnd(d, false, p.values + at, isize(row), p.alongY + 2 * at, 2 * row);
  let w = p.values + row;
  let z = p.alongY + 2 * row;
  for (let j = 1; j < d.points - 1; j++) {
    const first = load2(d.inverses + SLOT * usize(j));
    const second = v128.load(d.inverses + SLOT * usize(j), 16);
    const stop = w + row;
    do {
      const before = load2(w - row);
      const centre = load2(w);
      const after = load2(w + row);
      const above = z - 2 * row;
      store2(z, (after - before - load2(above)) * first);
      v128.store(z, (after - centre + (before - centre) - v128.load(above, 16)) * second, 16);
      z += SLOT;
      w += 16;
    } while (w < stop);
  }
  for (let at = last; at < last + row; at += 16)
    eliminateEnd(d, true, p.values + at, -isize(row), p.alongY + 2 * at, 2 * row);
  if (d.ring) for (let at: usize = 0; at < row; at += 16) closeRing(d, p.alongY + 2 * at, 2 * row);
}

/** The backward sweep by y at one slot. @inline */
function substitute(slot: usize, below: usize, first: v128, second: v128): void {
  store2(slot, load2(slot) - first * load2(below));
  v128.store(slot, v128.load(slot, 16) - second * v128.load(below, 16), 16);
}

/** The forward sweep along row `j`. The backward one by y fills the gaps in its chains. */
function forwardX(p: PlaneBurgers, j: i32): void {
  const d = p.x;
  const row = SLOT * usize(d.points);
  const z = p.alongX;
  const inverses = d.inverses;
  const y = p.alongY + row * usize(j);
  const yFirst = load2(p.y.inverses + SLOT * usize(j));
  const ySecond = v128.load(p.y.inverses + SLOT * usize(j), 16);
  let w = p.values + (row >> 1) * usize(j);
  eliminateEnd(d, false, w, 16, z, SLOT);
  substitute(y, y + row, yFirst, ySecond);
  let first = load2(z);
  let second = v128.load(z, 16);
  let at = SLOT;
  do {
    const before = load2(w);
    const centre = v128.load(w, 16);
    const after = v128.load(w, 32);
    first = (after - before - first) * load2(inverses + at);
    second = (after - centre + (before - centre) - second) * v128.load(inverses + at, 16);
    store2(z + at, first);
    v128.store(z + at, second, 16);
    substitute(y + at, y + at + row, yFirst, ySecond);
    at += SLOT;
    w += 16;
  } while (at < row - SLOT);
  eliminateEnd(d, true, w + 16, -16, z + at, SLOT);
  substitute(y + at, y + at + row, yFirst, ySecond);
  if (d.ring) closeRing(d, z, SLOT);
}

/**
 * The backward sweep along row `j`, with the update. The frame of w is L = 1 + carried / w, and
 * forward Euler takes over where |L - 1| >= 1/2. Returns the number of nodes where it does.
 */
function updateRow(p: PlaneBurgers, j: i32, dt: f64): i32 {
  const d = p.x;
  const start = bytes(j * d.points);
  const u = p.u + start;
  const v = p.v + start;
  const values = p.values + 2 * start;
  const y = p.alongY + 4 * start;
  const z = p.alongX;
  const inverses = d.inverses;
  const courant = pair((3 * dt) / d.spacing, (3 * dt) / p.y.spacing);
  const diffusion =
    splat(12 * dt * p.viscosity) / pair(d.spacing * d.spacing, p.y.spacing * p.y.spacing);
  const spreadX = firsts(diffusion, diffusion);
  const spreadY = seconds(diffusion, diffusion);
  let first = load2(z + SLOT * usize(d.to + 1));
  let second = v128.load(z + SLOT * usize(d.to + 1), 16);
  let fallbacks = 0;
  const stop = bytes(d.from);
  let at = bytes(d.to + 1);
  do {
    at -= 8;
    first = load2(z + 4 * at) - load2(inverses + 4 * at) * first;
    second = v128.load(z + 4 * at, 16) - v128.load(inverses + 4 * at, 16) * second;
    const w = load2(values + 2 * at);
    const speeds = courant * w;
    const carried = firsts(speeds, speeds) * first + seconds(speeds, speeds) * load2(y + 4 * at);
    const spread = spreadX * second + spreadY * v128.load(y + 4 * at, 16);
    const frame = w / (w + carried);
    const sound = abs2(carried + carried) < abs2(w);
    let next = (w + spread * frame) * frame;
    if (!all(sound)) {
      next = choose(sound, next, w + spread - carried);
      fallbacks++;
    }
    v128.store_lane<u64>(u + at, next, 0);
    v128.store_lane<u64>(v + at, next, 1);
  } while (at > stop);
  return fallbacks;
}

export function stepPlaneBurgers(p: PlaneBurgers): Status {
  const u = p.u;
  const v = p.v;
  const values = p.values;
  for (let at: usize = 0, end = bytes(p.x.points * p.y.points); at < end; at += 16) {
    const us = load2(u + at);
    const vs = load2(v + at);
    store2(values + 2 * at, firsts(us, vs));
    v128.store(values + 2 * at, seconds(us, vs), 16);
  }
  forwardY(p);
  let fallbacks = 0;
  for (let j = p.y.to; j >= p.y.from; j--) {
    forwardX(p, j);
    fallbacks += updateRow(p, j, clock().h);
  }
  put(p.fallbacks, 0, get(p.fallbacks, 0) + f64(fallbacks));
  return Status.Ok;
}
