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

/** The earlier or the `later` of the two nodes at an address, in two blocks. @inline */
function take(address: usize, apart: isize, forward: bool, later: bool): v128 {
  const a = load2(address);
  const b = load2(address + apart);
  return forward == later ? seconds(a, b) : firsts(a, b);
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
    for (let at = origin, end = at + step * count; at != end; at += step) {
      p = gain * load2(at) + a2 * p;
      q = gain * load2(at + apart) + a2 * q;
      s = gain * load2(at + 2 * apart) + a2 * s;
      if (dry) continue;
      store2(at + shift, p);
      store2(at + apart + shift, q);
      store2(at + 2 * apart + shift, s);
    }
    store2(states, oriented(p, forward));
    store2(states + 16, oriented(q, forward));
    store2(states + 32, oriented(s, forward));
  }
}

/** Carries the states through the blocks. The flags are constants; `far` says that a2 counts. @inline */
function runBlocks(r: Recurrence, y: usize, x: usize, forward: bool, far: bool, dry: bool): void {
  const step: isize = forward ? 16 : -16;
  const apart = step * (r.length >> 1);
  const count = (dry ? r.reach : r.length) >> 1;
  const gain = splat(r.gain);
  const a1 = splat(r.a1);
  const a2 = splat(r.a2);
  const states = r.states;
  let p = take(states, 16, true, false);
  let q = take(states + 32, 16, true, false);
  let s = take(states + 64, 16, true, false);
  let p0 = take(states, 16, true, true);
  let q0 = take(states + 32, 16, true, true);
  let s0 = take(states + 64, 16, true, true);
  const shift = y - x;
  for (let at = x + originOf(r, forward, count), end = at + step * count; at != end; at += step) {
    p0 = recur(gain * take(at, apart, forward, false), a1, p, a2, p0, far);
    p = recur(gain * take(at, apart, forward, true), a1, p0, a2, p, far);
    if (!dry) give(at + shift, apart, forward, p0, p);
    const middle = at + 2 * apart;
    q0 = recur(gain * take(middle, apart, forward, false), a1, q, a2, q0, far);
    q = recur(gain * take(middle, apart, forward, true), a1, q0, a2, q, far);
    if (!dry) give(middle + shift, apart, forward, q0, q);
    const last = middle + 2 * apart;
    s0 = recur(gain * take(last, apart, forward, false), a1, s, a2, s0, far);
    s = recur(gain * take(last, apart, forward, true), a1, s0, a2, s, far);
    if (!dry) give(last + shift, apart, forward, s0, s);
  }
  give(states, 16, true, p, p0);
  give(states + 32, 16, true, q, q0);
  give(states + 64, 16, true, s, s0);
}

/** Carries the last state on to the end of the line; `y` is null in the dry run. */
function runRest(r: Recurrence, y: usize, x: usize): void {
  const state = r.states + 16 * (BLOCKS - 1);
  let latest = get(state, 0);
  let before = get(state, 1);
  for (let k = BLOCKS * r.length; k < r.size; k++) {
    const i = r.direction > 0 ? k : r.size - 1 - k;
    const next = r.gain * get(x, i) + r.a2 * before + r.a1 * latest;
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

/** @inline */
function run(r: Recurrence, y: usize, x: usize, forward: bool, dry: bool): void {
  if (r.a1 == 0) runPairs(r, y, x, forward, dry);
  else if (r.a2 == 0) runBlocks(r, y, x, forward, false, dry);
  else runBlocks(r, y, x, forward, true, dry);
  runRest(r, dry ? 0 : y, x);
}

/** `y` may be `x`, but may not overlap it otherwise. */
export function solveRecurrence(r: Recurrence, y: usize, x: usize): void {
  fill(r.states, 0, 2 * BLOCKS);
  if (r.direction > 0) run(r, y, x, true, true);
  else run(r, y, x, false, true);
  closeRing(r);
  if (r.direction > 0) run(r, y, x, true, false);
  else run(r, y, x, false, false);
}
