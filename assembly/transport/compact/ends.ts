// One difference operator along one axis of a row-major grid, and its rows at the ends of each line.
import { bytes } from "../../math/lanes";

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
  /** The `Tridiagonal` of a compact derivative; null for three-point differences. */
  matrix: usize;

  /** Bytes between the nodes of a line. */
  @inline stride(): usize {
    return bytes(this.alongRows ? 1 : this.lines);
  }

  /** Bytes between lines. */
  @inline step(): usize {
    return bytes(this.alongRows ? this.points : 1);
  }
}

/** The end at byte `at` of every line; `inward` is the signed stride to its neighbour. */
function differenceEnd(d: Difference, kind: Closure, at: usize, inward: isize): void {
  const operator = d.operator;
  const step = d.step();
  const side: f64 = inward > 0 ? 1 : -1;
  const scale = operator == Operator.First ? side * d.scale : d.scale;
  let u = d.values + at;
  let to = d.result + at;
  const stop = to + step * usize(d.lines);
  if (kind == Closure.Open && d.matrix) {
    const factor = scale * (operator == Operator.First ? 1.0 / 6 : 1.0 / 12);
    for (; to < stop; u += step, to += step) {
      const a = load<f64>(u + inward) - load<f64>(u);
      const b = load<f64>(u + 2 * inward) - load<f64>(u);
      const c = load<f64>(u + 3 * inward) - load<f64>(u);
      store<f64>(to, factor * (operator == Operator.First ? 4 * a + b : 15 * b - 27 * a - c));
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

/** Writes the difference, or the right side of the compact row, at both ends of every line. */
export function differenceEnds(d: Difference): void {
  differenceEnd(d, d.low, 0, isize(d.stride()));
  differenceEnd(d, d.high, d.stride() * usize(d.points - 1), -isize(d.stride()));
}
