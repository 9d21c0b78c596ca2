import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Quantities, Stepper } from "../core/types.js";
import { ForceField } from "./force-field.js";
import { heatFluxOf } from "./heat-flux.js";
import { explainOverlap } from "./neighbour-list.js";
import { voigt } from "./stress.js";
import { kineticEnergies, sum, type System } from "./system.js";
import { freedoms } from "./thermal.js";

export interface Motion {
  /** State blocks, x, y, z by atom. */
  readonly position: Block;
  readonly velocity: Block;
  readonly acceleration: Block;
  readonly accelerate: Routine;
  /** What every scheme for atoms has in common. */
  readonly stepper: Pick<Stepper, "output" | "diagnostics" | "explain">;
}

/** Lays out atoms for a run, with the acceleration at the start in place. */
export function layOutMotion(memory: Workspace, system: System): Motion {
  const { mass, units, cell } = system;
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
    const { volume } = cell;
    const stress = volume && voigt(reading.virial).map((x) => x / volume);
    return {
      potentialEnergy: reading.energy,
      kineticEnergy,
      temperature: (2 * kineticEnergy) / (freedoms(mass.length) * units.boltzmann),
      heatFlux: heatFluxOf("diagnostics", present, reading).total,
      ...(stress ? { stress, pressure: -sum(stress.subarray(0, 3)) / 3 } : {}),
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
