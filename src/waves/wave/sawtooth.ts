// The shortest wave of a grid changes sign from node to node. Where a scheme holds it on the edge of
// stability, any velocity in that mode, however small, makes it grow without bound.
import { innerProduct, maxNorm, sum } from "../../numerics/sums.js";
import type { WaveEquation } from "./types.js";

/** Smooth data have less than this part of their velocity in it, and are left as they are. */
const NEGLIGIBLE = 1e-8;

/** The velocities less their part in that mode, on a grid that has the mode. */
export function withoutSawtooth(
  { lattice, differences }: WaveEquation,
  ut: Float64Array,
): Float64Array {
  const odd = lattice.axes.some(({ periodic, points }) => periodic && points % 2 === 1);
  if (odd || lattice.ends.includes("dirichlet") || differences[0].uneven) return ut;
  const product = (along: (axis: number) => Float64Array): Float64Array =>
    differences
      .map((_, a) => lattice.spread(a, along(a)))
      .reduce((all, next) => all.map((x, i) => x * next[i]));
  const signs = product((a) => lattice.axes[a].nodes.map((_, i) => (i % 2 ? -1 : 1)));
  const weights = product((a) => differences[a].widths());
  const weighted = weights.map((weight, i) => weight * signs[i]);
  const amplitude = innerProduct(weighted, ut) / sum(weights);
  if (Math.abs(amplitude) <= NEGLIGIBLE * maxNorm(ut)) return ut;
  return ut.map((x, i) => x - amplitude * signs[i]);
}
