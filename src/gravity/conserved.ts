import type { Sizes, Start } from "../core/types.js";
import { angularMomentumSize, kineticEnergy, momentumSize } from "../numerics/particles.js";
import type { Gravity } from "./forces/direct.js";
import type { NbodyInvariants, NbodyState, Physics } from "./types.js";

/** An orbit that is nearly parabolic has its energy judged against this part of its terms. */
const LEAST_BINDING = 0.02;

/** The kinetic energy in the frame of the barycentre, and that of the barycentre. */
function kineticParts(
  mass: Float64Array,
  { velocity }: NbodyState,
  momentum: Float64Array,
): Record<"inner" | "bulk", number> {
  const total = mass.reduce((sum, m) => sum + m, 0) || 1;
  const inner = kineticEnergy(
    mass,
    velocity.map((v, i) => v - momentum[i % 3] / total),
  );
  return { inner, bulk: kineticEnergy(mass, velocity) - inner };
}

function spinEnergy({ spin }: NbodyState, { shapes }: Physics): number {
  let energy = 0;
  for (const { body, moments } of shapes)
    spin?.subarray(3 * body, 3 * body + 3).forEach((s, k) => (energy += (s * s) / moments[k] / 2));
  return energy;
}

/** What gravity conserves. A force of the user's keeps nothing, and tides keep no energy. */
export function conservedByGravity(
  { parameters }: Start,
  physics: Physics,
): Sizes<NbodyState, NbodyInvariants> {
  const { mass } = parameters as Gravity;
  if (physics.perturbation?.custom) return {};
  const parts = (
    state: NbodyState,
    { energy, momentum }: NbodyInvariants,
  ): Record<"orbital" | "terms" | "spin" | "all", number> => {
    const { inner, bulk } = kineticParts(mass, state, momentum);
    const spin = spinEnergy(state, physics);
    const orbital = energy - bulk - spin;
    const terms = inner + Math.abs(orbital - inner);
    return { orbital, terms, spin, all: terms + Math.abs(bulk) };
  };
  const dissipates = physics.shapes.some(({ tide }) => tide > 0);
  const broken = [
    ...physics.forces.flatMap(({ breaks }) => breaks),
    ...(physics.tree ? ["angularMomentum"] : []),
  ];
  return {
    energy: dissipates
      ? undefined
      : (state, values) => {
          const { orbital, terms, spin } = parts(state, values);
          return Math.max(Math.abs(orbital), LEAST_BINDING * (terms + spin));
        },
    momentum: (state, values) => momentumSize(mass, parts(state, values).all),
    angularMomentum: (state, values) =>
      angularMomentumSize(mass, state.position, parts(state, values).all) +
      (state.spin?.reduce((sum, s) => sum + Math.abs(s), 0) ?? 0),
    mass: (_, values) => values.mass,
    ...Object.fromEntries(broken.map((name) => [name, undefined])),
  };
}

/** What no scheme keeps to round-off under these forces, in the words of `preserves`. */
export function unpreservedBy({
  tree,
  forces,
  shapes,
  perturbation,
  speedOfLight,
}: Physics): string[] {
  const broken = forces.flatMap(({ breaks }) => breaks);
  const oneSided = perturbation?.custom === true || speedOfLight < Infinity;
  const inexact = oneSided || broken.includes("energy") || shapes.some(({ tide }) => tide > 0);
  return [
    ...(tree || inexact ? ["symplectic form", "energy"] : []),
    ...(inexact ? ["reversibility"] : []),
    ...(oneSided ? ["momentum"] : []),
    ...(tree || oneSided || broken.includes("angularMomentum") ? ["angular momentum"] : []),
  ];
}
