// Nodes with equal masses between them.
import { invalid } from "../../core/errors.js";
import { lagrange } from "../../numerics/quadrature.js";

/** The nodes that start at `left`, for cells of mass `h` and these depths. */
export function nodesFromDepths(left: number, h: number, depth: Float64Array): Float64Array {
  const x = new Float64Array(depth.length + 1).fill(left);
  let width = 0;
  depth.forEach((value, i) => (x[i + 1] = left + (width += h / value)));
  return x;
}

export const depthsFromNodes = (h: number, x: Float64Array): Float64Array =>
  x.subarray(1).map((right, i) => h / (right - x[i]));

export function requireWet(
  where: string,
  depth: Float64Array,
  place = (i: number) => `in cell ${i}`,
): void {
  const index = depth.findIndex((value) => !(value > 0 && value < Infinity));
  if (index >= 0)
    throw invalid(
      where,
      `the depth ${place(index)} is ${depth[index]}. It must be above 0, with x increasing.`,
      { index },
    );
}

/** Panels of Simpson's rule for each cell. */
const REFINEMENT = 8;

/** Inverts s = ∫ depth dx on [a, b]. */
export function equalMasses(
  where: string,
  [a, b]: Float64Array,
  cells: number,
  depthAt: (x: Float64Array) => Float64Array,
): { x: Float64Array; mass: number } {
  const panels = Math.max(4096, Math.min(REFINEMENT * cells, Math.max(cells, 2 ** 20)));
  const width = (b - a) / panels;
  const places = new Float64Array(2 * panels + 1).map((_, j) => a + ((b - a) * j) / (2 * panels));
  const depth = depthAt(places);
  requireWet(where, depth, (j) => `at x = ${places[j]}`);
  const s = new Float64Array(panels + 1);
  for (let j = 0; j < panels; j++)
    s[j + 1] = s[j] + (width * (depth[2 * j] + 4 * depth[2 * j + 1] + depth[2 * j + 2])) / 6;
  const mass = s[panels];
  const x = new Float64Array(cells + 1).fill(b);
  for (let i = 0, j = 0; i < cells; i++) {
    const target = (mass * i) / cells;
    while (s[j + 1] < target) j++;
    // x as a parabola in s through the panel's ends and middle. The first half has this share of its mass.
    const share =
      (depth[2 * j] + depth[2 * j + 1]) / (depth[2 * j] + 2 * depth[2 * j + 1] + depth[2 * j + 2]);
    const part = (target - s[j]) / (s[j + 1] - s[j]);
    const [, middle, end] = lagrange([0, Math.min(0.7, Math.max(0.3, share)), 1], part);
    x[i] = a + width * (j + middle / 2 + end);
  }
  return { x, mass };
}
