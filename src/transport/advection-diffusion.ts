import { makeProblem } from "../core/define.js";
import { invalid } from "../core/errors.js";
import {
  check,
  either,
  finite,
  type Input,
  nonNegative,
  numbers,
  optional,
  options,
  positive,
} from "../core/options.js";
import type { Problem } from "../core/types.js";
import { boundaryKinds } from "../fields/boundary.js";
import type { OnBox, OnLine } from "../fields/grid.js";
import { fieldValues, formula } from "../formula/options.js";
import { boundaryValues, flowModel, gridOptions, isPlane } from "./flow.js";
import { LAMBDA, VELOCITY_MAPS } from "./frames.js";
import type {
  Conducting,
  Equation,
  HasTransportEquation,
  LineState,
  MassInvariant,
  PlaneState,
  ScalarLaw,
  Update,
} from "./types.js";

const scalarEntries = {
  ...gridOptions.entries,
  /** One kind for all ends, or a list: low and high for each axis in turn. */
  boundary: optional(boundaryKinds(), "periodic"),
  /**
   * A formula in x, (y) and t for the Dirichlet ends, which otherwise keep their values.
   * On a line it may be a list: the low end's and the high end's.
   */
  boundaryValues: optional(boundaryValues(options({ u: formula() }))),
  /** An array, or a formula in the coordinates and the starting time t. */
  u: fieldValues(),
};

export const heatOptions = options({
  ...scalarEntries,
  /** Default 1. */
  diffusivity: optional(positive(), 1),
});

export const advectionDiffusionOptions = options({
  ...scalarEntries,
  /** A number on a line, and a pair on a rectangle. */
  velocity: either("a finite number or a pair of them", [finite(), numbers(2)]),
  /** 0 gives pure advection. */
  diffusivity: nonNegative(),
});

const RATE = "nu * (uxx + uyy) - (a * ux + b * uy)";

/**
 * The frame divides by u. Where it strays from the identity by more than 1/2, in its scale `L` or
 * in its exponent, forward Euler takes over.
 */
function invariantStep(plane: boolean, frame: string): Update {
  const framed = plane
    ? "(u + k * R * (nu * (uxx + uyy - 4 * s * u) - a * ux - b * uy)) * R"
    : "(u - k * a * ux * R) * sqrt(R)";
  return {
    terms: {
      s: plane && frame === "laplacian" ? "(uxx + uyy) / (4 * u)" : "uxx / (2 * u)",
      L: "1 - 4 * nu * k * s",
      R: "1 / L",
      power: "(a^2 + b^2) * k^2 * s * R",
      sound: "abs(L - 1) <= 0.5 && abs(power) <= 0.5",
    },
    next: { u: `sound ? ${framed} * exp(power) : u + k * (${RATE})` },
    fallbacks: "sound ? 0 : 1",
  };
}

function linearEquation(plane: boolean): Equation {
  // The projective map is that of the heat equation, seen from the drifting frame.
  const squared = `(x - x0 - a * (t - t0))^2${plane ? " + (y - y0 - b * (t - t0))^2" : ""}`;
  const u = `u * ${LAMBDA}^${plane ? 1 : 0.5} * exp(-amount * (${squared}) / (4 * nu * ${LAMBDA}))`;
  return {
    coefficients: ({ diffusivity, velocity = 0 }) => {
      const [a, b] = typeof velocity === "number" ? [velocity, 0] : velocity;
      return { nu: diffusivity as number, a, b };
    },
    rates: { u: RATE },
    speeds: plane ? ["a", "b"] : ["a"],
    densities: { mass: "u" },
    symmetries: { projective: { ...VELOCITY_MAPS.projective, u } },
    invariant: ({ frame }) => invariantStep(plane, frame),
  };
}

type Options = Input<typeof advectionDiffusionOptions>;

/**
 * u_t + velocity · ∇u = diffusivity Δu, with constant coefficients, on a line or a rectangle.
 *
 * The state is `x`, `u`, and on a rectangle `y`. `velocity` and `diffusivity` are parameters.
 *
 * @example
 * advectionDiffusion({
 *   velocity: 1, diffusivity: 0.02, domain: [-2, 4], points: 61, boundary: "dirichlet", u: "exp(-x^2)",
 * });
 */
export function advectionDiffusion(
  options: Options & OnLine,
): Problem<LineState, MassInvariant, ScalarLaw>;
export function advectionDiffusion(
  options: Options & OnBox,
): Problem<PlaneState, MassInvariant, HasTransportEquation>;
export function advectionDiffusion(options: Options): Problem {
  const where = "advectionDiffusion";
  return makeProblem(where, advectionDiffusionOptions, options, (given) => {
    const { velocity, diffusivity, u } = given;
    const plane = isPlane(given);
    if (plane === (typeof velocity === "number"))
      throw invalid(where, `velocity must be ${plane ? "a pair" : "one number"} on this domain.`);
    const conservation = { conserved: ["u"], fluxes: [["a * u"]], fields: { u: "q0" } };
    return flowModel(where, given, {
      equation: {
        ...linearEquation(plane),
        ...(!plane && { conservation, acceleration: "a^2 * uxx" }),
      },
      coefficients: { velocity, diffusivity },
      data: { u },
      vet: (where, { diffusivity }) => check(where, nonNegative(), diffusivity, "diffusivity"),
    });
  });
}

type HeatOptions = Input<typeof heatOptions>;

/**
 * The heat equation, u_t = diffusivity Δu, on a line or a rectangle.
 *
 * The state is `x`, `u`, and on a rectangle `y`. `diffusivity` is a parameter.
 *
 * @example
 * heat({ domain: [0, 2 * Math.PI], points: 64, boundary: "periodic", u: "2 + sin(x)" });
 */
export function heat(options: HeatOptions & OnLine): Problem<LineState, MassInvariant, Conducting>;
export function heat(
  options: HeatOptions & OnBox,
): Problem<PlaneState, MassInvariant, HasTransportEquation>;
export function heat(options: HeatOptions): Problem {
  return makeProblem("heat", heatOptions, options, (given) => {
    const linear = linearEquation(isPlane(given));
    const { t, x, y } = VELOCITY_MAPS.scaling;
    const boost = {
      x: VELOCITY_MAPS.boost.x,
      u: "u * exp(-amount * (x - x0 + amount * (t - t0) / 2) / (2 * nu))",
    };
    return flowModel("heat", given, {
      equation: {
        ...linear,
        // A user's parameter may be called `velocity`.
        coefficients: ({ diffusivity }) => linear.coefficients({ diffusivity }),
        symmetries: { ...linear.symmetries, boost, scaling: { t, x, y } },
      },
      coefficients: { diffusivity: given.diffusivity },
      data: { u: given.u },
      vet: (where, { diffusivity }) => check(where, positive(), diffusivity, "diffusivity"),
      conduction: true,
    });
  });
}
