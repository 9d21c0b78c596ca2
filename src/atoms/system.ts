import type { Quantities } from "../core/types.js";
import { sum } from "../numerics/sums.js";
import { type Cell, makeCell, transformed } from "./cell.js";
import type { Potential } from "./potentials/potential.js";
import type { Units } from "./units.js";

/** All that the energy and the motion of some atoms depend on. */
export interface System {
  readonly potential: Potential;
  /** The parameters of the potential's formulas. */
  readonly parameters: Quantities;
  /** The species, and the index among them of each atom. */
  readonly names: readonly string[];
  readonly kinds: Int32Array;
  readonly mass: Float64Array;
  readonly cell: Cell;
  readonly position: Float64Array;
  readonly velocity?: Float64Array;
  readonly skin: number;
  readonly units: Units;
  /** By atom, 0 if it is fixed and 1 if not. Left out where none is fixed. */
  readonly mobile?: Float64Array;
  /** Whether the cell is no longer that of the problem, so that a state must carry it. */
  readonly hasOwnCell?: boolean;
  readonly warnings: readonly string[];
}

/** What the forces depend on. */
export type Forced = Omit<System, "mass" | "units" | "warnings">;

/** The ability of a problem that is made of atoms or of molecules, which it describes as they were given. */
export interface HasParticles {
  readonly particles: Pick<System, "names" | "kinds" | "mass" | "cell" | "mobile">;
}

/** The ability of a problem that is made of atoms. */
export interface Atomistic {
  /** The system as it was given, or at the start of a run. */
  readonly atoms: (start?: { state: Quantities; parameters: Quantities }) => System;
}

/** The system with its positions and its cell multiplied by a matrix. */
export const deformed = (where: string, system: System, matrix: ArrayLike<number>): System => ({
  ...system,
  position: transformed(matrix, system.position),
  cell: makeCell(where, transformed(matrix, system.cell.vectors), system.cell.periodic),
});

/** The system under those terms of its potential that are not tables. */
export const withoutTables = <S extends System>(system: S): S => ({
  ...system,
  potential: { ...system.potential, tabulated: [] },
});

/** The system in its cell times a factor. */
export const atStretch = (system: System, stretch: number): System =>
  stretch === 1
    ? system
    : {
        ...system,
        cell: makeCell(
          "atoms",
          system.cell.vectors.map((x) => stretch * x),
          system.cell.periodic,
        ),
      };

/** The sum of x, y, z by atom, each times its weight. */
export function weightedSum(weights: Float64Array, vectors: Float64Array): Float64Array {
  let [x, y, z] = [0, 0, 0];
  for (let i = 0; i < weights.length; i++) {
    x += weights[i] * vectors[3 * i];
    y += weights[i] * vectors[3 * i + 1];
    z += weights[i] * vectors[3 * i + 2];
  }
  return Float64Array.of(x, y, z);
}

/** m v² / 2 by atom, times `unit`. */
export function kineticEnergies(mass: Float64Array, v: Float64Array, unit: number): Float64Array {
  const energies = new Float64Array(mass.length);
  for (let i = 0, k = 0; i < mass.length; i++, k += 3) {
    energies[i] = 0.5 * unit * mass[i] * (v[k] * v[k] + v[k + 1] * v[k + 1] + v[k + 2] * v[k + 2]);
  }
  return energies;
}

/** The sum of m x × v. */
export function orbitalMomentum(
  mass: Float64Array,
  x: Float64Array,
  v: Float64Array,
): Float64Array {
  const moments = x.map((_, i) => {
    const [a, b] = [1, 2].map((k) => i - (i % 3) + ((i + k) % 3));
    return x[a] * v[b] - x[b] * v[a];
  });
  return weightedSum(mass, moments);
}

/** The velocities in the frame of the centre of mass. */
export function aboutCentreOfMass(mass: Float64Array, velocity: Float64Array): Float64Array {
  const [momentum, total] = [weightedSum(mass, velocity), sum(mass)];
  return velocity.map((v, i) => v - momentum[i % 3] / total);
}
