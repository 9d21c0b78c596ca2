// The matrices have 1 off the diagonal, so with ρ = 1 / pivot the sweeps are
// z[i] = ρ (r[i] - z[i-1]) and d[i] = z[i] - ρ d[i+1]. The factors 3 / h and 12 / h² come last.
//
// The hot loops test at the bottom: otherwise V8 moves their constants back inside.
import { gather } from "../../linalg/tridiagonal";
import { copy } from "../../math/arrays";
import { bytes, load2, loadSplat, splat, store2 } from "../../math/lanes";
import { BY_Y, Direction, NODE, PlaneBurgers, SLOT, slotAt } from "./layout";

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

export function forwardY(p: PlaneBurgers): void {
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
export function forwardX(p: PlaneBurgers, j: i32, twin: i32): void {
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
export function backwardX(p: PlaneBurgers, courant: v128, spread: v128): void {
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
