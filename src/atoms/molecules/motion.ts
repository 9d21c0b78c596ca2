import { Bath, kernels, Molecules } from "../../../bindings/generated/atoms-molecules.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start, Stepper } from "../../core/types.js";
import { explainFreeStep, layOutFreeStep } from "../../rigid/free-step.js";
import type { RotationSplitting } from "../../rigid/split-rotation.js";
import { mechanicalFigures } from "../motion.js";
import { explainOverlap } from "../neighbour-list.js";
import { freedoms, type HeatBath, layOutGenerator } from "../thermal.js";
import { MoleculeField } from "./field.js";
import { kineticEnergyOf, type Molecular, type MoleculesState } from "./system.js";

export function stepMolecules(
  system: Molecular,
  { table, freeStep, dt, bath }: RotationSplitting & { readonly bath?: HeatBath },
  memory: Workspace,
  start: Start,
): Stepper {
  const { mass, units } = system;
  const state = start.state as MoleculesState;
  const field = new MoleculeField(memory, system, state, true);
  const { position, force, torque, bodies, load, time, attitude, momentum, observe } = field;
  const velocity = memory.state("velocity", state.velocity);
  field.measure(start.t);
  const advance = memory.routine(kernels().advanceMolecules, Molecules, {
    count: mass.length,
    position,
    velocity,
    force,
    torque,
    mass: memory.block(mass),
    unit: units.kinetic,
    bodies,
    rotation: layOutFreeStep(memory, freeStep),
    load,
    time,
    stages: table.drifts.length,
    kicks: memory.block(table.kicks),
    drifts: memory.block(table.drifts),
    bath:
      bath &&
      memory.record(Bath, {
        temperature: (units.boltzmann * bath.temperature) / units.kinetic,
        friction: bath.friction,
        noise: memory.block(6 * mass.length + 2),
        generator: layOutGenerator(memory, bath),
      }),
  });
  return {
    advance,
    observe,
    output: { position, velocity, attitude, momentum },
    clock: { dt },
    callback: system.callback && "force runs as JavaScript",
    diagnostics: (now, t) =>
      mechanicalFigures(
        system,
        field.measure(t),
        kineticEnergyOf(system, now as MoleculesState),
        freedoms(mass.length) + 3 * mass.length,
      ),
    explain: (failure) =>
      failure.code === "NO_CONVERGENCE"
        ? explainFreeStep(`molecule ${Math.min(failure.index, mass.length - 1)}`)
        : explainOverlap(failure, "molecules"),
  };
}
