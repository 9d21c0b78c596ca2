// The invariant compact step for Burgers' equation on a rectangle: eight solves and the update.
import { clock } from "../../core/clock";
import { Status } from "../../core/status";
import { gather, scatter } from "../../linalg/tridiagonal";
import { all, bytes, choose, firsts, get, load2, max2, min2 } from "../../math/lanes";
import { put, seconds, splat, store2 } from "../../math/lanes";
import { BY_Y, NODE, PlaneBurgers, SLOT, slotAt } from "./layout";
import { backwardX, forwardX, forwardY } from "./sweeps";

/** The backward sweep by y at one vector: from the grid, and the row below, which `to` holds. @inline */
function substitute(to: usize, from: v128, inverse: v128): v128 {
  const value = from - inverse * load2(to);
  store2(to, value);
  return value;
}

/**
 * The frame of w is L = 1 + carried / w, and a `frame` here is 1 / L. Forward Euler takes over where
 * |L - 1| >= 1/2. This tests the least and the most of some frames.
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
