import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  finite,
  type Input,
  nonNegative,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { EXCHANGED } from "../conserved.js";
import { GENERATOR, type HasThermostat, seedOption } from "./thermal.js";

export const langevinOptions = options({
  dt: positive(),
  /** In K; in consistent units, the energy k T. */
  temperature: nonNegative(),
  /** The rate at which velocities decay, in inverse time. */
  friction: nonNegative(),
  seed: seedOption,
  /** Lets the size of the cell change against this pressure, an energy per volume, which may be 0. */
  pressure: optional(finite()),
  /** About how long the volume takes to respond. By default 500 steps. */
  pressureTime: optional(positive()),
});

/**
 * Langevin dynamics by the BAOAB splitting: atoms or molecules in a heat bath.
 *
 * Averages have order 2; one force evaluation a step. It keeps neither energy nor momentum,
 * and cannot run backwards. A seed gives the same run everywhere: the generator is part of a
 * checkpoint, and carries on through `set`.
 *
 * With a `pressure`, a piston stretches the cell alike in all directions, and the run samples the
 * isothermal-isobaric ensemble. The state then has the `cell` too.
 *
 * @example
 * simulate(argon, langevin({ dt: 8, temperature: 70, friction: 1e-3 })).step(1500);
 *
 * @see Leimkuhler and Matthews (2013); Feller, Zhang, Pastor and Brooks (1995).
 */
export function langevin(options: Input<typeof langevinOptions>): Scheme<HasThermostat> {
  return makeScheme("langevin", langevinOptions, options, ({ dt, ...bath }) => {
    if (bath.pressure === undefined && bath.pressureTime !== undefined) {
      throw invalid("langevin", "pressureTime needs a pressure.");
    }
    return {
      order: 2,
      preserves: [],
      reference: "Leimkuhler and Matthews (2013)",
      backwards: false,
      start: ({ thermostat }: HasThermostat, memory, start) => ({
        ...thermostat(bath, dt, memory, start),
        keep: [GENERATOR],
        unconserved: EXCHANGED,
      }),
    };
  });
}
