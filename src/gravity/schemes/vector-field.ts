import { BodyRate, kernels } from "../../../bindings/generated/gravity-forces.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start } from "../../core/types.js";
import type { VectorField } from "../../ode/vector-field.js";
import type { Gravity } from "../forces/direct.js";
import { PairedField } from "../forces/field.js";
import type { Physics } from "../types.js";
import { pairedOutput } from "./split.js";

/** Point masses as a first-order system, for Runge-Kutta schemes. */
export function gravityField(memory: Workspace, start: Start, physics: Physics): VectorField {
  const gravity = start.parameters as Gravity;
  const field = new PairedField(memory, gravity, physics);
  const y = memory.state("phase", 2 * field.size);
  const q = field.pack(start.state.position, y.part(0, field.size));
  const v = field.pack(start.state.velocity, y.part(field.size));
  return {
    y,
    rate: memory.routine(kernels().rateOfBodies, BodyRate, {
      size: field.size,
      y,
      time: undefined,
      f: undefined,
      gravity: field.accelerate(q, undefined),
      perturbation: physics.perturbation?.link(memory, start, field, []),
    }),

    ...pairedOutput(memory, field, q, v, gravity, physics),
  };
}
