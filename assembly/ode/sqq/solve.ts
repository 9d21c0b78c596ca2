// Three ways to the fixed point: plain iteration, Newton's method and Broyden's.
import { fail, Status } from "../../core/status";
import { NOISE } from "../../linalg/convergence";
import { findRoot } from "../../linalg/roots";
import { copy, maxNorm } from "../../math/arrays";
import {
  abs2,
  bytes,
  first,
  get,
  load2,
  max2,
  put,
  second,
  splat,
  store2,
  sumLanes,
} from "../../math/lanes";
import { evaluate } from "./equations";
import { Sqq } from "./record";

/** Rounds without a new least change, after which the iteration is given up. */
const PATIENCE = 5;
/** Newton's unit for a coordinate is at least this part of the largest in its field. */
const LEAST_UNIT: f64 = 1e-6;
/** A smaller residual cannot be asked of `findRoot`, which then goes on to round-off. */
const LEAST_RESIDUAL: f64 = 1e-13;

/** The largest change of the last round, over its coordinate's size and over its field's. */
let ownChange: f64 = 0;
let fieldChange: f64 = 0;

/** @inline */
function largest(v: v128): f64 {
  return max(first(v), second(v));
}

/** Moves `count` rows of the image into the unknowns, and measures the change. NaN spreads. @inline */
function acceptField(s: Sqq, base: usize, offset: usize, count: i32): void {
  const row = bytes(s.width);
  const unknowns = s.unknowns + offset;
  const image = s.image + offset;
  const end = usize(count) * row;
  let own = splat(0);
  let changes = splat(0);
  let sizes = splat(f64.MIN_NORMAL_VALUE);
  let poison = splat(0);
  for (let column: usize = 0; column < row; column += 16) {
    let change = splat(0);
    let size = splat(f64.MIN_NORMAL_VALUE);
    for (let at = column; at < end; at += row) {
      const next = load2(image + at);
      change = max2(change, abs2(next - load2(unknowns + at)));
      size = max2(size, abs2(next));
      poison |= next - next;
      store2(unknowns + at, next);
    }
    size += abs2(load2(base + column));
    own = max2(own, change / size);
    changes = max2(changes, change);
    sizes = max2(sizes, size);
  }
  ownChange = max(ownChange, largest(own) + sumLanes(poison));
  fieldChange = max(fieldChange, largest(changes) / largest(sizes));
}

/** Iterates until the change is within the tolerance, or is noise. */
export function iterate(s: Sqq): Status {
  const row = bytes(s.width);
  let leastOwn: f64 = Infinity;
  let leastField: f64 = Infinity;
  for (let round = 0, idle = 0; round < s.maxIterations && idle < PATIENCE; round++) {
    const status = evaluate(s);
    if (status) return status;
    ownChange = fieldChange = 0;
    acceptField(s, s.state, 0, s.degree);
    acceptField(s, s.state + row, usize(s.degree) * row, s.rows - s.degree);
    if (isNaN(ownChange)) return fail(Status.NonFinite);
    if (ownChange <= s.tolerance) return Status.Ok;
    idle = ownChange < leastOwn || fieldChange < leastField ? 0 : idle + 1;
    if (idle >= 2 && fieldChange <= NOISE) return Status.Ok;
    leastOwn = min(leastOwn, ownChange);
    leastField = min(leastField, fieldChange);
  }
  return fail(Status.NoConvergence, -1, fieldChange);
}

/** The root finder's residual: the unknowns less their image, in their units. */
export function sqqResidual(s: Sqq): Status {
  const end = bytes(s.rows * s.width);
  for (let at: usize = 0; at < end; at += 16) {
    store2(s.unknowns + at, load2(s.finder.trial + at) * load2(s.units + at));
  }
  const status = evaluate(s);
  for (let at: usize = 0; at < end; at += 16) {
    const residual = load2(s.unknowns + at) - load2(s.image + at);
    store2(s.finder.value + at, residual / load2(s.units + at));
  }
  return status;
}

/** Gives `count` rows from `from` on the size of their coordinates as units. */
function chooseUnits(s: Sqq, base: usize, from: i32, count: i32): void {
  const width = s.width;
  const units = s.units + bytes(from * width);
  for (let c = 0; c < width; c++) {
    let size: f64 = 0;
    for (let r = from; r < from + count; r++) size = max(size, abs(get(s.image, r * width + c)));
    put(units, c, size + abs(get(base, c)));
  }
  const most = maxNorm(units, width);
  const least = most > 0 ? LEAST_UNIT * most : 1;
  for (let c = 0; c < width; c++) put(units, c, max(get(units, c), least));
  for (let r = 1; r < count; r++) copy(units + bytes(r * width), units, width);
}

/** Copies an inverse Jacobian into the units of this step, or out of them. */
export function convertInverse(s: Sqq, to: usize, from: usize, into: bool): void {
  const n = s.rows * s.width;
  for (let i = 0; i < n; i++, to += bytes(n), from += bytes(n)) {
    const own = splat(get(s.units, i));
    for (let at: usize = 0; at < bytes(n); at += 16) {
      const other = load2(s.units + at);
      store2(to + at, load2(from + at) * (into ? other / own : own / other));
    }
  }
}

/** Newton's or Broyden's method from the present unknowns; `warm` if there was a step before. */
export function search(s: Sqq, warm: bool): Status {
  const finder = s.finder;
  const n = s.rows * s.width;
  s.newtonSolves++;
  let status = evaluate(s);
  if (status) return status;
  if (isNaN(maxNorm(s.image, n))) return fail(Status.NonFinite);
  chooseUnits(s, s.state, 0, s.degree);
  chooseUnits(s, s.state + bytes(s.width), s.degree, s.rows - s.degree);
  for (let i = 0; i < n; i++) put(finder.x, i, get(s.unknowns, i) / get(s.units, i));
  if (s.inverse) convertInverse(s, finder.inverse, s.inverse, true);
  finder.tolerance = s.tolerance < LEAST_RESIDUAL ? 0 : s.tolerance;
  status = findRoot(finder, warm && s.inverse != 0);
  if (status && finder.tolerance > 0) {
    finder.tolerance = 0;
    status = findRoot(finder, false);
  }
  if (status) return status;
  copy(finder.trial, finder.x, n);
  return sqqResidual(s);
}
