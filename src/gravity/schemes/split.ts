import type { Block } from "../../../bindings/block.js";
import * as forces from "../../../bindings/generated/gravity-forces.js";
import { kernels, PairedState } from "../../../bindings/generated/gravity.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start, Stepper } from "../../core/types.js";
import type { SplittingTable } from "../../ode/coefficients.js";
import { splittingRoutine } from "../../ode/splitting.js";
import type { Gravity } from "../forces/direct.js";
import { PairedField } from "../forces/field.js";
import { layOutKick } from "../forces/perturbation.js";
import type { Physics } from "../types.js";
import { explainBodies } from "./failures.js";

/** Kicks and drifts on point masses. Velocities stand in for momenta, so a mass may be 0. */
export function splitGravity(
  table: SplittingTable,
  dt: number,
  memory: Workspace,
  start: Start,
  physics: Physics,
): Stepper {
  const { perturbation } = physics;
  const gravity = start.parameters as Gravity;
  const field = new PairedField(memory, gravity, physics);
  const q = field.pack(start.state.position, memory.state("position", field.size));
  const p = field.pack(start.state.velocity, memory.state("velocity", field.size));
  const force = memory.state("acceleration", field.size);
  const computeForce = field.accelerate(q, force);
  const shown = { clock: { dt }, ...pairedOutput(memory, field, q, p, gravity, physics) };
  if (!perturbation)
    return {
      ...shown,
      advance: splittingRoutine(memory, table, { q, p, force, computeForce }, start.t),
    };
  memory.call(computeForce);
  const pCarry = memory.state("pCarry", field.size);
  return {
    ...shown,
    advance: memory.routine(forces.kernels().advancePerturbedSplitting, forces.PerturbedSplitting, {
      kick: layOutKick(memory, start, perturbation, field, [q, p, pCarry], table.order),
      position: q,
      positionCarry: memory.state("qCarry", field.size),
      acceleration: force,
      gravity: computeForce,
      stages: table.drifts.length,
      kicks: memory.block(table.kicks),
      drifts: memory.block(table.drifts),
    }),
  };
}

/** The part of a stepper that shows positions and velocities held in pairs. */
export function pairedOutput(
  memory: Workspace,
  field: PairedField,
  q: Block,
  v: Block,
  { mass }: Gravity,
  physics: Physics,
): Pick<Stepper, "observe" | "output" | "explain" | "callback"> {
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
    callback: physics.perturbation?.callback,
    explain: (failure) => explainBodies(failure, field.unpack(q).read(), mass, physics),
  };
}
