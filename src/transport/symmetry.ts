import { byName } from "../core/by-name.js";
import { originalStart } from "../core/changes.js";
import { invalid } from "../core/errors.js";
import {
  callable,
  check,
  type Checked,
  choice,
  finite,
  type Input,
  optional,
  options,
  positive,
} from "../core/options.js";
import { requireFit, simulate } from "../core/simulate.js";
import { Driver } from "../core/simulation.js";
import {
  type Fields,
  internals,
  type Problem,
  type Quantities,
  type Scheme,
} from "../core/types.js";
import { axisNames, coordinatesOf, nodesOn, strideOf } from "../fields/grid.js";
import { evaluate } from "../fields/terms.js";
import { fieldValues } from "../formula/options.js";
import { sampleField } from "../formula/sample.js";
import { maxNorm } from "../numerics/sums.js";
import { flatTerms } from "./flow.js";
import type { LagrangianFluid } from "./mhd/problem.js";
import type { Flow, HasTransportEquation } from "./types.js";

type AnyScheme = Scheme<unknown, Quantities>;

const symmetryOptions = options({
  symmetry: choice(["boost", "scaling", "projective"]),
  /** The velocity of the boost along x, the logarithm of the scale of x, or ε in t / (1 - ε t). */
  amount: finite(),
  dt: positive(),
  t0: optional(finite(), 0),
});

/** A projective map is centred on this many nodes in turn. */
const CENTRES = 7;

function flowOf(where: string, problem: Problem, scheme: AnyScheme): Flow {
  requireFit(problem, scheme);
  const { flow } = problem[internals].abilities as Partial<HasTransportEquation>;
  if (flow) return flow;
  throw invalid(
    where,
    `it does not apply to ${problem.type}. Try burgers, advectionDiffusion, heat or shallowWater.`,
  );
}

/** The defect of a Lagrangian layer under a boost, which carries its ends along. */
function layerDefect(
  problem: Problem,
  scheme: AnyScheme,
  { symmetry, amount, t0 }: Checked<typeof symmetryOptions>,
): number {
  const { layer } = problem[internals].abilities as LagrangianFluid;
  if (symmetry !== "boost" || layer.bottom.quadratic?.curvature !== 0)
    throw invalid(
      "symmetryDefect",
      `for ${problem.type} it takes a boost, over a flat or inclined bottom.`,
    );
  const [still, moving] = [0, amount].map((velocity) => {
    const sim = simulate(problem, scheme, { t0 });
    const [u, endVelocities] = [sim.state.u, sim.parameters.endVelocities as Float64Array].map(
      (speeds) => speeds.map((speed) => speed + velocity),
    );
    return sim.set({ u, parameters: { endVelocities } }).step(1);
  });
  const shifts = Object.entries({ x: amount * (still.t - t0), u: amount, depth: 0 });
  const defects = shifts.map(([name, shift]) => {
    const wanted = still.state[name].map((value) => value + shift);
    const gap = maxNorm(wanted.map((value, i) => value - moving.state[name][i]));
    return gap && gap / maxNorm(wanted);
  });
  return Math.max(...defects);
}

/**
 * How far one step is from commuting with a symmetry of the equation: the largest difference,
 * in the nodes and the fields and relative to their sizes, between mapping and then stepping,
 * and stepping and then mapping. It is round-off for a scheme that has the symmetry.
 *
 * Mapped data do not meet the boundary conditions, so both steps hold their ends and only inner
 * nodes are compared. A fixed mesh follows a projective map only at the map's centre, so that map
 * is centred on several nodes in turn and compared there.
 *
 * @example
 * symmetryDefect(problem, (dt) => invariantCompact({ dt, mesh: "lagrangian" }), {
 *   symmetry: "boost", amount: 0.7, dt: 1e-3,
 * });
 */
export function symmetryDefect<
  S extends Fields,
  I extends Quantities,
  Abilities extends HasTransportEquation | LagrangianFluid,
>(
  problem: Problem<S, I, Abilities>,
  scheme: (dt: number) => Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof symmetryOptions>,
): number {
  const where = "symmetryDefect";
  check(where, callable(), scheme, "the scheme, which takes dt,");
  const { symmetry, amount, dt, t0 } = check(where, symmetryOptions, options);
  requireFit(problem as Problem, scheme(dt) as AnyScheme);
  if ("layer" in problem[internals].abilities)
    return layerDefect(problem as Problem, scheme(dt) as AnyScheme, { symmetry, amount, dt, t0 });
  const { grid: given, equation } = flowOf(where, problem as Problem, scheme(dt) as AnyScheme);
  const map = equation.symmetries[symmetry];
  if (!map) {
    const known = Object.keys(equation.symmetries).join(", ");
    throw invalid(where, `this ${problem.type} has no ${symmetry} symmetry. It has: ${known}.`);
  }
  const axes = given.axes.map((axis) => ({ ...axis, periodic: false }));
  const grid = { ...given, axes, ends: given.ends.map(() => "dirichlet" as const) };
  const parts = problem[internals];
  const abilities = { ...parts.abilities, flow: { grid, equation } };
  const opened = { ...problem, [internals]: { ...parts, abilities } } as Problem;
  const start = originalStart(opened[internals].model, t0);
  const step = (state: Fields, t: number, dt: number): Fields =>
    new Driver(opened, scheme(dt) as AnyScheme, { ...start, state, t }).step(1).state;
  const everywhere = (state: Fields): Fields => ({ ...state, ...coordinatesOf(grid, state) });
  const names = Object.keys(start.state);
  const [before, after] = [start.state, step(start.state, t0, dt)].map(everywhere);

  function defectAbout(centre: number, nodes: readonly number[]): number {
    const fixed = {
      ...equation.coefficients(start.parameters),
      amount,
      t0,
      x0: before.x[centre],
      y0: before.y?.[centre],
    };
    const image = (state: Fields, t: number): Fields => {
      const all = [...names, "t"];
      const texts = all.map((name) => map?.[name] ?? name);
      const values = evaluate(texts, { ...flatTerms(grid), ...fixed, ...state, t }, grid.count);
      if (values.every((field) => field.every(Number.isFinite)))
        return byName(all, (_, i) => values[i]);
      throw invalid(where, `the map of amount ${amount} is singular or overflows on this problem.`);
    };
    const [{ t: from, ...mapped }, { t: to, ...wanted }] = [
      image(before, t0),
      image(after, t0 + dt),
    ];
    if (!(to[0] > from[0]))
      throw invalid(where, "amount · dt must be below 1, and dt above the rounding of t0.");
    const mesh = byName(axisNames(grid), (name, k) =>
      axes[k].nodes.map((_, i) => mapped[name][i * strideOf(grid, k)]),
    );
    const got = everywhere(step({ ...mapped, ...mesh }, from[0], to[0] - from[0]));
    const defects = names.map((name) => {
      const gap = nodes.reduce(
        (most, i) => Math.max(most, Math.abs(got[name][i] - wanted[name][i])),
        0,
      );
      return gap && gap / Math.max(maxNorm(wanted[name]), maxNorm(got[name]));
    });
    return Math.max(...defects);
  }

  const ends = new Set(nodesOn(grid, () => true));
  const inner = Array.from(before.u.keys()).filter((i) => !ends.has(i));
  if (symmetry !== "projective") return defectAbout(inner[inner.length >> 1], inner);
  // Steps of the golden ratio keep the centres off any one row or column.
  const centres = Array.from(
    { length: CENTRES },
    (_, j) => inner[Math.floor(((0.5 + 0.618 * j) % 1) * inner.length)],
  );
  return Math.max(...centres.map((centre) => defectAbout(centre, [centre])));
}

const superpositionOptions = options({
  /** The second initial profile. */
  u: fieldValues(),
  until: finite(),
  t0: optional(finite(), 0),
});

/**
 * How far a scheme is from linear: the largest difference at `until` between the run from the sum
 * of two profiles and the sum of their runs. The nodes must end where they started, and the
 * boundary must have no `boundaryValues`.
 */
export function superpositionDefect<
  S extends Fields,
  I extends Quantities,
  Abilities extends HasTransportEquation,
>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof superpositionOptions>,
): number {
  const where = "superpositionDefect";
  const { u, until, t0 } = check(where, superpositionOptions, options);
  const [anyProblem, anyScheme] = [problem as Problem, scheme as AnyScheme];
  const { grid, driven } = flowOf(where, anyProblem, anyScheme);
  if (driven) throw invalid(where, "solutions with the same boundaryValues do not add up.");
  const { state, parameters } = originalStart(anyProblem[internals].model, t0);
  const other = sampleField(
    where,
    "u",
    u,
    { ...coordinatesOf(grid, state), t: t0 },
    grid.count,
    parameters,
  );
  const [first, second, both] = [state.u, other, other.map((w, i) => w + state.u[i])].map((u) => {
    const end = simulate(anyProblem, anyScheme, { t0 }).set({ u }).advanceTo(until).state;
    if (end.x.some((x, i) => x !== state.x[i]))
      throw invalid(where, "the runs end on different nodes. Use a projection or a fixed mesh.");
    return end.u;
  });
  return maxNorm(both.map((w, i) => w - first[i] - second[i]));
}
