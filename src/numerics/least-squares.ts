// Nonlinear least squares by Levenberg and Marquardt's method, on a singular value decomposition,
// so that it also serves where the solutions are not isolated.
import { innerProduct } from "./sums.js";

/** A matrix times `right[k]` is `left[k]`, whose length is singular value k. */
export interface Decomposition {
  readonly left: readonly Float64Array[];
  readonly right: readonly Float64Array[];
  /** The squares of the singular values, in no order. */
  readonly squares: readonly number[];
}

/** Turns the columns two at a time until all are orthogonal (Hestenes 1958). */
function decompose(columns: readonly Float64Array[]): Decomposition {
  const left = columns.map((column) => column.slice());
  const right = columns.map((_, k) => Float64Array.from(columns, (__, i) => Number(i === k)));
  for (let sweep = 0, turned = true; turned && sweep < 40; sweep++) {
    turned = false;
    for (let p = 0; p < left.length; p++) {
      for (let q = p + 1; q < left.length; q++) {
        const [a, b] = [innerProduct(left[p], left[p]), innerProduct(left[q], left[q])];
        const overlap = innerProduct(left[p], left[q]);
        if (!(Math.abs(overlap) > 1e-14 * Math.sqrt(a) * Math.sqrt(b))) continue;
        turned = true;
        const ratio = (b - a) / (2 * overlap);
        const tangent = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(1 + ratio * ratio));
        const cosine = 1 / Math.sqrt(1 + tangent * tangent);
        for (const [x, y] of [left, right].map((vectors) => [vectors[p], vectors[q]])) {
          for (let i = 0; i < x.length; i++) {
            const kept = x[i];
            x[i] = cosine * (kept - tangent * y[i]);
            y[i] = cosine * (y[i] + tangent * kept);
          }
        }
      }
    }
  }
  return { left, right, squares: left.map((vector) => innerProduct(vector, vector)) };
}

export interface Objective {
  /** The model less the data. Nothing where the model has no value. */
  misses(x: Float64Array): Float64Array | undefined;
  /** Their derivatives by each unknown. It is called at each point that is accepted. */
  slopes(x: Float64Array): readonly Float64Array[];
  /** Set if the unknowns are of one scale already. Otherwise the slopes give each its scale. */
  readonly scaled?: true;
  /** Whether to stop at this sum of squares, given the one before it. */
  enough?(squares: number, before: number): boolean;
}

export interface Minimum {
  readonly x: Float64Array;
  readonly squares: number;
  /** By how much the linear model says that `squares` could still fall. */
  readonly promised: number;
  /** Of the slopes, each divided by its entry in `scales`. */
  readonly decomposition: Decomposition;
  readonly scales: readonly number[];
  /** False if the iterations ran out while it still gained. */
  readonly settled: boolean;
}

/** A singular value's square counts as 0 below this share of the largest. */
export const NEGLIGIBLE = 1e-24;

/** Goes downhill from `guess`, whose misses are `start`, until no step gains. */
export function leastSquares(
  objective: Objective,
  guess: Float64Array,
  start: Float64Array,
  maxIterations: number,
): Minimum {
  let [x, misses] = [guess, start];
  let damping = 1e-4;
  for (let iteration = 0, before = Infinity; ; iteration++) {
    const squares = innerProduct(misses, misses);
    const slopes = objective.slopes(x);
    const scales = slopes.map((column) =>
      objective.scaled ? 1 : Math.sqrt(innerProduct(column, column)) || 1,
    );
    const decomposition = decompose(
      slopes.map((column, k) => column.map((slope) => slope / scales[k])),
    );
    const { left, right, squares: values } = decomposition;
    const largest = Math.max(...values);
    const pulls = left.map((vector, k) =>
      values[k] > NEGLIGIBLE * largest ? innerProduct(vector, misses) : 0,
    );
    const promised = pulls.reduce((sum, pull, k) => sum + (pull && (pull * pull) / values[k]), 0);
    const result = { x, squares, promised, decomposition, scales };
    if (promised <= 1e-14 * squares || objective.enough?.(squares, before))
      return { ...result, settled: true };
    if (iteration === maxIterations) return { ...result, settled: false };
    // A damping that falls with the misses keeps the step out of directions that are nearly free.
    if (objective.scaled) damping = Math.min(Math.max(damping, 1e-3 * squares), squares);
    for (let growth = 4; ; damping *= growth, growth *= 2) {
      const weights = pulls.map((pull, k) => pull / (values[k] + damping));
      const trial = x.map(
        (value, i) => value - weights.reduce((sum, w, k) => sum + w * right[k][i], 0) / scales[i],
      );
      if (!(damping < 1e10 * largest) || trial.every((value, i) => value === x[i]))
        return { ...result, settled: true };
      const found = objective.misses(trial);
      if (!found || !(innerProduct(found, found) < squares)) continue;
      [x, misses, before] = [trial, found, squares];
      break;
    }
    damping = Math.max(damping / 10, NEGLIGIBLE);
  }
}
