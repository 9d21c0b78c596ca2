import { Embedded, Evidence, kernels } from "../../../bindings/generated/ode-runge-kutta.js";
import { makeScheme } from "../../core/define.js";
import { type Checked, choice, type Input, optional, options } from "../../core/options.js";
import type { Scheme, Stepper } from "../../core/types.js";
import { adaptiveOptions, StepControl } from "../adaptive/control.js";
import { PAIRS } from "../adaptive/pairs.js";
import type { HasVectorField } from "../vector-field.js";
import { FlowLayout } from "./flow.js";
import { type Tableau, tableauOf } from "./tableau.js";

export const dormandPrinceOptions = options({
  ...adaptiveOptions.entries,
  /** Order 8 takes fewer evaluations of f at tolerances below about 1e-6. */
  order: optional(choice([5, 8]), 5),
});

/** By order. Making one costs as much as ten steps of a small system. */
const tableaus: Record<number, Tableau> = {};

function embeddedStepper(flow: FlowLayout, checked: Checked<typeof dormandPrinceOptions>): Stepper {
  const { memory } = flow;
  const { rows, nodes, error, coarseError, stiffAngle } = PAIRS[checked.order];
  const slopes = flow.vectors(nodes.length);
  // Only the first slope is handed on; the others hold what is left of trial steps.
  memory.stateBlocks.push({ name: "slope", block: slopes.part(0, flow.stride), numeric: true });
  const control = new StepControl(flow, checked, checked.order === 8 ? { retention: 0.5 } : {});
  const tableau = (tableaus[checked.order] ??= tableauOf(
    rows,
    [...rows[rows.length - 1], 0],
    Float64Array.from(nodes),
  ));
  return control.stepper(
    memory.routine(kernels().advanceEmbedded, Embedded, {
      controller: control.record,
      method: flow.explicit(tableau, slopes),
      slope: slopes,
      errorWeights: memory.block(error),
      coarseWeights: coarseError && memory.block(coarseError),
      stiffAngle,
      noisy: flow.vectors(1),
    }),
  );
}

/**
 * The explicit pairs of order 5 (DOPRI5, ode45) and 8 (DOP853), with an adaptive step.
 *
 * The general-purpose baseline: 6 or 12 evaluations of f a step. It keeps linear invariants and no
 * others, so energy drifts in proportion to time. On a stiff problem its steps stay tiny, and it
 * says so: use {@link radauIIA} there.
 *
 * @example
 * simulate(problem, dormandPrince({ order: 8, tolerance: 1e-10 })).advanceTo(100);
 *
 * @see Dormand and Prince (1980); Hairer, Nørsett and Wanner (1993), section II.10.
 */
export function dormandPrince(
  options: Input<typeof dormandPrinceOptions> = {},
): Scheme<HasVectorField> {
  return makeScheme("dormandPrince", dormandPrinceOptions, options, (checked) => ({
    order: checked.order,
    preserves: ["linear invariants"],
    reference: PAIRS[checked.order].reference,
    backwards: true,
    upgrade: (blocks) => ({ ...blocks, evidence: new Float64Array(Evidence.Length) }),
    start: (problem: HasVectorField, memory, start) =>
      embeddedStepper(new FlowLayout(memory, problem.vectorField(memory, start)), checked),
  }));
}
