import { makeScheme } from "../../../core/define.js";
import { type Input, options, positive } from "../../../core/options.js";
import type { Scheme } from "../../../core/types.js";
import { splittingTables } from "../../../ode/coefficients.js";
import {
  requireFeatures,
  requireTurn,
  SPACE_FEATURES,
  stiffness,
  topSpeedSquared,
} from "../limits.js";
import { spaceWarnings, splitWave } from "../split.js";
import type { HasWaveEquation } from "../types.js";
import { WaveFields } from "../wave-fields.js";
import { explicitLevelStepper, upgradeLevels } from "./levels.js";

/**
 * When the shortest wave turns by less than this in a step, the difference of two levels has too
 * few digits for ut. The same scheme then runs on u and ut, as Verlet's.
 */
const LEAST_TURN = 1e-3;

export const leapfrogOptions = options({ dt: positive() });

/**
 * The leapfrog scheme of Perring and Skyrme (PS): central differences in time on any of the
 * wave's Laplacians, grids and ends.
 *
 * Order 2, symmetric, symplectic; one sweep and one force a node a step. The energy error stays
 * O(dt²), and on a uniform periodic line the momentum of a resolved wave is kept almost to
 * round-off. On a line it needs c² dt² (4 / dx² + V'') ≤ 4.
 *
 * @example
 * simulate(problem, leapfrog({ dt: 0.05 })).advanceTo(100);
 *
 * @see Perring and Skyrme (1962); Duncan (1997), section 2.1.
 */
export function leapfrog(options: Input<typeof leapfrogOptions>): Scheme<HasWaveEquation> {
  const where = "leapfrog";
  return makeScheme(where, leapfrogOptions, options, ({ dt }) => ({
    order: 2,
    preserves: ["symplectic form", "reversibility"],
    reference: "Perring and Skyrme (1962)",
    backwards: true,
    upgrade: upgradeLevels,
    start: ({ wave }: HasWaveEquation, memory, start) => {
      requireFeatures(where, wave, SPACE_FEATURES);
      const fields = new WaveFields(wave, memory, start);
      const turnSquared = dt * dt * topSpeedSquared(fields) * stiffness(wave);
      if (turnSquared < LEAST_TURN * LEAST_TURN && !wave.given.next)
        return splitWave(fields, splittingTables.strang, dt, where);
      const warnings = requireTurn(where, fields, dt, 2);
      fields.define({ dt2: dt * dt });
      const stepper = explicitLevelStepper(fields, {
        where,
        dt,
        leap: (old, now) =>
          fields.sequence(
            fields.sweep(where, { old, now }, (g) =>
              g.leap(g.acceleration(g.field("now"), g.parameter("#dt2"))),
            ),
            fields.halo(old),
          ),
      });
      return { ...stepper, warnings: [...spaceWarnings(fields), ...warnings] };
    },
  }));
}
