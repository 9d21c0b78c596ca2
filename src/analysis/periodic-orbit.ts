import { withWorkspace } from "../../bindings/workspace.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import {
  check,
  finite,
  type Input,
  integer,
  list,
  optional,
  options,
  positive,
  text,
} from "../core/options.js";
import type { Fields, Problem, Quantities, Scheme, Start } from "../core/types.js";
import { Program } from "../formula/program.js";
import { leastSquares } from "../numerics/least-squares.js";
import { portable } from "../numerics/portable.js";
import { type Complex, eigenvalues } from "../numerics/spectrum.js";
import { maxNorm } from "../numerics/sums.js";
import { flatten, ZeroPattern } from "../ode/symbolic-field.js";
import { byRows, Derivatives } from "./derivatives.js";
import { type AnyScheme, attempt, DynamicalSystem, stepBudget } from "./system.js";

const WHERE = "periodicOrbit";
const MAX_SIZE = 256;
const SAMPLES = 16;
/** The gap that counts as closed, over the width of the orbit, where the scheme can do no better. */
const CLOSED = 1e-6;

const periodicOrbitOptions = options({
  /** A guess. If the equations depend on t, it is the period itself, and is held. */
  period: positive(),
  /** Starting coordinates to hold, such as `x` or `position[2]`, and "period" to hold that. */
  fixed: optional(list(text(), 0, 1000), []),
  maxIterations: optional(integer(1, 1e6), 100),
  t0: optional(finite(), 0),
});

export interface PeriodicOrbit<S extends Fields = Fields> {
  /** The point of the orbit at the start. */
  readonly state: S;
  readonly period: number;
  /** The eigenvalues of the Jacobian of one period, by falling modulus. */
  readonly multipliers: readonly Complex[];
}

/** How far each entry ranges within a period, and the steps that this takes. */
function widthsOf(
  system: DynamicalSystem,
  start: Start,
  period: number,
): { widths: Float64Array; steps: number } {
  const times = Array.from(
    { length: SAMPLES + 1 },
    (_, k) => start.t + period * Math.sqrt(k / SAMPLES),
  );
  const { points, steps } = system.run(start, times);
  const widths = system.y.map((_, i) => {
    const values = points.map((point) => point[i]);
    return Math.max(...values) - Math.min(...values);
  });
  return { widths, steps };
}

/** An entry that hardly moves takes its scale from the others of its field. */
function scalesOf(system: DynamicalSystem, widths: Float64Array): Float64Array {
  const fields = Object.values(system.stateOf(widths));
  const scales = fields.flatMap((field) =>
    [...field].map((width) => Math.max(width, 1e-2 * maxNorm(field)) || maxNorm(widths) || 1),
  );
  return Float64Array.from(scales);
}

function ratesOf({
  field,
  start,
  y: { length },
}: DynamicalSystem): (y: Float64Array) => Float64Array {
  const g = new Program();
  g.output(
    field.rates(g, g.inputs(length), g.constant(start.t), new ZeroPattern(start.parameters).isZero),
  );
  return (y) =>
    withWorkspace((memory) => {
      const ports = [memory.block(y), memory.block(length)];
      g.link(memory, "point", ports, start.parameters).call();
      return ports[1].read();
    });
}

const failure = (what: string, advice: string, details = {}): PhaseflowError =>
  new PhaseflowError("NO_CONVERGENCE", `${WHERE}: ${what}. ${advice}`, details);

/**
 * A periodic orbit near the problem's start, by shooting, with its Floquet multipliers. Where the
 * orbits form a family, as a Hamiltonian's do, `fixed` chooses the member.
 *
 * @example
 * periodicOrbit(vanDerPol, taylor(), { period: 6.5, fixed: ["v"] }).period;
 */
export function periodicOrbit<S extends Fields, I extends Quantities, Abilities>(
  problem: Problem<S, I, Abilities>,
  scheme: Scheme<NoInfer<Abilities>, Quantities>,
  options: Input<typeof periodicOrbitOptions>,
): PeriodicOrbit<S> {
  const { period: guess, fixed, maxIterations, t0 } = check(WHERE, periodicOrbitOptions, options);
  const system = new DynamicalSystem(WHERE, problem as Problem, scheme as AnyScheme, t0);
  const { y } = system;
  if (y.length > MAX_SIZE)
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${WHERE}: the state has ${y.length} entries; the limit is ${MAX_SIZE}.`,
    );
  system.requireReachable("period", t0 + guess);
  const coordinates = fixed.filter((name) => name !== "period");
  const held = system
    .readNames("fixed", coordinates, "coordinates")
    .flatMap(({ entries }) => entries);
  const all = Array.from(y, (_, index) => ({ index }));
  const free = all.filter(({ index }) => !held.some((entry) => entry.index === index));
  const derivatives = new Derivatives(system, all);
  const { isAutonomous } = derivatives.survey;
  const findsPeriod = isAutonomous && !fixed.includes("period");
  if (free.length === 0 && !findsPeriod) throw invalid(WHERE, "fixed leaves nothing to vary.");
  const { widths, steps } = widthsOf(system, system.start, guess);
  const scales = scalesOf(system, widths);
  const rates = ratesOf(system);

  // The unknowns are the changes of the free entries over their scales, and that of the period's logarithm.
  const periodAt = (x: Float64Array): number =>
    findsPeriod ? guess * portable("exp", x[free.length]) : guess;
  const startAt = (x: Float64Array): Start =>
    system.startWith(
      free,
      free.map(({ index }, k) => y[index] + scales[index] * x[k]),
    );
  const gapAt = (x: Float64Array): Float64Array => {
    const start = startAt(x);
    const [end] = system.run(start, [t0 + periodAt(x)], stepBudget(steps)).points;
    return flatten(system.field, start.state).map((value, i) => (end[i] - value) / scales[i]);
  };
  let monodromy: Float64Array[] = [];
  const origin = new Float64Array(free.length + Number(findsPeriod));
  const objective = {
    scaled: true as const,
    misses: (x: Float64Array) => attempt(() => gapAt(x)),
    slopes(x: Float64Array): Float64Array[] {
      const period = periodAt(x);
      const [{ y: end, slopes }] = derivatives.at(startAt(x), [t0 + period]);
      monodromy = slopes;
      const columns = free.map(({ index }) =>
        slopes[index].map((slope, i) => (slope - Number(i === index)) * scales[index]),
      );
      if (findsPeriod) columns.push(rates(end).map((rate) => rate * period));
      return columns.map((column) => column.map((slope, i) => slope / scales[i]));
    },
    enough: (squares: number, before: number) =>
      squares < 1e-30 || (squares < CLOSED * CLOSED && squares > before / 4),
  };
  const { x, squares } = leastSquares(objective, origin, gapAt(origin), maxIterations);

  const [start, period, gap] = [startAt(x), periodAt(x), Math.sqrt(squares)];
  const width = maxNorm(
    widthsOf(system, start, period).widths.map((value, i) => value / scales[i]),
  );
  if (isAutonomous && width < 1e-4)
    throw failure(
      "the search ended at a point of rest or a period of 0, not on an orbit",
      "Start nearer to the orbit, or hold a coordinate with `fixed`.",
    );
  if (!(gap <= CLOSED * (isAutonomous ? Math.min(1, width) : 1))) {
    throw failure(
      `the search did not converge: the orbit misses its start by ${(gap / (width || 1)).toPrecision(2)} of its width`,
      "There may be no orbit near. Improve the guess, hold fewer coordinates, or use a more accurate scheme.",
      { period },
    );
  }
  const multipliers = eigenvalues(byRows(monodromy));
  if (!multipliers)
    throw failure(
      "the multipliers did not converge",
      "Take them from the Jacobian that `sensitivity` gives.",
    );
  return { state: start.state as S, period, multipliers };
}
