import { makeScheme } from "../core/define.js";
import { type Input, options, positive } from "../core/options.js";
import type { Scheme } from "../core/types.js";
import { splittingTables } from "./coefficients.js";
import { type Splittable, splittingMethod } from "./splitting.js";

export const verletOptions = options({ dt: positive() });

/**
 * Störmer–Verlet (kick, drift, kick) for H(q, p) = T(p) + V(q).
 *
 * Order 2, symmetric, symplectic; one force evaluation a step. Keeps linear and angular
 * momentum to round-off when H has those symmetries. Energy is not exact: its error stays
 * O(dt²) over long runs. Needs dt·ω < 2 for the fastest frequency ω.
 *
 * @example
 * simulate(problem, verlet({ dt: 0.01 })).step(1000);
 *
 * @see Hairer, Lubich and Wanner (2006), section I.1.4.
 */
export function verlet(options: Input<typeof verletOptions>): Scheme<Splittable> {
  return makeScheme("verlet", verletOptions, options, ({ dt }) =>
    splittingMethod(splittingTables.strang, dt),
  );
}
