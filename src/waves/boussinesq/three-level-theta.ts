import type { Routine } from "../../../bindings/record.js";
import { makeScheme } from "../../core/define.js";
import { requireStable } from "../../core/errors.js";
import { between, type Input, optional, options, positive } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { symmetricOperator } from "../dispersive/circulant.js";
import { convergenceEntries } from "../dispersive/options.js";
import { type Field, PeriodicLine } from "../dispersive/periodic-line.js";
import type { BoussinesqLike } from "./boussinesq.js";
import { accelerate, secondDifferences } from "./box.js";

export const threeLevelThetaOptions = options({
  dt: positive(),
  /** The weight of each outer level. From 1/4 up, any dt is linearly stable. */
  theta: optional(between(0, 0.5), 1 / 3),
  ...convergenceEntries,
});

/**
 * Central differences for {@link boussinesq}, with the right side averaged over three levels by
 * the weights theta, 1 - 2 theta and theta.
 *
 * Order 2 in space and time, and symmetric; keeps mass. It is not multisymplectic: at the cost of
 * {@link preissman} it has five times the error on a soliton, and serves as a baseline.
 *
 * @example
 * simulate(soliton, threeLevelTheta({ dt: 0.125 })).advanceTo(10);
 *
 * @see Huang, Zeng and Qin (2003), equation 46.
 */
export function threeLevelTheta(
  options: Input<typeof threeLevelThetaOptions>,
): Scheme<BoussinesqLike> {
  return makeScheme("threeLevelTheta", threeLevelThetaOptions, options, (settings) => ({
    order: 2,
    preserves: ["mass", "reversibility"],
    reference: "Huang, Zeng and Qin (2003)",
    backwards: true,
    start: ({ boussinesq }: BoussinesqLike, memory, start) => {
      const { dt, theta } = settings;
      const line = new PeriodicLine("threeLevelTheta", boussinesq, memory, start);
      const k = 1 / (line.dx * line.dx);
      if (theta < 0.25) {
        const limit = 1 / Math.sqrt((1 - 4 * theta) * k * (1 + 4 * k));
        requireStable(line.where, dt, limit, "theta is below 1/4");
      }
      const weight = theta * dt * dt * k;
      const operator = symmetricOperator(weight, weight * k);
      // The levels on either side of the start have ut as their central difference.
      const first = (u: Field, ut: Field): Routine[] => {
        const names = { u, ut, theta, dt, half: (dt * dt) / 2 };
        return [
          ...accelerate(line, settings, {
            operator,
            fixed: "u - k * Y(u) + (1 - 2*theta) * flux(u)",
            spread: "theta * f",
            flux: "flux(u + half*x + dt*ut) + flux(u + half*x - dt*ut)",
            names,
          }),
          line.assign(u, "u + (half*x + dt*ut)", { ...names, x: line.state("acceleration") }),
        ];
      };
      return secondDifferences(line, settings, first, (far, u) => ({
        operator,
        fixed: "u - k * Y(u) + (1 - 2*theta) * flux(u) + theta * flux(far)",
        spread: "theta * f",
        flux: "flux(2*u - far + square * x)",
        names: { u, far, theta, square: dt * dt },
      }));
    },
  }));
}
