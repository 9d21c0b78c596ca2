import { byName } from "../core/by-name.js";
import { makeProblem } from "../core/define.js";
import { invalid } from "../core/errors.js";
import { check, type Input, nonNegative, optional, options, positive } from "../core/options.js";
import type { Fields, Problem } from "../core/types.js";
import {
  axisNames,
  coordinatesOf,
  domainOption,
  type Grid,
  nodeName,
  nodesOn,
  type OnBox,
  type OnLine,
  pointsOption,
  readGrid,
  requireMesh,
  trapezoidWeights,
  withCoefficients,
} from "../fields/grid.js";
import { fieldValues, parameterValues } from "../formula/options.js";
import { sampleField } from "../formula/sample.js";
import { portable } from "../numerics/portable.js";
import { sum } from "../numerics/sums.js";
import { MAX_NODES } from "./limits.js";
import type { LineState, MassInvariant, PlaneState } from "./types.js";

export const nonlinearDiffusionOptions = options({
  /** m: above 1 diffusion is slow, and below 1 fast. */
  exponent: positive(),
  /** α, the strength of the source. */
  source: optional(nonNegative(), 0),
  /** r, which is at least m. Default: m. */
  sourceExponent: optional(positive()),
  /** `[a, b]`, or one such pair for each of two or three axes. */
  domain: domainOption(3),
  /** The nodes of each axis, both ends included. */
  points: pointsOption(3, MAX_NODES),
  /** Above 0 at every inner node. Its values on the boundary are replaced by 0. */
  u: fieldValues(),
  /** Named numbers for `u`. */
  parameters: optional(parameterValues(), {}),
});

export interface PowerLaw {
  readonly grid: Grid;
  readonly exponent: number;
  readonly sourceExponent: number;
  /** 1 at an inner node and 0 on the boundary. */
  readonly inner: Float64Array;
}

/** The ability of {@link nonlinearDiffusion}. */
export interface PowerLawDiffusion {
  readonly powerLaw: PowerLaw;
}

function acceptState(where: string, { grid, exponent, inner }: PowerLaw, state: Fields): Fields {
  requireMesh(where, grid, state, true);
  const u = state.u.map((value, i) => (inner[i] ? value : 0));
  // u^m and its reciprocal must both be in range.
  const least = portable("pow", 1e-290, 1 / Math.max(1, exponent));
  const index = u.findIndex((value, i) => inner[i] > 0 && !(value >= least && value * least <= 1));
  if (index < 0) return { ...state, u };
  const wanted =
    u[index] > 0
      ? `from ${least.toExponential(1)} to its reciprocal`
      : "above 0, because a zero would never fill in";
  throw invalid(
    where,
    `u is ${u[index]} at ${nodeName(grid, index)}. Inside the domain it must be ${wanted}. Add a small floor, or rescale.`,
    { index },
  );
}

type Options = Input<typeof nonlinearDiffusionOptions>;

/**
 * u_t = Δ(u^exponent) + source · u^sourceExponent on an interval or a box, with u = 0 on its
 * boundary. A strong source makes u blow up, and fast diffusion makes it die out, in finite time.
 *
 * The state is `u` and the axes `x`, `y` and `z`. `source` is a parameter.
 *
 * @example
 * nonlinearDiffusion({ exponent: 2, source: 15, domain: [0, 1], points: 51, u: "sin(pi * x)" });
 */
export function nonlinearDiffusion(
  options: Options & OnLine,
): Problem<LineState, MassInvariant, PowerLawDiffusion>;
export function nonlinearDiffusion(
  options: Options & { readonly domain: readonly [unknown, unknown, unknown] },
): Problem<PlaneState & { z: Float64Array }, MassInvariant, PowerLawDiffusion>;
export function nonlinearDiffusion(
  options: Options & OnBox,
): Problem<PlaneState, MassInvariant, PowerLawDiffusion>;
export function nonlinearDiffusion(options: Options): Problem {
  const where = "nonlinearDiffusion";
  return makeProblem(where, nonlinearDiffusionOptions, options, (given) => {
    const { exponent, source, sourceExponent = exponent } = given;
    if (exponent === 1) throw invalid(where, "an exponent of 1 is linear diffusion. Use heat.");
    if (sourceExponent < exponent)
      throw invalid(
        where,
        `sourceExponent must be at least the exponent, ${exponent}; got ${sourceExponent}.`,
      );
    const grid = readGrid(where, given.domain, given.points, "dirichlet", MAX_NODES);
    const inner = new Float64Array(grid.count).fill(1);
    for (const i of nodesOn(grid, () => true)) inner[i] = 0;
    const powerLaw = { grid, exponent, sourceExponent, inner };
    const parameters = withCoefficients(where, given.parameters, { source });
    const mesh = byName(axisNames(grid), (_, axis) => grid.axes[axis].nodes);
    const u = sampleField(where, "u", given.u, coordinatesOf(grid, mesh), grid.count, parameters);
    const initial = acceptState(where, powerLaw, { ...mesh, u });
    return {
      initial: () => initial,
      parameters,
      accept: (start) => {
        check("set", nonNegative(), start.parameters.source, "source");
        return acceptState("set", powerLaw, start.state);
      },
      meter: () => (state: Fields) => ({
        mass: sum(trapezoidWeights(grid, state).map((weight, i) => weight * state.u[i])),
      }),
      abilities: { powerLaw },
    };
  });
}
