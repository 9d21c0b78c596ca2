import { gaussRule } from "../../numerics/quadrature.js";
import type { StageMap } from "./stage-maps.js";
import type { FirstOrderSystem } from "./system.js";

/**
 * How far the linear part of a diamond is from the multisymplectic law: the largest entry of the
 * two-form above it less that below it, relative to the terms (Marsland, McLachlan and Wilkins, Theorem 2).
 */
export function twoFormResidual(
  { K, L, axis }: FirstOrderSystem,
  { inputs, unknowns, references, toOutputs }: StageMap,
  r: number,
  dt: number,
): number {
  const n = Math.sqrt(K.length);
  const { weights } = gaussRule(r);
  const [below, above] = [
    (row: number, column: number): number => Number(column === row || column === references[row]),
    (row: number, column: number): number => toOutputs[row * (inputs + unknowns) + column],
  ];
  let [residual, size] = [0, 0];
  for (let pair = 0; pair < inputs * inputs; pair++) {
    const [p, q] = [pair % inputs, Math.floor(pair / inputs)];
    let sum = 0;
    for (let at = 0; at < inputs * n; at++) {
      const [row, l] = [Math.floor(at / n), at % n];
      const [k, tilt] = [Math.floor(row / r) % n, row < n * r ? 1 : -1];
      const other = row + (l - k) * r;
      const [inTime, inSpace] = [K[k * n + l] / dt, (tilt * L[k * n + l]) / axis.spacing];
      const before = weights[row % r] * (inTime + inSpace) * below(row, p) * below(other, q);
      sum += weights[row % r] * (inTime - inSpace) * above(row, p) * above(other, q) - before;
      size = Math.max(size, Math.abs(before));
    }
    residual = Math.max(residual, Math.abs(sum));
  }
  return residual / size;
}
