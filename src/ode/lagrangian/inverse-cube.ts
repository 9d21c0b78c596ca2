import { makeProblem } from "../../core/define.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import {
  check,
  finite,
  type Input,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Model, Problem } from "../../core/types.js";
import { type OdeState, System } from "../equations/system.js";
import type { HasSymbolicField } from "../symbolic-field.js";
import type { HasVectorField } from "../vector-field.js";

export const inverseCubeOptions = options({
  /** u at the start. */
  u: positive(),
  /** u' at the start. */
  slope: optional(finite(), 0),
  /** The strength of the force over the mass; above 0 it repels. */
  g: optional(finite(), 1),
});

/** The charges of SL(2), for the Lagrangian u'² - g / u². */
export type InverseCubeInvariants = {
  readonly energy: number;
  readonly dilation: number;
  readonly projective: number;
};

/** The ability of a problem whose parameter `g` says all. */
export interface InverseCubic {
  readonly inverseCubic: true;
}

export type InverseCubeProblem = Problem<
  OdeState,
  InverseCubeInvariants,
  HasVectorField & HasSymbolicField & InverseCubic
>;

/**
 * u'' = g / u³, the radial motion of a free particle and the simplest Ermakov-Pinney equation.
 *
 * The state `y` is [u, slope], and `t` is the independent variable. The parameter is `g`.
 *
 * @example
 * inverseCube({ u: 1, slope: -0.5, g: 2 });
 */
export function inverseCube(options: Input<typeof inverseCubeOptions>): InverseCubeProblem {
  return makeProblem("inverseCube", inverseCubeOptions, options, ({ u, slope, g }) => {
    const system = new System("inverseCube", {
      y: { u, slope },
      f: ["slope", "g/u^3"],
      parameters: { g },
      invariants: {
        energy: "slope^2 + g/u^2",
        dilation: "2*g*t/u^2 + 2*slope*(t*slope - u)",
        projective: "g*t^2/u^2 + (t*slope - u)^2",
      },
    });
    return {
      ...(system.model() as Model<OdeState, InverseCubeInvariants>),
      accept: ({ state }) => {
        if (state.y[0] > 0) return state;
        throw invalid("set", `y[0] is u, which must be above 0; got ${state.y[0]}.`);
      },
      abilities: {
        vectorField: system.vectorField(system.rate),
        symbolicField: { fields: ["y"], rates: system.rate },
        inverseCubic: true,
      },
    };
  });
}

const solutionOptions = options({
  ...inverseCubeOptions.entries,
  t0: optional(finite(), 0),
  t: numbers(),
});

/**
 * The exact u and slope of {@link inverseCube} at the times `t`.
 *
 * @example
 * inverseCubeSolution({ u: 1, t: [0, 1, 2] }).u; // √(1 + t²)
 */
export function inverseCubeSolution(options: Input<typeof solutionOptions>): {
  readonly u: Float64Array;
  readonly slope: Float64Array;
} {
  const where = "inverseCubeSolution";
  const { u: u0, slope, g, t0, t } = check(where, solutionOptions, options);
  const force = g / (u0 * u0);
  const u = t.map((time) => {
    const [h, free] = [time - t0, u0 + slope * (time - t0)];
    const square = free * free + force * h * h;
    if (square > 0 && (g > 0 || free > 0)) return Math.sqrt(square);
    throw new PhaseflowError("OUT_OF_DOMAIN", `${where}: u falls to 0 before t = ${time}.`);
  });
  return {
    u,
    slope: t.map((time, i) => (u0 * slope + (slope * slope + force) * (time - t0)) / u[i]),
  };
}
