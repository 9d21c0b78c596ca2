// Constant circulant systems whose symbol is a product of factors 1 - a1 S - a2 S², S being a
// shift either way. Each factor is a cyclic recurrence, run in the direction in which it decays.
//
// The line is cut into six blocks, which all start from rest. The states that really enter them
// follow from their six ends, and their echoes are then added.
// Lanes: two blocks in the recurrence; [i, i + 1] in the echoes.
import { bytes, first, get, load2, pair, put, second, splat, store2 } from "../math/lanes";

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
  /** The response g[0], ..., g[reach] to an impulse, reversed if `direction` is -1. */
  response: usize;
  /** The longest block, or fewer nodes if the response has died by then. */
  reach: i32;
  /**
   * Three 2 by 2 matrices, column by column, on the state [latest y, the one before]: free passage
   * through a block, through the last block, and the inverse of 1 - (passage round the line).
   */
  passages: usize;
  /** Scratch: the state at the end of each block. */
  ends: usize;
}

/** The doubles at an address and `apart` bytes further on. @inline */
export function gather(address: usize, apart: isize): v128 {
  return v128.load64_lane(address + apart, v128.load64_zero(address), 1);
}

/** @inline */
export function scatter(address: usize, apart: isize, value: v128): void {
  v128.store64_lane(address, value, 0);
  v128.store64_lane(address + apart, value, 1);
}

/** @inline */
function keepEnds(ends: usize, latest: v128, before: v128): void {
  store2(ends, pair(first(latest), first(before)));
  store2(ends + 16, pair(second(latest), second(before)));
}

/** @inline */
function pass(matrix: usize, state: v128): v128 {
  return load2(matrix) * splat(first(state)) + load2(matrix + 16) * splat(second(state));
}

/** x + a2 before + a1 latest, without a term that is known to be 0. @inline */
function recur(x: v128, a1: v128, latest: v128, a2: v128, before: v128, near: bool, far: bool): v128 {
  const partial = far ? x + a2 * before : x;
  return near ? partial + a1 * latest : partial;
}

/** `near` and `far` are constants: whether a1 and a2 count. @inline */
function runFromRest(r: Recurrence, y: usize, x: usize, near: bool, far: bool): void {
  const length = r.size / BLOCKS;
  const step = isize(r.direction) << 3;
  const apart = step * length;
  const origin: usize = step > 0 ? 0 : bytes(r.size - 1);
  const gain = splat(r.gain);
  const a1 = splat(r.a1);
  const a2 = splat(r.a2);
  let from = x + origin;
  let to = y + origin;
  let p = splat(0);
  let q = p;
  let s = p;
  let pBefore = p;
  let qBefore = p;
  let sBefore = p;
  for (const end = to + apart; to != end; from += step, to += step) {
    const pNext = recur(gain * gather(from, apart), a1, p, a2, pBefore, near, far);
    const qNext = recur(gain * gather(from + 2 * apart, apart), a1, q, a2, qBefore, near, far);
    const sNext = recur(gain * gather(from + 4 * apart, apart), a1, s, a2, sBefore, near, far);
    pBefore = p;
    qBefore = q;
    sBefore = s;
    scatter(to, apart, (p = pNext));
    scatter(to + 2 * apart, apart, (q = qNext));
    scatter(to + 4 * apart, apart, (s = sNext));
  }
  keepEnds(r.ends, p, pBefore);
  keepEnds(r.ends + 32, q, qBefore);
  keepEnds(r.ends + 64, s, sBefore);
  const last = r.ends + 16 * (BLOCKS - 1);
  for (let i = BLOCKS * length; i < r.size; i++) {
    const at = origin + usize(step * i);
    const next = r.gain * load<f64>(x + at) + r.a2 * get(last, 1) + r.a1 * get(last, 0);
    store<f64>(y + at, next);
    put(last, 1, get(last, 0));
    put(last, 0, next);
  }
}

/** y[i] += a g[i] + b g[i + 1]. @inline */
function addEcho(y: usize, g: usize, a: f64, b: f64, count: i32): void {
  const near = splat(a);
  const far = splat(b);
  const end = bytes(count & ~1);
  for (let at: usize = 0; at < end; at += 16) {
    store2(y + at, load2(y + at) + (near * load2(g + at) + far * v128.load(g + at, 8)));
  }
  if (count & 1) put(y + end, 0, get(y + end, 0) + (a * get(g + end, 0) + b * get(g + end, 1)));
}

/** `y` may be `x`, but may not overlap it otherwise. */
export function solveRecurrence(r: Recurrence, y: usize, x: usize): void {
  if (r.a2 == 0) runFromRest(r, y, x, true, false);
  else if (r.a1 == 0) runFromRest(r, y, x, false, true);
  else runFromRest(r, y, x, true, true);
  const length = r.size / BLOCKS;
  const passages = r.passages;
  let state = splat(0);
  for (let block = 0; block < BLOCKS; block++) {
    state = pass(passages + (block < BLOCKS - 1 ? 0 : 32), state) + load2(r.ends + 16 * block);
  }
  state = pass(passages + 64, state);
  for (let block = 0; block < BLOCKS; block++) {
    const start = block * length;
    const count = min(r.reach, block < BLOCKS - 1 ? length : r.size - start);
    const latest = first(state);
    const before = r.a2 * second(state);
    if (r.direction > 0) {
      addEcho(y + bytes(start), r.response, before, latest, count);
    } else {
      const g = r.response + bytes(r.reach - count);
      addEcho(y + bytes(r.size - start - count), g, latest, before, count);
    }
    state = pass(passages, state) + load2(r.ends + 16 * block);
  }
}
