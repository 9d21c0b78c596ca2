import { Control, Embedded, kernels } from "../../../bindings/generated/ode-runge-kutta.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import {
  between,
  type Checked,
  type Input,
  nonNegative,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Scheme, Stepper } from "../../core/types.js";
import type { HasVectorField, VectorField } from "../vector-field.js";
import { FlowLayout } from "./flow.js";
import { tableauOf } from "./tableau.js";

export const dormandPrinceOptions = options({
  /** The error allowed in one step, relative to the recent size of each entry. */
  tolerance: optional(between(1e-16, 0.1), 1e-9),
  /** An error that is always allowed, in the units of the state. */
  absoluteTolerance: optional(nonNegative(), 0),
  /** The first step to try. Default: a guess from the starting slopes. */
  dt: optional(positive()),
  /** Keeps a step from jumping over a short pulse. */
  maxStep: optional(positive()),
});

const WEIGHTS = [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84, 0];
const ERROR_WEIGHTS = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
const ROWS = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  WEIGHTS,
];
/** Where f is constant the step grows without end; this keeps the time finite. */
const LONGEST_STEP = 1e200;

function embeddedStepper(
  memory: Workspace,
  field: VectorField,
  { tolerance, absoluteTolerance, dt = 0, maxStep }: Checked<typeof dormandPrinceOptions>,
): Stepper {
  const flow = new FlowLayout(memory, field);
  const control = memory.state("control", Control.Length);
  const slopes = flow.vectors(NODES.length);
  // Only the first slope is handed on; the others hold what is left of trial steps.
  memory.stateBlocks.push({ name: "slope", block: slopes.part(0, flow.stride), numeric: true });
  return flow.stepper({
    clock: { elapsed: control.part(Control.Elapsed, 1) },
    advance: memory.routine(kernels().advanceEmbedded, Embedded, {
      method: flow.explicit(tableauOf(ROWS, WEIGHTS, Float64Array.from(NODES)), slopes),
      errorWeights: memory.block(ERROR_WEIGHTS),
      tolerance,
      absoluteTolerance,
      firstStep: dt,
      maxStep: maxStep ?? LONGEST_STEP,
      control,
      sizes: memory.state("sizes", field.y.read().map(Math.abs)),
      noisy: memory.state("noisy", flow.size),
    }),
    diagnostics: () => ({
      nextStep: control.get(Control.Step),
      rejectedSteps: control.get(Control.Rejected),
    }),
  });
}

/**
 * The explicit pair of orders 5 and 4 (DOPRI5, ode45), with an adaptive step.
 *
 * The general-purpose baseline: six evaluations of f a step. It keeps linear invariants and no
 * others, so energy drifts in proportion to time. On a stiff problem its steps stay tiny.
 *
 * @example
 * simulate(problem, dormandPrince({ tolerance: 1e-10 })).advanceTo(100);
 *
 * @see Dormand and Prince (1980).
 */
export function dormandPrince(
  options: Input<typeof dormandPrinceOptions> = {},
): Scheme<HasVectorField> {
  return makeScheme("dormandPrince", dormandPrinceOptions, options, (checked) => ({
    order: 5,
    preserves: ["linear invariants"],
    reference: "Dormand and Prince (1980)",
    backwards: true,
    start: (problem: HasVectorField, memory, start) =>
      embeddedStepper(memory, problem.vectorField(memory, start), checked),
  }));
}
