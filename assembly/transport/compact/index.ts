// Differences along one axis of a row-major grid: three-point, or compact of order 4,
//   d[i-1] +  4 d[i] + d[i+1] =  3 (u[i+1] - u[i-1]) / h
//   d[i-1] + 10 d[i] + d[i+1] = 12 (u[i+1] - 2 u[i] + u[i-1]) / h².
//
// An open end has the third-order row
//   d[0] +  2 d[1] = (-5 u[0] + 4 u[1] + u[2]) / 2h
//   d[0] + 11 d[1] = (13 u[0] - 27 u[1] + 15 u[2] - u[3]) / h²,
// which is taken from the next row before factoring, so that the matrix is diagonally dominant.
import { Status } from "../../core/status";
import { factorTridiagonal } from "../../linalg/tridiagonal";
import { addScaled, copy } from "../../math/arrays";
import { bytes, get, load2, put, splat, store2 } from "../../math/lanes";
import { Closure, Difference, differenceEnds, Operator } from "./ends";
import { matrixOf, sweepColumns, sweepRows } from "./sweeps";

/**
 * Lanes: neighbouring doubles of the flat array, whichever the axis. What that leaves at the ends
 * of the lines is overwritten.
 */
export function takeDifference(d: Difference): Status {
  const u = d.values;
  const to = d.result;
  const stride = d.stride();
  const end = bytes(d.points * d.lines) - stride;
  const scale = splat(d.scale);
  if (d.operator == Operator.First) {
    for (let at = stride; at < end; at += 16) {
      store2(to + at, scale * (load2(u + at + stride) - load2(u + at - stride)));
    }
  } else if (d.operator == Operator.Second) {
    for (let at = stride; at < end; at += 16) {
      const centre = load2(u + at);
      const sum = load2(u + at + stride) - centre + (load2(u + at - stride) - centre);
      store2(to + at, scale * sum);
    }
  } else {
    const from = d.operator == Operator.Before ? u : u + 2 * stride;
    copy(to + stride, from, i32((end - stride) >> 3));
  }
  differenceEnds(d);
  return Status.Ok;
}

/** Factors the matrix, and puts the rows of its open ends back into the factors. */
export function prepareCompact(d: Difference): void {
  const factors = matrixOf(d).factors;
  factorTridiagonal(matrixOf(d));
  for (let lane = 0; lane < 2; lane++) {
    if ((lane ? d.high : d.low) != Closure.Open) continue;
    put(factors, 4 + lane, d.operator == Operator.First ? 2 : 11);
    put(factors, 8 + lane, get(factors, 6 + lane));
  }
}

/** Nodes from each end beyond which the cyclic correction is below 1e-18. */
const REACH = 32;

/** Sherman and Morrison's correction, for periodic lines. */
function closeRings(d: Difference): void {
  const m = matrixOf(d);
  const n = d.points;
  const head = min(n, REACH);
  const tail = max(head, n - REACH);
  if (d.alongRows) {
    for (let line = 0, x = d.result; line < d.lines; line++, x += bytes(n)) {
      const amount = m.correctionScale * (get(x, 0) + m.cornerRatio * get(x, n - 1));
      addScaled(x, x, amount, m.correction, head);
      addScaled(x + bytes(tail), x + bytes(tail), amount, m.correction + bytes(tail), n - tail);
    }
    return;
  }
  addScaled(m.work, d.result, m.cornerRatio, d.result + d.stride() * usize(n - 1), d.lines);
  for (let j = 0; j < n; j = j + 1 == head ? tail : j + 1) {
    const x = d.result + d.stride() * usize(j);
    addScaled(x, x, m.correctionScale * get(m.correction, j), m.work, d.lines);
  }
}

/** @inline */
function sweep(one: Difference, two: Difference, first: bool, second: bool): void {
  if (!one.alongRows) {
    sweepColumns(one, two, first, second);
    return;
  }
  const row = bytes(one.points);
  const end = row * usize(one.lines & ~1);
  for (let at: usize = 0; at < end; at += 2 * row) sweepRows(one, two, at, first, second, true);
  if (one.lines & 1) sweepRows(one, two, end, first, second, false);
}

function sweepBoth(one: Difference, two: Difference): void {
  sweep(one, two, true, true);
}

function sweepFirst(d: Difference): void {
  sweep(d, d, true, false);
}

function sweepSecond(d: Difference): void {
  sweep(d, d, false, true);
}

/** The prepared `Difference` of each derivative of the same values; one may be null. */
@unmanaged
export class Compact {
  first: usize;
  second: usize;
}

export function takeCompact(c: Compact): Status {
  const one = changetype<Difference>(c.first);
  const two = changetype<Difference>(c.second);
  if (c.first) differenceEnds(one);
  if (c.second) differenceEnds(two);
  if (c.first && c.second) sweepBoth(one, two);
  else if (c.first) sweepFirst(one);
  else sweepSecond(two);
  if (c.first && one.low == Closure.Periodic) closeRings(one);
  if (c.second && two.low == Closure.Periodic) closeRings(two);
  return Status.Ok;
}
