import { kernels } from "../../../bindings/generated/atoms-measures.js";
import { withWorkspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import {
  check,
  type Input,
  list,
  optional,
  options,
  positive,
  size,
  text,
} from "../../core/options.js";
import { portable } from "../../numerics/portable.js";
import { requireVolume } from "../cell.js";
import { NeighbourList, runOrThrow } from "../neighbour-list.js";
import { placesOf, pointsOf, type Snapshot, type Subject } from "./points.js";

const WHERE = "radialDistribution";

/** The default cut-off is no more than so many mean spacings. */
const SPACINGS = 6;

const distributionOptions = options({
  /** Two species: of the centre, and of its neighbours. By default all atoms, or all molecules. */
  between: optional(list(text(), 2, 2)),
  /** By default half the width of the cell, or six mean spacings if that is less. */
  cutoff: optional(positive()),
  bins: optional(size(1, 1_000_000), 200),
});

export interface RadialDistribution {
  /** Counts the pairs of one frame. */
  add(at: Snapshot): RadialDistribution;
  /** The mean of the frames so far. */
  result(): {
    /** The middle of each bin, and g there. It tends to 1. */
    readonly r: Float64Array;
    readonly g: Float64Array;
    /** The mean number of neighbours out to the end of each bin. */
    readonly coordination: Float64Array;
    readonly frames: number;
  };
}

/**
 * The radial distribution g(r), gathered frame by frame in constant memory. Every periodic image
 * counts, and each frame has its own volume. Pairs within one molecule are left out.
 *
 * @example
 * const pairs = radialDistribution(water, { between: ["O", "O"] });
 * for (const sample of sim.sample({ until: 1e4, every: 100 })) pairs.add(sample);
 * const { r, g } = pairs.result();
 */
export function radialDistribution(
  subject: Subject,
  input: Input<typeof distributionOptions> = {},
): RadialDistribution {
  const { between = [], bins, ...given } = check(WHERE, distributionOptions, input);
  const points = pointsOf(WHERE, subject, between);
  // The first bit of a kind marks a centre, and the second a neighbour.
  const kindOf = (name: string): number =>
    between.length === 0 ? 3 : Number(name === between[0]) + 2 * Number(name === between[1]);
  const indices = points.species.flatMap((name, i) => (kindOf(name) ? [i] : []));
  const kinds = indices.map((i) => kindOf(points.species[i]));
  const groups = indices.map((i) => points.groups[i]);
  const weights = Array.from({ length: 16 }, (_, k) => {
    const [a, b] = [k >> 2, k & 3];
    return (a & (b >> 1)) + (b & (a >> 1));
  });
  const [centres, neighbours] = [1, 2].map((bit) => kinds.filter((kind) => kind & bit).length);
  const spacing = portable("cbrt", requireVolume(WHERE, points.cell) / indices.length);
  const cutoff = given.cutoff ?? Math.min(SPACINGS * spacing, Math.min(...points.cell.widths) / 2);
  const [counts, weighted] = [new Float64Array(bins), new Float64Array(bins)];
  let frames = 0;
  const self: RadialDistribution = {
    add(at) {
      const { position, cell } = points.read(at);
      const volume = requireVolume(WHERE, cell);
      const found = withWorkspace((memory) => {
        const block = memory.block(placesOf(position, indices));
        const listing = { where: WHERE, cell, kinds, position: block, cutoff, skin: 0 };
        const pairs = new NeighbourList(memory, { ...listing, edges: "half" });
        runOrThrow(WHERE, memory, pairs.refresh);
        const [table, owners, out] = [
          memory.block(weights),
          memory.integers(groups),
          memory.block(bins),
        ];
        kernels().countPairs(
          pairs.record.address,
          table.address,
          owners.address,
          out.address,
          bins,
        );
        return out.read();
      });
      found.forEach((count, k) => ((counts[k] += count), (weighted[k] += count * volume)));
      frames++;
      return self;
    },
    result() {
      if (frames === 0) throw invalid(WHERE, "add a frame before asking for the result.");
      const width = cutoff / bins;
      const isLike = between[0] === between[1] && neighbours > 1;
      const pairs = frames * centres * (neighbours - Number(isLike));
      const shell = (k: number): number =>
        4 * Math.PI * width * width * width * (k * (k + 1) + 1 / 3);
      let within = 0;
      return {
        r: counts.map((_, k) => (k + 0.5) * width),
        g: weighted.map((x, k) => x / (pairs * shell(k))),
        coordination: counts.map((count) => (within += count) / (frames * centres)),
        frames,
      };
    },
  };
  return self;
}
