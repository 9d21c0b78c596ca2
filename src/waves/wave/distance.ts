// How far a wave is from an exact solution (Duncan 1997, section 4).
import { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import {
  check,
  type Checked,
  data,
  finite,
  flag,
  type Input,
  integer,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import { formula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { innerProduct } from "../../numerics/sums.js";
import { nodeWeights } from "./energy.js";
import { equationOf, readState, type WaveValues } from "./inspect.js";
import { fieldFormula } from "./sample.js";
import type { WaveEquation, WaveProblem, WaveState } from "./types.js";

const solutionSchema = data({ u: formula(), ut: formula() });

const orbitOptions = options({
  /** u and ut as formulas in the coordinates and t. */
  exact: solutionSchema,
  /** The time of the state. */
  t: finite(),
  /** Divides by the norm of the exact solution. */
  relative: optional(flag(), false),
  /** Takes the exact ut as the central difference over this step, as a scheme on levels does. */
  dt: optional(positive()),
  /** The times of the exact solution to search: a period, or a range that holds the lag. Default: t alone. */
  within: optional(numbers(2)),
  /** The distance has local minima, so the range is first scanned at this many times. */
  samples: optional(integer(2, 1e6), 200),
});

/** Makes the function from a time to the distance between `state` and the solution then. */
function distances(
  where: string,
  equation: WaveEquation,
  state: WaveState,
  { exact, relative, dt }: Checked<typeof orbitOptions>,
): (t: number) => number {
  const { lattice, given } = equation;
  const [g, memory] = [new Program(), new Workspace()];
  const coordinates = Object.entries(lattice.coordinates());
  const place = Object.fromEntries(coordinates.map(([name]) => [name, g.input()]));
  const t = g.uniform();
  const [u, ut] = (["u", "ut"] as const).map((name) =>
    fieldFormula(equation, `exact.${name}`, exact[name]),
  );
  const [before, value, after] = [-1, 0, 1].map((side) =>
    u.value(g, { ...place, t: g.add(t, g.constant(side * (dt ?? 0))) }),
  );
  const rate = dt ? g.div(g.sub(after, before), g.constant(2 * dt)) : ut.value(g, { ...place, t });
  const names = { value, rate, u: g.input(), ut: g.input() };
  g.output([g.maths("(u - value)^2 + (ut - rate)^2", names)]);
  g.output([g.maths("value^2 + rate^2", names)]);
  const [time, gap, size] = [1, lattice.count, lattice.count].map((n) => memory.block(n));
  const blocks = coordinates.map(([, values]) => memory.block(values));
  const ports = [...blocks, time, memory.block(state.u), memory.block(state.ut), gap, size];
  const routine = g.link(memory, "rows", ports, given.parameters);
  const weights = nodeWeights(equation);
  return (at) => {
    time.set(0, at);
    routine.call(lattice.count);
    const scale = relative ? innerProduct(weights, size.view()) : 1;
    const distance = Math.sqrt(innerProduct(weights, gap.view()) / scale);
    if (Number.isFinite(distance)) return distance;
    throw invalid(where, `at t = ${at} the exact solution is ${scale ? "not finite" : "0"}.`);
  };
}

export interface OrbitDistance {
  /** The least distance over the times searched. */
  readonly distance: number;
  /** When the exact solution is that near. */
  readonly time: number;
  /** 1 - time / t: the fraction by which the wave is too slow. It is 0 at t = 0. */
  readonly speedError: number;
}

type Reading = Pick<OrbitDistance, "distance" | "time">;

const nearestFirst = (a: Reading, b: Reading): number => a.distance - b.distance;

/**
 * The distance of a state from the whole orbit of an exact solution, which tells a wave that has
 * changed its shape from one that only lags. The distance is the root of the integral of the
 * squared differences in u and ut; from `exact: { u: 0, ut: 0 }` it is the norm of the state.
 *
 * @example
 * orbitDistance(problem, sim.state, { exact: kink, t: sim.t, within: [0.9 * sim.t, sim.t] });
 */
export function orbitDistance(
  problem: WaveProblem,
  state: WaveValues,
  options: Input<typeof orbitOptions>,
): OrbitDistance {
  const where = "orbitDistance";
  const equation = equationOf(where, problem);
  const given = check(where, orbitOptions, options);
  const distanceAt = distances(where, equation, readState(where, equation, state), given);
  if (!given.within) return { distance: distanceAt(given.t), time: given.t, speedError: 0 };
  const [from, to] = given.within;
  if (!(from < to)) throw invalid(where, `within must be [a, b] with a < b; got [${from}, ${to}].`);
  const reading = (time: number): Reading => ({ time, distance: distanceAt(time) });
  const stride = (to - from) / given.samples;
  const scan = Array.from({ length: given.samples + 1 }, (_, k) => reading(from + k * stride));
  const refine = (best: Reading): Reading => {
    for (let reach = stride / 2, halvings = 0; halvings < 36; reach /= 2, halvings++) {
      const times = [best.time - reach, best.time + reach].filter((t) => t >= from && t <= to);
      [best] = [best, ...times.map(reading)].sort(nearestFirst);
    }
    return best;
  };
  // Both ends of a period can be minima of the scan, with the true one beside only one of them.
  const [best] = scan
    .filter((each, k) => [k - 1, k + 1].every((j) => !(scan[j]?.distance < each.distance)))
    .sort(nearestFirst)
    .slice(0, 3)
    .map(refine)
    .sort(nearestFirst);
  return { ...best, speedError: given.t === 0 ? 0 : 1 - best.time / given.t };
}
