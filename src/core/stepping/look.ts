// Output without disturbance: everything here runs on a copy of the state.
import type { Fields, Quantities } from "../types.js";
import { StepFailure, type StepRunner } from "./runner.js";

type Reader<Q> = (state: Fields, t: number) => Q;

/** What `read` makes of the state at time `t`: the grid point itself if `offset` is 0. */
export function look<Q extends Quantities>(
  runner: StepRunner,
  offset: number,
  t: number,
  read: Reader<Q>,
): Q {
  if (offset === 0 && runner.stepper.readOnly) return read(runner.observe(runner.index), t);
  return runner.snapshots.onCopy("look", () => {
    if (offset === 0) return read(runner.observe(runner.index), t);
    const degree = runner.stepper.interpolation;
    if (degree !== undefined)
      return interpolate(lookAhead(runner, degree, read), offset / runner.dt);
    runner.sideStep(offset);
    return read(runner.observe(), t);
  });
}

/** Readings at this grid point and the next `steps`, or as many as come before a failure. */
function lookAhead<Q extends Quantities>(runner: StepRunner, steps: number, read: Reader<Q>): Q[] {
  const readings: Q[] = [];
  try {
    for (let k = 0; k <= steps; k++) {
      const index = runner.index + k;
      if (k > 0) runner.run(runner.stepper.advance, index - 1, 1, 1, Infinity);
      const t = runner.start.t + index * runner.dt;
      readings.push(runner.snapshots.onCopy("ahead", () => read(runner.observe(index), t)));
    }
  } catch (error) {
    if (!(error instanceof StepFailure) || readings.length < 2) throw error;
  }
  return readings;
}

/** Lagrange's polynomial through readings at 0, 1, 2, ..., evaluated at `x`. */
function interpolate<Q extends Quantities>(readings: readonly Q[], x: number): Q {
  const weights = readings.map((_, k) =>
    readings.reduce((weight, __, j) => (j === k ? weight : (weight * (x - j)) / (k - j)), 1),
  );
  const result: Record<string, number | Float64Array> = {};
  for (const [name, first] of Object.entries(readings[0])) {
    const asArray = (value: number | Float64Array): ArrayLike<number> =>
      typeof value === "number" ? [value] : value;
    const base = asArray(first);
    // Summing differences leaves whatever is constant exactly constant.
    const sum = new Float64Array(base);
    for (let k = 1; k < readings.length; k++) {
      const values = asArray(readings[k][name]);
      for (let i = 0; i < sum.length; i++) sum[i] += weights[k] * (values[i] - base[i]);
    }
    result[name] = typeof first === "number" ? sum[0] : sum;
  }
  return result as Q;
}
