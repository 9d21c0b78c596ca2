// The tables by which assembly/gravity/tree/expansion.ts works on series of any order.
import { LINE, POWER } from "../../../bindings/generated/gravity-tree.js";

type Powers = readonly number[];

export interface ExpansionTables {
  readonly moments: number;
  readonly terms: number;
  readonly powers: Float64Array;
  /** A row for each term n: the offset of the term n + m, for each moment m that the order admits. */
  readonly sums: readonly number[];
  readonly recurrence: Float64Array;
  /** The vectors that the recurrence fills, the last `terms` being the derivatives. */
  readonly vectors: number;
}

const VECTOR = 16;
const degreeOf = ([i, j, k]: Powers): number => i + j + k;
const termsUpTo = (degree: number): number => ((degree + 1) * (degree + 2) * (degree + 3)) / 6;
const lowered = (n: Powers, axis: number, by: number): Powers =>
  n.map((power, k) => (k === axis ? power - by : power));
const axisOf = (n: Powers): number => n.findIndex((power) => power > 0);

function indexOf(n: Powers): number {
  const rest = n[1] + n[2];
  return termsUpTo(degreeOf(n) - 1) + (rest * (rest + 1)) / 2 + n[2];
}

/**
 * With s the softened square of r, let R(k, n) be s^k times the n-th derivative of the k-th
 * derivative of 1 / r by r² / 2. Then R(k, n + e) = (x R(k + 1, n) + n R(k + 1, n - e)) / s along
 * each axis. The scratch holds x / s, y / s and z / s, each R(k, 0), and then a vector for each line.
 */
function recurrenceOf(all: readonly Powers[], order: number): Float64Array {
  const lines: number[][] = [];
  const starts: number[] = [];
  const first = 4 + order;
  const at = (k: number, n: Powers): number => (degreeOf(n) ? starts[k] + indexOf(n) : 3 + k);
  for (let k = order - 1; k >= 0; k--) {
    // An idle line leaves room for R(0, 0) in front of the other derivatives.
    if (k === 0) lines.push([0, 0, 0, 0]);
    starts[k] = first + lines.length - 1;
    for (const n of all.slice(1, termsUpTo(order - k))) {
      const axis = axisOf(n);
      const second = n[axis] > 1 ? at(k + 1, lowered(n, axis, 2)) : 0;
      lines.push([axis, at(k + 1, lowered(n, axis, 1)), second, n[axis] - 1]);
    }
  }
  const table = new Float64Array((lines.length * LINE) / 8);
  const integers = new Int32Array(table.buffer);
  lines.forEach(([axis, once, twice, factor], i) => {
    integers.set([VECTOR * axis, VECTOR * once, VECTOR * twice], (i * LINE) / 4);
    table[(i * LINE) / 8 + 2] = factor;
  });
  return table;
}

export function expansionTables(order: number): ExpansionTables {
  const all: Powers[] = [];
  for (let degree = 0; degree <= order; degree++) {
    for (let rest = 0; rest <= degree; rest++)
      for (let k = 0; k <= rest; k++) all.push([degree - rest, rest - k, k]);
  }
  const powers = new Float64Array((all.length * POWER) / 8);
  const integers = new Int32Array(powers.buffer);
  const sums: number[] = [];
  all.forEach((n, i) => {
    const axis = axisOf(n);
    const length = termsUpTo(order - Math.max(1, degreeOf(n)));
    const parent = i && indexOf(lowered(n, axis, 1));
    integers.set([VECTOR * parent, VECTOR * (1 + axis), 4 * sums.length, length], (i * POWER) / 4);
    powers.set([i && 1 / n[axis], degreeOf(n) % 2 ? -1 : 1], (i * POWER) / 8 + 2);
    for (const m of all.slice(0, length)) sums.push(VECTOR * indexOf(n.map((x, k) => x + m[k])));
  });
  const recurrence = recurrenceOf(all, order);
  const vectors = 4 + order + (8 * recurrence.length) / LINE;
  return { moments: termsUpTo(order - 1), terms: all.length, powers, sums, recurrence, vectors };
}
