import { makeProblem } from "../../core/define.js";
import { type Input, optional, options, positive } from "../../core/options.js";
import type { Problem } from "../../core/types.js";
import { uniformAxis } from "../../fields/axis.js";
import { seamWarnings } from "../../fields/seam.js";
import { fieldValues } from "../../formula/options.js";
import { sumOfSizes } from "../../numerics/sums.js";
import { periodicEntries, pointCount } from "../dispersive/options.js";
import { type Equation, PeriodicLine } from "../dispersive/periodic-line.js";
import type { Boxable } from "../dispersive/preissman.js";
import { Stencils } from "../dispersive/stencils.js";
import { camassaHolmBox } from "./box.js";
import { type CamassaHolmState, differencedDensity, levelAt } from "./fields.js";
import { type CamassaHolmInvariants, camassaHolmMeter } from "./invariants.js";

const levelEntries = {
  /** An array, or a formula in x and the starting time t. */
  u: fieldValues(),
  /** The slope of u. Default: its derivative if it is a formula, else central differences. */
  ux: optional(fieldValues()),
  /** In place of `ux`: u² + u_x², the paper's alpha. */
  energyDensity: optional(fieldValues()),
};

export const camassaHolmOptions = options({
  ...periodicEntries,
  points: pointCount(5),
  ...levelEntries,
  /** For `eulerBox`: the level a time `dt` after the start. Default: the scheme makes it. */
  next: optional(options({ dt: positive(), ...levelEntries })),
});

/** The ability that schemes made for the Camassa–Holm equation ask for. */
export interface CamassaHolmLike {
  readonly camassaHolm: Equation;
}

export type CamassaHolmProblem = Problem<
  CamassaHolmState,
  CamassaHolmInvariants,
  Boxable & CamassaHolmLike
>;

/**
 * The Camassa–Holm equation u_t - u_xxt + 3 u u_x = 2 u_x u_xx + u u_xxx on a periodic line.
 *
 * The state is `u` and `energyDensity`, alpha = u² + u_x², at the nodes a + j (b - a) / points.
 * The invariants are the integrals `mass` of u, `energy` of alpha, `hamiltonian2` of u alpha and
 * `hamiltonian3` of P (u² + alpha)/2 + u² (2 alpha - u²)/4, where P - P_xx = (u² + alpha)/2.
 *
 * @example
 * camassaHolm({ domain: [-Math.PI, Math.PI], points: 512, u: "0.2 + 0.1*cos(2*x)" });
 */
export function camassaHolm(options: Input<typeof camassaHolmOptions>): CamassaHolmProblem {
  return makeProblem("camassaHolm", camassaHolmOptions, options, (given) => {
    const { domain, points, parameters, next } = given;
    const axis = uniformAxis("camassaHolm", domain, points, true);
    const equation: Equation = {
      axis,
      stencils: new Stencils(),
      next: next && { dt: next.dt, at: levelAt(axis, next, "next.", parameters) },
    };
    return {
      initial: levelAt(axis, given, "", parameters),
      parameters,
      nodes: [axis.nodes],
      accept: ({ state: now }, changed) =>
        changed.includes("u") && !changed.includes("energyDensity")
          ? { u: now.u, energyDensity: differencedDensity("set", now.u, axis.spacing) }
          : now,
      meter: (memory, start) =>
        camassaHolmMeter(new PeriodicLine("camassaHolm", equation, memory, start)),
      conserved: () => {
        // The energy bounds u², and so gives the others their sizes, even as two peaks cancel.
        const height = (energy: number): number => Math.sqrt(energy / Math.min(2, axis.length));
        return {
          mass: ({ u }, { energy }) =>
            Math.max(axis.spacing * sumOfSizes(u), energy / height(energy)),
          energy: (_, { energy }) => energy,
          hamiltonian2: (_, { energy }) => energy * height(energy),
          hamiltonian3: (_, { energy }) => energy * height(energy) * height(energy),
        };
      },
      warnings: ({ state: { u } }) => seamWarnings("camassaHolm", { u }),
      abilities: {
        camassaHolm: equation,
        box: (box, memory, start) =>
          camassaHolmBox(new PeriodicLine("preissman", equation, memory, start), box),
      },
    };
  });
}
