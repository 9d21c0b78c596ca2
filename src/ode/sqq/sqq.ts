import { makeScheme } from "../../core/define.js";
import type { Input } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import type { HasAction } from "./ability.js";
import { sqqOptions, vetSettings } from "./options.js";
import { sqqStepper } from "./stepper.js";

/**
 * The variational integrator SQQ, with a fixed step or a time transformation (SQQ-PTQ).
 *
 * q and p are polynomials within a step, and make the action stationary. Order 2 `degree`, 6 by
 * default; symmetric and symplectic for any H. Keeps linear and angular momentum to round-off
 * when H has those symmetries; the energy error stays bounded. With `adaptive` it takes equal
 * steps in a new time tau, dt = sigma dtau, so it follows close encounters and stays symplectic.
 * Implicit: a step costs 5 to 10 evaluations of the forces at each Gauss point.
 *
 * @example
 * simulate(nbody({ G, bodies }), sqq({ dt: 0.01, adaptive: true })).advanceTo(100);
 *
 * @see Ye, Cai, Wang, Yang and Liu (2025), An adaptive symplectic integrator for gravitational dynamics.
 */
export function sqq(options: Input<typeof sqqOptions>): Scheme<HasAction> {
  return makeScheme("sqq", sqqOptions, options, (settings) => {
    const adaptive = vetSettings(settings);
    return {
      order: 2 * settings.degree,
      preserves: ["symplectic form", "momentum", "angular momentum", "reversibility"],
      reference: "Ye, Cai, Wang, Yang and Liu (2025)",
      backwards: true,
      start: (problem: HasAction, memory, start) =>
        sqqStepper(settings, adaptive, problem, memory, start),
    };
  });
}
