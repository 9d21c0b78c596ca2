import type { Workspace } from "../../../bindings/workspace.js";
import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import { finite, type Input, optional, options, positive } from "../../core/options.js";
import type { Meter, Problem, Start } from "../../core/types.js";
import { uniformAxis } from "../../fields/axis.js";
import { seamWarnings } from "../../fields/seam.js";
import { fieldValues, formula } from "../../formula/options.js";
import { UserFormula } from "../../formula/user-formula.js";
import { fieldAt } from "../dispersive/data.js";
import { periodicEntries, pointCount, withOwnParameters } from "../dispersive/options.js";
import { type Equation, PeriodicLine } from "../dispersive/periodic-line.js";
import type { Boxable } from "../dispersive/preissman.js";
import { Stencils } from "../dispersive/stencils.js";
import { kdvBox } from "./box.js";
import { conservedByKdv } from "./invariants.js";

export const kdvOptions = options({
  ...periodicEntries,
  points: pointCount(4),
  /** The strength of the default flux; a flux of your own may use it too. */
  eta: optional(finite(), 6),
  delta: optional(finite(), 1),
  /** V'(u): `"2*u^3"` gives the modified equation, `"3*u^2 + 2*u^3"` Gardner's. */
  flux: optional(formula(), "eta*u^2/2"),
  /** An array, or a formula in x and the starting time t. */
  u: fieldValues(),
  /** For a scheme of three levels: u at the time `dt` after the start. Default: the scheme makes it. */
  next: optional(options({ dt: positive(), u: fieldValues() })),
});

export type KdvState = { readonly u: Float64Array };
export type KdvInvariants = {
  readonly mass: number;
  readonly momentum: number;
  readonly energy: number;
};

/** The ability that schemes made for the KdV equation ask for. */
export interface KdvLike {
  readonly kdv: Equation;
}

export type KdvProblem = Problem<KdvState, KdvInvariants, Boxable & KdvLike>;

/**
 * The Korteweg–de Vries equation u_t + V'(u)_x + delta² u_xxx = 0 on a periodic line, with
 * V' = eta u²/2 or any other flux.
 *
 * The state is `u`, at the nodes a + j (b - a) / points. With m the mean of u in a cell, the
 * invariants are the integrals `mass` of u, `momentum` of m²/2, and `energy` of
 * delta² u_x²/2 - V(m), where V(0) = 0. The schemes that work at the nodes take u for m. The parameters are `eta`, `delta` and your own.
 *
 * @example
 * kdv({ domain: [0, 2], points: 200, eta: 1, delta: 0.022, u: "cos(pi*x)" });
 */
export function kdv(options: Input<typeof kdvOptions>): KdvProblem {
  return makeProblem("kdv", kdvOptions, options, (given) => {
    const { domain, points, eta, delta, flux, u, next } = given;
    const axis = uniformAxis("kdv", domain, points, true);
    const parameters = withOwnParameters("kdv", given.parameters, { eta, delta });
    const level = (what: string, field: typeof u): ((t: number) => KdvState) => {
      const at = fieldAt({ where: "kdv", x: axis.nodes, parameters }, what, field);
      return (t) => ({ u: at(t) });
    };
    const requireDispersion = (where: string, value: unknown): void => {
      if (value === 0 && points % 2 === 0)
        throw invalid(where, `delta = 0 needs an odd number of points; there are ${points}.`);
    };
    requireDispersion("kdv", delta);
    const variables = { u: "number" } as const;
    const equation: Equation = {
      axis,
      stencils: new Stencils(
        new UserFormula(flux, { where: "kdv", what: "flux", variables, parameters }),
      ),
      next: next && { dt: next.dt, at: level("next.u", next.u) },
    };
    return {
      initial: level("u", u),
      parameters,
      nodes: [axis.nodes],
      accept: (start) => {
        requireDispersion("set", start.parameters.delta);
        return start.state;
      },
      meter: (memory, start) => kdvMeter(equation, memory, start),
      conserved: (_, start) => conservedByKdv(axis, start.parameters.delta as number),
      warnings: ({ state }) => seamWarnings("kdv", state),
      abilities: {
        kdv: equation,
        box: (box, memory, start) =>
          kdvBox(new PeriodicLine("preissman", equation, memory, start), box),
      },
    };
  });
}

function kdvMeter(
  equation: Equation,
  memory: Workspace,
  start: Start,
): Meter<KdvState, KdvInvariants> {
  const line = new PeriodicLine("kdv", equation, memory, start);
  const u = line.scratch("u");
  const k = (start.parameters.delta as number) / line.dx;
  const mass = line.integral("u", { u });
  const momentum = line.integral("A(u)^2/8", { u });
  const energy = line.integral("(k*B(u))^2/2 - potential(A(u)/2)", { u, k });
  return (state) => {
    line.write(u, state.u);
    return { mass: mass(), momentum: momentum(), energy: energy() };
  };
}
