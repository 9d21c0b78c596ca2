// A user's own splitting coefficients, as a table whose order is found from them.
import { invalid } from "../core/errors.js";
import { type Checked, numbers, options } from "../core/options.js";
import { sum } from "../numerics/sums.js";
import { ofWeights, type SplittingTable } from "./coefficients.js";

const WHERE = "composition";
const MAX_STAGES = 200;
const MAX_ORDER = 12;
/** An order condition counts as met within this, so that coefficients of ten digits pass. */
const MET = 1e-6;

export const ownCoefficients = [
  numbers(),
  options({ weights: numbers() }),
  options({ kicks: numbers(), drifts: numbers() }),
] as const;

type Stages = Pick<SplittingTable, "kicks" | "drifts" | "weights">;

/**
 * Whether the product of the exponentials agrees with exp(A + B) on every word of `length` letters.
 * A word is numbered by a leading 1 and then a bit for each letter.
 */
function meetsConditions({ kicks, drifts }: Stages, length: number): boolean {
  const series = new Float64Array(2 << length);
  series[1] = 1;
  const multiply = (letter: number, size: number): void => {
    for (let word = series.length - 1; word > 1; word--) {
      for (let head = word, power = 1, k = 1; head > 1 && (head & 1) === letter; k++)
        series[word] += series[(head >>= 1)] * (power *= size / k);
    }
  };
  kicks.forEach((kick, i) => {
    multiply(0, kick);
    multiply(1, drifts[i] ?? 0);
  });
  let factorial = 1;
  for (let k = 2; k <= length; k++) factorial *= k;
  return series.subarray(1 << length).every((x) => Math.abs(factorial * x - 1) < MET);
}

function readStages(given: Checked<(typeof ownCoefficients)[number]>): Stages {
  const lists = given instanceof Float64Array ? { weights: given } : given;
  for (const [name, values] of Object.entries(lists)) {
    if (values.length > MAX_STAGES)
      throw invalid(WHERE, `there are ${values.length} ${name}; the limit is ${MAX_STAGES}.`);
    if (Math.abs(sum(values) - 1) > 1e-9)
      throw invalid(
        WHERE,
        `the ${name} must sum to 1; they sum to ${sum(values)}. Give all of them, not one half.`,
      );
  }
  if ("weights" in lists) return ofWeights([...lists.weights]);
  const [kicks, drifts] = [[...lists.kicks], [...lists.drifts]];
  if (Math.abs(kicks.length - drifts.length) > 1) {
    throw invalid(
      WHERE,
      `kicks and drifts take turns, so their counts may differ by 1 at most; they are ${kicks.length} and ${drifts.length}.`,
    );
  }
  if (kicks.length < drifts.length) kicks.unshift(0);
  if (kicks.length === drifts.length) kicks.push(0);
  return { kicks, drifts };
}

export function ownTable(given: Checked<(typeof ownCoefficients)[number]>): SplittingTable {
  const stages = readStages(given);
  let order = 1;
  while (order < MAX_ORDER && meetsConditions(stages, order + 1)) order++;
  const symmetric = [stages.kicks, stages.drifts].every((values) =>
    values.every((x, i) => Math.abs(x - values[values.length - 1 - i]) < 1e-14),
  );
  return { ...stages, order, symmetric, reference: "your own coefficients" };
}
