import { withWorkspace } from "../../../bindings/workspace.js";
import { canonicalBracket } from "../../core/bracket.js";
import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  between,
  type Checked,
  choice,
  either,
  finite,
  type Input,
  integer,
  list,
  numbers,
  optional,
  options,
  positive,
  size,
} from "../../core/options.js";
import type { Quantities } from "../../core/types.js";
import { type Axis, MAX_POINTS } from "../../fields/axis.js";
import { boundaryKinds } from "../../fields/boundary.js";
import { readGrid } from "../../fields/grid.js";
import { PaddedGrid } from "../../fields/padded-grid.js";
import { seamWarnings } from "../../fields/seam.js";
import { fieldValues, formula, isValues, parameterValues } from "../../formula/options.js";
import { sampleField } from "../../formula/sample.js";
import { boundaryFormulas, waveSystem } from "../diamond/wave-system.js";
import { conservedByWave } from "./conserved.js";
import { nodeWeights, waveMeter } from "./energy.js";
import { evenDifference, unevenDifference } from "./laplacian.js";
import { Potential } from "./potential.js";
import { sampleNodes, sampleSpeedSquared, vetField } from "./sample.js";
import { accelerate, splitWave } from "./split.js";
import type { WaveEquation, WaveProblem, WaveState } from "./types.js";
import { waveField } from "./vector-field.js";
import { WaveFields } from "./wave-fields.js";

const count = size(3, MAX_POINTS);

export const waveOptions = options({
  /** V(u). Default: none. */
  potential: optional(formula()),
  /** -V'(u), in place of the potential or beside it. It may be any JavaScript function. */
  force: optional(formula()),
  parameters: optional(parameterValues(), {}),
  /** `[a, b]`, or one such pair for each of two or three axes. */
  domain: either("[a, b] or a list of such pairs", [numbers(2), list(numbers(2), 1, 3)]),
  /** The nodes of each axis. Both ends count unless it is periodic. */
  points: either("a whole number, 3 or more, or a list of them", [count, list(count, 1, 3)]),
  /** A Dirichlet end keeps its starting value, and a Neumann end has no slope. */
  boundary: optional(boundaryKinds(), "periodic"),
  /** For `diamond`: u at a Dirichlet end and u_x at a Neumann end, as two formulas in t. */
  boundaryValues: optional(list(formula(), 2, 2)),
  /** An array, or a formula in the coordinates and the starting time t. */
  u: fieldValues(),
  /** Default: at rest. */
  ut: optional(fieldValues()),
  /** In place of `ut`: a second level, u at the time `dt` after the start. */
  next: optional(options({ dt: positive(), u: fieldValues() })),
  /** c: a number, an array, or a formula in the coordinates. */
  speed: optional(fieldValues(), 1),
  /**
   * Uneven nodes on a line: an array, a formula that moves the even node x, or the map
   * x - beta sin x with the domain scaled to [0, 2 pi].
   */
  nodes: optional(
    either('an array, a formula or { type: "sine", beta }', [
      fieldValues(),
      options({ type: choice(["sine"]), beta: finite() }),
    ]),
  ),
  /** The order of the central differences in space, or Fourier collocation. */
  laplacian: optional(choice([2, 4, 6, 8, "spectral"]), 2),
  /** The share of a node's force that is taken at its right neighbour. Above 0 nothing is conserved. */
  forceShift: optional(between(0, 1), 0),
  /** Runs this many uncoupled coarser grids, node j belonging to grid j modulo their number. */
  interleave: optional(integer(1, 1024), 1),
});

type Given = Checked<typeof waveOptions>;

/**
 * The semilinear wave equation u_tt / c² = Δu - V'(u), in one to three dimensions: Klein–Gordon,
 * sine-Gordon, phi-four, or with no potential the plain wave equation.
 *
 * The state is `u` and `ut`, one value a node with x varying fastest. Periodic nodes are
 * a + j (b - a) / points.
 *
 * @example
 * wave({
 *   potential: "1 - cos(u)",
 *   domain: [-20, 20],
 *   points: 400,
 *   boundary: "periodic",
 *   u: "4 * atan(sech(x))",
 * });
 */
export function wave(options: Input<typeof waveOptions>): WaveProblem {
  return makeProblem("wave", waveOptions, options, (given) => {
    const equation = readEquation(given);
    const { lattice } = equation;
    const settle = ({ u, ut }: WaveState): WaveState => ({
      u,
      ut: given.boundaryValues ? ut : lattice.pinned(ut),
    });
    // Bad formulas are refused now, though their values wait for the starting time.
    for (const [what, source] of Object.entries({
      u: given.u,
      ut: given.ut,
      "next.u": given.next?.u,
    }))
      if (source !== undefined) vetField(equation, what, source);
    sampleSpeedSquared(equation, given.parameters);
    boundaryFormulas(equation);
    return {
      initial: (t) => settle(initialState(equation, t)),
      parameters: given.parameters,
      nodes: lattice.axes.map(({ nodes }) => nodes),
      accept: ({ state }) => settle(state),
      bracket: ({ parameters }) => {
        const c2 = sampleSpeedSquared(equation, parameters);
        const entries = lattice.pinned(
          nodeWeights(equation).map((weight, i) => (typeof c2 === "number" ? c2 : c2[i]) / weight),
        );
        return canonicalBracket("u", "ut", lattice.count, (i) => entries[i]);
      },
      meter: (memory, start) => waveMeter(new WaveFields(equation, memory, start)),
      measuringCost: 8,
      conserved: (_, start) => conservedByWave(equation, nodeWeights(equation), start),
      warnings: ({ state: { u } }) =>
        lattice.axes.length === 1 && lattice.axes[0].periodic ? seamWarnings("wave", { u }) : [],
      abilities: {
        wave: equation,
        vectorField: (memory, start) => waveField(new WaveFields(equation, memory, start)),
        firstOrder: (start, dt) => waveSystem(equation, start, dt),
        split: (table, dt, memory, start) =>
          splitWave(new WaveFields(equation, memory, start), table, dt),
      },
    };
  });
}

function readEquation(given: Given): WaveEquation {
  const grid = readGrid("wave", given.domain, given.points, given.boundary, MAX_POINTS);
  const axes = [...grid.axes];
  const { nodes, laplacian, interleave, parameters } = given;
  const [line] = axes;
  const refusals: readonly (readonly [unknown, string])[] = [
    [given.next && given.ut !== undefined, "give ut or next, not both."],
    [
      nodes !== undefined && (axes.length > 1 || laplacian !== 2),
      "nodes needs a line, and laplacian: 2.",
    ],
    [
      given.boundaryValues && (axes.length > 1 || line.periodic),
      "boundaryValues needs a line that is not periodic.",
    ],
    [
      (given.forceShift > 0 || interleave > 1) && (axes.length > 1 || !line.periodic),
      "forceShift and interleave need a periodic line.",
    ],
    [
      interleave > 1 &&
        (line.points % interleave !== 0 ||
          line.points < 3 * interleave ||
          laplacian === "spectral"),
      `interleave must divide the ${line.points} points into grids of 3 or more, with central differences.`,
    ],
  ];
  for (const [refused, message] of refusals) if (refused) throw invalid("wave", message);
  if (nodes !== undefined) axes[0] = { ...line, nodes: readNodes(line, nodes, parameters) };
  const differences = axes.map((axis) =>
    nodes === undefined
      ? evenDifference(axis, laplacian, interleave)
      : unevenDifference(axis, interleave),
  );
  // Two ghosts at least, for the Laplacian of order 4 with which `compactLeapfrog` starts.
  const depth = Math.max(2, ...differences.map(({ links }) => links[links.length - 1].reach));
  return {
    lattice: new PaddedGrid({ ...grid, axes }, depth),
    differences,
    potential: new Potential(given.potential, given.force, parameters),
    given,
    programs: new Map(),
  };
}

function readNodes(
  axis: Axis,
  given: NonNullable<Given["nodes"]>,
  parameters: Quantities,
): Float64Array {
  const { nodes: x, points, from, length, periodic } = axis;
  let nodes: Float64Array;
  if (typeof given === "object" && !isValues(given)) {
    const { beta } = given;
    if (Math.abs(beta) >= 1)
      throw invalid("wave", `nodes.beta must be between -1 and 1; got ${beta}.`);
    const constants = { beta, from, k: (2 * Math.PI) / length };
    nodes = sampleField(
      "wave",
      "nodes",
      "x - beta * sin(k * (x - from)) / k",
      { x },
      points,
      constants,
    );
  } else nodes = sampleField("wave", "nodes", given, { x }, points, parameters);
  const bad = nodes.findIndex((node, i) => i > 0 && node <= nodes[i - 1]);
  if (bad >= 0)
    throw invalid(
      "wave",
      `nodes must increase; node ${bad} is ${nodes[bad]}, after ${nodes[bad - 1]}.`,
    );
  if (periodic && nodes[points - 1] - nodes[0] >= length)
    throw invalid(
      "wave",
      `nodes must lie within one period, ${length}; they span ${nodes[points - 1] - nodes[0]}.`,
    );
  return nodes;
}

function initialState(equation: WaveEquation, t: number): WaveState {
  const { lattice, given } = equation;
  const { next, parameters } = given;
  const u = sampleNodes(equation, "u", given.u, t, parameters);
  const rest = { u, ut: new Float64Array(u.length) };
  if (given.ut !== undefined)
    return { u, ut: sampleNodes(equation, "ut", given.ut, t, parameters) };
  if (!next) return rest;
  const later = sampleNodes(equation, "next.u", next.u, t + next.dt, parameters);
  const utt = withWorkspace((memory) => {
    const fields = new WaveFields(equation, memory, { state: rest, parameters, t, original: true });
    const force = fields.field();
    memory.call(accelerate(fields, fields.field(u), force));
    return lattice.trim(force.read());
  });
  return { u, ut: u.map((x, i) => (later[i] - x) / next.dt - (next.dt * utt[i]) / 2) };
}
