// What the adaptive Runge-Kutta schemes share: their options, and the choice of steps.
import type { Block } from "../../../bindings/block.js";
import {
  Control,
  Controller,
  Evidence,
  PROOF,
  Stall,
} from "../../../bindings/generated/ode-runge-kutta.js";
import type { Routine } from "../../../bindings/record.js";
import {
  between,
  type Checked,
  nonNegative,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Explanation, Quantities, Stepper } from "../../core/types.js";
import type { FlowLayout } from "../equations/flow.js";

export const adaptiveOptions = options({
  /** The error allowed in one step, relative to the recent size of each entry. */
  tolerance: optional(between(1e-16, 0.1), 1e-9),
  /** An error that is always allowed, in the units of the state. */
  absoluteTolerance: optional(nonNegative(), 0),
  /** The first step to try. Default: a guess from the starting slopes. */
  dt: optional(positive()),
  /** Keeps a step from jumping over a short pulse. */
  maxStep: optional(positive()),
});

/** Where f is constant the step grows without end; this keeps the time finite. */
const LONGEST_STEP = 1e200;

const sliding: Explanation = {
  what: "the solution slides along a jump of f, which it crosses again at every step",
  advice:
    "Stop there with an event, smooth the jump (as tanh(v/1e-6) does sign(v)) and use radauIIA, " +
    "or give an absoluteTolerance of about 1e-6 of the state's size.",
};

export const stiff = (step: number): Explanation => ({
  what: `the problem is stiff: stability holds the step near ${step.toPrecision(2)}, so the run would not end`,
  advice: "Use radauIIA.",
});

export const STIFF =
  "The problem is stiff: stability, and not the tolerance, holds the step down. " +
  "radauIIA would take far fewer steps.";

export class StepControl {
  readonly record: Block;
  private readonly control: Block;
  private readonly evidence: Block;

  /**
   * In a long array that is no field on a grid, no entry is sized below `share` of the largest.
   * Longer steps need a lower `retention` of sizes, to follow a decay.
   */
  constructor(
    private readonly flow: FlowLayout,
    { tolerance, absoluteTolerance, dt = 0, maxStep }: Checked<typeof adaptiveOptions>,
    { share = 0, retention = 0.9 } = {},
  ) {
    const { memory, field } = flow;
    const arrays = field.onGrid || share ? (field.arrays ?? []) : [];
    this.control = memory.state("control", Control.Length);
    this.evidence = memory.state("evidence", Evidence.Length);
    this.record = memory.record(Controller, {
      flow: flow.record,
      tolerance,
      absoluteTolerance,
      firstStep: dt,
      maxStep: maxStep ?? LONGEST_STEP,
      retention,
      control: this.control,
      evidence: this.evidence,
      sizes: memory.state("sizes", field.y.read().map(Math.abs)),
      noisy: memory.state("noisy", flow.size),
      arrays: memory.integers(arrays.flatMap(({ index, length }) => [index, length])),
      arrayCount: arrays.length,
      share: field.onGrid ? 1 : share,
      // Only a function that runs as JavaScript can tell at what times it is called.
      bounded: field.callback !== undefined,
      ...{ watched: false, ratio: 0, factor: 0 },
    });
  }

  /** Whether stability, and not the tolerance, has been setting the step. */
  private get isStiff(): boolean {
    return this.evidence.get(Evidence.Stiffness) >= PROOF && !this.evidence.get(Evidence.Sliding);
  }

  stepper(advance: Routine, diagnostics?: () => Quantities): Stepper {
    const { flow, control } = this;
    const stepper = flow.stepper({
      clock: { elapsed: control.part(Control.Elapsed, 1) },
      advance,
      watch: () => flow.memory.update(this.record, Controller, { watched: true, bounded: false }),
      diagnostics: () => ({
        nextStep: control.get(Control.Step),
        rejectedSteps: control.get(Control.Rejected),
        ...diagnostics?.(),
      }),
      explain: ({ code, other, value }) => {
        if (code !== "STEP_TOO_SMALL") return undefined;
        return { [Stall.Sliding]: sliding, [Stall.Stiffness]: stiff(value) }[other];
      },
    });
    const warnings = (): string[] => [
      ...(flow.field.warnings ?? []),
      ...(this.isStiff ? [STIFF] : []),
    ];
    return Object.defineProperty(stepper, "warnings", { get: warnings, enumerable: true });
  }
}
