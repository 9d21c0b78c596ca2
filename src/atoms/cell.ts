import { invalid } from "../core/errors.js";
import { either, flag, list, numbers, optional } from "../core/options.js";
import { cross, dot, length as lengthOf } from "../numerics/vectors.js";

export const cellEntries = {
  /** The three edges of a box, or three vectors one after another. Left out for open space. */
  cell: optional(either("3 lengths or the 9 numbers of three vectors", [numbers(3), numbers(9)])),
  /** Which of the three vectors repeat, or one flag for all. By default all, if there is a cell. */
  periodic: optional(either("a flag, or a list of three", [flag(), list(flag(), 3, 3)])),
};

export interface Cell {
  /** Three vectors, one after another. */
  readonly vectors: Float64Array;
  /** Row k gives a point's coordinate along vector k, or 0 if that direction is open. */
  readonly dual: Float64Array;
  readonly periodic: readonly boolean[];
  /** The distance between opposite faces; infinite in open directions. */
  readonly widths: readonly number[];
  /** Left out when the vectors span no volume. */
  readonly volume?: number;
}

type Vector = ArrayLike<number>;

/** Volumes below this fraction of the product of the lengths count as none. */
const FLAT = 1e-10;

export const AXES = [0, 1, 2] as const;

/** Entry `i` of an array of vectors. */
export const vectorAt = (array: Float64Array, i: number): Float64Array =>
  array.subarray(3 * i, 3 * i + 3);

function signedVolume([a, b, c]: readonly Vector[]): number | undefined {
  const volume = dot(a, cross(b, c));
  return Math.abs(volume) > FLAT * lengthOf(a) * lengthOf(b) * lengthOf(c) ? volume : undefined;
}

/** The periodic vectors, with normals to them in place of the others. */
function completed(vectors: readonly Vector[], periodic: readonly boolean[]): Vector[] {
  const rows = [...vectors];
  const open = AXES.filter((k) => !periodic[k]);
  if (open.length === 2) {
    const along = rows[periodic.indexOf(true)];
    const least = AXES.reduce((a, b) => (Math.abs(along[b]) < Math.abs(along[a]) ? b : a));
    const axis = AXES.map((k) => Number(k === least));
    rows[open[1]] = cross(along, axis);
  }
  if (open.length > 0) rows[open[0]] = cross(rows[(open[0] + 1) % 3], rows[(open[0] + 2) % 3]);
  return rows;
}

export function makeCell(
  where: string,
  given?: Vector,
  repeats: boolean | readonly boolean[] = given !== undefined,
): Cell {
  const periodic = typeof repeats === "boolean" ? AXES.map(() => repeats) : repeats;
  const vectors = new Float64Array(9);
  if (given?.length === 3) for (const k of AXES) vectors[4 * k] = given[k];
  else if (given) vectors.set(given);
  const rows = AXES.map((k) => vectorAt(vectors, k));
  const dual = new Float64Array(9);
  if (periodic.includes(true)) {
    if (!given) throw invalid(where, "a periodic direction needs a cell.");
    const full = completed(rows, periodic);
    const volume = signedVolume(full);
    if (volume === undefined) {
      throw invalid(where, "the cell is singular: its periodic vectors are not independent.");
    }
    for (const k of AXES.filter((axis) => periodic[axis])) {
      const normal = cross(full[(k + 1) % 3], full[(k + 2) % 3]);
      for (const j of AXES) dual[3 * k + j] = normal[j] / volume;
    }
  }
  const volume = signedVolume(rows);
  const widths = AXES.map((k) => 1 / lengthOf(vectorAt(dual, k)));
  return { vectors, dual, periodic, widths, volume: volume && Math.abs(volume) };
}

export const isSameCell = (a: Cell, b: Cell): boolean =>
  a.vectors.every((x, k) => x === b.vectors[k]);

export const isOpen = ({ periodic }: Cell): boolean => !periodic.includes(true);

export function requireVolume(where: string, { volume }: Cell): number {
  if (volume === undefined) throw invalid(where, "this needs a cell with a volume.");
  return volume;
}

/** The lattice vector with these coordinates. */
export const latticeVector = ({ vectors }: Cell, n: Vector): number[] =>
  AXES.map((k) => n[0] * vectors[k] + n[1] * vectors[3 + k] + n[2] * vectors[6 + k]);

/** The coordinates of the lattice vector nearest to `d`, if that is within half a width of it. */
export const nearestImage = ({ dual }: Cell, d: Vector): number[] =>
  AXES.map((k) => Math.round(dot(vectorAt(dual, k), d)));

/** Every vector of an array times a matrix, which is given row by row. */
export const transformed = (matrix: Vector, array: Float64Array): Float64Array =>
  array.map((_, i) => {
    const [row, at] = [3 * (i % 3), i - (i % 3)];
    return (
      matrix[row] * array[at] + matrix[row + 1] * array[at + 1] + matrix[row + 2] * array[at + 2]
    );
  });

/** The coordinates of copy `index` of a cell that is repeated `counts` times; the last runs fastest. */
export const copyOffset = ([, b, c]: readonly number[], index: number): number[] => [
  Math.floor(index / (b * c)),
  Math.floor(index / c) % b,
  index % c,
];

/** A cell and its points repeated along each vector: all points of one copy, then of the next. */
export function repeated(
  where: string,
  cell: Cell,
  position: Float64Array,
  counts: readonly number[],
): { cell: Cell; position: Float64Array } {
  const copies = counts[0] * counts[1] * counts[2];
  if (copies === 1) return { cell, position };
  const flat = AXES.find((k) => counts[k] > 1 && lengthOf(vectorAt(cell.vectors, k)) === 0);
  if (flat !== undefined) throw invalid(where, `repeat[${flat}] needs a cell vector to go along.`);
  const all = new Float64Array(copies * position.length);
  for (let copy = 0, at = 0; copy < copies; copy++) {
    const shift = latticeVector(cell, copyOffset(counts, copy));
    for (let i = 0; i < position.length; i++) all[at++] = position[i] + shift[i % 3];
  }
  const vectors = cell.vectors.map((x, i) => x * counts[Math.floor(i / 3)]);
  return { cell: makeCell(where, vectors, cell.periodic), position: all };
}

/** An option with `one` numbers for a cell, or `all` for the supercell, as the latter. */
export function tiled(
  where: string,
  what: string,
  values: Float64Array,
  one: number,
  all: number,
): Float64Array {
  if (values.length === one || values.length === all)
    return new Float64Array(all).map((_, i) => values[i % values.length]);
  const wanted = one === all ? one : `${one} or ${all}`;
  throw invalid(where, `${what} must have ${wanted} numbers; it has ${values.length}.`);
}
