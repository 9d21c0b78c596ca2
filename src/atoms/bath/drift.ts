import { requireNumbers } from "../../core/arrays.js";
import { invalid, show } from "../../core/errors.js";
import { type Fields, internals, type Problem, type Quantities } from "../../core/types.js";
import { aboutCentreOfMass, type HasParticles } from "../system.js";

/**
 * A state of atoms or molecules with no total momentum. A heat bath leaves some, which a run at
 * constant energy would keep for ever. Fixed atoms take it up, so with them the state stays as it is.
 *
 * @example
 * simulate(water, verlet({ dt: 2 })).set(withoutDrift(water, warm.state));
 */
export function withoutDrift<S extends { readonly velocity: Float64Array }>(
  problem: Problem<Fields, Quantities, HasParticles>,
  state: S,
): S {
  const particles = (problem as Partial<typeof problem> | undefined)?.[internals]?.abilities
    .particles;
  if (!particles) {
    throw invalid(
      "withoutDrift",
      `give a problem made by atoms() or molecules(); got ${show(problem)}.`,
    );
  }
  const velocity = (state as Partial<S> | undefined)?.velocity;
  requireNumbers("withoutDrift", "state.velocity", velocity, 3 * particles.mass.length);
  if (particles.mobile) return state;
  return { ...state, velocity: aboutCentreOfMass(particles.mass, Float64Array.from(velocity)) };
}
