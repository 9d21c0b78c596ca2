import type { Sizes, Start } from "../../core/types.js";
import { sampleSpeedSquared } from "./sample.js";
import type { WaveEquation, WaveInvariants, WaveState } from "./types.js";

/** What is in motion counts in full towards the size of the energy, and this part of the rest. */
const AT_REST = 0.25;

/**
 * What a wave conserves. Ends that are driven do work, and a speed that varies takes momentum. So
 * does the grid itself from a wave that it does not resolve, which is then worth a warning.
 */
export function conservedByWave(
  equation: WaveEquation,
  weights: Float64Array,
  start: Start<WaveState>,
): Sizes<WaveState, WaveInvariants> {
  const { given, lattice, differences } = equation;
  if (given.boundaryValues || given.forceShift > 0) return {};
  const c2 = sampleSpeedSquared(equation, start.parameters);
  const energy = ({ u, ut }: WaveState, values: WaveInvariants): number => {
    let [kinetic, bending] = [0, 0];
    const [{ points, spacing }] = lattice.axes;
    for (let i = 0; i < u.length; i++) {
      const slope = (i + 1) % points ? (u[i + 1] - u[i]) / spacing : 0;
      kinetic += (weights[i] * ut[i] * ut[i]) / (2 * (typeof c2 === "number" ? c2 : c2[i]));
      bending += (weights[i] * slope * slope) / 2;
    }
    return kinetic + bending + AT_REST * Math.abs(values.energy - kinetic - bending);
  };
  const uniform = typeof c2 === "number" && !differences[0].uneven;
  return {
    energy,
    momentum: uniform ? (state, values) => energy(state, values) / Math.sqrt(c2) : undefined,
  };
}
