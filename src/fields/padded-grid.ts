// Where the nodes of a grid lie in a field that has ghosts on every side.
import { once } from "../core/once.js";
import type { Axis } from "./axis.js";
import { endCode, type EndKind } from "./boundary.js";
import { AXES, type Grid, spread } from "./grid.js";
import type { GhostedLine, Rows } from "./routines.js";

/** Every sum of one term from each list, the first list varying fastest. */
const sums = (lists: readonly (readonly number[])[]): number[] =>
  lists.reduce<number[]>((inner, list) => list.flatMap((a) => inner.map((b) => a + b)), [0]);

const multiples = (from: number, to: number, stride: number): number[] =>
  Array.from({ length: to - from }, (_, i) => (from + i) * stride);

export class PaddedGrid implements Grid {
  readonly axes: readonly Axis[];
  readonly ends: readonly EndKind[];
  readonly count: number;
  /** Entries from a node to the next along each axis. */
  readonly strides: number[] = [];
  /** The entry of the first node. */
  readonly origin: number = 0;
  /** Entries in a field. */
  readonly size: number = 1;
  readonly all: Rows;
  /** The nodes that move: all but those on a Dirichlet end. */
  readonly free: Rows;

  constructor(
    { axes, ends, count }: Grid,
    readonly depth: number,
  ) {
    this.axes = axes;
    this.ends = ends;
    this.count = count;
    for (const { points } of axes) {
      this.strides.push(this.size);
      this.origin += depth * this.size;
      this.size *= points + 2 * depth;
    }
    this.all = this.rows(ends.map(() => 0));
    this.free = this.rows(ends.map((end) => Number(end === "dirichlet")));
  }

  /** The nodes that lie so far inside each end. A margin below 0 takes in ghosts. */
  rows(margins: readonly number[]): Rows {
    const across = this.axes.map(({ points }, a) =>
      multiples(margins[2 * a], a ? points - margins[2 * a + 1] : margins[0] + 1, this.strides[a]),
    );
    return {
      columns: Math.max(0, this.axes[0].points - margins[0] - margins[1]),
      starts: sums([[this.origin], ...across]),
    };
  }

  /** Every line of nodes. Later axes run through the ghosts of earlier ones, to fill corners. */
  lines(): GhostedLine[] {
    const { axes, strides, ends, depth } = this;
    return axes.flatMap(({ points }, a) => {
      const across = axes.map((other, b) => {
        const margin = b < a ? depth : 0;
        return b === a ? [0] : multiples(-margin, other.points + margin, strides[b]);
      });
      return sums([[this.origin], ...across]).map((first) => ({
        first,
        stride: strides[a],
        points,
        low: endCode(ends[2 * a]),
        high: endCode(ends[2 * a + 1]),
      }));
    });
  }

  /** Values at the nodes as a field, which is 0 outside `rows`. */
  pad(values: Float64Array, rows = this.all): Float64Array {
    const field = new Float64Array(this.size);
    this.padInto(field, values);
    if (rows === this.all) return field;
    const kept = new Float64Array(this.size);
    for (const at of rows.starts) kept.set(field.subarray(at, at + rows.columns), at);
    return kept;
  }

  /** Writes values at the nodes into a field. */
  padInto(field: Float64Array, values: Float64Array): void {
    const { columns, starts } = this.all;
    starts.forEach((at, row) => field.set(values.subarray(row * columns, (row + 1) * columns), at));
  }

  /** A field's values at the nodes. */
  trim(field: Float64Array): Float64Array {
    const { columns, starts } = this.all;
    const values = new Float64Array(this.count);
    starts.forEach((at, row) => values.set(field.subarray(at, at + columns), row * columns));
    return values;
  }

  /** The values with 0 on the Dirichlet ends. */
  pinned(values: Float64Array): Float64Array {
    return this.ends.includes("dirichlet") ? this.trim(this.pad(values, this.free)) : values;
  }

  /** For each node, what `perAxis` holds at its place along axis `a`. */
  spread(a: number, perAxis: Float64Array): Float64Array {
    return this.axes.length === 1 ? perAxis : spread(this, a, perAxis);
  }

  /** The coordinates of every node, by name. */
  readonly coordinates = once((): Record<string, Float64Array> => {
    return Object.fromEntries(this.axes.map(({ nodes }, a) => [AXES[a], this.spread(a, nodes)]));
  });

  /** The entry of a node in a field. */
  entryOf(node: number): number {
    const { columns, starts } = this.all;
    return starts[Math.floor(node / columns)] + (node % columns);
  }

  /** Names the node at an entry of a field, for a message. */
  label(entry: number): string {
    const indices = this.axes.map(({ points }, a) => {
      const index = (Math.floor(entry / this.strides[a]) % (points + 2 * this.depth)) - this.depth;
      return Math.max(0, Math.min(points - 1, index));
    });
    const place = indices.map((i, a) => `${AXES[a]} = ${this.axes[a].nodes[i]}`);
    return `node ${indices.join(", ")} (${place.join(", ")})`;
  }
}
