import { byName } from "../core/by-name.js";
import { makeProblem } from "../core/define.js";
import { invalid } from "../core/errors.js";
import { finite, flag, type Input, optional, options } from "../core/options.js";
import type { Nothing, Problem, Quantities } from "../core/types.js";
import { boundaryKinds } from "../fields/boundary.js";
import type { OnBox, OnLine } from "../fields/grid.js";
import { fieldValues, formula } from "../formula/options.js";
import { boundaryValues, flowModel, gridOptions, isPlane, VELOCITIES } from "./flow.js";
import { frameRule, VELOCITY_MAPS } from "./frames.js";
import { planeBurgersRoutine } from "./plane-burgers.js";
import type {
  Equation,
  HasTransportEquation,
  LineState,
  MassInvariant,
  PlaneState,
  ScalarLaw,
} from "./types.js";

export const burgersOptions = options({
  ...gridOptions.entries,
  /** Default: none. */
  viscosity: optional(finite(), 0),
  /** Adds u / t to the left side, on a line. The run must start at t0 > 0. */
  spherical: optional(flag(), false),
  /** Allows a negative viscosity, under which round-off grows without bound. */
  illPosed: optional(flag(), false),
  /** One kind for all ends, or a list: low and high for each axis in turn. */
  boundary: optional(boundaryKinds(), "periodic"),
  /**
   * Formulas in x, (y) and t for the Dirichlet ends, which otherwise keep their values.
   * On a line it may be a list: the low end's and the high end's.
   */
  boundaryValues: optional(
    boundaryValues(options({ u: optional(formula()), v: optional(formula()) })),
  ),
  /** An array, or a formula in the coordinates and the starting time t. */
  u: fieldValues(),
  /** On a rectangle, the velocity along y. Default 0. */
  v: optional(fieldValues()),
});

const coefficients = ({ viscosity }: Quantities): { nu: number } => ({ nu: viscosity as number });

const lineEquation = (): Equation => ({
  coefficients,
  rates: { u: "nu * uxx - u * ux" },
  speeds: ["u"],
  densities: { mass: "u" },
  acceleration: "u * (u * uxx + 2 * ux^2)",
  conservation: { conserved: ["u"], fluxes: [["u^2 / 2"]], fields: { u: "q0" } },
  symmetries: VELOCITY_MAPS,
  movable: true,
  invariant: ({ mesh = "fixed", inviscid }) => ({
    terms: {
      c: typeof mesh === "object" ? mesh.velocity : { fixed: "0", lagrangian: "u" }[mesh],
      L: "1 + k * ux",
      R: "1 / L",
      bend: inviscid ? "(k * (u - c) * R)^2 / 2" : "k * nu * R",
    },
    next: { u: "(u + k * c * ux + bend * uxx) * R", ...(mesh !== "fixed" && { x: "x + k * c" }) },
    rules: [frameRule("L")],
    speeds: ["u - c"],
    corrected: inviscid,
  }),
});

const sphericalEquation = (): Equation => ({
  coefficients,
  rates: { u: "nu * uxx - u * ux - u / t" },
  speeds: ["u"],
  densities: { mass: "t * u" },
  symmetries: {
    boost: { x: "x + amount * t0 * log(t / t0)", u: "u + amount * t0 / t" },
    scaling: VELOCITY_MAPS.scaling,
  },
  movable: true,
  invariant: ({ mesh = "lagrangian" }) => {
    if (mesh !== "lagrangian")
      throw invalid(
        "invariantCompact",
        'in the spherical equation the mesh is always "lagrangian".',
      );
    const next = { x: "x + t * log1p(k / t) * u", u: "t / later * u + k * nu * uxx" };
    return { next, speeds: ["0"] };
  },
});

const planeEquation = (): Equation => ({
  coefficients,
  rates: byName(VELOCITIES, (w) => `nu * (${w}xx + ${w}yy) - (u * ${w}x + v * ${w}y)`),
  speeds: VELOCITIES,
  densities: {},
  symmetries: VELOCITY_MAPS,
  invariant: () => ({ next: {}, kernel: planeBurgersRoutine }),
});

type Options = Input<typeof burgersOptions>;

/**
 * Burgers' equation, u_t + u u_x = viscosity u_xx, on a line; or for the velocity (u, v) on a
 * rectangle. Without viscosity it holds only until a shock forms.
 *
 * The state is `x` and `u`, with `y` and `v` on a rectangle. `viscosity` is a parameter.
 *
 * @example
 * burgers({ viscosity: 0.1, domain: [0, 2 * Math.PI], points: 64, boundary: "periodic", u: "sin(x)" });
 */
export function burgers(options: Options & OnLine): Problem<LineState, MassInvariant, ScalarLaw>;
export function burgers(
  options: Options & OnBox,
): Problem<PlaneState & { v: Float64Array }, Nothing, HasTransportEquation>;
export function burgers(options: Options): Problem {
  return makeProblem("burgers", burgersOptions, options, (given) => {
    const { viscosity, spherical, illPosed, u, v } = given;
    if (spherical && isPlane(given))
      throw invalid("burgers", "the spherical equation is on a line.");
    const requireWellPosed = (where: string, nu: number): void => {
      if (nu < 0 && !illPosed)
        throw invalid(
          where,
          `a viscosity of ${nu} is ill-posed. To run it anyway, pass illPosed: true.`,
        );
    };
    requireWellPosed("burgers", viscosity);
    return flowModel("burgers", given, {
      equation: (isPlane(given) ? planeEquation : spherical ? sphericalEquation : lineEquation)(),
      coefficients: { viscosity },
      data: { u, v },
      vet: (where, parameters, t) => {
        requireWellPosed(where, parameters.viscosity as number);
        if (spherical && t <= 0)
          throw invalid(
            where,
            `the spherical equation needs t > 0; pass a t0 above 0 to simulate.`,
          );
      },
    });
  });
}
