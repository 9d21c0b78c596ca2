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
  const [{ points, spacing }] = lattice.axes;
  const inertia = typeof c2 === "number" ? weights : weights.map((weight, i) => weight / c2[i]);
  const energy = ({ u, ut }: WaveState, values: WaveInvariants): number => {
    let kinetic = 0;
    let bending = 0;
    for (let i = 0; i < u.length; i++) kinetic += inertia[i] * ut[i] * ut[i];
    for (let row = 0; row < u.length; row += points)
      for (let i = row + 1; i < row + points; i++)
        bending += weights[i] * (u[i] - u[i - 1]) * (u[i] - u[i - 1]);
    kinetic /= 2 * (typeof c2 === "number" ? c2 : 1);
    bending /= 2 * spacing * spacing;
    return kinetic + bending + AT_REST * Math.abs(values.energy - kinetic - bending);
  };
  const uniform = typeof c2 === "number" && !differences[0].uneven;
  return {
    energy,
    momentum: uniform ? (state, values) => energy(state, values) / Math.sqrt(c2) : undefined,
  };
}
