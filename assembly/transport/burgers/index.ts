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
import { gather, scatter } from "../../linalg/tridiagonal";
import { copy } from "../../math/arrays";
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
  /**
   * Scratch: two slots for each node of one row, by x and by y; and a slot by y for each node of the
   * grid. Each has a node, or a row of them, on either side.
   */
  alongX: usize;
  alongY: usize;
}

const SLOT: usize = 32;
/** Bytes a node in `alongX`. */
const NODE: usize = 2 * SLOT;
/** Nodes beyond which ρ to their number is below 1e-18. */
const REACH = 32;

/** The forward sweep at an end node, whose values are at `u` and `v`; `back` is the distance to the slot before `z`. */
function eliminateEnd(
  d: Direction,
  high: bool,
  u: usize,
  v: usize,
  inward: isize,
  z: usize,
  back: usize,
): void {
  const across = inward * (d.points - 1);
  const centre = gather(u, v);
  const a = gather(u + inward, v + inward) - centre;
  const b = gather(u + 2 * inward, v + 2 * inward) - centre;
  const c = gather(u + 3 * inward, v + 3 * inward) - centre;
  const far = gather(u + across, v + across) - centre;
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

/** The forward sweep by y, two nodes at a time. An odd row runs on into the next, which overwrites it. */
function forwardY(p: PlaneBurgers): void {
  const d = p.y;
  const row = bytes(p.x.points);
  const slots = SLOT * usize(p.x.points);
  const last = row * usize(d.points - 1);
  const u = p.u;
  const v = p.v;
  const grid = p.alongY;
  for (let at: usize = 0; at < row; at += 8)
    eliminateEnd(d, false, u + at, v + at, isize(row), grid + 4 * at, slots);
  for (let j = 1; j < d.points - 1; j++) eliminateRow(p, j);
  for (let at = last; at < last + row; at += 8)
    eliminateEnd(d, true, u + at, v + at, -isize(row), grid + 4 * at, slots);
  if (d.ring) for (let at: usize = 0; at < slots; at += SLOT) closeRing(d, grid + at, slots);
}

function eliminateRow(p: PlaneBurgers, j: i32): void {
  const row = bytes(p.x.points);
  const first = load2(p.y.inverses + SLOT * usize(j));
  const second = v128.load(p.y.inverses + SLOT * usize(j), 16);
  let u = p.u + row * usize(j);
  let v = p.v + row * usize(j);
  let z = p.alongY + 4 * row * usize(j);
  let above = z - 4 * row;
  const stop = u + row;
  do {
    const uBehind = load2(u) - load2(u - row);
    const uAhead = load2(u + row) - load2(u);
    const vBehind = load2(v) - load2(v - row);
    const vAhead = load2(v + row) - load2(v);
    const uSlope = uAhead + uBehind;
    const vSlope = vAhead + vBehind;
    const uBend = uAhead - uBehind;
    const vBend = vAhead - vBehind;
    v128.store(z, (firsts(uSlope, vSlope) - v128.load(above)) * first);
    v128.store(z, (firsts(uBend, vBend) - v128.load(above, 16)) * second, 16);
    v128.store(z, (seconds(uSlope, vSlope) - v128.load(above, 32)) * first, 32);
    v128.store(z, (seconds(uBend, vBend) - v128.load(above, 48)) * second, 48);
    z += 2 * SLOT;
    above += 2 * SLOT;
    u += 16;
    v += 16;
  } while (u < stop);
}

/** The backward sweep by y: from a slot of the grid and the row below, which `node` still holds. @inline */
function substitute(node: usize, slot: usize, first: v128, second: v128): void {
  v128.store(node, load2(slot) - first * v128.load(node, SLOT), SLOT);
  v128.store(node, v128.load(slot, 16) - second * v128.load(node, SLOT + 16), SLOT + 16);
}

/** The forward sweep along row `j`. The backward one by y fills the gaps in its chains. */
function forwardX(p: PlaneBurgers, j: i32): void {
  const d = p.x;
  const yFirst = load2(p.y.inverses + SLOT * usize(j));
  const ySecond = v128.load(p.y.inverses + SLOT * usize(j), 16);
  const start = bytes(j * d.points);
  const u = p.u + start;
  const v = p.v + start;
  const y = p.alongY + 4 * start;
  const inverses = d.inverses;
  const last = bytes(d.points - 1);
  let node = p.alongX;
  eliminateEnd(d, false, u, v, 8, node, NODE);
  substitute(node, y, yFirst, ySecond);
  let first = load2(node);
  let second = v128.load(node, 16);
  let centre = gather(u + 8, v + 8);
  let behind = centre - gather(u, v);
  let at: usize = 8;
  do {
    node += NODE;
    const after = gather(u + at + 8, v + at + 8);
    const ahead = after - centre;
    first = (ahead + behind - first) * load2(inverses + 4 * at);
    second = (ahead - behind - second) * v128.load(inverses + 4 * at, 16);
    store2(node, first);
    v128.store(node, second, 16);
    substitute(node, y + 4 * at, yFirst, ySecond);
    centre = after;
    behind = ahead;
    at += 8;
  } while (at < last);
  eliminateEnd(d, true, u + last, v + last, -8, node + NODE, NODE);
  substitute(node + NODE, y + 4 * last, yFirst, ySecond);
  if (d.ring) closeRing(d, p.alongX, NODE);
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
  const inverses = d.inverses;
  const courant = pair((3 * dt) / d.spacing, (3 * dt) / p.y.spacing);
  const diffusion =
    splat(12 * dt * p.viscosity) / pair(d.spacing * d.spacing, p.y.spacing * p.y.spacing);
  const spreadX = firsts(diffusion, diffusion);
  const spreadY = seconds(diffusion, diffusion);
  let node = p.alongX + NODE * usize(d.to + 1);
  let first = load2(node);
  let second = v128.load(node, 16);
  let fallbacks = 0;
  const stop = bytes(d.from);
  let at = bytes(d.to + 1);
  do {
    at -= 8;
    node -= NODE;
    first = load2(node) - load2(inverses + 4 * at) * first;
    second = v128.load(node, 16) - v128.load(inverses + 4 * at, 16) * second;
    const w = gather(u + at, v + at);
    const speeds = courant * w;
    const carried =
      firsts(speeds, speeds) * first + seconds(speeds, speeds) * v128.load(node, SLOT);
    const spread = spreadX * second + spreadY * v128.load(node, SLOT + 16);
    const frame = w / (w + carried);
    const sound = abs2(carried + carried) < abs2(w);
    let next = (w + spread * frame) * frame;
    if (!all(sound)) {
      next = choose(sound, next, w + spread - carried);
      fallbacks++;
    }
    scatter(u + at, v + at, next);
  } while (at > stop);
  return fallbacks;
}

export function stepPlaneBurgers(p: PlaneBurgers): Status {
  forwardY(p);
  const below = p.alongY + SLOT * usize(p.x.points * (p.y.to + 1));
  for (let i: usize = 0; i < usize(p.x.points); i++)
    copy(p.alongX + NODE * i + SLOT, below + SLOT * i, 4);
  let fallbacks = 0;
  for (let j = p.y.to; j >= p.y.from; j--) {
    forwardX(p, j);
    fallbacks += updateRow(p, j, clock().h);
  }
  put(p.fallbacks, 0, get(p.fallbacks, 0) + f64(fallbacks));
  return Status.Ok;
}
