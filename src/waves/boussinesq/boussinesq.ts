import { withWorkspace } from "../../../bindings/workspace.js";
import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import { type Input, optional, options, positive } from "../../core/options.js";
import type { Problem, Start } from "../../core/types.js";
import { uniformAxis } from "../../fields/axis.js";
import { seamWarnings } from "../../fields/seam.js";
import { isConstant } from "../../formula/graph/node.js";
import { fieldValues, formula } from "../../formula/options.js";
import { UserFormula } from "../../formula/user-formula.js";
import { compensatedSum, innerProduct, sumOfSizes } from "../../numerics/sums.js";
import { fieldAt, type NextLevel } from "../dispersive/data.js";
import { periodicEntries, pointCount } from "../dispersive/options.js";
import { type Equation, PeriodicLine } from "../dispersive/periodic-line.js";
import type { Boxable } from "../dispersive/preissman.js";
import { Stencils } from "../dispersive/stencils.js";
import { boussinesqBox } from "./box.js";
import { energyMeter } from "./energy.js";

export const boussinesqOptions = options({
  ...periodicEntries,
  points: pointCount(5),
  /** G'(u); 0 gives the linear equation. */
  nonlinearity: optional(formula(), "u^2"),
  /** An array, or a formula in x and the starting time t. */
  u: fieldValues(),
  /** Default: at rest. */
  ut: optional(fieldValues()),
  /** In place of `ut`: a second level, u at the time `dt` after the start. */
  next: optional(options({ dt: positive(), u: fieldValues() })),
});

export type BoussinesqState = { readonly u: Float64Array; readonly ut: Float64Array };
export type BoussinesqInvariants = { readonly mass: number; readonly energy: number };

/** The ability that schemes made for the Boussinesq equation ask for. */
export interface BoussinesqLike {
  readonly boussinesq: Equation & { readonly linear: boolean };
}

export type BoussinesqProblem = Problem<
  BoussinesqState,
  BoussinesqInvariants,
  Boxable & BoussinesqLike
>;

/** The ut with which Taylor's series, to its second derivative, reaches the second level. */
function velocityTowards(next: NextLevel, equation: Equation, start: Start): Float64Array {
  const { dt } = next;
  const later = next.at(start.t + dt).u;
  return withWorkspace((memory) => {
    const line = new PeriodicLine("boussinesq", equation, memory, start);
    return line.sampler("(later - u)/dt - (dt/2) * k * Y(u - k*Y(u) + flux(u))", {
      u: line.scratch("u", start.state.u),
      later: line.scratch("later", later),
      dt,
      k: 1 / (line.dx * line.dx),
    })();
  });
}

/**
 * The "good" Boussinesq equation u_tt = u_xx - u_xxxx + G'(u)_xx on a periodic line.
 *
 * The state is `u` and `ut`, at the nodes a + j (b - a) / points. The invariants are `mass`, the
 * integral of u, which grows linearly unless `ut` has mean 0; and `energy`, that of
 * (v² + u² + u_x²)/2 + G(u), where v_x = u_t. Deep troughs can blow up in finite time.
 *
 * @example
 * boussinesq({ domain: [-60, 60], points: 240, u: "-0.3 * sech(x/4)^2" });
 */
export function boussinesq(options: Input<typeof boussinesqOptions>): BoussinesqProblem {
  return makeProblem("boussinesq", boussinesqOptions, options, (given) => {
    const { domain, points, parameters, nonlinearity, u, ut, next } = given;
    const where = "boussinesq";
    if (ut !== undefined && next) throw invalid(where, "give ut or next, not both.");
    const axis = uniformAxis(where, domain, points, true);
    const sampling = { where, x: axis.nodes, parameters };
    const [uAt, utAt] = [fieldAt(sampling, "u", u), fieldAt(sampling, "ut", ut ?? 0)];
    const laterAt = fieldAt(sampling, "next.u", next?.u ?? 0);
    const variables = { u: "number" } as const;
    const stencils = new Stencils(
      new UserFormula(nonlinearity, { where, what: "nonlinearity", variables, parameters }),
    );
    const linear = isConstant(stencils.program("flux(u)", ["u"], []).outputs[0]);
    const later = next && { dt: next.dt, at: (t: number) => ({ u: laterAt(t) }) };
    const equation = { axis, stencils, linear, next: later };
    return {
      initial: (t) => {
        const state = { u: uAt(t), ut: utAt(t) };
        const start = { state, parameters, t, original: true };
        return later ? { ...state, ut: velocityTowards(later, equation, start) } : state;
      },
      parameters,
      nodes: [axis.nodes],
      unsuited: linear ? [] : ["tanhSeries"],
      meter: (memory, start) => {
        const energy = energyMeter(new PeriodicLine(where, equation, memory, start));
        return (now) => ({
          mass: axis.spacing * compensatedSum(now.u),
          energy: energy(now.u, now.ut),
        });
      },
      conserved: (_, { state }) => {
        // The mass grows with the mean of ut, and that does work on the nonlinear term.
        if (Math.abs(compensatedSum(state.ut)) > 1e-6 * sumOfSizes(state.ut)) return {};
        const quadratic = (now: BoussinesqState): number =>
          (axis.spacing * innerProduct(now.u, now.u)) / 2;
        return {
          mass: (now) => axis.spacing * sumOfSizes(now.u),
          energy: (now, { energy }) => Math.max(Math.abs(energy), quadratic(now)),
        };
      },
      warnings: ({ state }) => seamWarnings(where, { u: state.u }),
      abilities: {
        boussinesq: equation,
        box: (box, memory, start) =>
          boussinesqBox(new PeriodicLine("preissman", equation, memory, start), box),
      },
    };
  });
}
