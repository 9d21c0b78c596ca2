// Differences along one axis of a row-major grid: three-point, or compact of order 4,
//   d[i-1] +  4 d[i] + d[i+1] =  3 (u[i+1] - u[i-1]) / h
//   d[i-1] + 10 d[i] + d[i+1] = 12 (u[i+1] - 2 u[i] + u[i-1]) / h².
//
// Lanes: neighbouring doubles of the flat array, whichever the axis; the ends of each line are
// written afterwards. An open end has the third-order row
//   d[0] +  2 d[1] = (-5 u[0] + 4 u[1] + u[2]) / 2h
//   d[0] + 11 d[1] = (13 u[0] - 27 u[1] + 15 u[2] - u[3]) / h²,
// which is taken from the next row before the solve, so that the matrix is diagonally dominant.
import { Status } from "../../core/status";
import { BandSolver } from "../../linalg/band-solver";
import { solveTridiagonal, solveTridiagonalColumns, Tridiagonal } from "../../linalg/tridiagonal";
import { copy } from "../../math/arrays";
import { bytes, load2, splat, store2 } from "../../math/lanes";

/** How a line goes on past an end. `Open` is one-sided if compact, and else `Odd`. */
export enum Closure {
  Periodic,
  Odd,
  Even,
  Open,
}

/** A derivative, or the value at a neighbour. */
export enum Operator {
  First,
  Second,
  Before,
  After,
}

@unmanaged
export class Difference {
  operator: Operator;
  values: usize;
  result: usize;
  /** Nodes in a line, and lines in the grid. */
  points: i32;
  lines: i32;
  /** 1 if the lines are rows, 0 if they are columns. */
  alongRows: i32;
  low: Closure;
  high: Closure;
  /** What the values gain over one period. */
  jump: f64;
  /** The factor of the three-point difference. */
  scale: f64;
  /** A factored `BandSolver`; null for three-point differences. */
  solver: usize;
  /** Scratch: `lines` doubles. */
  spare: usize;
}

/** The pair that starts at the last node but one may spill into the last, which is written later. */
function differenceInterior(d: Difference, stride: usize): void {
  const u = d.values;
  const to = d.result;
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
}

/** The end at byte `at` of every line; `inward` is the signed stride to its neighbour. */
function differenceEnds(d: Difference, kind: Closure, at: usize, inward: isize, step: usize): void {
  const operator = d.operator;
  const side: f64 = inward > 0 ? 1 : -1;
  const scale = operator == Operator.First ? side * d.scale : d.scale;
  let u = d.values + at;
  let to = d.result + at;
  const stop = to + step * usize(d.lines);
  if (kind == Closure.Open && d.solver) {
    const factor = scale / (operator == Operator.First ? 6 : 12);
    for (; to < stop; u += step, to += step) {
      const a = load<f64>(u + inward) - load<f64>(u);
      const b = load<f64>(u + 2 * inward) - load<f64>(u);
      const c = load<f64>(u + 3 * inward) - load<f64>(u);
      const row = factor * (operator == Operator.First ? 4 * a + b : 15 * b - 27 * a - c);
      store<f64>(to, row);
      store<f64>(to + inward, load<f64>(to + inward) - row);
    }
    return;
  }
  const across = inward * (d.points - 1);
  for (; to < stop; u += step, to += step) {
    const centre = load<f64>(u);
    const inner = load<f64>(u + inward);
    let outer = kind == Closure.Even ? inner : 2 * centre - inner;
    if (kind == Closure.Periodic) outer = load<f64>(u + across) - side * d.jump;
    let value = (operator == Operator.Before) == inward > 0 ? outer : inner;
    if (operator == Operator.First) value = scale * (inner - outer);
    if (operator == Operator.Second) value = scale * (inner - centre + (outer - centre));
    store<f64>(to, value);
  }
}

/** Finds the open end of every line from its neighbour, after the solve. */
function recoverEnds(d: Difference, at: usize, inward: isize, step: usize): void {
  const coupling: f64 = d.operator == Operator.First ? 2 : 11;
  for (let to = d.result + at, stop = to + step * usize(d.lines); to < stop; to += step) {
    store<f64>(to, load<f64>(to) - coupling * load<f64>(to + inward));
  }
}

export function takeDifference(d: Difference): Status {
  const stride = bytes(d.alongRows ? 1 : d.lines);
  const step = bytes(d.alongRows ? d.points : 1);
  const last = stride * usize(d.points - 1);
  differenceInterior(d, stride);
  differenceEnds(d, d.low, 0, isize(stride), step);
  differenceEnds(d, d.high, last, -isize(stride), step);
  if (!d.solver) return Status.Ok;
  const matrix = changetype<Tridiagonal>(changetype<BandSolver>(d.solver).tridiagonal);
  if (d.alongRows) solveTridiagonal(matrix, d.result, d.lines);
  else solveTridiagonalColumns(matrix, d.result, d.lines, d.spare);
  if (d.low == Closure.Open) recoverEnds(d, 0, isize(stride), step);
  if (d.high == Closure.Open) recoverEnds(d, last, -isize(stride), step);
  return Status.Ok;
}
