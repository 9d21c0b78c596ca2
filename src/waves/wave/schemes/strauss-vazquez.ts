import { makeScheme } from "../../../core/define.js";
import { type Input, options, positive } from "../../../core/options.js";
import type { Scheme } from "../../../core/types.js";
import { requireFeatures, requireTurn } from "../limits.js";
import { spaceWarnings } from "../split.js";
import type { HasWaveEquation } from "../types.js";
import { WaveFields } from "../wave-fields.js";
import { dividedDifference, quotientSlope } from "./divided-difference.js";
import { levelStepper } from "./levels.js";

export const straussVazquezOptions = options({ dt: positive() });

/**
 * The scheme of Strauss and Vázquez (SV): leapfrog with the force replaced by the divided
 * difference of the potential between the level before and the level after.
 *
 * Order 2 and symmetric, but not symplectic. Keeps a discrete energy of two levels to round-off,
 * and `invariants().energy` is that one. Each node solves a scalar equation, in about three
 * iterations. On a line it needs c dt ≤ dx, whatever the potential.
 *
 * @example
 * simulate(problem, straussVazquez({ dt: 0.05 })).step(1000).invariants().energy;
 *
 * @see Strauss and Vázquez (1978); Duncan (1997), section 2.3.
 */
export function straussVazquez(
  options: Input<typeof straussVazquezOptions>,
): Scheme<HasWaveEquation> {
  const where = "straussVazquez";
  return makeScheme(where, straussVazquezOptions, options, ({ dt }) => ({
    order: 2,
    preserves: ["energy", "reversibility"],
    reference: "Strauss and Vázquez (1978)",
    backwards: true,
    start: ({ wave }: HasWaveEquation, memory, start) => {
      requireFeatures(where, wave, ["nodes", "laplacian", "interleave"]);
      const fields = new WaveFields(wave, memory, start);
      requireTurn(where, fields, dt, 2, 0);
      fields.define({ dt2: dt * dt });
      const { potential } = wave;
      const [free, next, change] = [fields.field(), fields.field(), fields.field()];
      const { stepper, energy } = levelStepper(fields, {
        where,
        dt,
        leap: (old, now) => {
          const blocks = { old, now, free, next, change };
          // `free` is where the node would go with no potential.
          const guess = fields.sweep(`${where} guess`, blocks, (g) => {
            const u = g.field("now");
            const k = g.mul(g.parameter("#dt2"), g.speedSquared);
            const bend = g.laplacian(u, k);
            const damped = g.maths("(bend - k * slope) / (1 + max(0, k * curvature / 2))", {
              ...{ bend, k },
              slope: potential.slope(g, u()),
              curvature: potential.curvature(g, u()),
            });
            g.write("free", g.beyond(bend));
            g.write("next", g.beyond(damped));
          });
          const improve = fields.sweep(`${where} iteration`, blocks, (g) => {
            const [a, b] = [g.field("next")(), g.field("old")()];
            // Where the equation folds back, as at a blow-up, any root is a stray one.
            const excess = g.maths(
              "k * rise > -1 ? (a - free + k * quotient) / (1 + k * rise) : none",
              {
                none: NaN,
                a,
                free: g.field("free")(),
                k: g.mul(g.parameter("#dt2"), g.speedSquared),
                quotient: dividedDifference(g, potential, a, b),
                rise: quotientSlope(g, potential, a, b),
              },
            );
            g.correct("next", excess);
          });
          return fields.sequence(
            guess,
            fields.iterate(improve, change, next),
            fields.copy(next, old),
            fields.halo(old),
          );
        },
      });
      return {
        ...stepper,
        warnings: spaceWarnings(fields),
        invariants: () => ({ energy: energy() }),
      };
    },
  }));
}
