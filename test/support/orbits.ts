import { nbody } from "phaseflow/gravity";
import { hamiltonian } from "phaseflow/ode";

export const KEPLER = "(px^2 + py^2)/2 - 1/sqrt(x^2 + y^2)";

/** An orbit of period 2 pi, from its pericentre. */
export const kepler = (e) =>
  hamiltonian({
    H: KEPLER,
    q: { x: 1 - e, y: 0 },
    p: { px: 0, py: Math.sqrt((1 + e) / (1 - e)) },
  });

export const THREE_BODY_PERIOD = 6.3509;
export const JUPITER_PERIOD = 4332.6;

/** The periodic orbit of Liao, Li and Yang (2022), in units of these sizes. Two bodies pass within 0.014. */
export function threeBody({ length = 1, time = 1, mass = 1, drift = 0 } = {}) {
  const bodies = [
    [0.9, -0.2227, 1.7813],
    [0.85, 1, 0.415],
    [1, 0, -1.9559],
  ].map(([m, x, v]) => ({
    mass: m * mass,
    position: [x * length, 0, 0],
    velocity: [0, (v * length) / time, (drift * length) / time],
  }));
  return nbody({ G: length ** 3 / (mass * time * time), bodies });
}

/** The largest relative energy error, after every `stride` steps, on the way to `until`. */
export function energyError(sim, until, { stride = 1, energy = sim.invariants().energy } = {}) {
  let worst = 0;
  while (sim.t < until)
    worst = Math.max(worst, Math.abs(sim.step(stride).invariants().energy / energy - 1));
  return worst;
}
