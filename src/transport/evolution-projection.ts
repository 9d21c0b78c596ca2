import type { Block } from "../../bindings/block.js";
import { kernels, Profile } from "../../bindings/generated/transport-stages.js";
import { Status } from "../../bindings/status.js";
import { makeScheme } from "../core/define.js";
import { invalid } from "../core/errors.js";
import {
  type Checked,
  choice,
  finite,
  type Input,
  optional,
  options,
  positive,
} from "../core/options.js";
import type { Scheme, Start, Stepper } from "../core/types.js";
import { endCode } from "../fields/boundary.js";
import { evenSpacing } from "../fields/grid.js";
import { crossing, ExplicitStep, limitRule, positivity } from "./explicit-step.js";
import { INTERPOLANT_TERMS, interpolantNames, INTERPOLANTS } from "./interpolants.js";
import type { Conducting, Rule } from "./types.js";

export const evolutionProjectionOptions = options({
  dt: positive(),
  /** How the nodes move: by the centred slope of ln u, by Dorodnitsyn's weighted one, or not at all. */
  mesh: optional(choice(["centred", "dorodnitsyn", "fixed"]), "centred"),
  /** How each step is brought back to the nodes it started from. With `"none"` they keep moving. */
  projection: optional(choice([...interpolantNames, "none"]), "invariantQuadratic"),
  /** The order of the differences in space. */
  spaceOrder: optional(choice([2, 4, 6, 8]), 2),
  /** `"leapfrog"` is unstable for every dt. It has order 2 only where nothing is projected. */
  stepping: optional(choice(["euler", "leapfrog"]), "euler"),
  /** Solves for u + shift, which must be above 0. The symmetries are then those of that field. */
  shift: optional(finite(), 0),
});

type Choices = Checked<typeof evolutionProjectionOptions>;

const WHERE = "evolutionProjection";
const USE_PROJECTION = "Nodes gather at the minima of u; use a projection, or a smaller dt.";
const SMALLER = "Try a smaller dt, or a larger shift.";

const OUT_OF_REACH: Rule = {
  margin: "offset < 0 ? dl + offset : dr - offset",
  status: Status.UnstableStep,
  what: (node) => `${node} is left more than one gap behind the mesh, too far to project`,
  advice: SMALLER,
};

/** The weights of the neighbours 1, 2, ... in the centred first derivative of this order. */
function centredWeights(order: number): number[] {
  const depth = order / 2;
  let ratio = -1;
  return Array.from(
    { length: depth },
    (_, i) => (ratio *= -(depth - i) / (depth + i + 1)) / (i + 1),
  );
}

/**
 * Copies a level to arrays with ghosts and defines `w`, which is u + shift, with its neighbours
 * `wl1`, `wr1`, ... and their distances `dl1`, `dr1`, ...
 */
function surround(stages: ExplicitStep, x: Block, u: Block, depth: number): void {
  const { memory, grid } = stages;
  const { count } = grid;
  const [nodes, values] = [x, u].map(() => memory.block(count + 2 * depth).part(depth, count));
  stages.define({ bareX: x, bareU: u });
  stages.compute([
    ["bareX", nodes],
    ["bareU + shift", values],
  ]);
  const [low, high] = grid.ends.map(endCode);
  const period = grid.axes[0].periodic ? grid.axes[0].length : 0;
  stages.add(
    memory.routine(kernels().extendProfile, Profile, {
      count,
      depth,
      x: nodes,
      u: values,
      low,
      high,
      period,
    }),
  );
  stages.define({ place: nodes, w: values, wl: "wl1", wr: "wr1", dl: "dl1", dr: "dr1" });
  for (let j = 1; j <= depth; j++) {
    stages.define({
      [`wl${j}`]: values.part(-j),
      [`wr${j}`]: values.part(j),
      [`xl${j}`]: nodes.part(-j),
      [`xr${j}`]: nodes.part(j),
      [`dl${j}`]: `place - xl${j}`,
      [`dr${j}`]: `xr${j} - place`,
    });
  }
}

/** Defines the `slope` of ln u, the invariant second difference `bend`, and the `drift` of a step. */
function defineInvariants(
  stages: ExplicitStep,
  { mesh, spaceOrder }: Choices,
  even: number | undefined,
): void {
  const sum = (term: (weight: number, j: number) => string): string =>
    centredWeights(spaceOrder)
      .map((weight, i) => term(weight, i + 1))
      .join(" + ");
  const flattened = (j: number): string =>
    `wr${j} * exp(-slope * dr${j}) - w + (wl${j} * exp(slope * dl${j}) - w)`;
  const weighted = "(dl / dr * log(wr / w) + dr / dl * log(w / wl)) / (dl + dr)";
  stages.define({
    gap: even ?? sum((c, j) => `${c} * (dl${j} + dr${j})`),
    perGap: "1 / gap",
    slope: `(${sum((c, j) => `${c} * log(wr${j} / wl${j})`)}) * perGap`,
    // At order 2 the two exponential terms are equal, and on an even mesh they are a root.
    bend:
      spaceOrder === 2
        ? `2 * (wl * ${even ? "sqrt(wr / wl)" : "exp(slope * dl)"} - w) * perGap^2`
        : `(${sum((c, j) => `${(2 * c) / j} * (${flattened(j)})`)}) * perGap^2`,
    drift: { centred: "-2 * nu * k * slope", dorodnitsyn: `-2 * nu * k * ${weighted}`, fixed: "0" }[
      mesh
    ],
  });
}

/** Defines the step `dx` and `evolved`, and returns what then keeps the older level. */
function defineStep(stages: ExplicitStep, leapfrog: boolean): () => void {
  const tilt = (dx: string): string => `exp(slope * (${dx} + nu * k * slope))`;
  const euler = "w + nu * k * bend";
  if (!leapfrog) {
    stages.define({ dx: "drift", evolved: `(${euler}) * ${tilt("dx")}` });
    return () => undefined;
  }
  const { memory, state, grid } = stages;
  const [xOld, uOld] = ["xOld", "uOld"].map((name) => memory.state(name, grid.count));
  const started = memory.state("started", 1);
  const leap = `(uOld + shift) * ${tilt("x - xOld")} + 2 * nu * k * bend`;
  stages.define({
    ...{ xOld, uOld, started: { uniform: started } },
    dx: "started ? xOld - x + 2 * drift : drift",
    evolved: `(started ? ${leap} : ${euler}) * ${tilt("dx")}`,
  });
  return () => {
    stages.pass("commit", state.x, xOld);
    stages.pass("commit", state.u, uOld);
    stages.pass("commit", memory.block([1]), started);
  };
}

function startHeat(stages: ExplicitStep, start: Start, choices: Choices): Stepper {
  const { dt, mesh, projection, spaceOrder, shift } = choices;
  const { grid, state } = stages;
  if (grid.count <= spaceOrder)
    throw invalid(
      WHERE,
      `spaceOrder ${spaceOrder} needs ${spaceOrder + 1} points; there are ${grid.count}.`,
    );
  const index = start.state.u.findIndex((u) => u + shift <= 0);
  if (index >= 0) {
    const place = `at node ${index}, t = ${start.t}, it is ${start.state.u[index] + shift}`;
    throw invalid(
      WHERE,
      `the temperature u + shift must be above 0; ${place}. Use a larger shift.`,
      { index },
    );
  }
  const wanders = mesh !== "fixed" && projection === "none";
  // Half the symbol of the second difference at the shortest wave.
  const stiffness = centredWeights(spaceOrder).reduce(
    (sum, c, i) => (i & 1 ? sum : sum + (4 * c) / (i + 1)),
    0,
  );
  const limit = { rate: `${stiffness} * nu / hx^2`, name: "the diffusion limit" };
  stages.requireStable(WHERE, dt, limit);

  stages.define({ shift, hx: "dl < dr ? dl : dr", ...INTERPOLANT_TERMS });
  surround(stages, state.x, state.u, spaceOrder / 2);
  defineInvariants(stages, choices, wanders ? undefined : evenSpacing(grid.axes[0], start.state.x));
  const leapfrog = choices.stepping === "leapfrog";
  const keepOld = defineStep(stages, leapfrog);
  const [x, u, gaps] = [stages.array(), stages.array(), stages.array()];
  stages.compute(
    [
      ["x + dx", x],
      ["evolved - shift", u],
    ],
    wanders ? [limitRule(limit, USE_PROJECTION)] : [],
  );
  stages.hold(x, (i) => start.state.x[i]);
  stages.impose({ u });
  keepOld();

  const cold = positivity(
    "temperature",
    leapfrog ? 'Leapfrog is unstable; use stepping: "euler".' : SMALLER,
  );
  surround(stages, x, u, 1);
  stages.requirePositive(stages.terms.w as Block, cold);
  stages.compute([["dr", gaps]]);
  stages.requirePositive(gaps, crossing(wanders ? USE_PROJECTION : SMALLER));
  if (mesh !== "fixed" && projection !== "none") {
    stages.define({ offset: "x - place", projected: INTERPOLANTS[projection] });
    stages.compute([["projected - shift", u]], [OUT_OF_REACH, { ...cold, margin: "projected" }]);
  }
  if (wanders) stages.pass("commit", x, state.x);
  stages.pass("commit", u, state.u);
  const warnings = [
    ...(leapfrog ? ["Leapfrog is unstable on diffusion for every dt. Keep the run short."] : []),
    ...(spaceOrder > 2 && stages.held.length > 0
      ? ["Dirichlet ends lower the order in space to 2."]
      : []),
  ];
  return { ...stages.finish(dt), warnings, interpolation: leapfrog ? 2 : undefined };
}

/**
 * The invariant scheme for the heat equation on a line: a step on a mesh that moves with the
 * slope of ln u, then by default an invariant interpolation back to the original nodes.
 *
 * Both parts commute with scalings and Galilean boosts, and exp(c x + c² t) is exact on any mesh.
 * Order 1 in time and `spaceOrder` in space, though a projection caps the latter at 2, and a
 * linear one at 1. It needs u > 0, does not conserve mass, and is no more accurate than
 * {@link centralEuler}. Needs diffusivity · dt ≤ gap² / 2 at order 2. Dirichlet ends do not move.
 *
 * @example
 * simulate(rod, evolutionProjection({ dt: 1e-3, projection: "none" })).advanceTo(0.5).state.x;
 *
 * @see Bihlo and Nave (2013).
 */
export function evolutionProjection(
  options: Input<typeof evolutionProjectionOptions>,
): Scheme<Conducting> {
  return makeScheme(WHERE, evolutionProjectionOptions, options, (choices) => ({
    order:
      choices.stepping === "leapfrog" && (choices.mesh === "fixed" || choices.projection === "none")
        ? 2
        : 1,
    preserves: [
      "scaling symmetry",
      ...(choices.mesh !== "fixed" && !["linear", "quadratic"].includes(choices.projection)
        ? ["Galilean symmetry"]
        : []),
    ],
    reference: "Bihlo and Nave (2013)",
    backwards: false,
    start: ({ flow }: Conducting, memory, start) =>
      startHeat(new ExplicitStep(flow, memory, start), start, choices),
  }));
}
