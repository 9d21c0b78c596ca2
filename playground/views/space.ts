// Vectors, and a camera for the pictures in three dimensions.
import type { Pen } from "./view.js";

export type Vector = readonly [number, number, number];

export const vectorAt = (values: ArrayLike<number>, i: number): Vector => [
  values[3 * i],
  values[3 * i + 1],
  values[3 * i + 2],
];

export const along = (from: Vector, direction: Vector, length: number): Vector => [
  from[0] + length * direction[0],
  from[1] + length * direction[1],
  from[2] + length * direction[2],
];

const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** `matrix` is row by row. */
export const turned = (matrix: ArrayLike<number>, v: Vector): Vector => [
  dot(vectorAt(matrix, 0), v),
  dot(vectorAt(matrix, 1), v),
  dot(vectorAt(matrix, 2), v),
];

export interface Camera {
  /** Pixels across and down, and nearness in the scene's units. */
  (point: Vector): Vector;
  /** Pixels in a unit of length. */
  readonly scale: number;
}

/** Looks at `centre` from `elevation` above the x-y plane, with `reach` units to the nearest edge. */
export function camera(
  { width, height }: Pen,
  reach: number,
  elevation: number,
  azimuth = 0,
  centre: Vector = [0, 0, 0],
): Camera {
  const [c, s, up, level] = [
    Math.cos(azimuth),
    Math.sin(azimuth),
    Math.sin(elevation),
    Math.cos(elevation),
  ];
  const rows = [c, s, 0, -s * up, c * up, level, s * level, -c * level, up];
  const scale = Math.min(width, height) / (2 * reach);
  const project = (point: Vector): Vector => {
    const [x, y, near] = turned(rows, along(point, centre, -1));
    return [width / 2 + scale * x, height / 2 - scale * y, near];
  };
  return Object.assign(project, { scale });
}
