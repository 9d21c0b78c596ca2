// The limited-memory BFGS method of Nocedal (1980), with backtracking.
import { innerProduct, maxNorm } from "../../numerics/sums.js";

export interface Slope {
  readonly value: number;
  readonly gradient: Float64Array;
}

interface Limits {
  /** On the largest component of the gradient, and on that of a step. */
  readonly tolerance: number;
  readonly longestStep: number;
  readonly maxIterations: number;
}

/** A step, the change of the gradient along it, and their product. */
interface Secant {
  readonly step: Float64Array;
  readonly change: Float64Array;
  readonly curvature: number;
}

const MEMORY = 12;
const HALVINGS = 30;

function addScaled(to: Float64Array, factor: number, values: Float64Array): Float64Array {
  for (let i = 0; i < to.length; i++) to[i] += factor * values[i];
  return to;
}

/** The gradient times the inverse Hessian that the secants imply; they come newest first. */
function newtonStep(gradient: Float64Array, secants: readonly Secant[]): Float64Array {
  const result = gradient.slice();
  const weights = secants.map(({ step, change, curvature }) => {
    const weight = innerProduct(step, result) / curvature;
    addScaled(result, -weight, change);
    return weight;
  });
  const [newest] = secants;
  const scale = newest.curvature / innerProduct(newest.change, newest.change);
  for (let i = 0; i < result.length; i++) result[i] *= scale;
  for (let k = secants.length - 1; k >= 0; k--) {
    const { step, change, curvature } = secants[k];
    addScaled(result, weights[k] - innerProduct(change, result) / curvature, step);
  }
  return result;
}

/** Stops at the tolerance, at the last iteration, or where no step helps. */
export function minimise(
  slopeAt: (x: Float64Array) => Slope,
  start: Float64Array,
  { tolerance, longestStep, maxIterations }: Limits,
): { x: Float64Array; residual: number; iterations: number } {
  let [x, here, iterations] = [start, slopeAt(start), 0];
  let secants: Secant[] = [];
  for (; iterations < maxIterations && maxNorm(here.gradient) > tolerance; iterations++) {
    const uphill = secants.length > 0 ? newtonStep(here.gradient, secants) : here.gradient;
    const descent = innerProduct(uphill, here.gradient);
    let size = Math.min(secants.length > 0 ? 1 : Infinity, longestStep / maxNorm(uphill));
    let found: [Float64Array, Slope] | undefined;
    for (let tries = 0; tries < HALVINGS && !found; tries++, size /= 2) {
      const trial = addScaled(x.slice(), -size, uphill);
      const there = slopeAt(trial);
      const rise = there.value - here.value;
      // Near the minimum the fall is lost in rounding, and only the slopes can show it.
      const lost = Math.abs(rise) <= 1e-12 * Math.abs(here.value);
      const fall = lost ? (size * (descent + innerProduct(uphill, there.gradient))) / 2 : -rise;
      if (fall >= 1e-4 * size * descent) found = [trial, there];
    }
    if (!found) {
      if (secants.length === 0) break;
      secants = [];
      continue;
    }
    const step = addScaled(found[0].slice(), -1, x);
    const change = addScaled(found[1].gradient.slice(), -1, here.gradient);
    const curvature = innerProduct(step, change);
    secants = curvature > 0 ? [{ step, change, curvature }, ...secants.slice(0, MEMORY - 1)] : [];
    [x, here] = found;
  }
  return { x, residual: maxNorm(here.gradient), iterations };
}
