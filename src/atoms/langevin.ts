import { makeScheme } from "../core/define.js";
import { type Input, nonNegative, options, positive } from "../core/options.js";
import type { Scheme } from "../core/types.js";
import { EXCHANGED } from "./conserved.js";
import { GENERATOR, type HasThermostat, seedOption } from "./thermal.js";

export const langevinOptions = options({
  dt: positive(),
  /** In K; in consistent units, the energy k T. */
  temperature: nonNegative(),
  /** The rate at which velocities decay, in inverse time. */
  friction: nonNegative(),
  seed: seedOption,
});

/**
 * Langevin dynamics by the BAOAB splitting: atoms or molecules in a heat bath.
 *
 * Averages have order 2; one force evaluation a step. It keeps neither energy nor momentum,
 * and cannot run backwards. A seed gives the same run everywhere: the generator is part of a
 * checkpoint, and carries on through `set`.
 *
 * @example
 * simulate(argon, langevin({ dt: 8, temperature: 70, friction: 1e-3 })).step(1500);
 *
 * @see Leimkuhler and Matthews (2013).
 */
export function langevin(options: Input<typeof langevinOptions>): Scheme<HasThermostat> {
  return makeScheme("langevin", langevinOptions, options, ({ dt, ...bath }) => ({
    order: 2,
    preserves: [],
    reference: "Leimkuhler and Matthews (2013)",
    backwards: false,
    start: ({ thermostat }: HasThermostat, memory, start) => ({
      ...thermostat(bath, dt, memory, start),
      keep: [GENERATOR],
      unconserved: EXCHANGED,
    }),
  }));
}
