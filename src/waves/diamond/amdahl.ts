import { invalid } from "../../core/errors.js";
import { check, list, options, positive } from "../../core/options.js";

const runs = list(options({ workers: positive(), time: positive() }), 2, 1e4);

/**
 * Fits Amdahl's law, time = serialTime (B + (1 - B) / workers), to timed runs, by least squares
 * in the relative error. No number of workers gains more than 1 / `serialFraction`.
 *
 * @example
 * fitAmdahl([{ workers: 1, time: 10 }, { workers: 4, time: 3.25 }]).serialFraction; // 0.1
 */
export function fitAmdahl(timings: readonly { workers: number; time: number }[]): {
  serialFraction: number;
  serialTime: number;
} {
  const checked = check("fitAmdahl", runs, timings, "timings");
  if (checked.every(({ workers }) => workers === checked[0].workers))
    throw invalid("fitAmdahl", "timings must have at least two different numbers of workers.");
  const sum = (term: (fixed: number, shared: number) => number): number =>
    checked.reduce((total, { workers, time }) => total + term(1 / time, 1 / (time * workers)), 0);
  const [aa, ab, bb] = [sum((a) => a * a), sum((a, b) => a * b), sum((_, b) => b * b)];
  const [a, b] = [sum((a) => a), sum((_, b) => b)];
  const [fixed, shared] = [a * bb - b * ab, b * aa - a * ab];
  return {
    serialFraction: fixed / (fixed + shared),
    serialTime: (fixed + shared) / (aa * bb - ab * ab),
  };
}
