import { Control, GaussRadau, kernels } from "../../../bindings/generated/gravity-radau.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  between,
  type Checked,
  type Input,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Scheme, Start, Stepper } from "../../core/types.js";
import { portable } from "../../numerics/portable.js";
import type { Gravity } from "../forces/direct.js";
import { PairedField } from "../forces/field.js";
import type { Gravitating } from "../types.js";
import { layOutCollocation } from "./collocation.js";
import { pairedOutput } from "./split.js";

export const gaussRadauOptions = options({
  /**
   * The size of the last term of the acceleration's series in a step, relative to the first.
   * The error is far smaller: at the default it is below round-off.
   */
  tolerance: optional(between(1e-16, 0.01), 1e-9),
  /** The first step to try. Default: a guess from the starting state. */
  dt: optional(positive()),
  /** Keeps a step from jumping over a short pulse of an extra force, or over an event. */
  maxStep: optional(positive()),
});

/** Where nothing pulls, the step grows without end; this keeps its square finite. */
const LONGEST_STEP = 1e100;

function radauStepper(
  { gravity: physics }: Gravitating,
  memory: Workspace,
  start: Start,
  { tolerance, dt = 0, maxStep = LONGEST_STEP }: Checked<typeof gaussRadauOptions>,
): Stepper {
  if (physics.tree) {
    throw invalid(
      "gaussRadau",
      "the tree's forces are not smooth enough for it. Use verlet with a softening, or leave out tree.",
    );
  }
  const gravity = start.parameters as Gravity;
  const field = new PairedField(memory, gravity, physics);
  const { size } = field;
  const position = field.pack(start.state.position, memory.state("position", size));
  const velocity = field.pack(start.state.velocity, memory.state("velocity", size));
  // On a circular orbit the last term is (step / time scale)^7 / 7!.
  const fraction = portable("pow", 5040 * tolerance, 1 / 7);
  // What the sweeps leave has one sign, so it must lie well below round-off, or else below the
  // truncation error, which the tolerance gives unless `maxStep` cuts the steps.
  const truncation = maxStep < LONGEST_STEP ? 0 : 2e-9 * portable("pow", fraction, 15);
  const left = Math.max(3e-19, truncation);
  const control = memory.state("control", Control.Length);
  const method = layOutCollocation(memory, {
    ...{ position, velocity, left },
    carried: (name, length) => memory.state(name, length),
    forces: (ports) => ({
      gravity: field.accelerate(ports[0], ports[2]),
      perturbation: physics.perturbation?.link(memory, start, field, ports),
    }),
  });
  return {
    clock: { elapsed: control.part(Control.Elapsed, 1) },
    advance: memory.routine(kernels().advanceGaussRadau, GaussRadau, {
      method,
      control,
      fraction,
      firstStep: dt,
      maxStep: Math.min(maxStep, LONGEST_STEP),
    }),
    ...pairedOutput(memory, field, position, velocity, gravity, physics),
    diagnostics: () => ({
      nextStep: control.get(Control.Step),
      rejectedSteps: control.get(Control.Rejected),
    }),
  };
}

/**
 * Gauss–Radau collocation of order 15 with an adaptive step (RADAU, IAS15), for point masses in
 * any configuration: close encounters, high eccentricities, forces that depend on velocity.
 *
 * Not symplectic, but at the default tolerance its error is round-off, and the energy error
 * grows as the root of time. About 36 steps an orbit, of about 22 force evaluations each.
 *
 * @example
 * simulate(threeBodies, gaussRadau()).advanceTo(100);
 *
 * @see Everhart (1985); Rein and Spiegel (2015); Pham, Rein and Spiegel (2024).
 */
export function gaussRadau(options: Input<typeof gaussRadauOptions> = {}): Scheme<Gravitating> {
  return makeScheme("gaussRadau", gaussRadauOptions, options, (checked) => ({
    order: 15,
    preserves: ["momentum"],
    reference: "Everhart (1985); Rein and Spiegel (2015)",
    backwards: true,
    start: (problem: Gravitating, memory, start) => radauStepper(problem, memory, start, checked),
  }));
}
