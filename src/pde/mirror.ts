// A box with walls as the first part of a periodic grid, on which a field goes on as its mirror images.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import { PhaseflowError } from "../core/errors.js";
import { MAX_POINTS, uniformAxis } from "../fields/axis.js";
import { filling, layOutGhosts } from "../fields/closures.js";
import { type Grid, strideOf } from "../fields/grid.js";
import type { End } from "./ends.js";
import type { Layout } from "./layout.js";

/** A node of the periodic line: the node of the box that it shows, and the sign of a field there. */
type Image = readonly [node: number, sign: number];

function imagesOf(points: number, low: End, high: End): Image[] {
  const last = points - 1;
  const length = low === "periodic" ? points : (low === high ? 2 : 4) * last;
  const [before, after] = [low, high].map((end) => (end === "dirichlet" ? -1 : 1));
  return Array.from({ length }, (_, i): Image => {
    if (low === "periodic") return [i, 1];
    const place = i % (2 * last);
    const node = Math.min(place, 2 * last - place);
    if ((node === 0 && before < 0) || (node === last && after < 0)) return [node, 0];
    return [node, (place > last ? after : 1) * (i > place ? before * after : 1)];
  });
}

export class Mirror {
  /** The periodic grid. */
  readonly grid: Grid;
  /** How many copies of the box it holds. */
  readonly copies: number;
  private readonly images: readonly Image[][];

  constructor(
    where: string,
    private readonly box: Grid,
    ends: readonly End[],
  ) {
    this.images = box.axes.map(({ points }, a) => imagesOf(points, ends[2 * a], ends[2 * a + 1]));
    const count = this.images.reduce((product, { length }) => product * length, 1);
    if (count > MAX_POINTS) {
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${where}: with its mirror images the grid has ${count} points; the limit is ${MAX_POINTS}.`,
      );
    }
    const axes = box.axes.map((axis, a) => {
      const { length } = this.images[a];
      return axis.periodic ? axis : uniformAxis(where, [0, length * axis.spacing], length, true);
    });
    this.grid = { axes, count, ends: ends.map(() => "periodic") };
    this.copies = axes.reduce(
      (product, { length }, a) => product * Math.round(length / box.axes[a].length),
      1,
    );
  }

  /** Values in the box over the whole grid: as a field, or `unsigned`, as a coefficient. */
  extend(values: Float64Array, unsigned = false): Float64Array {
    if (this.copies === 1) return values;
    const strides = this.images.map((_, a) => strideOf(this.box, a));
    return new Float64Array(this.grid.count).map((_, index) => {
      let [source, factor, rest] = [0, 1, index];
      this.images.forEach((line, a) => {
        const [node, sign] = line[rest % line.length];
        rest = Math.floor(rest / line.length);
        source += node * strides[a];
        factor *= unsigned ? Math.abs(sign) : sign;
      });
      return factor === 0 ? 0 : factor * values[source];
    });
  }

  /** Makes the images of some fields anew, so that rounding cannot break their symmetry. */
  renew({ memory, grid }: Layout, fields: readonly Block[]): Routine[] {
    return this.images.flatMap((line, a) => {
      const indices = [...line.keys()].filter((i) => line[i][0] !== i || line[i][1] === 0);
      if (indices.length === 0) return [];
      const record = layOutGhosts(memory, grid, a, (i) => [line[i]], indices);
      return fields.map((field) => filling(record(field)));
    });
  }
}
