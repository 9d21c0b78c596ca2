import { makeScheme } from "../../core/define.js";
import { type Checked, type Input, integer, optional, options } from "../../core/options.js";
import type { Method, Nothing, Scheme, SchemeFacts } from "../../core/types.js";
import { gaussRule } from "../../numerics/quadrature.js";
import type { HasVectorField } from "../vector-field.js";
import { implicitOptions, implicitStepper, type ImplicitTableau } from "./implicit.js";
import { collocation } from "./tableau.js";

export const gaussLegendreOptions = options({
  ...implicitOptions.entries,
  /** The order is twice this. */
  stages: optional(integer(1, 16), 2),
});

/** The Gauss tableau over its weights, rounded so that a_ij + a_ji is exactly 1. */
function gaussTableau(where: string, stages: number): ImplicitTableau {
  const { nodes, weights } = gaussRule(stages);
  const { a } = collocation(where, nodes);
  // Below the diagonal the ratios are near 1, where 1 - x is exact.
  const below = (i: number, j: number): number =>
    i + j < stages ? a[i][j] / weights[j] : below(stages - 1 - j, stages - 1 - i);
  return {
    a: a.map((row, i) =>
      row.map((_, j) => (i === j ? 0.5 : i > j ? below(i, j) : 1 - below(j, i))),
    ),
    b: weights.map(() => 1),
    c: nodes,
    w: weights,
  };
}

function gaussMethod(
  where: string,
  stages: number,
  options: Checked<typeof implicitOptions>,
): SchemeFacts & Method<HasVectorField, Nothing> {
  const tableau = gaussTableau(where, stages);
  return {
    order: 2 * stages,
    preserves: ["symplectic form", "linear invariants", "quadratic invariants", "reversibility"],
    reference: "Butcher (1964)",
    backwards: true,
    start: (problem, memory, start) =>
      implicitStepper(where, memory, problem.vectorField(memory, start), tableau, options),
  };
}

/**
 * Collocation at the Gauss points, for any system; H need not separate.
 *
 * Order 2 `stages`, symmetric, symplectic and A-stable. Keeps every linear and quadratic
 * invariant to round-off, such as momentum and angular momentum; the energy error stays bounded.
 * Each step iterates to round-off, at `stages` evaluations of f an iteration, and sums are
 * compensated. It does not damp stiff components: for that, take "radau" in {@link rungeKutta}.
 *
 * @example
 * simulate(problem, gaussLegendre({ stages: 4, dt: 0.1 })).advanceTo(1000);
 *
 * @see Hairer, Lubich and Wanner (2006), sections II.1.3 and VIII.6.
 */
export function gaussLegendre(options: Input<typeof gaussLegendreOptions>): Scheme<HasVectorField> {
  return makeScheme("gaussLegendre", gaussLegendreOptions, options, (checked) =>
    gaussMethod("gaussLegendre", checked.stages, checked),
  );
}

/**
 * y₁ = y₀ + dt f((y₀ + y₁) / 2): {@link gaussLegendre} with one stage.
 *
 * Order 2, symmetric, symplectic and A-stable; keeps linear and quadratic invariants.
 *
 * @see Hairer, Lubich and Wanner (2006), section I.1.2.
 */
export function implicitMidpoint(options: Input<typeof implicitOptions>): Scheme<HasVectorField> {
  return makeScheme("implicitMidpoint", implicitOptions, options, (checked) =>
    gaussMethod("implicitMidpoint", 1, checked),
  );
}
