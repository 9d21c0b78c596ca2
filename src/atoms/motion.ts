import type { Block } from "../../bindings/block.js";
import { kernels, Langevin } from "../../bindings/generated/atoms-langevin.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Quantities, Stepper } from "../core/types.js";
import { sum } from "../numerics/sums.js";
import { ForceField, type Reading } from "./force-field.js";
import { heatFluxOf } from "./heat-flux.js";
import { explainOverlap } from "./neighbour-list.js";
import { voigt } from "./stress.js";
import { kineticEnergies, type System } from "./system.js";
import { freedoms, type HeatBath, layOutGenerator } from "./thermal.js";

export interface Motion {
  /** State blocks, x, y, z by atom. */
  readonly position: Block;
  readonly velocity: Block;
  readonly acceleration: Block;
  readonly accelerate: Routine;
  /** What every scheme for atoms has in common. */
  readonly stepper: Pick<Stepper, "output" | "diagnostics" | "explain">;
}

/** The diagnostics that atoms and molecules share. */
export function mechanicalFigures(
  { cell: { volume }, units }: Pick<System, "cell" | "units">,
  { energy, virial }: Pick<Reading, "energy" | "virial">,
  kineticEnergy: number,
  freedom: number,
): Quantities {
  const stress = volume && voigt(virial).map((x) => x / volume);
  return {
    potentialEnergy: energy,
    kineticEnergy,
    temperature: (2 * kineticEnergy) / (freedom * units.boltzmann),
    ...(stress ? { stress, pressure: -sum(stress.subarray(0, 3)) / 3 } : {}),
  };
}

/** Lays out atoms for a run, with the acceleration at the start in place. */
export function layOutMotion(memory: Workspace, system: System): Motion {
  const { mass, units } = system;
  const position = memory.state("position", system.position);
  const velocity = memory.state("velocity", system.velocity ?? position.length);
  const acceleration = memory.state("acceleration", position.length);
  const reference = memory.state("listPosition", system.position);
  const field = new ForceField("atoms", memory, system, { position, reference });
  const mobility = mass.map((m) => 1 / (m * units.kinetic));
  acceleration.write(field.measure().forces.map((f, i) => f * mobility[Math.floor(i / 3)]));
  const diagnostics: Stepper["diagnostics"] = (state): Quantities => {
    const present = { ...system, position: state.position, velocity: state.velocity };
    const reading = field.measure(state.velocity);
    const kineticEnergy = sum(kineticEnergies(mass, state.velocity, units.kinetic));
    return {
      ...mechanicalFigures(system, reading, kineticEnergy, freedoms(mass.length)),
      heatFlux: heatFluxOf("diagnostics", present, reading).total,
    };
  };
  return {
    position,
    velocity,
    acceleration,
    accelerate: field.routine(acceleration, mobility),
    stepper: {
      output: { position, velocity },
      diagnostics,
      explain: (failure) => explainOverlap(failure, "atoms"),
    },
  };
}

export function batheAtoms(memory: Workspace, system: System, bath: HeatBath, dt: number): Stepper {
  const { stepper, ...motion } = layOutMotion(memory, system);
  const kT = (system.units.boltzmann * bath.temperature) / system.units.kinetic;
  const spread = system.position.map((_, i) => Math.sqrt(kT / system.mass[Math.floor(i / 3)]));
  const advance = memory.routine(kernels().advanceLangevin, Langevin, {
    ...motion,
    size: spread.length,
    spread: memory.block(spread),
    noise: memory.block(spread.length + 2),
    generator: layOutGenerator(memory, bath),
    friction: bath.friction,
  });
  return { ...stepper, clock: { dt }, advance };
}
