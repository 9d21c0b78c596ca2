// Cyclic systems whose equation i holds the unknowns i to i + 3, of any dominance.
//
// The line is cut into four segments. Householder reflections, which need no pivoting, condense
// each to three equations between its first three unknowns (its border) and the three after its
// end (its front). These, and the equations left over, make a small dense system.
// Lanes: two segments, in two chains.
import { Status } from "../core/status";
import { fill } from "../math/arrays";
import { abs2, bytes, get, load2, pair, put } from "../math/lanes";
import { signBit, splat, sqrt2, store2 } from "../math/lanes";
import { Dense, factorDense, solveDense } from "./dense";

/** Bytes in a column of a chain: an entry of each of its three equations. */
const COLUMN: usize = 48;
/** The columns of a chain: the front, the border, the right side. */
const BORDER: usize = 3 * COLUMN;
const RIGHT: usize = 6 * COLUMN;
const CHAIN: usize = 7 * COLUMN;
/** Bytes that give an eliminated unknown: a vector for each column. */
const ROW: usize = 7 * 16;

@unmanaged
export class FourDiagonals {
  size: i32;
  /** The length of a segment: size / 4, or 0 if that is below 3. */
  length: i32;
  /** Four diagonals, `stride` doubles apart; entry i is the one in equation i. */
  diagonals: usize;
  stride: i32;
  /** Of size - 4 length unknowns, and 12 more if there are segments; and its right side. */
  joints: Dense;
  jointValues: usize;
  /** Scratch: 84 doubles, and 7 for each unknown. */
  chains: usize;
  rows: usize;
}

/** The doubles at an address and `apart` bytes further on. @inline */
function gather(address: usize, apart: isize): v128 {
  return v128.load64_lane(address + apart, v128.load64_zero(address), 1);
}

/**
 * Applies 1 - scale v vᵀ to a column, whose entry in the new equation is `top`. Its entries in the
 * other three move from `from` to `to`; that in the new one is returned, negated as the pivot is.
 * @inline
 */
function reflect(
  to: usize,
  from: usize,
  top: v128,
  v0: v128,
  v1: v128,
  v2: v128,
  v3: v128,
  scale: v128,
): v128 {
  const a = v128.load(from);
  const b = v128.load(from, 16);
  const c = v128.load(from, 32);
  const w = (v0 * top + v1 * a + (v2 * b + v3 * c)) * scale;
  v128.store(to, a - w * v1);
  v128.store(to, b - w * v2, 16);
  v128.store(to, c - w * v3, 32);
  return w * v0 - top;
}

/** Leaves v0 and the scale of the reflection that a chain's next equation needs at `to`. @inline */
function aim(to: usize, chain: usize, lead: v128): void {
  const v1 = v128.load(chain);
  const v2 = v128.load(chain, 16);
  const v3 = v128.load(chain, 32);
  const norm = sqrt2(lead * lead + v1 * v1 + (v2 * v2 + v3 * v3)) ^ signBit(lead);
  const v0 = lead + norm;
  v128.store(to, v0);
  v128.store(to, splat(1) / (norm * v0), 16);
}

/**
 * Adds an equation to a chain, eliminates the first unknown of its front, and fills `row`, in
 * which `aim` has left the reflection.
 * @inline
 */
function condense(
  chain: usize,
  row: usize,
  entry: usize,
  right: usize,
  n: usize,
  apart: isize,
): void {
  const v0 = v128.load(row);
  const v1 = v128.load(chain);
  const v2 = v128.load(chain, 16);
  const v3 = v128.load(chain, 32);
  const scale = v128.load(row, 16);
  const inverse = scale * v0;
  const second = gather(entry + n, apart);
  const third = gather(entry + 2 * n, apart);
  const next = chain + COLUMN;
  store2(row, inverse * reflect(chain, next, second, v0, v1, v2, v3, scale));
  store2(row + 16, inverse * reflect(next, next + COLUMN, third, v0, v1, v2, v3, scale));
  const last = gather(entry + 3 * n, apart);
  const w = (splat(0) - last) * inverse;
  store2(chain + 2 * COLUMN, w * v1);
  store2(chain + 2 * COLUMN + 16, w * v2);
  store2(chain + 2 * COLUMN + 32, w * v3);
  store2(row + 32, w - w * (inverse * v0));
  store2(row + 48, reflectBorder(chain + BORDER, v1, v2, v3, scale) * (inverse * v0));
  store2(row + 64, reflectBorder(chain + BORDER + COLUMN, v1, v2, v3, scale) * (inverse * v0));
  store2(row + 80, reflectBorder(chain + BORDER + 2 * COLUMN, v1, v2, v3, scale) * (inverse * v0));
  const side = chain + RIGHT;
  store2(row + 96, inverse * reflect(side, side, gather(right, apart), v0, v1, v2, v3, scale));
}

/** The same in place, for a column that is 0 in the new equation; the result lacks a factor v0. @inline */
function reflectBorder(column: usize, v1: v128, v2: v128, v3: v128, scale: v128): v128 {
  const a = v128.load(column);
  const b = v128.load(column, 16);
  const c = v128.load(column, 32);
  const w = (v1 * a + v2 * b + v3 * c) * scale;
  v128.store(column, a - w * v1);
  v128.store(column, b - w * v2, 16);
  v128.store(column, c - w * v3, 32);
  return w;
}

/** Equation `row` of a segment, in the column of its unknown `offset`, 0 to 5, or 6 for the right side. @inline */
function entryOf(s: FourDiagonals, segment: i32, row: i32, offset: i32): usize {
  const column = offset < 6 ? (offset + 3) % 6 : 6;
  return s.chains + CHAIN * (segment >> 1) + COLUMN * column + bytes(2 * row + (segment & 1));
}

/** @inline */
function flushed(value: v128): v128 {
  return value & (abs2(value) > splat(1e-100));
}

function condenseSegments(s: FourDiagonals, x: usize): void {
  const chains = s.chains;
  const diagonals = s.diagonals;
  fill(chains, 0, i32(CHAIN >> 2));
  for (let segment = 0; segment < 4; segment++) {
    for (let row = 0, i = segment * s.length; row < 3; row++, i++) {
      for (let k = 0; k < 4; k++)
        store<f64>(entryOf(s, segment, row, row + k), get(diagonals, k * s.stride + i));
      store<f64>(entryOf(s, segment, row, 6), get(x, i));
    }
  }
  const n = bytes(s.stride);
  const apart = bytes(s.length);
  // Each chain's root and division run while the other chain is reflected.
  aim(s.rows, chains, gather(diagonals + 24, apart));
  for (let at: usize = 24, row = s.rows; at < apart; at += 8, row += 2 * ROW) {
    const far = at + 2 * apart;
    aim(row + ROW, chains + CHAIN, gather(diagonals + far, apart));
    condense(chains, row, diagonals + at, x + at, n, apart);
    aim(row + 2 * ROW, chains, gather(diagonals + at + 8, apart));
    condense(chains + CHAIN, row + ROW, diagonals + far, x + far, n, apart);
    if (at & 255) continue;
    // Border and front decouple exponentially, into slow subnormal numbers.
    for (let entry = chains; entry < chains + RIGHT; entry += 16) {
      store2(entry, flushed(load2(entry)));
      v128.store(entry, flushed(v128.load(entry, CHAIN)), CHAIN);
    }
  }
}

/** The place among the joints of unknown i, which is in a border or left over. @inline */
function jointOf(s: FourDiagonals, i: i32): i32 {
  i %= s.size;
  return s.length ? i - (s.length - 3) * min(4, i / s.length) : i;
}

/** @inline */
function addEntry(s: FourDiagonals, equation: i32, unknown: i32, value: f64): void {
  const at = equation * s.joints.size + jointOf(s, unknown);
  put(s.joints.matrix, at, get(s.joints.matrix, at) + value);
}

function solveJoints(s: FourDiagonals, x: usize): Status {
  const length = s.length;
  const borders = length ? 12 : 0;
  const values = s.jointValues;
  fill(s.joints.matrix, 0, s.joints.size * s.joints.size);
  for (let equation = 0; equation < borders; equation++) {
    const segment = equation / 3;
    for (let k = 0; k < 6; k++) {
      const unknown = segment * length + (k < 3 ? k : length + k - 3);
      addEntry(s, equation, unknown, load<f64>(entryOf(s, segment, equation % 3, k)));
    }
    put(values, equation, load<f64>(entryOf(s, segment, equation % 3, 6)));
  }
  for (let i = 4 * length; i < s.size; i++) {
    for (let k = 0; k < 4; k++)
      addEntry(s, jointOf(s, i), i + k, get(s.diagonals, k * s.stride + i));
    put(values, jointOf(s, i), get(x, i));
  }
  const status = factorDense(s.joints);
  if (status) return status;
  solveDense(s.joints, values, 1);
  for (let k = 0; k < borders; k++) put(x, (k / 3) * length + (k % 3), get(values, k));
  for (let i = 4 * length; i < s.size; i++) put(x, i, get(values, jointOf(s, i)));
  return Status.Ok;
}

/** Fills in the two segments of a chain, from their ends. */
function substitute(s: FourDiagonals, x: usize, chain: i32): void {
  const apart = bytes(s.length);
  const start = x + 2 * apart * chain;
  const border0 = gather(start, apart);
  const border1 = gather(start + 8, apart);
  const border2 = gather(start + 16, apart);
  const end = 2 * s.length * (chain + 1);
  let a = pair(get(start + apart, 0), get(x, end % s.size));
  let b = pair(get(start + apart, 1), get(x, (end + 1) % s.size));
  let c = pair(get(start + apart, 2), get(x, (end + 2) % s.size));
  let row = s.rows + ROW * (2 * (s.length - 4) + chain);
  for (let at = start + apart - 8; at > start + 16; at -= 8, row -= 2 * ROW) {
    const known =
      v128.load(row, 48) * border0 + v128.load(row, 64) * border1 + v128.load(row, 80) * border2;
    const value =
      v128.load(row, 96) - known - v128.load(row, 32) * c - v128.load(row, 16) * b - load2(row) * a;
    c = b;
    b = a;
    a = value;
    v128.store64_lane(at, value, 0);
    v128.store64_lane(at + apart, value, 1);
  }
}

/** Overwrites the right side with the solution. */
export function solveFourDiagonals(s: FourDiagonals, x: usize): Status {
  if (s.length) condenseSegments(s, x);
  const status = solveJoints(s, x);
  if (status || !s.length) return status;
  substitute(s, x, 0);
  substitute(s, x, 1);
  return Status.Ok;
}
