// Banded systems, plain or cyclic, by elimination with partial pivoting.
//
// A cyclic matrix becomes a plain band, twice as wide, when its unknowns are taken in the
// order 0, n - 1, 1, n - 2, ...; so it needs no special case and pivots like any other.
// Lanes: along rows while factoring, and across two right sides while solving.
import { fail, Status } from "../core/status";
import { addScaled, fill } from "../math/arrays";
import {
  bytes,
  get,
  getInt,
  load2,
  loadSplat,
  pair,
  put,
  putInt,
  splat,
  store2,
} from "../math/lanes";
import { equilibrate, isNegligible, swapRows } from "./pivots";

@unmanaged
export class Banded {
  size: i32;
  /** The diagonals below and above the main one. */
  lower: i32;
  upper: i32;
  cyclic: i32;
  /** The diagonals from the lowest up, n doubles each; entry i is the one in row i. */
  diagonals: usize;
  /** The widths of the band that is factored: `lower` and `upper`, or if cyclic twice the larger. */
  below: i32;
  above: i32;
  /** n (2 below + above + 1) doubles. Row i starts at column i - below. */
  factors: usize;
  /** 2 n i32: each step's pivot row, and the entries of its row right of the diagonal. */
  pivots: usize;
  /** n doubles: the scale of each row. */
  scales: usize;
  /** Scratch: 2 n doubles. */
  work: usize;
}

/** The place of unknown i in the order of elimination. @inline */
function place(b: Banded, i: i32): i32 {
  return b.cyclic ? (2 * i < b.size ? 2 * i : 2 * (b.size - i) - 1) : i;
}

/** @inline */
function entry(b: Banded, row: i32, column: i32): usize {
  return b.factors + bytes(row * (2 * b.below + b.above) + b.below + column);
}

function spread(b: Banded): void {
  const n = b.size;
  fill(b.factors, 0, n * (2 * b.below + b.above + 1));
  for (let offset = -b.lower; offset <= b.upper; offset++) {
    const diagonal = b.diagonals + bytes((offset + b.lower) * n);
    for (let i = 0; i < n; i++) {
      let column = i + offset;
      if (u32(column) >= u32(n)) {
        if (!b.cyclic) continue;
        column = ((column % n) + n) % n;
      }
      const at = entry(b, place(b, i), place(b, column));
      store<f64>(at, load<f64>(at) + get(diagonal, i));
    }
  }
}

/** A singular matrix fails with the step of the elimination as its index. */
export function factorBanded(b: Banded): Status {
  const n = b.size;
  const below = b.below;
  const columns = b.work;
  spread(b);
  fill(columns, 0, n);
  for (let i = 0; i < n; i++) {
    const factor = equilibrate(entry(b, i, i - below), below + b.above + 1);
    if (isNaN(factor)) return fail(Status.NonFinite, i);
    put(b.scales, i, factor);
    for (let j = max(0, i - below), last = min(n - 1, i + b.above); j <= last; j++) {
      const size = abs(load<f64>(entry(b, i, j)));
      if (size > get(columns, j)) put(columns, j, size);
    }
  }
  for (let k = 0, reach = 0; k < n; k++) {
    const last = min(n - 1, k + below);
    let best = k;
    for (let i = k + 1; i <= last; i++) {
      if (abs(load<f64>(entry(b, i, k))) > abs(load<f64>(entry(b, best, k)))) best = i;
    }
    reach = max(reach, min(n - 1, best + b.above));
    putInt(b.pivots, 2 * k, best);
    putInt(b.pivots, 2 * k + 1, reach - k);
    const row = entry(b, k, k);
    if (best != k) swapRows(row, entry(b, best, k), reach - k + 1);
    if (isNegligible(load<f64>(row), get(columns, k), n)) return fail(Status.SingularMatrix, k);
    const inverse = 1 / load<f64>(row);
    store<f64>(row, inverse);
    for (let i = k + 1; i <= last; i++) {
      const target = entry(b, i, k);
      let multiplier = load<f64>(target) * inverse;
      // The two halves of a cyclic band decouple exponentially, into slow subnormal numbers.
      if (abs(multiplier) < 1e-150) multiplier = 0;
      store<f64>(target, multiplier);
      if (multiplier != 0) addScaled(target + 8, target + 8, -multiplier, row + 8, reach - k);
    }
  }
  return Status.Ok;
}

function solveTwo(b: Banded, x: usize, y: usize): void {
  const n = b.size;
  const work = b.work;
  const pivots = b.pivots;
  const below = b.below;
  const down = bytes(2 * below + b.above);
  for (let i = 0; i < n; i++) {
    const k = place(b, i);
    store2(work + bytes(2 * k), pair(get(x, i), get(y, i)) * splat(get(b.scales, k)));
  }
  let diagonal = entry(b, 0, 0);
  for (let k = 0; k < n; k++, diagonal += down + 8) {
    const here = work + bytes(2 * k);
    const there = work + bytes(2 * getInt(pivots, 2 * k));
    const value = load2(there);
    if (there != here) {
      store2(there, load2(here));
      store2(here, value);
    }
    const end = here + bytes(2 * min(below, n - 1 - k));
    for (let at = here + 16, from = diagonal + down; at <= end; at += 16, from += down) {
      store2(at, load2(at) - loadSplat(from) * value);
    }
  }
  for (let k = n - 1; k >= 0; k--) {
    diagonal -= down + 8;
    const here = work + bytes(2 * k);
    let value = load2(here);
    // Farthest first, so that only the last term waits for the row before.
    for (let j = bytes(getInt(pivots, 2 * k + 1)); j > 0; j -= 8)
      value -= loadSplat(diagonal + j) * load2(here + 2 * j);
    store2(here, value * loadSplat(diagonal));
  }
  for (let i = 0; i < n; i++) {
    const k = place(b, i);
    put(x, i, get(work, 2 * k));
    put(y, i, get(work, 2 * k + 1));
  }
}

/** Overwrites `count` right sides, which lie end to end, with their solutions. */
export function solveBanded(b: Banded, x: usize, count: i32): void {
  const row = bytes(b.size);
  for (; count > 0; count -= 2, x += 2 * row) solveTwo(b, x, count > 1 ? x + row : x);
}
