import type { Meter, Model, Quantities } from "../../core/types.js";
import { once } from "../../core/once.js";
import { dependsOn } from "../../formula/graph/derivatives.js";
import { PhaseflowError } from "../../core/errors.js";
import type { HamiltonianSystem } from "./system.js";
import type { HamiltonianState } from "./types.js";

/** The parts by which a state is shrunk, to see how much of its energy is in play. */
const SHRINKINGS = [1 / 4, 2 ** -12];
/** A coordinate far from its origin overstates the potential, but by no more than this. */
const OFFSET = 30;

/**
 * The size of an energy, from half of x dE/dx for the positions and for the momenta or velocities.
 * That is the energy of an oscillator, whatever constant has been added to it.
 */
export function energySize(
  energyAt: (q: Float64Array, p: Float64Array) => number,
  q: Float64Array,
  p: Float64Array,
  energy: number,
): number {
  const virial = (at: (factor: number) => number): number => {
    const estimates = SHRINKINGS.map((part) => {
      try {
        return Math.abs(at(1 - part) - energy) / (part * (2 - part));
      } catch (error) {
        if (error instanceof PhaseflowError) return NaN;
        throw error;
      }
    }).filter((estimate) => estimate > 0 && estimate < Infinity);
    return estimates.length > 0 ? Math.min(...estimates) : 0;
  };
  const times = (x: Float64Array, factor: number): Float64Array => x.map((entry) => entry * factor);
  const kinetic = virial((factor) => energyAt(q, times(p, factor)));
  const potential = virial((factor) => energyAt(times(q, factor), p));
  return kinetic + Math.min(potential, Math.max(Math.abs(energy), potential / OFFSET));
}

/** H is conserved unless it depends on the time. */
export function conservedEnergy(
  system: HamiltonianSystem,
  meter: Model<HamiltonianState>["meter"],
): Model<HamiltonianState>["conserved"] {
  const { energy: H, coordinates } = system;
  if (!H) return undefined;
  const usesTime = once(() => {
    const { program, point } = system.program();
    return dependsOn([H.value(program, coordinates.name(point))], [point.t]);
  });
  return (memory, start) => {
    if (!H.callback && usesTime()) return {};
    const measure: Meter<HamiltonianState, Quantities> = meter(memory, start);
    const at = (state: HamiltonianState, t: number): number => measure(state, t).energy as number;
    // JavaScript is handed the time whether it uses it or not, so it can only be tried.
    const probe = { q: start.state.q.map((x) => 1.1 * x + 0.1), p: start.state.p };
    if (H.callback && [0.37, 41.3].some((t) => at(probe, start.t + t) !== at(probe, start.t)))
      return {};
    return {
      energy: (state, { energy }, t) =>
        energySize((q, p) => at({ q, p }, t), state.q, state.p, energy as number),
    };
  };
}
