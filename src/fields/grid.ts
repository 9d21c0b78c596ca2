// The grid of every field equation: an interval, a rectangle or a box, stored with x running fastest.
import { byName } from "../core/by-name.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import { either, list, numbers, type Schema, size } from "../core/options.js";
import type { Fields, Quantities } from "../core/types.js";
import { type Axis, uniformAxis } from "./axis.js";
import { type EndKind, readEnds } from "./boundary.js";

export const AXES = ["x", "y", "z"];

export interface Grid {
  readonly axes: readonly Axis[];
  /** Low and high, for each axis in turn. */
  readonly ends: readonly EndKind[];
  readonly count: number;
}

type Interval = ArrayLike<number>;
export type OnLine = { readonly domain: Interval };
export type OnBox = { readonly domain: readonly Interval[] };

/** `[a, b]`, or one such interval for each axis. */
export const domainOption = (
  dimensions: number,
): Schema<Interval | readonly Interval[], Float64Array | Float64Array[]> =>
  either("[a, b], or a list with one [a, b] for each axis", [
    numbers(2),
    list(numbers(2), 2, dimensions),
  ]);

/** Nodes along every axis, or along each. */
export function pointsOption(least: number, most: number): Schema<number | readonly number[]> {
  const count = size(least, most);
  return either(`a whole number, ${least} or more, or a list of them`, [count, list(count, 2, 3)]);
}

export function readGrid(
  where: string,
  domain: Float64Array | readonly Float64Array[],
  points: number | readonly number[],
  boundary: EndKind | readonly EndKind[],
  limit: number,
): Grid {
  const intervals = domain instanceof Float64Array ? [domain] : domain;
  const sizes = typeof points === "number" ? intervals.map(() => points) : points;
  if (sizes.length !== intervals.length)
    throw invalid(
      where,
      `points must have one count for each of the domain's ${intervals.length} axes; it has length ${sizes.length}.`,
    );
  const ends = readEnds(where, boundary, 2 * intervals.length);
  const count = sizes.reduce((product, n) => product * n);
  if (count > limit) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${where}: the grid has ${count} points; the limit is ${limit}.`,
    );
  }
  const axes = intervals.map((interval, k) =>
    uniformAxis(where, interval, sizes[k], ends[2 * k] === "periodic"),
  );
  return { axes, ends, count };
}

export const axisNames = ({ axes }: Pick<Grid, "axes">): string[] => AXES.slice(0, axes.length);

/** The distance in the flat array between neighbours along an axis. */
export const strideOf = ({ axes }: Grid, axis: number): number =>
  axes.slice(0, axis).reduce((stride, { points }) => stride * points, 1);

/** Values along one axis, repeated over the whole grid. */
export function spread(grid: Grid, axis: number, values: Float64Array): Float64Array {
  const stride = strideOf(grid, axis);
  return new Float64Array(grid.count).map((_, i) => values[Math.floor(i / stride) % values.length]);
}

/** The coordinates of every node, from the axes that a state holds. */
export const coordinatesOf = (grid: Grid, state: Fields): Record<string, Float64Array> =>
  byName(axisNames(grid), (name, axis) => spread(grid, axis, state[name]));

/** The nodes on the ends that `chosen` picks. */
export function nodesOn(grid: Grid, chosen: (kind: EndKind, axis: number) => boolean): number[] {
  const nodes = new Set<number>();
  grid.ends.forEach((kind, end) => {
    const axis = end >> 1;
    if (!chosen(kind, axis)) return;
    const [stride, { points }] = [strideOf(grid, axis), grid.axes[axis]];
    for (
      let first = (end & 1) * stride * (points - 1);
      first < grid.count;
      first += stride * points
    )
      for (let i = 0; i < stride; i++) nodes.add(first + i);
  });
  return [...nodes];
}

/** "node 7", or "node (7, 2)". */
export function nodeName(grid: Grid, index: number): string {
  const place = grid.axes.map(({ points }, k) => Math.floor(index / strideOf(grid, k)) % points);
  return `node ${place.length > 1 ? `(${place.join(", ")})` : index}`;
}

/** From each node to the next; a periodic axis has one more, round the end. */
export const gapsOf = ({ periodic, length }: Axis, x: Float64Array): Float64Array =>
  x.subarray(0, periodic ? x.length : -1).map((here, i) => (x[i + 1] ?? x[0] + length) - here);

/** The spacing of nodes that are evenly spaced, up to the rounding that moving them adds. */
export function evenSpacing(axis: Axis, x: Float64Array): number | undefined {
  const [first, last] = [x[0], x[x.length - 1]];
  const spacing = axis.periodic ? axis.spacing : (last - first) / (x.length - 1);
  const slack = 1e-10 * spacing + 8 * Number.EPSILON * Math.max(Math.abs(first), Math.abs(last));
  return x.every((node, i) => Math.abs(node - first - i * spacing) <= slack) ? spacing : undefined;
}

/** Refuses nodes that are out of order, or uneven on a box. */
export function requireMesh(where: string, grid: Grid, state: Fields, even: boolean): void {
  axisNames(grid).forEach((name, k) => {
    const index = gapsOf(grid.axes[k], state[name]).findIndex((gap) => !(gap > 0));
    if (index >= 0) {
      const span = grid.axes[k].periodic ? " and span less than the period" : "";
      throw invalid(where, `${name} must increase${span}; it fails after node ${index}.`, {
        index,
      });
    }
    if (even && evenSpacing(grid.axes[k], state[name]) === undefined)
      throw invalid(where, `${name} must be evenly spaced.`);
  });
}

/** The weights of the trapezoid rule on the nodes of a state. */
export function trapezoidWeights(grid: Grid, state: Fields): Float64Array {
  const factors = grid.axes.map((axis, k) => {
    const gaps = gapsOf(axis, state[AXES[k]]);
    const before = (i: number): number => gaps[i - 1] ?? gaps[axis.points - 1] ?? 0;
    return spread(
      grid,
      k,
      state[AXES[k]].map((_, i) => (before(i) + (gaps[i] ?? 0)) / 2),
    );
  });
  return factors.reduce((product, factor) => product.map((w, i) => w * factor[i]));
}

/** The user's parameters with the problem's own coefficients, which formulas may use too. */
export function withCoefficients(
  where: string,
  parameters: Quantities,
  own: Quantities,
): Quantities {
  const clash = Object.keys(own).find((name) => Object.hasOwn(parameters, name));
  if (clash) throw invalid(where, `"${clash}" is an option, so it cannot be a parameter too.`);
  return { ...parameters, ...own };
}
