import { Bath, kernels, Molecules } from "../../../bindings/generated/atoms-molecules.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import type { Start, Stepper } from "../../core/types.js";
import { explainFreeStep, layOutFreeStep } from "../../rigid/free-step.js";
import type { RotationSplitting } from "../../rigid/split-rotation.js";
import { Barostat, explainPiston, stretchOf } from "../bath/barostat.js";
import { isOpen } from "../cell.js";
import { mechanicalFigures } from "../figures.js";
import { explainOverlap } from "../neighbour-list.js";
import { type HeatBath, layOutGenerator } from "../bath/thermal.js";
import { hasIons } from "./charges.js";
import { MoleculeField } from "./field.js";
import { kineticEnergyOf, type Molecular, type MoleculesState } from "./system.js";

const CUT_IONS =
  "Ions in a periodic cell need the Coulomb sum: with a plain cut-off, their energy does not " +
  'converge as the cut-off grows. Give molecules the option potential: { type: "coulomb" }.';

function warningsOf({ charges, cell, shapes }: Molecular): readonly string[] {
  if (charges) return charges.potentialIn(cell).coulomb?.warnings ?? [];
  return !isOpen(cell) && hasIons(shapes) ? [CUT_IONS] : [];
}

function barostatOf(memory: Workspace, system: Molecular): Barostat {
  if (system.isForced) {
    throw invalid(
      "langevin",
      "a pressure cannot be kept beside a formula or a function that acts from outside.",
    );
  }
  return new Barostat(memory, system);
}

export function stepMolecules(
  system: Molecular,
  { table, freeStep, dt, bath }: RotationSplitting & { readonly bath?: HeatBath },
  memory: Workspace,
  start: Start,
): Stepper {
  const { mass, units } = system;
  const state = start.state as MoleculesState;
  const barostat = bath?.pressure === undefined ? undefined : barostatOf(memory, system);
  const field = new MoleculeField(memory, system, state, { barostat });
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
    piston: bath && barostat?.layOut(bath, dt, { position, velocity, virial: field.virial }),
  });
  const cell =
    barostat?.cell ?? (system.hasOwnCell ? memory.block(system.cell.vectors) : undefined);
  return {
    advance,
    observe,
    output: { position, velocity, attitude, momentum, ...(cell && { cell }) },
    warnings: warningsOf(system),
    clock: { dt },
    callback: system.callback && "force runs as JavaScript",
    diagnostics: (now, t) =>
      mechanicalFigures(system, field.measure(t), {
        velocity: now.velocity,
        kineticEnergy: kineticEnergyOf(system, now as MoleculesState),
        freedoms: 6 * mass.length,
        isolated: !bath && !system.isForced,
        stretch: stretchOf(system.cell, now.cell),
      }),
    explain: (failure) =>
      failure.code === "NO_CONVERGENCE"
        ? explainFreeStep(`molecule ${Math.min(failure.index, mass.length - 1)}`)
        : (explainOverlap(failure, "molecules") ?? explainPiston(failure)),
  };
}
