import { makeScheme } from "../../core/define.js";
import type { Input } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { splittingTables } from "../../ode/coefficients.js";
import { splitRotation, splitRotationOptions } from "../../rigid/split-rotation.js";
import type { Tumbling } from "./motion.js";

/**
 * `splitRotation` for molecules: kicks, and between them a drift and the free rotation step of
 * your choice. `"exact"` is SIER2, and under `"omelyan4"` SIER4; `"mclachlanReich2"` is MRDL, and
 * `"magnus4"` is SEJ4.
 *
 * It keeps the total momentum. Magnus steps are not symplectic and let the angular momentum drift.
 * The forces dominate the cost, so a cheaper step than the exact one gains little.
 *
 * @example
 * simulate(water, splitMolecules({ dt: 2, freeStep: "mclachlanReich2" })).step(1000);
 *
 * @see van Zon and Schofield (2007).
 */
export function splitMolecules(options: Input<typeof splitRotationOptions>): Scheme<Tumbling> {
  return makeScheme("splitMolecules", splitRotationOptions, options, (given) => {
    const { order, preserves, reference } = splitRotation(given);
    const splitting = { ...given, table: splittingTables[given.coefficients] };
    return {
      order,
      preserves: ["momentum", ...preserves],
      reference,
      needs: "tumble",
      backwards: true,
      start: ({ tumble }: Tumbling, memory, start) => tumble(splitting, memory, start),
    };
  });
}
