import type { Sizes } from "../core/types.js";
import { angularMomentumSize, momentumSize } from "../numerics/particles.js";

/** The part of the potential energy that counts towards the size of the energy: most is binding. */
const BINDING = 0.02;

/** What a heat bath exchanges with the particles. */
export const EXCHANGED = ["energy", "momentum", "angularMomentum"];

/**
 * What atoms or molecules conserve among themselves. `unit` turns m v² into an energy. The size of
 * the energy is that of the heat: the kinetic energy, now or at the start.
 */
export function conservedByParticles<S extends { readonly position: Float64Array }>(
  mass: Float64Array,
  unit: number,
  kineticOf: (state: S) => number,
  start: S,
): Sizes<S, { readonly energy: number; readonly mass: number }> {
  const first = kineticOf(start);
  const heat = (state: S, { energy }: { energy: number }): number => {
    const kinetic = kineticOf(state);
    return Math.max(kinetic, first) + BINDING * Math.abs(energy - kinetic);
  };
  return {
    energy: heat,
    momentum: (state, values) => momentumSize(mass, heat(state, values) / unit),
    angularMomentum: (state, values) =>
      angularMomentumSize(mass, state.position, heat(state, values) / unit),
    mass: (_, values) => values.mass,
  };
}
