// The two schemes of order 2 that use df/dy in place of further stages.
import { kernels, Linearised } from "../../../bindings/generated/ode-runge-kutta.js";
import { denseSolver } from "../../../bindings/linalg.js";
import { makeScheme } from "../../core/define.js";
import { type Input, options, positive } from "../../core/options.js";
import type { Explanation, Scheme } from "../../core/types.js";
import type { HasVectorField } from "../vector-field.js";
import { FlowLayout, requireDense } from "./flow.js";

export const linearisedOptions = options({
  /** The step. */
  dt: positive(),
});
type LinearisedOptions = Input<typeof linearisedOptions>;

const POLE: Explanation = {
  what: "the solution blows up, or grows too fast for this step (dt df/dy has reached 2)",
  advice: "If it should not blow up here, try a smaller dt.",
};

const linearised = (
  where: string,
  options: LinearisedOptions,
  solves: boolean,
): Scheme<HasVectorField> =>
  makeScheme(where, linearisedOptions, options, ({ dt }) => ({
    order: 2,
    preserves: ["linear invariants"],
    reference: solves ? "Rosenbrock (1963)" : "Meyer-Spasche (2004)",
    backwards: true,
    start: (problem: HasVectorField, memory, start) => {
      const field = problem.vectorField(memory, start);
      const size = field.y.length;
      requireDense(where, size);
      const flow = new FlowLayout(memory, field, true);
      return flow.stepper({
        clock: { dt },
        advance: memory.routine(kernels().advanceLinearised, Linearised, {
          flow: flow.record,
          dense: solves ? denseSolver(memory, size).solver : undefined,
          derivative: memory.block(size * size),
          slope: flow.vectors(1),
          product: flow.vectors(1),
        }),
        explain: ({ code }) => (code === "UNSTABLE_STEP" ? POLE : undefined),
      });
    },
  }));

/**
 * The Rosenbrock step (I - dt J / 2) Δy = dt f, with f and J = df/dy at (t + dt / 2, y).
 *
 * Order 2 and A-stable, for one linear solve a step. Exact on y' = y², up to its blow-up; a step
 * across the pole is refused. It keeps linear invariants only. It does not damp fast modes, and
 * knows only the stiffness at the start of a step, so a stiff problem is better left to Radau's method.
 *
 * @see Meyer-Spasche (2004), equations 5 and 6.
 */
export function linearlyImplicit(options: LinearisedOptions): Scheme<HasVectorField> {
  return linearised("linearlyImplicit", options, true);
}

/**
 * The Taylor step Δy = dt f + dt² J f / 2, with f and J = df/dy at (t + dt / 2, y).
 *
 * Order 2, explicit. Exact on y' = √(a y + b). It keeps linear invariants only.
 *
 * @see Meyer-Spasche (2004), equation 21.
 */
export function secondOrderTaylor(options: LinearisedOptions): Scheme<HasVectorField> {
  return linearised("secondOrderTaylor", options, false);
}
