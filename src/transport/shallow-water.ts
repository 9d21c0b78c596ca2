import { byName } from "../core/by-name.js";
import { makeProblem } from "../core/define.js";
import {
  check,
  choice,
  either,
  type Input,
  list,
  optional,
  options,
  positive,
} from "../core/options.js";
import type { Problem } from "../core/types.js";
import type { OnBox, OnLine } from "../fields/grid.js";
import { fieldValues, formula } from "../formula/options.js";
import { flowModel, gridOptions, isPlane, VELOCITIES } from "./flow.js";
import { frameRule, VELOCITY_MAPS } from "./frames.js";
import type { ConservationLaw, Equation, LineState, PlaneState } from "./types.js";

const endKind = choice(["periodic", "dirichlet", "wall"]);

export const shallowWaterOptions = options({
  ...gridOptions.entries,
  /** The acceleration of gravity. */
  gravity: positive(),
  /** One kind for all ends, or a list: low and high for each axis in turn. */
  boundary: optional(
    either('"periodic", "dirichlet", "wall" or a list of them', [endKind, list(endKind, 2, 4)]),
    "periodic",
  ),
  /** Formulas in x, (y) and t for the Dirichlet ends, which otherwise keep their values. */
  boundaryValues: optional(
    options({ depth: optional(formula()), u: optional(formula()), v: optional(formula()) }),
  ),
  /** An array, or a formula in the coordinates and the starting time t. */
  depth: fieldValues(),
  /** The velocity along x. Default 0. */
  u: optional(fieldValues()),
  /** On a rectangle, the velocity along y. Default 0. */
  v: optional(fieldValues()),
});

function waterEquation(plane: boolean): Equation {
  const velocities = VELOCITIES.slice(0, plane ? 2 : 1);
  const conserved = ["depth", ...velocities.map((w) => `depth * ${w}`)];
  const { projective, ...affine } = VELOCITY_MAPS;
  return {
    coefficients: ({ gravity }) => ({ nu: 0, g: gravity as number }),
    rates: {
      depth: "-(u * depthx + v * depthy + depth * (ux + vy))",
      u: "-(u * ux + v * uy + g * depthx)",
      ...(plane && { v: "-(u * vx + v * vy + g * depthy)" }),
    },
    speeds: velocities.map((w) => `abs(${w}) + sqrt(g * depth)`),
    densities: { mass: "depth", energy: "depth * (u^2 + v^2 + g * depth) / 2" },
    positive: "depth",
    conservation: {
      conserved,
      fluxes: velocities.map((w, axis) =>
        conserved.map((q, i) => `${q} * ${w}${i === axis + 1 ? " + g * depth^2 / 2" : ""}`),
      ),
      fields: { depth: "q0", ...byName(velocities, (_, axis) => `q${axis + 1} / q0`) },
    },
    symmetries: plane ? { ...affine, projective } : affine,
    invariant: () => ({
      terms: {
        L1: "1 + k * ux",
        L2: "1 + k * vy",
        R1: "1 / L1",
        R2: "1 / L2",
        R3: "2 / (L1 + L2)",
      },
      next: {
        depth: "(depth - k * (u * depthx + v * depthy) * R3) * R3^2",
        u: "(u - k * (v * uy + g * depthx) * R1) * R1",
        ...(plane && { v: "(v - k * (u * vx + g * depthy) * R2) * R2" }),
      },
      rules: [frameRule("L1 < L2 ? L1 : L2")],
    }),
  };
}

type Options = Input<typeof shallowWaterOptions>;
type Depth = { depth: Float64Array };
type Invariants = { mass: number; energy: number };

/**
 * The shallow-water equations over a flat bottom, on a line or a rectangle. There are no dry
 * beds: the depth must stay above 0.
 *
 * The state is `x`, `depth` and `u`, with `y` and `v` on a rectangle. The velocity into a wall is
 * set to 0. `gravity` is a parameter.
 *
 * @example
 * shallowWater({
 *   gravity: 1, domain: [[-1, 1], [-1, 1]], points: 51, boundary: "wall",
 *   depth: "1 + 0.2 * exp(-25 * (x^2 + y^2))",
 * });
 */
export function shallowWater(
  options: Options & OnLine,
): Problem<LineState & Depth, Invariants, ConservationLaw>;
export function shallowWater(
  options: Options & OnBox,
): Problem<PlaneState & Depth & { v: Float64Array }, Invariants, ConservationLaw>;
export function shallowWater(options: Options): Problem {
  return makeProblem("shallowWater", shallowWaterOptions, options, (given) =>
    flowModel("shallowWater", given, {
      equation: waterEquation(isPlane(given)),
      coefficients: { gravity: given.gravity },
      data: { depth: given.depth, u: given.u, v: given.v },
      vet: (where, { gravity }) => check(where, positive(), gravity, "gravity"),
    }),
  );
}
