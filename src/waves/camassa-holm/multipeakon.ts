import { kernels, Peakons } from "../../../bindings/generated/waves-multipeakon.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { requireFinite } from "../../core/arrays.js";
import { makeProblem } from "../../core/define.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import {
  check,
  data,
  type Input,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Problem, Start } from "../../core/types.js";
import { portable } from "../../numerics/portable.js";
import { compensatedSum } from "../../numerics/sums.js";
import type { HasVectorField, VectorField } from "../../ode/vector-field.js";
import type { CamassaHolmState } from "./fields.js";

export const MAX_PEAKS = 1_000_000;

const peakEntries = {
  /** Where the peaks are, ascending and within one period. */
  position: numbers(),
  /** The value of u at each peak. */
  height: numbers(),
  /** Left out for the whole line. */
  period: optional(positive()),
};

const peakData = data(peakEntries);

export const multipeakonOptions = options({
  ...peakEntries,
  /** Needed only where peaks coincide. Default: from the heights and positions. */
  intervalEnergy: optional(numbers()),
});

export type MultipeakonState = {
  readonly position: Float64Array;
  readonly height: Float64Array;
  readonly intervalEnergy: Float64Array;
};
export type MultipeakonInvariants = { readonly mass: number; readonly energy: number };
export type MultipeakonProblem = Problem<MultipeakonState, MultipeakonInvariants, HasVectorField>;

type Peaks = Pick<MultipeakonState, "position" | "height">;

/** From each peak to the next; the last interval closes the period. */
const widthsOf = (position: Float64Array, period: number): Float64Array =>
  position.map((y, i) => (i + 1 < position.length ? position[i + 1] : position[0] + period) - y);

function requireCount(where: string, peaks: Peaks & { intervalEnergy?: Float64Array }): void {
  const count = peaks.position.length;
  if (count === 0) throw invalid(where, "position must have at least 1 entry.");
  if (count > MAX_PEAKS) {
    const message = `${where}: position is past the limit of ${MAX_PEAKS}; got ${count}.`;
    throw new PhaseflowError("LIMIT_EXCEEDED", message);
  }
  for (const name of ["height", "intervalEnergy"] as const) {
    const { length } = peaks[name] ?? peaks.position;
    if (length !== count)
      throw invalid(where, `${name} must have ${count} values, one a peak; it has ${length}.`);
  }
}

/** Checks the order of the peaks, and works out the energies between them unless they are given. */
function complete(
  where: string,
  { position, height, intervalEnergy: given }: Peaks & { intervalEnergy?: Float64Array },
  period: number,
): MultipeakonState {
  const widths = widthsOf(position, period);
  const bad = widths.findIndex((width) => (given ? width < 0 : width <= 0));
  if (bad >= 0) {
    throw invalid(
      where,
      `position must ascend within one period, and does not after entry ${bad}. ` +
        "Peaks may coincide only if intervalEnergy is given.",
      { index: bad },
    );
  }
  const intervalEnergy =
    given ??
    widths.map((width, i) => {
      const [a, b] = [height[i], height[(i + 1) % height.length]];
      const tanh = portable("tanh", width / 2);
      return ((a + b) * (a + b) * tanh + ((a - b) * (a - b)) / tanh) / 2;
    });
  requireFinite(where, { intervalEnergy });
  const negative = intervalEnergy.findIndex((energy) => energy < 0);
  if (negative >= 0) throw invalid(where, `intervalEnergy[${negative}] is negative.`);
  return { position, height, intervalEnergy };
}

function peakonField(memory: Workspace, { state }: Start, period: number): VectorField {
  const count = state.position.length;
  const y = memory.state("peaks", 3 * count);
  const output = Object.fromEntries(
    ["position", "height", "intervalEnergy"].map((name, k) => [
      name,
      y.part(k * count, count).write(state[name]),
    ]),
  );
  const [heights, decay, left, right] = [0, 1, 2, 3].map(() => memory.block(count + 2));
  const rate = memory.routine(kernels().peakonRate, Peakons, {
    unused: 0,
    y,
    time: undefined,
    rate: undefined,
    count,
    period,
    images: -1 / portable("expm1", -period),
    heights,
    decay,
    left,
    right,
  });
  return { y, rate, output };
}

/**
 * Peakons of the Camassa–Holm equation, on the line or with a period, as ordinary differential
 * equations that stay smooth through collisions and give the conservative solution.
 *
 * The state is the `position` and `height` of each peak, and `intervalEnergy`, the integral of
 * u² + u_x² from it to the next; the last interval closes the period, or on the line holds both
 * tails. Positions are not wrapped. Any Runge–Kutta scheme keeps `energy` to round-off. A rate
 * costs O(n). {@link multipeakonProfile} gives u between the peaks.
 *
 * @example
 * const collision = multipeakon({ period: 20, position: [5, 15], height: [1, -1] });
 * simulate(collision, dormandPrince({})).advanceTo(12);
 *
 * @see Cohen, Owren and Raynaud (2008), equations 36 to 38, after Holden and Raynaud.
 */
export function multipeakon(options: Input<typeof multipeakonOptions>): MultipeakonProblem {
  return makeProblem("multipeakon", multipeakonOptions, options, (given) => {
    const { period = Infinity } = given;
    requireCount("multipeakon", given);
    const state = complete("multipeakon", given, period);
    return {
      initial: () => state,
      parameters: {},
      accept: ({ state: now }, changed) => {
        if (changed.length === 0) return now;
        const intervalEnergy = changed.includes("intervalEnergy") ? now.intervalEnergy : undefined;
        return complete("set", { ...now, intervalEnergy }, period);
      },
      meter:
        () =>
        ({ position, height, intervalEnergy }) => ({
          mass: compensatedSum(
            widthsOf(position, period).map(
              (width, i) =>
                (height[i] + height[(i + 1) % height.length]) * portable("tanh", width / 2),
            ),
          ),
          energy: compensatedSum(intervalEnergy),
        }),
      conserved: () => ({
        mass: (_, { energy }) => Math.sqrt(2 * Math.abs(energy)),
        energy: (_, { energy }) => Math.abs(energy),
      }),
      abilities: { vectorField: (memory, start) => peakonField(memory, start, period) },
    };
  });
}

/** The last of the ascending `values` that is at most x, or -1. */
function lastAtMost(values: Float64Array, x: number): number {
  let [low, high] = [-1, values.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

/** u and its slope at `near` from one peak and `far` from a zero: sinh(far) / sinh(near + far). */
function flank(near: number, far: number): [value: number, slope: number] {
  const scale = portable("exp", -near) / -portable("expm1", -2 * (near + far));
  const rise = -portable("expm1", -2 * far);
  return [scale * rise, scale * (2 - rise)];
}

/**
 * The fields of {@link camassaHolm} at the points x, for a state of {@link multipeakon}. At a
 * peak the slope is that on its right.
 *
 * @example
 * multipeakonProfile({ ...sim.state, period: 20 }, [0, 5, 10]).u;
 */
export function multipeakonProfile(
  peaks: Input<typeof peakData>,
  x: ArrayLike<number>,
): CamassaHolmState {
  const where = "multipeakonProfile";
  const { position, height, period = Infinity } = check(where, peakData, peaks);
  requireCount(where, { position, height });
  const points = check(where, numbers(), x, "x");
  const [u, energyDensity] = [points.slice(), points.slice()];
  const last = position.length - 1;
  points.forEach((point, j) => {
    const turns = period < Infinity ? period * Math.floor((point - position[0]) / period) : 0;
    const y = point - turns;
    const i = lastAtMost(position, y);
    const before = y - (i < 0 ? position[last] - period : position[i]);
    const after = Math.max(0, (i < last ? position[i + 1] : position[0] + period) - y);
    const [a, b] = [height[i < 0 ? last : i], height[i < last ? i + 1 : 0]];
    const [left, right] = [flank(before, after), flank(after, before)];
    const apart = before + after > 0;
    const slope = apart ? b * right[1] - a * left[1] : 0;
    u[j] = apart ? a * left[0] + b * right[0] : a;
    energyDensity[j] = u[j] * u[j] + slope * slope;
  });
  return { u, energyDensity };
}
