// Butcher tableaux: by name, by coefficients, or by collocation nodes.
import { invalid } from "../../core/errors.js";
import {
  type Checked,
  choice,
  either,
  finite,
  list,
  numbers,
  optional,
  options,
} from "../../core/options.js";
import { gaussRule, lagrange } from "../../numerics/quadrature.js";
import { sum } from "../../numerics/sums.js";

export const MAX_STAGES = 40;

/** Y_i = y + h Σ a_ij f(t + c_j h, Y_j), and then y += h Σ b_j f(t + c_j h, Y_j). */
export interface Tableau {
  /** Row by row. */
  readonly a: readonly Float64Array[];
  readonly b: Float64Array;
  readonly c: Float64Array;
}

export const isDistinct = (nodes: Float64Array): boolean => new Set(nodes).size === nodes.length;

/** The rows of `a` may leave out their closing zeros. */
export function tableauOf(
  rows: readonly ArrayLike<number>[],
  weights: ArrayLike<number>,
  nodes?: Float64Array,
): Tableau {
  const b = Float64Array.from(weights);
  const a = rows.map((row) => b.map((_, j) => row[j] ?? 0));
  return { a, b, c: nodes ?? Float64Array.from(a, sum) };
}

/** The scheme whose polynomial meets the equation at the nodes. */
export function collocation(where: string, nodes: Float64Array): Tableau {
  if (nodes.length === 0 || nodes.length > MAX_STAGES || !isDistinct(nodes)) {
    throw invalid(where, `nodes must be from 1 to ${MAX_STAGES} numbers, no two of them equal.`);
  }
  const rule = gaussRule(Math.ceil(nodes.length / 2));
  const integrals = (end: number): Float64Array => {
    const values = Array.from(rule.nodes, (x) => lagrange(nodes, end * x));
    return nodes.map((_, j) => end * sum(rule.weights.map((w, k) => w * values[k][j])));
  };
  return { a: Array.from(nodes, integrals), b: integrals(1), c: nodes };
}

/** Meyer-Spasche's equation 39; 1/2 gives the trapezoidal rule. */
const muFamily = (mu: number): Tableau =>
  tableauOf([[], [mu, 1 - mu]], [0.5, 0.5], Float64Array.of(0, 1));

const tableaux = {
  euler: () => tableauOf([[]], [1]),
  heun: () => tableauOf([[], [1]], [0.5, 0.5]),
  explicitMidpoint: () => tableauOf([[], [0.5]], [0, 1]),
  classical: () => tableauOf([[], [0.5], [0, 0.5], [0, 0, 1]], [1 / 6, 1 / 3, 1 / 3, 1 / 6]),
  backwardEuler: () => tableauOf([[1]], [1]),
  trapezoid: () => muFamily(0.5),
  radau: () =>
    collocation("radau", Float64Array.of((4 - Math.sqrt(6)) / 10, (4 + Math.sqrt(6)) / 10, 1)),
};

export const tableauOption = either(
  `one of ${Object.keys(tableaux).join(", ")}; or { a, b, c? }, { nodes } or { mu }`,
  [
    choice(Object.keys(tableaux) as (keyof typeof tableaux)[]),
    options({
      a: optional(list(numbers(), 1, MAX_STAGES)),
      b: optional(numbers()),
      c: optional(numbers()),
      nodes: optional(numbers()),
      mu: optional(finite()),
    }),
  ],
);

export function readTableau(where: string, given: Checked<typeof tableauOption>): Tableau {
  if (typeof given === "string") return tableaux[given]();
  const { a, b, c, nodes, mu } = given;
  if ([a ?? b ?? c, nodes, mu].filter((form) => form !== undefined).length === 1) {
    if (nodes) return collocation(where, nodes);
    if (mu !== undefined) return muFamily(mu);
    if (a && b) {
      const stages = b.length;
      if ([a, c ?? b].some(({ length }) => length !== stages) || a.some((r) => r.length > stages)) {
        throw invalid(
          where,
          `b has ${stages} weights, so a must be ${stages} by ${stages}, and c as long as b.`,
        );
      }
      return tableauOf(a, b, c);
    }
  }
  throw invalid(where, "a tableau is exactly one of { a, b, c? }, { nodes } and { mu }.");
}
