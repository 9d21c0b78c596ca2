import { originalStart } from "../core/changes.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import {
  check,
  finite,
  type Input,
  integer,
  list,
  numbers,
  optional,
  options,
  positive,
  text,
} from "../core/options.js";
import { requireFit, simulate } from "../core/simulate.js";
import { Driver } from "../core/simulation.js";
import {
  type Bracket,
  type Fields,
  internals,
  type Problem,
  type Quantities,
  type Scheme,
} from "../core/types.js";
import { requireFields, stateGap } from "./distance.js";

const MAX_DIMENSION = 1000;

const reversalOptions = options({
  steps: optional(integer(1, 2 ** 53 - 1), 1),
  t0: optional(finite(), 0),
});

/**
 * Takes `steps` steps and as many back, and returns the largest change in any entry of the
 * state. It is round-off for a symmetric scheme.
 */
export function reversibilityDefect<S extends Fields, I extends Quantities, Abilities>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof reversalOptions> = {},
): number {
  const { steps, t0 } = check("reversibilityDefect", reversalOptions, options);
  const sim = simulate(problem, scheme, { t0 });
  const before = sim.state;
  return stateGap(before, sim.step(steps).step(-steps).state, Object.keys(before));
}

const defectOptions = options({
  ...reversalOptions.entries,
  /** The size of the central differences, relative to the largest entry of each field. */
  nudge: optional(positive(), 1e-5),
  /** A constant Poisson matrix over these fields, row by row, in place of the problem's own. */
  bracket: optional(options({ fields: list(text(), 1, 100), matrix: numbers() })),
});

/**
 * The largest entry of J B(x0) Jᵀ - B(x1), where J is the Jacobian of `steps` steps from x0 to
 * x1 and B is the problem's Poisson matrix. For a symplectic or Poisson scheme it is the noise of
 * the central differences, about 1e-9 on a problem of size 1.
 */
export function symplecticDefect<S extends Fields, I extends Quantities, Abilities>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof defectOptions> = {},
): number {
  const where = "symplecticDefect";
  const { steps, t0, nudge, bracket } = check(where, defectOptions, options);
  const [anyProblem, anyScheme] = [problem as Problem, scheme as Scheme<unknown, Quantities>];
  requireFit(anyProblem, anyScheme);
  const { model } = anyProblem[internals];
  const start = { ...originalStart(model, t0), original: false };
  if (Object.values(start.state).some((field) => field.length > MAX_DIMENSION)) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${where}: a field may have ${MAX_DIMENSION} entries at most. Use a smaller problem.`,
    );
  }
  const bracketAt = (state: Fields, t = t0): Bracket => {
    const found = bracket ?? model.bracket?.({ ...start, state, t });
    if (!found)
      throw invalid(
        where,
        `this ${problem.type} has no Poisson bracket of its own. Give one as \`bracket\`.`,
      );
    return found;
  };
  const { fields, matrix: before } = bracketAt(start.state);
  requireFields(where, fields, start.state);
  const flow = (state: Fields): Fields =>
    new Driver(anyProblem, anyScheme, { ...start, state }).step(steps).state;

  const columns = fields.flatMap((name) => {
    const values = start.state[name];
    const size = nudge * (values.reduce((most, x) => Math.max(most, Math.abs(x)), 0) || 1);
    return Array.from(values, (x, i) => {
      const [up, down] = [x + size, x - size].map((moved) => {
        const end = flow({ ...start.state, [name]: values.map((y, j) => (j === i ? moved : y)) });
        return fields.flatMap((field) => [...end[field]]);
      });
      return up.map((y, k) => (y - down[k]) / (x + size - (x - size)));
    });
  });
  const n = columns.length;
  if (before.length !== n * n)
    throw invalid(where, `bracket.matrix must have ${n} by ${n} entries; it has ${before.length}.`);
  if (!Array.from(before).every(Number.isFinite))
    throw invalid(where, "the Poisson bracket is not finite, as with a body of mass 0.");
  const end = new Driver(anyProblem, anyScheme, start).step(steps);
  const after = bracketAt(end.state, end.t).matrix;
  let defect = 0;
  for (let i = 0; i < n; i++) {
    const row = columns.map((_, l) =>
      columns.reduce((sum, column, k) => sum + column[i] * before[k * n + l], 0),
    );
    for (let j = 0; j < n; j++) {
      defect = Math.max(
        defect,
        Math.abs(
          columns.reduce((sum, column, l) => sum + row[l] * column[j], 0) - after[i * n + j],
        ),
      );
    }
  }
  return defect;
}
