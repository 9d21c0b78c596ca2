import { kernels, PairedState } from "../../bindings/generated/gravity.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Start, Stepper } from "../core/types.js";
import type { SplittingTable } from "../ode/coefficients.js";
import { splittingRoutine } from "../ode/splitting.js";
import { type BodyLabel, explainEncounter } from "../kernels/encounters.js";
import { type Gravity, PairedField } from "../kernels/gravity-field.js";

/** Kicks and drifts on point masses. Velocities stand in for momenta, so a mass may be 0. */
export function splitGravity(
  table: SplittingTable,
  dt: number,
  memory: Workspace,
  start: Start,
  label: BodyLabel,
): Stepper {
  const gravity = start.parameters as Gravity;
  const field = new PairedField(memory, gravity);
  const q = field.pack(start.state.position, memory.state("position", field.size));
  const p = field.pack(start.state.velocity, memory.state("velocity", field.size));
  const force = memory.state("acceleration", field.size);
  const output = {
    position: memory.block(3 * field.bodies),
    velocity: memory.block(3 * field.bodies),
  };
  return {
    grid: { dt },
    advance: splittingRoutine(
      memory,
      table,
      { q, p, force, computeForce: field.accelerate(q, force) },
      start.t,
    ),
    observe: memory.routine(kernels().observePaired, PairedState, {
      bodies: field.bodies,
      slots: field.slots,
      pairedPosition: q,
      pairedVelocity: p,
      ...output,
    }),
    output,
    explain: (failure) => explainEncounter(failure, field.unpack(q).read(), gravity.mass, label),
  };
}
