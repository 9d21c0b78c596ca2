import { kernels } from "../../../bindings/generated/ode-runge-kutta.js";
import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import { type Input, optional, options } from "../../core/options.js";
import type { Explanation, Scheme } from "../../core/types.js";
import { sum } from "../../numerics/sums.js";
import type { HasVectorField } from "../vector-field.js";
import { FlowLayout } from "./flow.js";
import { implicitOptions, implicitStepper } from "./implicit.js";
import { analyse } from "./order-conditions.js";
import { readTableau, tableauOption } from "./tableau.js";

export const rungeKuttaOptions = options({
  ...implicitOptions.entries,
  /** A name; coefficients `{ a, b, c? }`; collocation `{ nodes }`; or `{ mu }`. */
  tableau: optional(tableauOption, "classical"),
});

const unbounded: Explanation = {
  what: "the state is no longer finite",
  advice:
    "The solution may blow up here; if it should not, try a smaller dt or, if the problem is stiff, radauIIA.",
};

/**
 * Any Runge-Kutta scheme at a fixed step, with compensated sums.
 *
 * By name: "euler" (order 1), "heun" and "explicitMidpoint" (2) and "classical" (4) are explicit;
 * "backwardEuler" (1), "trapezoid" (2) and "radau" (Radau IIA, 5) are implicit, and suit stiff
 * problems. The order and what is preserved are worked out from the coefficients. All keep linear
 * invariants; none of those named is symplectic, so energy drifts: see {@link gaussLegendre}.
 *
 * @example
 * simulate(problem, rungeKutta({ tableau: { nodes: [0, 0.5, 1] }, dt: 0.1 })).step(100);
 *
 * @see Hairer, Nørsett and Wanner (1993), chapter II; Meyer-Spasche (2004).
 */
export function rungeKutta(options: Input<typeof rungeKuttaOptions>): Scheme<HasVectorField> {
  const where = "rungeKutta";
  return makeScheme(where, rungeKuttaOptions, options, (checked) => {
    const tableau = analyse(readTableau(where, checked.tableau));
    if (tableau.order === 0)
      throw invalid(where, `the weights b must sum to 1; they sum to ${sum(tableau.b)}.`);
    return {
      order: tableau.order,
      preserves: [
        "linear invariants",
        ...(tableau.symplectic ? ["symplectic form", "quadratic invariants"] : []),
        ...(tableau.symmetric ? ["reversibility"] : []),
      ],
      reference: "Butcher (1964)",
      backwards: true,
      start: (problem: HasVectorField, memory, start) => {
        if (tableau.explicit && problem.explicitSteps)
          return problem.explicitSteps(tableau, checked.dt, memory, start);
        const field = problem.vectorField(memory, start);
        if (!tableau.explicit) return implicitStepper(where, memory, field, tableau, checked);
        const flow = new FlowLayout(memory, field);
        return flow.stepper({
          clock: { dt: checked.dt },
          advance: { run: kernels().advanceExplicit, argument: flow.explicit(tableau).address },
          explain: ({ code }) => (code === "NON_FINITE" ? unbounded : undefined),
        });
      },
    };
  });
}
