import { Control, GaussRadau, kernels } from "../../../bindings/generated/gravity-radau.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  between,
  type Checked,
  flag,
  type Input,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Quantities, Scheme, Start, Stepper } from "../../core/types.js";
import { portable } from "../../numerics/portable.js";
import { inTurn } from "../../ode/member-lanes.js";
import { DOUBLES_PER_PAIR, type Gravity } from "../forces/direct.js";
import { PairedField } from "../forces/field.js";
import type { SpinOrbiting } from "../types.js";
import { layOutCollocation, stagePorts } from "./collocation.js";
import { layOutRadauSpins } from "./radau-spins.js";
import { pairedOutput } from "./split.js";
import { collocatedTangent, requireVariable } from "./tangent.js";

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
  /** Follows a tangent vector, for the chaos indicators `megno` and `lyapunov` in `diagnostics()`. */
  megno: optional(flag()),
});

/** Where nothing pulls, the step grows without end; this keeps its square finite. */
const LONGEST_STEP = 1e100;

function radauStepper(
  { spinOrbit: physics }: SpinOrbiting,
  memory: Workspace,
  start: Start,
  { tolerance, dt = 0, maxStep = LONGEST_STEP, megno }: Checked<typeof gaussRadauOptions>,
): Stepper<Quantities> {
  if (physics.tree) {
    throw invalid(
      "gaussRadau",
      "the tree's forces are not smooth enough for it. Use verlet with a softening, or leave out tree.",
    );
  }
  const gravity = start.parameters as Gravity;
  const field = new PairedField(memory, gravity, physics);
  if (megno) requireVariable("gaussRadau", physics);
  const size = (megno ? 2 : 1) * field.size + physics.shapes.length * DOUBLES_PER_PAIR;
  const position = field.pack(start.state.position, memory.state("position", size));
  const velocity = field.pack(start.state.velocity, memory.state("velocity", size));
  // On a circular orbit the last term is (step / time scale)^7 / 7!.
  const fraction = portable("pow", 5040 * tolerance, 1 / 7);
  // What the sweeps leave has one sign, so it must lie well below round-off, or else below the
  // truncation error, which the tolerance gives unless `maxStep` cuts the steps.
  const truncation = maxStep < LONGEST_STEP ? 0 : 2e-9 * portable("pow", fraction, 15);
  const left = Math.max(3e-19, truncation);
  const control = memory.state("control", Control.Length);
  const ports = stagePorts(memory, size);
  const state = [position, velocity];
  const spins =
    physics.shapes.length > 0
      ? layOutRadauSpins(memory, start, physics, field, state, ports)
      : undefined;
  const tangent = megno
    ? collocatedTangent(memory, start, physics, field, state, ports)
    : undefined;
  const others = [
    physics.perturbation?.link(memory, start, field, ports),
    spins?.force,
    tangent?.routine,
  ].filter((routine) => routine !== undefined);
  const method = layOutCollocation(memory, {
    ...{ position, velocity, left, ports, bodySize: field.size },
    carried: (name, length) => memory.state(name, length),
    gravity: field.accelerate(ports[0], ports[2]),
    perturbation: others.length > 1 ? inTurn(memory, others) : others.at(0),
  });
  const shown = pairedOutput(memory, field, position, velocity, gravity, physics);
  return {
    clock: { elapsed: control.part(Control.Elapsed, 1) },
    advance: memory.routine(kernels().advanceGaussRadau, GaussRadau, {
      ...{ method, control, fraction },
      firstStep: dt,
      maxStep: Math.min(maxStep, LONGEST_STEP),
      afterStep: tangent?.afterStep(method, control),
    }),
    ...shown,
    ...spins?.shown,
    explain: (failure) =>
      failure.code === "COLLISION"
        ? {
            what: `${physics.label(field.slotOf.indexOf(failure.other))} is inside ${physics.label(failure.index)}`,
            advice: "End the run before that, with a collision event.",
          }
        : shown.explain?.(failure),
    diagnostics: (now) => ({
      nextStep: control.get(Control.Step),
      rejectedSteps: control.get(Control.Rejected),
      ...spins?.energies(now),
      ...tangent?.indicators(control.get(Control.Elapsed)),
    }),
  };
}

/**
 * Gauss–Radau collocation of order 15 with an adaptive step (RADAU, IAS15), for point masses in
 * any configuration: close encounters, high eccentricities, forces that depend on velocity.
 * It also follows the spins and tides of spheres and spheroids, whose figures keep to their spins.
 *
 * Not symplectic, but at the default tolerance its error is round-off, and the energy error
 * grows as the root of time. About 36 steps an orbit, of about 22 force evaluations each.
 *
 * @example
 * simulate(threeBodies, gaussRadau()).advanceTo(100);
 *
 * @see Everhart (1985); Rein and Spiegel (2015); Pham, Rein and Spiegel (2024).
 */
export function gaussRadau(options: Input<typeof gaussRadauOptions> = {}): Scheme<SpinOrbiting> {
  return makeScheme("gaussRadau", gaussRadauOptions, options, (checked) => ({
    order: 15,
    preserves: ["momentum"],
    reference: "Everhart (1985); Rein and Spiegel (2015)",
    backwards: true,
    start: (problem: SpinOrbiting, memory, start) => radauStepper(problem, memory, start, checked),
  }));
}
