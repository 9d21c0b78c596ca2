import type { Block } from "../../bindings/block.js";
import { kernels, Langevin } from "../../bindings/generated/atoms-langevin.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Quantities, Stepper } from "../core/types.js";
import { sum } from "../numerics/sums.js";
import { Barostat, explainPiston, stretchOf } from "./bath/barostat.js";
import { mechanicalFigures } from "./figures.js";
import { ForceField } from "./force-field.js";
import { heatFluxOf } from "./heat-flux.js";
import { explainOverlap } from "./neighbour-list.js";
import { atStretch, kineticEnergies, type System } from "./system.js";
import { type HeatBath, layOutGenerator } from "./bath/thermal.js";
import { invalid } from "../core/errors.js";

export interface Motion {
  /** State blocks, x, y, z by atom. */
  readonly position: Block;
  readonly velocity: Block;
  readonly acceleration: Block;
  readonly accelerate: Routine;
  readonly field: ForceField;
  /** What every scheme for atoms has in common. */
  readonly stepper: Pick<Stepper, "output" | "diagnostics" | "explain" | "warnings">;
}

/** Lays out atoms for a run, with the acceleration at the start in place. */
export function layOutMotion(
  memory: Workspace,
  system: System,
  bath?: { readonly barostat?: Barostat },
): Motion {
  const { mass, units, mobile, potential } = system;
  const barostat = bath?.barostat;
  const position = memory.state("position", system.position);
  const velocity = memory.state("velocity", system.velocity ?? position.length);
  const acceleration = memory.state("acceleration", position.length);
  const field = new ForceField("atoms", memory, system, {
    position,
    reference: memory.state("listPosition", system.position),
    stretch: barostat?.stretch,
    referenceStretch: barostat && memory.state("listStretch", [1]),
  });
  const mobility = mass.map((m, i) => (mobile?.[i] ?? 1) / (m * units.kinetic));
  acceleration.write(field.measure().forces.map((f, i) => f * mobility[Math.floor(i / 3)]));
  const diagnostics: Stepper["diagnostics"] = (state): Quantities => {
    const stretch = stretchOf(system.cell, state.cell);
    const reading = field.measure(state.velocity);
    const figures = mechanicalFigures(system, reading, {
      velocity: state.velocity,
      kineticEnergy: sum(kineticEnergies(mass, state.velocity, units.kinetic)),
      freedoms: 3 * (mobile ? sum(mobile) : mass.length),
      isolated: !bath && !mobile,
      stretch,
    });
    if (potential.coulomb) return figures;
    const present = {
      ...atStretch(system, stretch),
      position: state.position,
      velocity: state.velocity,
    };
    return { ...figures, heatFlux: heatFluxOf("diagnostics", present, reading).total };
  };
  const cell =
    barostat?.cell ?? (system.hasOwnCell ? memory.block(system.cell.vectors) : undefined);
  return {
    position,
    velocity,
    acceleration,
    accelerate: field.routine(acceleration, mobility),
    field,
    stepper: {
      output: { position, velocity, ...(cell && { cell }) },
      diagnostics,
      explain: (failure) => explainOverlap(failure, "atoms") ?? explainPiston(failure),
      warnings: system.warnings,
    },
  };
}

export function batheAtoms(memory: Workspace, system: System, bath: HeatBath, dt: number): Stepper {
  const { mass, mobile, units, potential } = system;
  if (bath.pressure !== undefined && mobile) {
    throw invalid("langevin", "a pressure moves every atom with the cell, so none can be fixed.");
  }
  const contents = { ...system, cutoff: potential.cutoff };
  const barostat = bath.pressure === undefined ? undefined : new Barostat(memory, contents);
  const { stepper, field, ...motion } = layOutMotion(memory, system, { barostat });
  const kT = (units.boltzmann * bath.temperature) / units.kinetic;
  const spreads = mass.map((m, i) => (mobile?.[i] ?? 1) * Math.sqrt(kT / m));
  const { position, velocity } = motion;
  const advance = memory.routine(kernels().advanceLangevin, Langevin, {
    ...motion,
    size: position.length,
    spread: memory.block(system.position.map((_, i) => spreads[Math.floor(i / 3)])),
    noise: memory.block(position.length + 2),
    generator: layOutGenerator(memory, bath),
    friction: bath.friction,
    piston: barostat?.layOut(bath, dt, { position, velocity, virial: field.keep("virial") }),
  });
  return { ...stepper, clock: { dt }, advance };
}
