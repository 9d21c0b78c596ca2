import { invalid, PhaseflowError, show } from "../core/errors.js";
import {
  check,
  type Checked,
  either,
  finite,
  type Input,
  integer,
  isArrayLike,
  leaf,
  list,
  numbers,
  optional,
  options,
  positive,
  text,
} from "../core/options.js";
import type { Fields, Problem, Quantities, Scheme } from "../core/types.js";
import { warn } from "../core/warnings.js";
import { leastSquares, type Minimum, NEGLIGIBLE } from "../numerics/least-squares.js";
import { innerProduct, sum } from "../numerics/sums.js";
import { entryOf } from "../ode/symbolic-field.js";
import { Derivatives } from "./derivatives.js";
import { Observables } from "./observations.js";
import { type AnyScheme, attempt, DynamicalSystem, type Named, stepBudget } from "./system.js";

const WHERE = "fit";

const byFormula = <T>(): ReturnType<typeof leaf<Readonly<Record<string, T>>>> =>
  leaf(
    "an object with an entry for each formula",
    {},
    (x) => typeof x === "object" && x !== null && !isArrayLike(x),
  );

const fitOptions = options({
  /** Parameters and starting coordinates, such as `k`, `x` or `mass[1]`. The problem holds the first guess. */
  vary: list(text(), 1, 1000),
  times: numbers(),
  /** Formulas of the state, each with its value at each of the times, or `null` where it was not observed. */
  data: byFormula<ArrayLike<number | null>>(),
  /** The standard deviation of the observations of each formula: one number, or one for each time. */
  uncertainty: optional(byFormula<number | ArrayLike<number>>()),
  maxIterations: optional(integer(1, 1e6), 200),
  t0: optional(finite(), 0),
});

/** A number, or an array where a whole array was varied. */
type Entry = number & Float64Array;

export interface Fit {
  readonly values: Readonly<Record<string, Entry>>;
  /** Standard errors. Without `uncertainty`, they come from the scatter about the fit. */
  readonly errors: Readonly<Record<string, Entry>>;
  /** The root mean square of the misses, each over its `uncertainty` if that is given. */
  readonly residual: number;
}

interface Observation {
  readonly formula: number;
  /** Its place among the sorted times. */
  readonly time: number;
  readonly value: number;
  readonly weight: number;
}

function readObservations(
  { data, uncertainty }: Checked<typeof fitOptions>,
  order: readonly number[],
): Observation[] {
  const stray = Object.keys(uncertainty ?? {}).find((formula) => !Object.hasOwn(data, formula));
  if (stray !== undefined)
    throw invalid(WHERE, `uncertainty has ${show(stray)}, which data has not.`);
  const spreads = options({
    uncertainty: either("a number above 0, or one for each time", [
      positive(),
      numbers(order.length),
    ]),
  });
  return Object.entries(data).flatMap(([name, values], formula) => {
    const what = `data[${show(name)}]`;
    if (!isArrayLike(values) || values.length !== order.length)
      throw invalid(
        WHERE,
        `${what} must be an array with a value for each of the ${order.length} times.`,
      );
    const spread = uncertainty
      ? check(`${WHERE}: for ${what}`, spreads, { uncertainty: uncertainty[name] }).uncertainty
      : 1;
    return order.flatMap((k, time) => {
      const value = values[k];
      if (value === null) return [];
      if (!Number.isFinite(value))
        throw invalid(
          WHERE,
          `${what}[${k}] must be a finite number, or null for a gap; got ${show(value)}.`,
        );
      const deviation = typeof spread === "number" ? spread : spread[k];
      if (!(deviation > 0))
        throw invalid(WHERE, `the uncertainty of ${what}[${k}] must be above 0.`);
      return { formula, time, value, weight: 1 / deviation };
    });
  });
}

/** The variance of each unknown, for observations of variance 1. Refuses those that the data leave free. */
function variances(
  { decomposition: { right, squares }, scales }: Minimum,
  labels: readonly string[],
): number[] {
  const free = squares.findIndex((square) => !(square > NEGLIGIBLE * Math.max(...squares)));
  if (free >= 0) {
    const names = labels.filter((_, i) => Math.abs(right[free][i]) > 0.01);
    const cause =
      names.length > 1
        ? `cannot tell ${names.join(" and ")} apart. Leave one`
        : `do not depend on ${names[0]}. Leave it`;
    throw new PhaseflowError("SINGULAR_MATRIX", `${WHERE}: the data ${cause} out of vary.`, {
      names,
    });
  }
  return scales.map(
    (scale, i) =>
      sum(squares.map((square, k) => (right[k][i] * right[k][i]) / square)) / (scale * scale),
  );
}

function byName(named: readonly Named[], values: ArrayLike<number>): Fit["values"] {
  const left = Array.from(values);
  const entries = named.map(({ name, isArray, entries: { length } }) => {
    const own = left.splice(0, length);
    return [name, isArray ? Float64Array.from(own) : own[0]];
  });
  return Object.fromEntries(entries) as Fit["values"];
}

/** The sum of squares that the mean of each formula's values would leave. */
function scatterOf(observations: readonly Observation[], formulas: number): number {
  const parts = Array.from({ length: formulas }, (_, k) => {
    const own = observations.filter(({ formula }) => formula === k);
    const mean = sum(own.map(({ value }) => value)) / own.length;
    const misses = own.map(({ value, weight }) => weight * (value - mean));
    return innerProduct(misses, misses);
  });
  return sum(parts);
}

/**
 * Fits parameters and starting coordinates to observations, by Levenberg and Marquardt's method
 * with exact derivatives. It finds the minimum nearest to the problem's own values.
 *
 * @example
 * fit(problem, taylor(), { vary: ["k", "x"], times, data: { x: observed } }).values.k;
 */
export function fit<S extends Fields, I extends Quantities, Abilities>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof fitOptions>,
): Fit {
  const given = check(WHERE, fitOptions, options);
  const system = new DynamicalSystem(WHERE, problem as Problem, scheme as AnyScheme, given.t0);
  const named = system.readNames("vary", given.vary, "both");
  const unknowns = named.flatMap(({ entries }) => entries);
  const labels = named.flatMap(({ name, isArray, entries }) =>
    entries.map((_, k) => (isArray ? `${name}[${k}]` : name)),
  );
  const order = [...given.times.keys()].sort((a, b) => given.times[a] - given.times[b]);
  const times = order.map((k) => given.times[k]);
  const observations = readObservations(given, order);
  const freedom = observations.length - unknowns.length;
  if (freedom < 0)
    throw invalid(
      WHERE,
      `${unknowns.length} unknowns need as many observations, and data has ${observations.length}.`,
    );
  for (const t of [times[0], times[times.length - 1]])
    system.requireReachable("one of the times", t);
  const formulas = Object.keys(given.data);
  const varied = unknowns.filter(({ parameter }) => parameter !== undefined);
  const observables = new Observables(system, formulas, varied);
  const derivatives = new Derivatives(system, unknowns);

  let maxSteps = Infinity;
  const missesAt = (x: Float64Array): Float64Array => {
    const start = system.startWith(unknowns, x);
    const { points, steps } = system.run(start, times, maxSteps);
    if (maxSteps === Infinity) maxSteps = stepBudget(steps);
    const rows = observables.at(points, times, start.parameters);
    return Float64Array.from(
      observations,
      ({ time, formula, value, weight }) => weight * (rows[time][formula][0] - value),
    );
  };
  const slopesAt = (x: Float64Array): Float64Array[] => {
    const start = system.startWith(unknowns, x);
    const found = derivatives.at(start, times);
    const rows = observables.at(
      found.map(({ y }) => y),
      times,
      start.parameters,
    );
    const { length } = system.y;
    return unknowns.map((unknown, j) => {
      const direct = varied.indexOf(unknown);
      return Float64Array.from(observations, ({ time, formula, weight }) => {
        const row = rows[time][formula];
        const slope =
          innerProduct(row.subarray(1, 1 + length), found[time].slopes[j]) +
          (direct < 0 ? 0 : row[1 + length + direct]);
        if (Number.isFinite(slope)) return weight * slope;
        throw new PhaseflowError(
          "NON_FINITE",
          `${WHERE}: ${show(formulas[formula])} has no derivative by ${labels[j]} at t = ${times[time]}.`,
        );
      });
    });
  };

  const guess = Float64Array.from(unknowns, ({ parameter, index }) =>
    parameter === undefined ? system.y[index] : entryOf(system.start.parameters, parameter, index),
  );
  const first = missesAt(guess);
  const bad = observations[first.findIndex((miss) => !Number.isFinite(miss))];
  if (bad)
    throw new PhaseflowError(
      "NON_FINITE",
      `${WHERE}: at the first guess, ${show(formulas[bad.formula])} is not finite at t = ${times[bad.time]}.`,
    );
  const objective = { misses: (x: Float64Array) => attempt(() => missesAt(x)), slopes: slopesAt };
  const minimum = leastSquares(objective, guess, first, given.maxIterations);
  const { x, squares, promised, scales, settled } = minimum;
  const residual = Math.sqrt(squares / observations.length);
  const values = byName(named, x);
  // What is left to gain must be well within the standard errors, or be the noise of the scheme.
  const sizes = x.map((value, i) => value * scales[i]);
  const noise = Math.max(
    (0.1 * squares) / Math.max(1, freedom),
    1e-14 * innerProduct(sizes, sizes),
  );
  if (!settled || promised > noise) {
    const cause = settled
      ? "no step lowers the residual, though it is not at a minimum"
      : `it still gained after ${given.maxIterations} iterations`;
    throw new PhaseflowError(
      "NO_CONVERGENCE",
      `${WHERE}: the fit did not converge: ${cause} (residual ${residual.toPrecision(3)}). ` +
        "Start nearer, fit a shorter span first, or use a more accurate scheme.",
      { values, residual },
    );
  }
  const spread = given.uncertainty ? 1 : freedom > 0 ? squares / freedom : Infinity;
  const errors = variances(minimum, labels).map((variance) => Math.sqrt(spread * variance));
  const scatter = scatterOf(observations, formulas.length);
  if (freedom > 0 && scatter > 0 && squares > scatter / 2 && (!given.uncertainty || residual > 2))
    warn(
      `${WHERE}: the fit explains less than half of the data's variance, so it may be a false minimum. Start nearer, or fit a shorter span first.`,
    );
  return { values, errors: byName(named, errors), residual };
}
