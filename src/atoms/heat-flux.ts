// The heat flux of Langer, Frank and Knoop (2023), equations 17 to 22. It is not divided by the volume.
import { dot } from "../numerics/vectors.js";
import { AXES, latticeVector, nearestImage, vectorAt } from "./cell.js";
import { measureOnce, type Reading, withLayers, withUnfolded } from "./force-field.js";
import { kineticEnergies, type System, weightedSum, withoutTables } from "./system.js";

export type MovingSystem = System & { readonly velocity: Float64Array };

export type HeatFlux = {
  /** What the forces hand from atom to atom; what the atoms carry as they move; and the sum. */
  readonly potential: Float64Array;
  readonly convective: Float64Array;
  readonly total: Float64Array;
};

/** Sum of r dU/dt over the atoms, less sum of r (dU/dr . v) over them and their images. */
export const unfoldedFlux = (where: string, system: MovingSystem): Float64Array =>
  withUnfolded(where, system, (cluster, { forces }, layers) => {
    const { position, velocity } = cluster as MovingSystem;
    const powers = layers.tangent()().fill(0, system.kinds.length);
    for (let i = 0; i < forces.length; i++) powers[Math.floor(i / 3)] += forces[i] * velocity[i];
    return weightedSum(powers, position);
  });

/** The definition itself, with a reverse pass for the energy of each atom. */
export const minimumImageFlux = (where: string, system: MovingSystem): Float64Array =>
  withLayers(where, system, (field, layers) => {
    const { cell, position, velocity, kinds } = system;
    const block = field.memory.block(position.length);
    const reverse = field.routine(block, undefined, layers.reverse);
    const flux = new Float64Array(3);
    field.measure();
    for (let i = 0; i < kinds.length; i++) {
      layers.weights.view().fill(0)[i] = 1;
      field.memory.call(reverse);
      const forces = block.view();
      for (let j = 0; j < kinds.length; j++) {
        if (!forces[3 * j] && !forces[3 * j + 1] && !forces[3 * j + 2]) continue;
        const power = dot(vectorAt(forces, j), vectorAt(velocity, j));
        const d = AXES.map((k) => position[3 * j + k] - position[3 * i + k]);
        const image = latticeVector(cell, nearestImage(cell, d));
        for (const k of AXES) flux[k] += power * (d[k] - image[k]);
      }
    }
    return flux;
  });

/** Tables are of depth 1, so theirs is what the edge form has beyond that of the formulas. */
function deepFlux(where: string, system: MovingSystem, edgeForm: Float64Array): Float64Array {
  if (system.potential.tabulated.length === 0) return unfoldedFlux(where, system);
  const formulas = withoutTables(system);
  const { flux } = measureOnce(where, formulas);
  return unfoldedFlux(where, formulas).map((x, k) => x + edgeForm[k] - flux[k]);
}

/** The whole flux at a reading. Its potential part is by default the cheapest that is right. */
export function heatFluxOf(
  where: string,
  system: MovingSystem,
  { energies, flux }: Reading,
  potential = system.potential.depth > 1 ? deepFlux(where, system, flux) : flux,
): HeatFlux {
  const { mass, velocity, units } = system;
  const carried = kineticEnergies(mass, velocity, units.kinetic);
  for (let i = 0; i < carried.length; i++) carried[i] += energies[i];
  const convective = weightedSum(carried, velocity);
  return { potential, convective, total: potential.map((x, k) => x + convective[k]) };
}
