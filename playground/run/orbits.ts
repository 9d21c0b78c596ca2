// The orbits that a visitor adds to the first.
import { PhaseflowError, type Simulation, type State } from "phaseflow";
import { type Scenario, simulateScenario } from "phaseflow/scenario";
import type { NewOrbit, Place } from "./messages.js";

type Values = Record<string, Float64Array>;

/** Changes one entry until the energy is `energy`, by the secant rule. Tells whether it could. */
function matchEnergy(
  sim: Simulation,
  state: Values,
  [field, index]: Place,
  energy: number,
): boolean {
  const excess = (value: number): number => {
    state[field][index] = value;
    return (sim.set(state).invariants().energy as number) - energy;
  };
  const size = Math.abs(state[field][index]) || 1;
  // From beyond the root on its own side, so that the section is crossed the same way.
  let [a, b] = [4, 2].map((factor) => factor * (state[field][index] || 1));
  let [atA, atB] = [excess(a), excess(b)];
  for (let i = 0; i < 50 && atA !== atB && Math.abs(b) < 1e6 * size; i++) {
    [a, atA, b] = [b, atB, b - (atB * (b - a)) / (atB - atA)];
    atB = excess(b);
    if (Math.abs(b - a) <= 1e-12 * size) return true;
  }
  return atB === 0;
}

/** The new orbit, or else why there is none. `like` is a state of the first orbit. */
export function startOrbit(
  scenario: Scenario,
  first: Simulation,
  like: State,
  { values, adjusted }: NewOrbit,
): Simulation | string {
  const state = Object.fromEntries(
    Object.entries(like).map(([name, field]) => [name, field.slice()]),
  );
  for (const [[field, index], value] of values) state[field][index] = value;
  const { energy } = first.invariants();
  try {
    const sim = simulateScenario({ ...scenario, t0: first.t }).set(state);
    if (!adjusted || typeof energy !== "number" || matchEnergy(sim, state, adjusted, energy))
      return sim;
    return "No orbit of this energy passes there.";
  } catch (error) {
    if (!(error instanceof PhaseflowError)) throw error;
    return "No orbit can start there.";
  }
}
