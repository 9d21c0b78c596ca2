// An embedded-atom potential from tables, and the cubics through them.
import { invalid, show, suggest } from "../../core/errors.js";
import {
  type Checked,
  choice,
  list,
  numbers,
  optional,
  options,
  positive,
  text,
} from "../../core/options.js";

export const MAX_ELEMENTS = 128;
export const FEWEST_POINTS = 5;

const functions = list(numbers(), 1, MAX_ELEMENTS * MAX_ELEMENTS);

export const eamOptions = options({
  type: choice(["eam"]),
  elements: list(text(), 1, MAX_ELEMENTS),
  /** By element, for a species that has no standard weight. */
  masses: optional(numbers()),
  cutoff: positive(),
  /** The spacing of the tables, which start at 0. */
  distanceStep: positive(),
  densityStep: positive(),
  /** By element: its energy at each density, in eV. */
  embedding: functions,
  /** By element, the density that it gives at each distance; or by that element and the one that gets it. */
  density: functions,
  /** r times the energy of a pair, in eV Å, for the elements (0, 0), (1, 0), (1, 1), (2, 0) and so on. */
  pair: functions,
});

export type EamOptions = Checked<typeof eamOptions>;

/** Tables of cubics, four coefficients an interval. An element that is not there has tables of zeros. */
export interface Cubics {
  readonly cutoff: number;
  readonly distanceStep: number;
  readonly densityStep: number;
  /** The part of a pair that one entry of the list has. The tables of distance are multiplied by it. */
  readonly share: number;
  /** By species. */
  readonly embedding: readonly Float64Array[];
  /** Entry a S + b, of S species: half of r times the pair's energy, and the density at a from b. */
  readonly pair: readonly Float64Array[];
  readonly density: readonly Float64Array[];
}

/**
 * Hermite's cubics through some values, with slopes from differences of five points, which is how
 * LAMMPS reads the same tables. From the last value on, a straight line fills `intervals`.
 */
function cubicsThrough(values: Float64Array, intervals: number, scale: number): Float64Array {
  const last = values.length - 1;
  const slopes = values.map((_, i) => {
    const across = (width: number): number => values[i + width] - values[i - width];
    if (i === 0 || i === last) return i ? values[i] - values[i - 1] : values[1] - values[0];
    return i === 1 || i === last - 1 ? across(1) / 2 : (8 * across(1) - across(2)) / 12;
  });
  const cubics = new Float64Array(4 * intervals);
  for (let i = 0; i < intervals; i++) {
    const from = Math.min(i, last);
    cubics[4 * i] = scale * (values[from] + (i - from) * slopes[from]);
    cubics[4 * i + 1] = scale * slopes[from];
    if (i >= last) continue;
    const rise = values[i + 1] - values[i];
    cubics[4 * i + 2] = scale * (3 * rise - 2 * slopes[i] - slopes[i + 1]);
    cubics[4 * i + 3] = scale * (slopes[i] + slopes[i + 1] - 2 * rise);
  }
  return cubics;
}

/** The value of a table and its derivative, at `x` in units of its step. */
export function cubicAt(cubics: Float64Array, x: number): [value: number, slope: number] {
  const whole = Math.max(0, Math.min(Math.floor(x), cubics.length / 4 - 1));
  const [p, [a, b, c, d]] = [x - whole, cubics.subarray(4 * whole, 4 * whole + 4)];
  return [a + p * (b + p * (c + p * d)), b + p * (2 * c + 3 * p * d)];
}

/** How many steps a cut-off may lie past the last entry. Many files count one step too many. */
export const OVERHANG = 3;

function requireShape(given: EamOptions): void {
  const count = given.elements.length;
  const wanted = {
    embedding: [count],
    density: [count, count * count],
    pair: [(count * (count + 1)) / 2],
  };
  for (const name of ["embedding", "pair", "density"] as const) {
    const tables = given[name];
    if (!wanted[name].includes(tables.length)) {
      const counts = [...new Set(wanted[name])].join(" or ");
      throw invalid(
        "atoms",
        `potential.${name} must have ${counts} tables; it has ${tables.length}.`,
      );
    }
    const { length } = (name === "embedding" ? tables : given.pair)[0];
    if (length < FEWEST_POINTS || tables.some((table) => table.length !== length)) {
      throw invalid(
        "atoms",
        `the tables of potential.${name} must have one length, of ${FEWEST_POINTS} or more.`,
      );
    }
  }
  const end = (given.pair[0].length - 1) * given.distanceStep;
  if (given.cutoff > end + OVERHANG * given.distanceStep) {
    throw invalid(
      "atoms",
      `potential.cutoff, ${given.cutoff}, is past the end of its tables, ${end}.`,
    );
  }
}

export function requireElements({ elements }: EamOptions, species: readonly string[]): void {
  const missing = species.find((name) => !elements.includes(name));
  if (missing === undefined) return;
  throw invalid(
    "atoms",
    `the embedded-atom tables have no entry for the species ${show(missing)}. ` +
      suggest(missing, elements),
  );
}

/** `unit` is one eV in the energy of the run. */
export function makeCubics(
  given: EamOptions,
  species: readonly string[],
  unit: number,
  share: number,
): Cubics {
  requireShape(given);
  const { elements, cutoff, distanceStep, densityStep } = given;
  const intervals = Math.floor(cutoff / distanceStep) + 2;
  const made = new Map<Float64Array | undefined, Float64Array>([
    [undefined, new Float64Array(4 * intervals)],
  ]);
  const ofDistance = (values: Float64Array | undefined, scale: number): Float64Array => {
    if (values && !made.has(values)) made.set(values, cubicsThrough(values, intervals, scale));
    return made.get(values) as Float64Array;
  };
  const indices = species.map((name) => elements.indexOf(name));
  const byPair = (pick: (a: number, b: number) => Float64Array, scale: number): Float64Array[] =>
    indices.flatMap((a) =>
      indices.map((b) => ofDistance(a < 0 || b < 0 ? undefined : pick(a, b), scale)),
    );
  const count = elements.length;
  const { length } = given.embedding[0];
  return {
    cutoff,
    distanceStep,
    densityStep,
    share,
    embedding: indices.map((a) =>
      cubicsThrough(given.embedding[a] ?? new Float64Array(length), length, unit),
    ),
    pair: byPair(
      (a, b) => {
        const high = Math.max(a, b);
        return given.pair[(high * (high + 1)) / 2 + Math.min(a, b)];
      },
      (share * unit) / 2,
    ),
    density: byPair(
      (a, b) => given.density[given.density.length > count ? b * count + a : b],
      share,
    ),
  };
}
