import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  check,
  type Checked,
  finite,
  type Input,
  nonNegative,
  numbers,
  optional,
  options,
  positive,
  size,
} from "../../core/options.js";
import type { Problem, Quantities, Start } from "../../core/types.js";
import { uniformAxis } from "../../fields/axis.js";
import { withCoefficients } from "../../fields/grid.js";
import { fieldValues, formula, isValues, parameterValues } from "../../formula/options.js";
import { sampleField } from "../../formula/sample.js";
import { innerProduct, sum } from "../../numerics/sums.js";
import { MAX_NODES } from "../limits.js";
import { type Bottom, bottomOption, readBottom, surveyBottom } from "./bottom.js";
import { depthsFromNodes, equalMasses, nodesFromDepths, requireWet } from "./mass-mesh.js";

export const shallowWaterMhdOptions = options({
  /** The acceleration of gravity; Kaptsov and Dorodnitsyn take 2. */
  gravity: positive(),
  /** α², the square of depth times the field along x. 0 is plain shallow water. */
  magneticTension: optional(nonNegative(), 0),
  /** The height of the bottom. Default: flat. */
  bottom: optional(bottomOption, 0),
  /** The derivative of a `bottom` that cannot be differentiated. */
  bottomSlope: optional(formula()),
  /** Where the fluid starts, for data that are formulas in x. */
  domain: optional(numbers(2)),
  /** In place of `domain`: the total mass, for data that are arrays or formulas in the mass coordinate s. */
  mass: optional(positive()),
  /** With `mass`: the place of the first node. Default 0. */
  left: optional(finite()),
  /** The nodes, both ends included. The cells between them have equal masses. */
  points: size(3, MAX_NODES),
  /** One value for each cell. */
  depth: fieldValues(),
  /** The velocity along x at the nodes. Default: at rest. */
  u: optional(fieldValues(), 0),
  /** The velocity along y at the nodes. */
  v: optional(fieldValues(), 0),
  /** The magnetic field along y at the nodes, in units of α. */
  fieldY: optional(fieldValues(), 0),
  /** The constant velocities of the two ends. Default: walls. */
  endVelocities: optional(numbers(2), [0, 0]),
  /** Named numbers for the formulas. */
  parameters: optional(parameterValues(), {}),
});

export type ColumnState = Record<"x" | "u" | "depth" | "v" | "fieldY", Float64Array>;

export interface Layer {
  /** The mass of a cell. */
  readonly h: number;
  readonly bottom: Bottom;
}

/** The ability of {@link shallowWaterMhd}. */
export interface LagrangianFluid {
  readonly layer: Layer;
}

type Given = Checked<typeof shallowWaterMhdOptions>;
const WHERE = "shallowWaterMhd";

function placeNodes(
  given: Given,
  parameters: Quantities,
): { x: Float64Array; depth: Float64Array; mass: number } {
  const { domain, mass, left, points, depth: data } = given;
  const cells = points - 1;
  if (mass !== undefined && !domain) {
    const s = new Float64Array(cells).map((_, i) => (mass * (i + 0.5)) / cells);
    const depth = sampleField(WHERE, "depth", data, { s }, cells, parameters);
    requireWet(WHERE, depth);
    return { x: nodesFromDepths(left ?? 0, mass / cells, depth), depth, mass };
  }
  if (!domain || mass !== undefined || left !== undefined)
    throw invalid(WHERE, "give either domain, or mass with an optional left.");
  if (isValues(data)) throw invalid(WHERE, "an array of depths needs mass in place of domain.");
  uniformAxis(WHERE, domain, 2, false);
  const mesh = equalMasses(WHERE, domain, cells, (x) =>
    sampleField(WHERE, "depth", data, { x }, x.length, parameters),
  );
  return { ...mesh, depth: depthsFromNodes(mesh.mass / cells, mesh.x) };
}

/** Checks a state, and gives its ends their velocities. */
function acceptState(
  where: string,
  { h, bottom }: Layer,
  state: ColumnState,
  parameters: Quantities,
): ColumnState {
  check(where, positive(), parameters.gravity, "gravity");
  check(where, nonNegative(), parameters.magneticTension, "magneticTension");
  requireWet(where, depthsFromNodes(h, state.x));
  const [height, slope] = surveyBottom(bottom, state.x, parameters);
  const index = height.findIndex((z, i) => !Number.isFinite(z + slope[i]));
  if (index >= 0)
    throw invalid(
      where,
      `the bottom or its slope is not finite at node ${index}, x = ${state.x[index]}.`,
      { index },
    );
  const u = state.u.slice();
  [u[0], u[u.length - 1]] = parameters.endVelocities as Float64Array;
  return { ...state, u };
}

/** Cell masses are fixed, so each of `x` and `depth` follows from the other. */
function reconcile(h: number, state: ColumnState, changed: readonly string[]): ColumnState {
  requireWet("set", state.depth);
  if (changed.includes("depth") && !changed.includes("x"))
    return { ...state, x: nodesFromDepths(state.x[0], h, state.depth) };
  const depth = depthsFromNodes(h, state.x);
  // Output between steps interpolates the two apart.
  if (
    changed.includes("depth") &&
    depth.some((value, i) => Math.abs(value / state.depth[i] - 1) > 0.01)
  )
    throw invalid("set", `x and depth disagree, for cells of mass ${h}. Give only one of them.`);
  return { ...state, depth };
}

/**
 * Shallow-water magnetohydrodynamics (Gilman's model) on a line, in cells that move with the
 * fluid: x_tt = α² x_ss - gravity (depth² / 2)_s - gravity · bottom′(x), where depth = 1 / x_s.
 *
 * The state is `x`, `u`, `v` and `fieldY` at the nodes, and `depth` in the cells. `gravity`,
 * `magneticTension` and `endVelocities` are parameters. There are no dry beds.
 *
 * @example
 * shallowWaterMhd({
 *   gravity: 2, magneticTension: 1.6, domain: [0, 6], points: 101, depth: "0.75 - tanh(10 * (x - 2)) / 4",
 * });
 */
export function shallowWaterMhd(
  options: Input<typeof shallowWaterMhdOptions>,
): Problem<ColumnState, { mass: number }, LagrangianFluid> {
  return makeProblem(WHERE, shallowWaterMhdOptions, options, (given) => {
    const { gravity, magneticTension, endVelocities, points } = given;
    const parameters = withCoefficients(WHERE, given.parameters, {
      gravity,
      magneticTension,
      endVelocities,
    });
    const { x, depth, mass } = placeNodes(given, parameters);
    const h = mass / (points - 1);
    const layer = { h, bottom: readBottom(WHERE, given.bottom, given.bottomSlope, parameters) };
    const s = x.map((_, i) => i * h);
    const [u, v, fieldY] = (["u", "v", "fieldY"] as const).map((name) =>
      sampleField(WHERE, name, given[name], given.domain ? { x, s } : { s, x }, points, parameters),
    );
    const initial = acceptState(WHERE, layer, { x, u, depth, v, fieldY }, parameters);
    return {
      initial: () => initial,
      parameters,
      accept: (start: Start<ColumnState>, changed: readonly string[]) =>
        acceptState("set", layer, reconcile(h, start.state, changed), start.parameters),
      meter: () => () => ({ mass }),
      conserved: (_, start) => {
        const driven = (start.parameters.endVelocities as Float64Array).some(
          (speed) => speed !== 0,
        );
        const g = start.parameters.gravity as number;
        const energy = ({ u: speed, depth: height }: ColumnState): number =>
          (h * (innerProduct(speed, speed) + g * sum(height))) / 2;
        return { mass: () => mass, energy: driven ? undefined : energy };
      },
      abilities: { layer },
    };
  });
}
