import type { Block } from "../../bindings/block.js";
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
  return {
    grid: { dt },
    advance: splittingRoutine(
      memory,
      table,
      { q, p, force, computeForce: field.accelerate(q, force) },
      start.t,
    ),
    ...pairedOutput(memory, field, q, p, gravity, label),
  };
}

/** The part of a stepper that shows positions and velocities held in pairs. */
export function pairedOutput(
  memory: Workspace,
  field: PairedField,
  q: Block,
  v: Block,
  { mass }: Gravity,
  label: BodyLabel,
): Required<Pick<Stepper, "observe" | "output" | "explain">> {
  const output = {
    position: memory.block(3 * field.bodies),
    velocity: memory.block(3 * field.bodies),
  };
  return {
    observe: memory.routine(kernels().observePaired, PairedState, {
      bodies: field.bodies,
      slots: field.slots,
      pairedPosition: q,
      pairedVelocity: v,
      ...output,
    }),
    output,
    explain: (failure) => explainEncounter(failure, field.unpack(q).read(), mass, label),
  };
}
