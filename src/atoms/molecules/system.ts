import type { Quantities } from "../../core/types.js";
import type { Program } from "../../formula/program.js";
import { multiply, transform } from "../../numerics/matrices.js";
import { sum } from "../../numerics/sums.js";
import { dot } from "../../numerics/vectors.js";
import { type Cell, vectorAt } from "../cell.js";
import { kineticEnergies, orbitalMomentum } from "../system.js";
import type { Units } from "../units.js";
import type { ChargedSites } from "./charges.js";
import type { Shape } from "./model.js";

export type MoleculesState = {
  /** Of the centres of mass, x, y, z by molecule. */
  readonly position: Float64Array;
  readonly velocity: Float64Array;
  /** Nine numbers by molecule: row-major, from body to space. */
  readonly attitude: Float64Array;
  /** Each molecule's angular momentum about its centre, in its body frame. */
  readonly momentum: Float64Array;
  /** Three vectors. Present once the cell is not the problem's, by a pressure or by `set`. */
  readonly cell?: Float64Array;
};

/** More forces and torques, x, y, z by molecule in space, and the energy that they come from. */
export type MoleculeForce = (
  state: Pick<MoleculesState, "position" | "attitude">,
  t: number,
) => {
  readonly force?: ArrayLike<number>;
  readonly torque?: ArrayLike<number>;
  readonly energy?: number;
};

/** All that the motion of some molecules depends on, but their state. */
export interface Molecular {
  /** By species, and the species of each molecule. */
  readonly names: readonly string[];
  readonly shapes: readonly Shape[];
  readonly kinds: Int32Array;
  readonly mass: Float64Array;
  readonly cell: Cell;
  readonly units: Units;
  /** All three are infinite when there is no cut-off. */
  readonly onset: number;
  readonly cutoff: number;
  readonly skin: number;
  readonly parameters: Quantities;
  /** With the Coulomb term, whose own skin is a tenth of its cut-off unless one is given. */
  readonly charges?: ChargedSites;
  readonly chargeSkin?: number;
  /** Whether the cell is no longer that of the problem, so that a state must carry it. */
  readonly hasOwnCell?: boolean;
  /** Whether the user's own formula or function acts on the molecules. */
  readonly isForced: boolean;
  readonly outside?: Program;
  readonly callback?: MoleculeForce;
}

export const attitudeAt = (attitude: Float64Array, i: number): Float64Array =>
  attitude.subarray(9 * i, 9 * i + 9);

/** Of translation and rotation together. */
export function kineticEnergyOf(
  { shapes, kinds, mass, units }: Molecular,
  { velocity, momentum }: MoleculesState,
): number {
  const turning = kinds.reduce((total, kind, i) => {
    const { axes, moments } = shapes[kind];
    const m = multiply(vectorAt(momentum, i), axes);
    return (
      total +
      dot(
        m,
        m.map((x, k) => x / moments[k]),
      )
    );
  }, 0);
  return sum(kineticEnergies(mass, velocity, units.kinetic)) + (units.kinetic * turning) / 2;
}

export function angularMomentumOf({ mass }: Molecular, state: MoleculesState): Float64Array {
  const total = orbitalMomentum(mass, state.position, state.velocity);
  for (let i = 0; i < mass.length; i++) {
    const spin = transform(attitudeAt(state.attitude, i), vectorAt(state.momentum, i));
    spin.forEach((x, k) => (total[k] += x));
  }
  return total;
}
