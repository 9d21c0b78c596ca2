// The mean squared displacement over all origins of time, by the order-n method of Frenkel and Smit:
// level k keeps the last few of every 2^k-th frame.
import type { Block } from "../../../bindings/block.js";
import { kernels } from "../../../bindings/generated/atoms-measures.js";
import { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import {
  check,
  flag,
  type Input,
  numbers,
  optional,
  options,
  positive,
  text,
} from "../../core/options.js";
import { portable } from "../../numerics/portable.js";
import { innerProduct, sum } from "../../numerics/sums.js";
import { transpose } from "../../numerics/matrices.js";
import { type Cell, isSameCell, transformed } from "../cell.js";
import { aboutCentreOfMass } from "../system.js";
import { placesOf, pointsOf, type Snapshot, type Subject } from "./points.js";

const WHERE = "meanSquaredDisplacement";

/** Frames that a level keeps, and the runs of points whose spread gives the error. */
const KEPT = 8;
const GROUPS = 16;

const displacementOptions = options({
  /** The time between frames. By default it is read from them. */
  every: optional(positive()),
  /** By default all atoms, or all molecules. */
  species: optional(text()),
  /** Set for a file whose positions are folded into the cell. No atom may then cross half of it in a frame. */
  wrapped: optional(flag(), false),
  /** Whether the motion of the centre of mass is taken out. By default it is, unless there is one atom. */
  removeDrift: optional(flag()),
});

const resultOptions = options({
  /** The first and last lag of the fit. By default a fiftieth and a tenth of the run. */
  fit: optional(numbers(2)),
});

export interface Diffusion {
  /** The lags, from 0 and ever further apart, and the mean squared displacement at each. */
  readonly time: Float64Array;
  readonly msd: Float64Array;
  /** A sixth of its slope, in length² over time. One Å²/fs is 1e-5 m²/s. */
  readonly diffusion: number;
  /** From the spread among groups of atoms, if there are two or more. */
  readonly standardError: number | undefined;
  /** False unless the displacement grows about as the time does, over the lags of the fit. */
  readonly diffusive: boolean;
  readonly frames: number;
}

export interface MeanSquaredDisplacement {
  /** Takes the next frame. Frames must be evenly spaced in time. */
  add(at: Snapshot): MeanSquaredDisplacement;
  result(options?: Input<typeof resultOptions>): Diffusion;
}

/** For each lag in frames: the sums of squares by group, and the origins that they are over. */
type Sums = Map<number, { readonly block: Block; origins: number }>;

class Correlator {
  readonly sums: Sums = new Map();
  frames = 0;
  private readonly memory = new Workspace();
  private readonly levels: Block[][] = [];
  private first: Float64Array | undefined;

  constructor(
    private readonly count: number,
    private readonly groups: number,
  ) {}

  add(position: Float64Array): void {
    const { memory, levels, count, groups } = this;
    const frame = this.frames++;
    this.first ??= position;
    for (let level = 0, stride = 1; frame > 0 && frame % stride === 0; level++, stride *= 2) {
      const kept = (levels[level] ??= [memory.block(this.first)]);
      const index = frame / stride;
      const now = (kept[index % KEPT] ??= memory.block(position.length)).write(position);
      for (let back = level > 0 ? KEPT / 2 : 1; back < KEPT && back <= index; back++) {
        const entry = this.sums.get(back * stride) ?? { block: memory.block(groups), origins: 0 };
        this.sums.set(back * stride, entry);
        entry.origins++;
        const then = kept[(index - back) % KEPT];
        kernels().addSquares(entry.block.address, now.address, then.address, count, groups);
      }
    }
  }
}

/** The weights that give the slope of the best line through values at these times. */
function slopeWeights(times: readonly number[]): number[] {
  const centred = times.map((t) => t - sum(times) / times.length);
  return centred.map((t) => t / innerProduct(centred, centred));
}

/**
 * How far points have moved between two frames. The stretch of a cell is not counted, for it would
 * move a point the more, the further it has strayed from the origin (von Bülow and others, 2020).
 */
function stepBetween(
  before: { position: Float64Array; cell: Cell },
  { position, cell }: typeof before,
  wrapped: boolean,
): Float64Array {
  const step = position.map((x, i) => x - before.position[i]);
  if (!wrapped && isSameCell(cell, before.cell)) return step;
  const [then, now] = [
    transformed(before.cell.dual, before.position),
    transformed(cell.dual, position),
  ];
  const turns = now.map((s, i) => (wrapped ? Math.round(s - then[i]) : 0));
  const [old, stretched, jumps] = [
    transformed(transpose(before.cell.vectors), then),
    transformed(transpose(cell.vectors), then),
    transformed(transpose(cell.vectors), turns),
  ];
  return step.map((x, i) => x - (stretched[i] - old[i]) - jumps[i]);
}

/**
 * The mean squared displacement and the diffusion constant, gathered frame by frame. It keeps eight
 * frames for each doubling of the run, so a million frames take the memory of 160.
 *
 * @example
 * const spread = meanSquaredDisplacement(liquid);
 * for (const sample of sim.sample({ until: 1e5, every: 100 })) spread.add(sample);
 * const { diffusion, standardError } = spread.result();
 */
export function meanSquaredDisplacement(
  subject: Subject,
  input: Input<typeof displacementOptions> = {},
): MeanSquaredDisplacement {
  const { species, wrapped, ...given } = check(WHERE, displacementOptions, input);
  const points = pointsOf(WHERE, subject, species === undefined ? [] : [species]);
  const { removeDrift = points.mass.length > 1 } = given;
  const indices = points.species.flatMap((name, i) => (name === (species ?? name) ? [i] : []));
  const groups = Math.min(GROUPS, indices.length);
  const correlator = new Correlator(indices.length, groups);
  let moved: Float64Array = new Float64Array(3 * indices.length);
  let last: ReturnType<typeof points.read> | undefined;
  let { every } = given;
  const self: MeanSquaredDisplacement = {
    add(at) {
      const now = points.read(at);
      if (last) {
        const gap = now.t !== undefined && last.t !== undefined ? Math.abs(now.t - last.t) : every;
        if (gap === undefined)
          throw invalid(WHERE, "these frames have no time. Give the option every.");
        if (gap === 0 || Math.abs(gap - (every ?? gap)) > 1e-4 * gap) {
          throw invalid(
            WHERE,
            `frames must be evenly spaced in time, but this one is ${gap} after the last, not ${every ?? "later"}.`,
          );
        }
        every ??= gap;
        const all = stepBetween(last, now, wrapped);
        const step = placesOf(removeDrift ? aboutCentreOfMass(points.mass, all) : all, indices);
        moved = moved.map((x, i) => x + step[i]);
      }
      correlator.add(moved);
      last = now;
      return self;
    },
    result(settings = {}) {
      const { frames, sums } = correlator;
      if (frames < 3)
        throw invalid(WHERE, `a slope needs three frames or more; there are ${frames}.`);
      const lags = [...sums].sort(([a], [b]) => a - b);
      const time = lags.map(([lag]) => lag * (every as number));
      const squares = lags.map(([, { block, origins }]) => block.read().map((x) => x / origins));
      const msd = squares.map((byGroup) => sum(byGroup) / indices.length);
      const duration = (frames - 1) * (every as number);
      const { fit } = check(WHERE, resultOptions, settings);
      const [from, to] = fit ?? [duration / 50, Math.max(duration / 10, time[1])];
      const used = time.flatMap((t, k) => (t >= from && t <= to ? [k] : []));
      if (used.length < 2)
        throw invalid(
          WHERE,
          `fit must hold two lags or more; they run from ${time[0]} to ${time.at(-1)}.`,
        );
      const weights = slopeWeights(used.map((k) => time[k]));
      const diffusion =
        innerProduct(
          weights,
          used.map((k) => msd[k]),
        ) / 6;
      const endOf = (group: number): number => Math.floor((indices.length * group) / groups);
      const scatter = Array.from({ length: groups }, (_, group) => {
        const size = endOf(group + 1) - endOf(group);
        const miss =
          innerProduct(
            weights,
            used.map((k) => squares[k][group]),
          ) /
            (6 * size) -
          diffusion;
        return size * miss * miss;
      });
      const [early, late] = [used[0], used[used.length - 1]];
      const power =
        portable("log", msd[late] / msd[early]) / portable("log", time[late] / time[early]);
      return {
        time: Float64Array.from([0, ...time]),
        msd: Float64Array.from([0, ...msd]),
        diffusion,
        standardError:
          groups > 1 ? Math.sqrt(sum(scatter) / ((groups - 1) * indices.length)) : undefined,
        diffusive: Math.abs(power - 1) <= 0.2,
        frames,
      };
    },
  };
  return self;
}
