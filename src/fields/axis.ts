// One axis of a uniform grid, for every field equation.
import { invalid } from "../core/errors.js";

/** The most nodes that a grid may have, over all its axes. */
export const MAX_POINTS = 2 ** 24;

export interface Axis {
  readonly from: number;
  readonly length: number;
  readonly points: number;
  readonly periodic: boolean;
  readonly spacing: number;
  readonly nodes: Float64Array;
}

/** Nodes a + j (b - a) / points if periodic; otherwise `points` counts both ends. */
export function uniformAxis(
  where: string,
  domain: ArrayLike<number>,
  points: number,
  periodic: boolean,
): Axis {
  const [from, length] = [domain[0], domain[1] - domain[0]];
  if (!(length > 0 && length < Infinity))
    throw invalid(where, `domain must be [a, b] with a < b; got [${from}, ${domain[1]}].`);
  const intervals = periodic ? points : points - 1;
  const nodes = new Float64Array(points);
  for (let j = 0; j < points; j++) nodes[j] = from + (j * length) / intervals;
  return { from, length, points, periodic, spacing: length / intervals, nodes };
}

/** An axis whose nodes are 0, 1, 2, ..., for arrays that come with no domain. */
export const countedAxis = (points: number, periodic: boolean): Axis => ({
  from: 0,
  length: periodic ? points : points - 1,
  points,
  periodic,
  spacing: 1,
  get nodes() {
    return new Float64Array(points).map((_, j) => j);
  },
});
