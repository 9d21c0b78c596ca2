// Constant circulant systems whose symbol is a product of factors 1 - a1 S - a2 S², S being a
// shift either way. Each factor is a cyclic recurrence, run in the direction in which it decays.
//
// The line is cut into six blocks. A dry run from rest, over as much of each as its end can
// remember, gives the states that enter them all; the true run follows.
// Lanes: two blocks, in three chains. Two nodes of each are loaded at a time, and transposed.
import { fill } from "../math/arrays";
import { bytes, first, firsts, get, load2, put, second, seconds } from "../math/lanes";
import { splat, store2, swap } from "../math/lanes";

export const BLOCKS = 6;

/** y[i] = gain x[i] + a1 y[i - direction] + a2 y[i - 2 direction], all round the line. */
@unmanaged
export class Recurrence {
  size: i32;
  /** +1 or -1. */
  direction: i32;
  gain: f64;
  a1: f64;
  a2: f64;
  /** The nodes of a block; the last has the rest of the line as well. Even. */
  length: i32;
  /** The nodes after which an impulse has died, or `length` if that is fewer. Even. */
  reach: i32;
  /**
   * Three 2 by 2 matrices, column by column, on the state [latest y, the one before]: free passage
   * through a block, through the last block, and the inverse of 1 - (passage round the line).
   */
  passages: usize;
  /** Scratch: the state of each block. */
  states: usize;
}

/** The lower or the `upper` of two nodes, in two blocks. @inline */
function take(a: v128, b: v128, upper: bool): v128 {
  return upper ? seconds(a, b) : firsts(a, b);
}

/** @inline */
function give(address: usize, apart: isize, forward: bool, earlier: v128, later: v128): void {
  store2(address, forward ? firsts(earlier, later) : firsts(later, earlier));
  store2(address + apart, forward ? seconds(earlier, later) : seconds(later, earlier));
}

/** @inline */
function recur(x: v128, a1: v128, latest: v128, a2: v128, before: v128, far: bool): v128 {
  return (far ? x + a2 * before : x) + a1 * latest;
}

/** The offset of the first of the last `count` pairs of nodes in the first block. @inline */
function originOf(r: Recurrence, forward: bool, count: i32): usize {
  return bytes(forward ? r.length - 2 * count : r.size - 2 - r.length + 2 * count);
}

/** Between a state and its two nodes in the order of memory. @inline */
function oriented(state: v128, forward: bool): v128 {
  return forward ? swap(state) : state;
}

/** Where a1 is 0, even and odd nodes never meet: lanes are [i, i + 1], three blocks at a time. @inline */
function runPairs(r: Recurrence, y: usize, x: usize, forward: bool, dry: bool): void {
  const step: isize = forward ? 16 : -16;
  const apart = step * (r.length >> 1);
  const count = (dry ? r.reach : r.length) >> 1;
  const gain = splat(r.gain);
  const a2 = splat(r.a2);
  const shift = y - x;
  for (let block = 0; block < BLOCKS; block += 3) {
    const states = r.states + 16 * block;
    let p = oriented(load2(states), forward);
    let q = oriented(load2(states + 16), forward);
    let s = oriented(load2(states + 32), forward);
    const origin = x + originOf(r, forward, count) + apart * block;
    const end = origin + step * count;
    let at = origin;
    do {
      p = gain * load2(at) + a2 * p;
      q = gain * load2(at + apart) + a2 * q;
      s = gain * load2(at + 2 * apart) + a2 * s;
      if (!dry) {
        store2(at + shift, p);
        store2(at + apart + shift, q);
        store2(at + 2 * apart + shift, s);
      }
      at += step;
    } while (at != end);
    store2(states, oriented(p, forward));
    store2(states + 16, oriented(q, forward));
    store2(states + 32, oriented(s, forward));
  }
}

/** The right side is gain x; or x[i] + g[i] - g[i + 2], and a2 is 0; or y itself. */
enum Side {
  Scaled,
  Driven,
  InPlace,
}

/** The right side at two nodes; `flux` is the distance from x to g. @inline */
function source(at: usize, flux: usize, gain: v128, side: Side): v128 {
  if (side == Side.Driven) return load2(at) + (load2(at + flux) - v128.load(at + flux, 16));
  return side == Side.Scaled ? gain * load2(at) : load2(at);
}

/** Carries the states through the blocks. `side` and the flags are constants. @inline */
function runBlocks(
  r: Recurrence,
  y: usize,
  x: usize,
  g: usize,
  forward: bool,
  side: Side,
  dry: bool,
): void {
  const step: isize = forward ? 16 : -16;
  const apart = step * (r.length >> 1);
  const count = (dry ? r.reach : r.length) >> 1;
  const gain = splat(r.gain);
  const a1 = splat(r.a1);
  const a2 = splat(r.a2);
  const states = r.states;
  let p = firsts(load2(states), load2(states + 16));
  let q = firsts(load2(states + 32), load2(states + 48));
  let s = firsts(load2(states + 64), load2(states + 80));
  let p0 = seconds(load2(states), load2(states + 16));
  let q0 = seconds(load2(states + 32), load2(states + 48));
  let s0 = seconds(load2(states + 64), load2(states + 80));
  const far = side != Side.Driven;
  const shift: usize = side == Side.InPlace ? 0 : y - x;
  const flux = g - x;
  let at = x + originOf(r, forward, count);
  const end = at + step * count;
  do {
    let a = source(at, flux, gain, side);
    let b = source(at + apart, flux, gain, side);
    p0 = recur(take(a, b, !forward), a1, p, a2, p0, far);
    p = recur(take(a, b, forward), a1, p0, a2, p, far);
    if (!dry) give(at + shift, apart, forward, p0, p);
    const middle = at + 2 * apart;
    a = source(middle, flux, gain, side);
    b = source(middle + apart, flux, gain, side);
    q0 = recur(take(a, b, !forward), a1, q, a2, q0, far);
    q = recur(take(a, b, forward), a1, q0, a2, q, far);
    if (!dry) give(middle + shift, apart, forward, q0, q);
    const last = middle + 2 * apart;
    a = source(last, flux, gain, side);
    b = source(last + apart, flux, gain, side);
    s0 = recur(take(a, b, !forward), a1, s, a2, s0, far);
    s = recur(take(a, b, forward), a1, s0, a2, s, far);
    if (!dry) give(last + shift, apart, forward, s0, s);
    at += step;
  } while (at != end);
  give(states, 16, true, p, p0);
  give(states + 32, 16, true, q, q0);
  give(states + 64, 16, true, s, s0);
}

/** Carries the last state on to the end of the line; `y` is null in the dry run. */
function runRest(r: Recurrence, y: usize, x: usize, g: usize): void {
  const state = r.states + 16 * (BLOCKS - 1);
  let latest = get(state, 0);
  let before = get(state, 1);
  for (let k = BLOCKS * r.length; k < r.size; k++) {
    const i = r.direction > 0 ? k : r.size - 1 - k;
    const right = g ? get(x, i) + (get(g, i) - get(g, i + 2)) : get(x, i);
    const next = r.gain * right + r.a2 * before + r.a1 * latest;
    if (y) put(y, i, next);
    before = latest;
    latest = next;
  }
  put(state, 0, latest);
  put(state, 1, before);
}

/** @inline */
function pass(matrix: usize, state: v128): v128 {
  return load2(matrix) * splat(first(state)) + load2(matrix + 16) * splat(second(state));
}

/** Turns the states that leave the blocks after the dry run into those that truly enter them. */
function closeRing(r: Recurrence): void {
  const passages = r.passages;
  let state = splat(0);
  for (let block = 0; block < BLOCKS; block++) {
    state = pass(passages + (block < BLOCKS - 1 ? 0 : 32), state) + load2(r.states + 16 * block);
  }
  state = pass(passages + 64, state);
  for (let at = r.states, end = at + 16 * BLOCKS; at < end; at += 16) {
    const leaving = pass(passages, state) + load2(at);
    store2(at, state);
    state = leaving;
  }
}

/**
 * No case is the `else` of another, here or in `solveRecurrence`: the optimiser would merge them,
 * and test their constants inside the loops.
 * @inline
 */
function run(r: Recurrence, y: usize, x: usize, g: usize, forward: bool, dry: bool): void {
  if (r.length) {
    const coupled = !g && r.a1 != 0;
    const inPlace = y == x && r.gain == 1;
    if (g) runBlocks(r, y, x, g, forward, Side.Driven, dry);
    if (coupled && inPlace) runBlocks(r, y, x, g, forward, Side.InPlace, dry);
    if (coupled && !inPlace) runBlocks(r, y, x, g, forward, Side.Scaled, dry);
    if (!g && !coupled) runPairs(r, y, x, forward, dry);
  }
  runRest(r, dry ? 0 : y, x, g);
}

/** @inline */
function solve(r: Recurrence, y: usize, x: usize, g: usize, forward: bool): void {
  fill(r.states, 0, 2 * BLOCKS);
  run(r, y, x, g, forward, true);
  closeRing(r);
  run(r, y, x, g, forward, false);
}

/**
 * `y` may be `x`, but may not overlap it otherwise. Unless `g` is null, the right side is
 * x[i] + g[i] - g[i + 2]; a2 must then be 0, and the gain 1.
 */
export function solveRecurrence(r: Recurrence, y: usize, x: usize, g: usize): void {
  if (r.direction > 0) solve(r, y, x, g, true);
  if (r.direction < 0) solve(r, y, x, g, false);
}
