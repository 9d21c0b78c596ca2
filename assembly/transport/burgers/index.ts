// The invariant compact step for Burgers' equation on a rectangle: eight solves and the update.
//
// Lanes: along x, [u, v] of one node, which obey the same equations. Along y and in the update,
// two neighbouring nodes: the first one's slot by y holds u at both, and the second one's holds v.
// A slot is two vectors, for the first and the second derivative. The matrices have 1 off
// the diagonal, so with ρ = 1 / pivot the sweeps are z[i] = ρ (r[i] - z[i-1]) and
// d[i] = z[i] - ρ d[i+1]. The factors 3 / h and 12 / h² are left to the update.
//
// The hot loops test at the bottom: otherwise V8 moves their constants back inside.
import { clock } from "../../core/clock";
import { Status } from "../../core/status";
import { gather, scatter } from "../../linalg/tridiagonal";
import { copy } from "../../math/arrays";
import {
  all,
  bytes,
  choose,
  firsts,
  get,
  load2,
  loadSplat,
  max2,
  min2,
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
   * Scratch: for each node of a row, a slot by x for two rows and one by y; and a slot by y for each node of the
   * grid and one more a row. Each has a node, or a row, on either side.
   */
  alongX: usize;
  alongY: usize;
}

const SLOT: usize = 32;
/** Bytes a node in `alongX`. */
const NODE: usize = 3 * SLOT;
const BY_Y: usize = 2 * SLOT;
/** Nodes beyond which ρ to their number is below 1e-18. */
const REACH = 32;

/** The forward sweep at an end, whose lanes are at `u` and `v`; `back` is the distance to the slot before `z`. */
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

/** The slot by y of node i in row j. @inline */
function slotAt(p: PlaneBurgers, i: i32, j: i32): usize {
  return p.alongY + SLOT * usize(j * (p.x.points + 1) + i);
}

/** The forward sweep by y at the first or the last row. */
function eliminateEdge(p: PlaneBurgers, high: bool): void {
  const points = p.x.points;
  const j = high ? p.y.points - 1 : 0;
  const inward = isize(high ? -8 * points : 8 * points);
  const back = SLOT * usize(points + 1);
  for (let i = p.x.from; i <= p.x.to; i += 2) {
    const u = p.u + bytes(j * points + i);
    const v = p.v + bytes(j * points + i);
    eliminateEnd(p.y, high, u, u + 8, inward, slotAt(p, i, j), back);
    eliminateEnd(p.y, high, v, v + 8, inward, slotAt(p, i + 1, j), back);
  }
}

/** The forward sweep by y at the slot `z`, for two values at `w`. @inline */
function eliminate(z: usize, above: usize, w: usize, row: usize, first: v128, second: v128): void {
  const behind = load2(w) - load2(w - row);
  const ahead = load2(w + row) - load2(w);
  const bend = (ahead - behind - v128.load(above, 16)) * second;
  store2(z, (ahead + behind - load2(above)) * first);
  v128.store(z, bend, 16);
}

function eliminateRow(p: PlaneBurgers, j: i32): void {
  const d = p.x;
  const row = bytes(d.points);
  const first = load2(p.y.inverses + SLOT * usize(j));
  const second = v128.load(p.y.inverses + SLOT * usize(j), 16);
  let u = p.u + bytes(j * d.points + d.from);
  let v = p.v + bytes(j * d.points + d.from);
  let z = slotAt(p, d.from, j);
  let above = slotAt(p, d.from, j - 1);
  const last = slotAt(p, d.to, j);
  do {
    eliminate(z, above, u, row, first, second);
    eliminate(z + SLOT, above + SLOT, v, row, first, second);
    z += 2 * SLOT;
    above += 2 * SLOT;
    u += 16;
    v += 16;
  } while (z <= last);
}

function forwardY(p: PlaneBurgers): void {
  const points = p.x.points;
  eliminateEdge(p, false);
  for (let j = 1; j < p.y.points - 1; j++) eliminateRow(p, j);
  eliminateEdge(p, true);
  for (let i = 0; i <= points; i++) {
    if (p.y.ring) closeRing(p.y, slotAt(p, i, 0), SLOT * usize(points + 1));
    copy(p.alongX + NODE * usize(i) + BY_Y, slotAt(p, i, p.y.to + 1), 4);
  }
}

/** @inline */
function storeSlots(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, a);
  v128.store(at, b, 16);
  v128.store(at, c, SLOT);
  v128.store(at, d, SLOT + 16);
}

/** The forward sweep along rows `j` and `twin`: four chains in flight. */
function forwardX(p: PlaneBurgers, j: i32, twin: i32): void {
  const d = p.x;
  const apart = p.v - p.u;
  const other = bytes((twin - j) * d.points);
  let u = p.u + bytes(j * d.points);
  let node = p.alongX;
  let inverses = d.inverses;
  eliminateEnd(d, false, u, u + apart, 8, node, NODE);
  eliminateEnd(d, false, u + other, u + other + apart, 8, node + SLOT, NODE);
  let first = load2(node);
  let second = v128.load(node, 16);
  let twinFirst = v128.load(node, SLOT);
  let twinSecond = v128.load(node, SLOT + 16);
  let centre = gather(u + 8, u + 8 + apart);
  let behind = centre - gather(u, u + apart);
  let twinCentre = gather(u + other + 8, u + other + 8 + apart);
  let twinBehind = twinCentre - gather(u + other, u + other + apart);
  const last = u + bytes(d.points - 1);
  u += 8;
  do {
    u += 8;
    node += NODE;
    inverses += SLOT;
    const after = gather(u, u + apart);
    const twinAfter = gather(u + other, u + other + apart);
    const ahead = after - centre;
    const twinAhead = twinAfter - twinCentre;
    first = (ahead + behind - first) * load2(inverses);
    twinFirst = (twinAhead + twinBehind - twinFirst) * load2(inverses);
    second = (ahead - behind - second) * v128.load(inverses, 16);
    twinSecond = (twinAhead - twinBehind - twinSecond) * v128.load(inverses, 16);
    storeSlots(node, first, second, twinFirst, twinSecond);
    centre = after;
    behind = ahead;
    twinCentre = twinAfter;
    twinBehind = twinAhead;
  } while (u < last);
  eliminateEnd(d, true, u, u + apart, -8, node + NODE, NODE);
  eliminateEnd(d, true, u + other, u + other + apart, -8, node + NODE + SLOT, NODE);
  if (!d.ring) return;
  closeRing(d, p.alongX, NODE);
  closeRing(d, p.alongX + SLOT, NODE);
}

/** The backward sweep along both rows. It leaves the derivatives times `courant` and `spread`. */
function backwardX(p: PlaneBurgers, courant: v128, spread: v128): void {
  const d = p.x;
  const stop = p.alongX + NODE * usize(d.from);
  let node = p.alongX + NODE * usize(d.to + 1);
  let inverses = d.inverses + SLOT * usize(d.to + 1);
  let first = load2(node);
  let second = v128.load(node, 16);
  let twinFirst = v128.load(node, SLOT);
  let twinSecond = v128.load(node, SLOT + 16);
  do {
    node -= NODE;
    inverses -= SLOT;
    first = load2(node) - load2(inverses) * first;
    twinFirst = v128.load(node, SLOT) - load2(inverses) * twinFirst;
    second = v128.load(node, 16) - v128.load(inverses, 16) * second;
    twinSecond = v128.load(node, SLOT + 16) - v128.load(inverses, 16) * twinSecond;
    storeSlots(node, courant * first, spread * second, courant * twinFirst, spread * twinSecond);
  } while (node > stop);
}

/** The backward sweep by y at one vector: from the grid, and the row below, which `to` holds. @inline */
function substitute(to: usize, from: v128, inverse: v128): v128 {
  const value = from - inverse * load2(to);
  store2(to, value);
  return value;
}

/**
 * The frame of w is L = 1 + carried / w, and `frame` is 1 / L. Forward Euler takes over where
 * |L - 1| >= 1/2.
 * @inline
 */
function isSound(least: v128, most: v128): v128 {
  return (least > splat(2.0 / 3)) & (most < splat(2));
}

/** @inline */
function invariant(w: v128, frame: v128, spread: v128): v128 {
  return (w + spread * frame) * frame;
}

/** @inline */
function guarded(w: v128, frame: v128, spread: v128, carried: v128): v128 {
  return choose(isSound(frame, frame), invariant(w, frame, spread), w + spread - carried);
}

/**
 * The backward sweep by y in row `j`, and its update; `byX` is the offset of its slot in a node.
 * Returns the number of nodes that fell back to forward Euler.
 */
function updateRow(p: PlaneBurgers, j: i32, byX: usize, courant: v128, spread: v128): i32 {
  const d = p.x;
  const first = load2(p.y.inverses + SLOT * usize(j));
  const second = v128.load(p.y.inverses + SLOT * usize(j), 16);
  let u = p.u + bytes(j * d.points + d.from);
  let v = p.v + bytes(j * d.points + d.from);
  let node = p.alongX + NODE * usize(d.from);
  let y = slotAt(p, d.from, j);
  // An odd count of nodes takes the one past the end along, which is put back afterwards.
  const end = p.u + bytes(j * d.points + d.to + 1);
  const past = gather(end, end + (v - u));
  let fallbacks = 0;
  do {
    const x = node + byX;
    const us = load2(u);
    const vs = load2(v);
    const across = courant * vs;
    const low = load2(x);
    const high = v128.load(x, NODE);
    const uCarried = us * firsts(low, high) + across * substitute(node + BY_Y, load2(y), first);
    const vCarried =
      us * seconds(low, high) + across * substitute(node + NODE + BY_Y, v128.load(y, SLOT), first);
    const lowBend = v128.load(x, 16);
    const highBend = v128.load(x, NODE + 16);
    const uSpread =
      firsts(lowBend, highBend) + spread * substitute(node + BY_Y + 16, v128.load(y, 16), second);
    const vSpread =
      seconds(lowBend, highBend) +
      spread * substitute(node + NODE + BY_Y + 16, v128.load(y, SLOT + 16), second);
    const uFrame = us / (us + uCarried);
    const vFrame = vs / (vs + vCarried);
    // In this order, a NaN in either frame comes through.
    const sound = isSound(min2(uFrame, vFrame), max2(vFrame, uFrame));
    if (all(sound)) {
      store2(u, invariant(us, uFrame, uSpread));
      store2(v, invariant(vs, vFrame, vSpread));
    } else {
      store2(u, guarded(us, uFrame, uSpread, uCarried));
      store2(v, guarded(vs, vFrame, vSpread, vCarried));
      fallbacks += popcnt(~i64x2.bitmask(sound) & (u + 8 < end ? 3 : 1));
    }
    u += 16;
    v += 16;
    node += 2 * NODE;
    y += 2 * SLOT;
  } while (u < end);
  scatter(end, end + (v - u), past);
  return fallbacks;
}

export function stepPlaneBurgers(p: PlaneBurgers): Status {
  const dt = clock().h;
  const dx = p.x.spacing;
  const dy = p.y.spacing;
  const courant = splat((3 * dt) / dy);
  const spread = splat((12 * dt * p.viscosity) / (dy * dy));
  forwardY(p);
  let fallbacks = 0;
  for (let j = p.y.to; j >= p.y.from; j -= 2) {
    const twin = max(j - 1, p.y.from);
    forwardX(p, j, twin);
    backwardX(p, splat((3 * dt) / dx), splat((12 * dt * p.viscosity) / (dx * dx)));
    fallbacks += updateRow(p, j, 0, courant, spread);
    if (twin < j) fallbacks += updateRow(p, twin, SLOT, courant, spread);
  }
  put(p.fallbacks, 0, get(p.fallbacks, 0) + f64(fallbacks));
  return Status.Ok;
}
