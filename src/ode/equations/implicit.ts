// The stepper of every implicit Runge-Kutta scheme.
import type { Block } from "../../../bindings/block.js";
import { Implicit, kernels, Tally } from "../../../bindings/generated/ode-runge-kutta.js";
import { denseSolver } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { type Checked, choice, integer, optional, options, positive } from "../../core/options.js";
import type { Explanation, Stepper } from "../../core/types.js";
import { lagrange } from "../../numerics/quadrature.js";
import type { VectorField } from "../vector-field.js";
import { convergence, FlowLayout, requireDense } from "./flow.js";
import { isDistinct, type Tableau } from "./tableau.js";

/** Up to this many unknowns, "auto" keeps room for Newton's matrix. */
const AUTO_UNKNOWNS = 512;
/** Up to this many variables, "auto" compiles df/dy, which most runs never use. */
const AUTO_EXACT_JACOBIAN = 16;

export const implicitOptions = options({
  /** The step. */
  dt: positive(),
  /** "auto" iterates to a fixed point, and turns to Newton's method where the problem is stiff. */
  solver: optional(choice(["auto", "fixedPoint", "newton"]), "auto"),
  /** For one step, by either method. */
  maxIterations: optional(integer(1, 10_000), 100),
});

/** A tableau whose column j, and weight j, are to be multiplied by `w[j]`. */
export interface ImplicitTableau extends Tableau {
  readonly w?: Float64Array;
  /** Makes the routine that rewrites a and b before each step. */
  readonly refit?: (a: Block, b: Block, time: Block) => Routine;
}

/** Carries the polynomial through one step's slopes on to the nodes of the next. */
function predictor(c: Float64Array, w: Float64Array): number[] {
  return Array.from(c, (node, i) => {
    const row = isDistinct(c) ? lagrange(c, 1 + node) : c.map((_, j) => Number(i === j));
    return Array.from(row, (x, j) => (x * w[i]) / w[j]);
  }).flat();
}

const unsolved = (hasNewton: boolean): Explanation => ({
  what: "the implicit equations did not converge",
  advice: hasNewton
    ? "They may have no solution, as just before a blow-up. Try a smaller dt."
    : 'Try a smaller dt or, if the problem is stiff, solver: "newton".',
});

export function implicitStepper(
  where: string,
  memory: Workspace,
  field: VectorField,
  { a, b, c, w = b.map(() => 1), refit }: ImplicitTableau,
  { dt, solver, maxIterations }: Checked<typeof implicitOptions>,
): Stepper {
  const [stages, size] = [b.length, field.y.length];
  const unknowns = stages * size;
  const hasNewton = solver === "newton" || (solver === "auto" && unknowns <= AUTO_UNKNOWNS);
  if (hasNewton) requireDense(where, unknowns);
  const exactJacobian = solver === "newton" || (hasNewton && size <= AUTO_EXACT_JACOBIAN);
  const flow = new FlowLayout(memory, field, exactJacobian);
  const tally = memory.state("tally", Tally.Length);
  const matrix = memory.block(a.flatMap((row) => [...row]));
  const weights = memory.block(b);
  return flow.stepper({
    clock: { dt },
    advance: memory.routine(kernels().advanceImplicit, Implicit, {
      flow: flow.record,
      stages,
      a: matrix,
      b: weights,
      c: memory.block(c),
      w: memory.block(w),
      predictor: memory.block(predictor(c, w)),
      refit: refit?.(matrix, weights, flow.time),
      increments: memory.state("increments", stages * flow.stride),
      tally,
      points: flow.vectors(stages),
      slopes: flow.vectors(stages),
      convergence: convergence(memory, size),
      maxIterations,
      iterates: solver !== "newton",
      dense: hasNewton ? denseSolver(memory, unknowns).solver : undefined,
      derivative: hasNewton ? memory.block(size * size) : undefined,
      rounding: hasNewton ? memory.block(unknowns) : undefined,
      residual: hasNewton ? memory.block(unknowns) : undefined,
    }),
    diagnostics: () => ({
      iterations: tally.get(Tally.Iterations),
      newtonSteps: tally.get(Tally.NewtonSteps),
    }),
    explain: ({ code }) => (code === "NO_CONVERGENCE" ? unsolved(hasNewton) : undefined),
  });
}
