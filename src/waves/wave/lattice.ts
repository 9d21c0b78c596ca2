// The nodes of a wave, and where they lie in a field that has ghosts on every side.
import { End } from "../../../bindings/generated/kernels.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import { once } from "../../core/once.js";
import { type Boundary, readEnds } from "../../kernels/boundary.js";
import { type Axis, MAX_POINTS, uniformAxis } from "../axis.js";

export const AXIS_NAMES = ["x", "y", "z"] as const;

/** Rows of equal length, by the place of their first node in a field. */
export interface Rows {
  readonly columns: number;
  readonly starts: readonly number[];
}

/** The axes of a `domain`, and the low and high end of each in turn. */
export function readAxes(
  domain: Float64Array | readonly Float64Array[],
  points: number | readonly number[],
  boundary: Boundary,
): { axes: Axis[]; ends: number[] } {
  const intervals = domain instanceof Float64Array ? [domain] : domain;
  const counts = typeof points === "number" ? intervals.map(() => points) : points;
  if (counts.length !== intervals.length) {
    throw invalid(
      "wave",
      `points must have one count for each of the domain's ${intervals.length} axes; it has ${counts.length}.`,
    );
  }
  const total = counts.reduce((product, count) => product * count);
  if (total > MAX_POINTS) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `wave: points is past the limit of ${MAX_POINTS} in all; got ${total}.`,
    );
  }
  const ends = readEnds("wave", boundary, 2 * intervals.length);
  const axes = intervals.map((interval, a) =>
    uniformAxis("wave", interval, counts[a], ends[2 * a] === End.Periodic),
  );
  return { axes, ends };
}

/** Every sum of one term from each list, the first list varying fastest. */
const sums = (lists: readonly (readonly number[])[]): number[] =>
  lists.reduce<number[]>((inner, list) => list.flatMap((a) => inner.map((b) => a + b)), [0]);

const multiples = (from: number, to: number, stride: number): number[] =>
  Array.from({ length: to - from }, (_, i) => (from + i) * stride);

export class Lattice {
  /** Entries from a node to the next along each axis. */
  readonly strides: number[] = [];
  /** The entry of the first node. */
  readonly origin: number = 0;
  /** Entries in a field. */
  readonly size: number = 1;
  readonly points: number = 1;
  readonly all: Rows;
  /** The nodes that move: all but those on a Dirichlet end. */
  readonly free: Rows;

  constructor(
    readonly axes: readonly Axis[],
    readonly ends: readonly number[],
    readonly depth: number,
  ) {
    for (const { points } of axes) {
      this.strides.push(this.size);
      this.origin += depth * this.size;
      this.size *= points + 2 * depth;
      this.points *= points;
    }
    this.all = this.rows(ends.map(() => 0));
    this.free = this.rows(ends.map((end) => Number(end === End.Dirichlet)));
  }

  private rows(margins: readonly number[]): Rows {
    const across = this.axes.map(({ points }, a) =>
      multiples(margins[2 * a], a ? points - margins[2 * a + 1] : margins[0] + 1, this.strides[a]),
    );
    return {
      columns: this.axes[0].points - margins[0] - margins[1],
      starts: sums([[this.origin], ...across]),
    };
  }

  /** The table of a `Halo`. Later axes run through the ghosts of earlier ones, to fill corners. */
  haloTable(): number[] {
    const { axes, strides, ends, depth } = this;
    return axes.flatMap(({ points }, a) => {
      const across = axes.map((other, b) => {
        const margin = b < a ? depth : 0;
        return b === a ? [0] : multiples(-margin, other.points + margin, strides[b]);
      });
      return sums([[this.origin], ...across]).flatMap((first) => [
        8 * first,
        8 * strides[a],
        points,
        ends[2 * a],
        ends[2 * a + 1],
      ]);
    });
  }

  /** Values at the nodes as a field, which is 0 outside `rows`. */
  pad(values: Float64Array, rows = this.all): Float64Array {
    const { columns, starts } = this.all;
    const field = new Float64Array(this.size);
    starts.forEach((at, row) => field.set(values.subarray(row * columns, (row + 1) * columns), at));
    if (rows === this.all) return field;
    const kept = new Float64Array(this.size);
    for (const at of rows.starts) kept.set(field.subarray(at, at + rows.columns), at);
    return kept;
  }

  /** A field's values at the nodes. */
  trim(field: Float64Array): Float64Array {
    const { columns, starts } = this.all;
    const values = new Float64Array(this.points);
    starts.forEach((at, row) => values.set(field.subarray(at, at + columns), row * columns));
    return values;
  }

  /** The values with 0 on the Dirichlet ends. */
  pinned(values: Float64Array): Float64Array {
    return this.ends.includes(End.Dirichlet) ? this.trim(this.pad(values, this.free)) : values;
  }

  /** For each node, what `perAxis` holds at its place along axis `a`. */
  spread(a: number, perAxis: Float64Array): Float64Array {
    if (this.axes.length === 1) return perAxis;
    const run = this.axes.slice(0, a).reduce((product, { points }) => product * points, 1);
    return new Float64Array(this.points).map(
      (_, node) => perAxis[Math.floor(node / run) % perAxis.length],
    );
  }

  /** The coordinates of every node, by name. */
  readonly coordinates = once((): Record<string, Float64Array> => {
    return Object.fromEntries(
      this.axes.map(({ nodes }, a) => [AXIS_NAMES[a], this.spread(a, nodes)]),
    );
  });

  /** Names the node at an entry of a field, for a message. */
  label(entry: number): string {
    const indices = this.axes.map(({ points }, a) => {
      const index = (Math.floor(entry / this.strides[a]) % (points + 2 * this.depth)) - this.depth;
      return Math.max(0, Math.min(points - 1, index));
    });
    const place = indices.map((i, a) => `${AXIS_NAMES[a]} = ${this.axes[a].nodes[i]}`);
    return `node ${indices.join(", ")} (${place.join(", ")})`;
  }
}
