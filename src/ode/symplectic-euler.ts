import { makeScheme } from "../core/define.js";
import { type Input, options, positive } from "../core/options.js";
import type { Scheme } from "../core/types.js";
import type { SplittingTable } from "./coefficients.js";
import { type Splittable, splittingMethod } from "./splitting.js";

export const symplecticEulerOptions = options({ dt: positive() });

const KICK_DRIFT: SplittingTable = {
  order: 1,
  reference: "de Vogelaere (1956)",
  kicks: [1, 0],
  drifts: [1],
  symmetric: false,
};

/**
 * A whole kick and then a whole drift, for H(q, p) = T(p) + V(q).
 *
 * Order 1, symplectic, not symmetric: a step back does not undo a step. One force evaluation a
 * step, as for {@link verlet}, which is more accurate. Keeps linear and angular momentum to
 * round-off when H has those symmetries; the energy error stays O(dt).
 *
 * @example
 * simulate(problem, symplecticEuler({ dt: 0.01 })).step(1000);
 *
 * @see Hairer, Lubich and Wanner (2006), section I.1.2.
 */
export function symplecticEuler(options: Input<typeof symplecticEulerOptions>): Scheme<Splittable> {
  return makeScheme("symplecticEuler", symplecticEulerOptions, options, ({ dt }) =>
    splittingMethod(KICK_DRIFT, dt),
  );
}
