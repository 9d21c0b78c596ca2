import { kernels, Langevin } from "../../bindings/generated/atoms-langevin.js";
import { makeScheme } from "../core/define.js";
import { type Input, nonNegative, options, positive } from "../core/options.js";
import type { Scheme } from "../core/types.js";
import { layOutMotion } from "./motion.js";
import type { Atomistic } from "./system.js";
import { seedOption, Stream } from "./thermal.js";

export const langevinOptions = options({
  dt: positive(),
  /** In K; in consistent units, the energy k T. */
  temperature: nonNegative(),
  /** The rate at which velocities decay, in inverse time. */
  friction: nonNegative(),
  seed: seedOption,
});

/**
 * Langevin dynamics by the BAOAB splitting: atoms in a heat bath.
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
export function langevin(options: Input<typeof langevinOptions>): Scheme<Atomistic> {
  return makeScheme(
    "langevin",
    langevinOptions,
    options,
    ({ dt, temperature, friction, seed }) => ({
      order: 2,
      preserves: [],
      reference: "Leimkuhler and Matthews (2013)",
      needs: "atoms",
      backwards: false,
      start: ({ atoms }: Atomistic, memory, start) => {
        const system = atoms(start);
        const { stepper, ...motion } = layOutMotion(memory, system);
        const kT = (system.units.boltzmann * temperature) / system.units.kinetic;
        const spread = system.position.map((_, i) =>
          Math.sqrt(kT / system.mass[Math.floor(i / 3)]),
        );
        return {
          ...stepper,
          grid: { dt },
          keep: ["generator"],
          advance: memory.routine(kernels().advanceLangevin, Langevin, {
            ...motion,
            size: spread.length,
            spread: memory.block(spread),
            noise: memory.block(spread.length + 2),
            generator: memory.integerState("generator", [seed, Stream.langevin]),
            friction,
          }),
        };
      },
    }),
  );
}
