// The diagnostics that atoms and molecules share.
import type { Quantities } from "../core/types.js";
import { sum } from "../numerics/sums.js";
import { dot } from "../numerics/vectors.js";
import type { Reading } from "./force-field.js";
import { voigt } from "./stress.js";
import { kineticEnergies, type System, weightedSum } from "./system.js";

export interface Movement {
  /** Of the atoms, or of the centres of the molecules. */
  readonly velocity: Float64Array;
  /** All of it, with any rotation, and the freedoms that it is shared among. */
  readonly kineticEnergy: number;
  readonly freedoms: number;
  /** Whether nothing can change the momentum, so that the motion of the whole is no heat. */
  readonly isolated: boolean;
  /** The factor on the cell since the start. */
  readonly stretch: number;
}

export function mechanicalFigures(
  { cell, units, mass }: Pick<System, "cell" | "units" | "mass">,
  { energy, virial }: Pick<Reading, "energy" | "virial">,
  { velocity, kineticEnergy, freedoms, isolated, stretch }: Movement,
): Quantities {
  const momentum = weightedSum(mass, velocity);
  const apart = isolated && mass.length > 1;
  const drift = apart ? (units.kinetic * dot(momentum, momentum)) / (2 * sum(mass)) : 0;
  const heat = Math.max(0, kineticEnergy - drift);
  const figures = {
    potentialEnergy: energy,
    kineticEnergy,
    temperature: (2 * heat) / (Math.max(1, freedoms - (apart ? 3 : 0)) * units.boltzmann),
  };
  if (!cell.volume) return figures;
  const volume = cell.volume * stretch * stretch * stretch;
  const stress = voigt(virial).map((x) => x / volume);
  const pressure = -sum(stress.subarray(0, 3)) / 3;
  const translation = sum(kineticEnergies(mass, velocity, units.kinetic));
  const totalPressure = pressure + (2 * translation) / (3 * volume);
  return { ...figures, stress, pressure, volume, totalPressure };
}
