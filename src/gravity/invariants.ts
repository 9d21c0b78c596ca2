import type { Workspace } from "../../bindings/workspace.js";
import type { Meter, Start } from "../core/types.js";
import { cross, dot, length, relative } from "../numerics/vectors.js";
import type { Gravity } from "./forces/direct.js";
import { PairedField } from "./forces/field.js";
import { figureEnergy } from "./spin-orbit/figure-energy.js";
import { spinInSpace } from "./spin-orbit/state.js";
import type { NbodyInvariants, NbodyState, Physics, SpinState } from "./types.js";

/** The invariants, with the energy in parts: a star's spin can dwarf the rest. */
export interface Accounts extends Omit<NbodyInvariants, "energy"> {
  readonly orbitalEnergy: number;
  readonly spinEnergy: number;
  readonly figureEnergy: number;
}

/** Adds the first post-Newtonian terms of test bodies round body 0, and returns their energy. */
function addRelativity(
  { position, velocity }: NbodyState,
  { G, mass }: Gravity,
  speedOfLight: number,
  angularMomentum: Float64Array,
): number {
  let energy = 0;
  mass.forEach((m, body) => {
    if (body === 0 || m === 0) return;
    const [x, v] = [relative(position, body, 0), relative(velocity, body, 0)];
    const [depth, v2, weight] = [
      (G * mass[0]) / length(x),
      dot(v, v),
      m / (speedOfLight * speedOfLight),
    ];
    if (!Number.isFinite(depth)) return;
    energy += weight * (0.375 * v2 * v2 + 1.5 * v2 * depth + 0.5 * depth * depth);
    cross(x, v).forEach((h, k) => (angularMomentum[k] += weight * (0.5 * v2 + 3 * depth) * h));
  });
  return energy;
}

export function accountant(
  memory: Workspace,
  start: Start,
  physics: Physics,
): (state: NbodyState) => Accounts {
  const gravity = start.parameters as Gravity;
  const potential = new PairedField(memory, gravity, physics).potential();
  const { shapes, speedOfLight } = physics;
  return (state) => {
    const { position: x, velocity: v } = state;
    const momentum = new Float64Array(3);
    const angularMomentum = new Float64Array(3);
    let kinetic = 0;
    let mass = 0;
    gravity.mass.forEach((m, body) => {
      mass += m;
      for (let k = 0, at = 3 * body; m > 0 && k < 3; k++) {
        const a = at + ((k + 1) % 3);
        const b = at + ((k + 2) % 3);
        kinetic += 0.5 * m * v[at + k] * v[at + k];
        momentum[k] += m * v[at + k];
        angularMomentum[k] += m * (x[a] * v[b] - x[b] * v[a]);
      }
    });
    let orbitalEnergy = kinetic + potential(x);
    if (speedOfLight < Infinity)
      orbitalEnergy += addRelativity(state, gravity, speedOfLight, angularMomentum);
    for (const force of physics.forces) orbitalEnergy += force.energy?.(x, gravity) ?? 0;
    const spinning = state as SpinState;
    let spinEnergy = 0;
    for (const { body, moments } of shapes) {
      spinInSpace(spinning, body).forEach((inSpace, k) => {
        const own = spinning.spin[3 * body + k];
        angularMomentum[k] += inSpace;
        spinEnergy += (0.5 * own * own) / moments[k];
      });
    }
    const figures = figureEnergy(spinning, gravity, physics);
    return { orbitalEnergy, spinEnergy, figureEnergy: figures, momentum, angularMomentum, mass };
  };
}

export function nbodyMeter(
  memory: Workspace,
  start: Start,
  physics: Physics,
): Meter<NbodyState, NbodyInvariants> {
  const measure = accountant(memory, start, physics);
  return (state) => {
    const { orbitalEnergy, spinEnergy, figureEnergy: figures, ...rest } = measure(state);
    return { energy: orbitalEnergy + figures + spinEnergy, ...rest };
  };
}
