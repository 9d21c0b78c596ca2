// The search for a start and a period at which a run closes.
import { withWorkspace } from "../../bindings/workspace.js";
import { PhaseflowError } from "../core/errors.js";
import { internals, type Start } from "../core/types.js";
import { Program } from "../formula/program.js";
import { leastSquares, type Minimum } from "../numerics/least-squares.js";
import { portable } from "../numerics/portable.js";
import { maxNorm } from "../numerics/sums.js";
import { ZeroPattern } from "../ode/symbolic-field.js";
import type { Derivatives } from "./derivatives.js";
import { attempt, type DynamicalSystem, stepBudget, type Unknown } from "./system.js";

const SAMPLES = 16;
/** The gap that counts as closed, over the width of the orbit, where the scheme can do no better. */
const CLOSED = 1e-6;

export interface Search {
  /** The entries of the start that may change. */
  readonly free: readonly Unknown[];
  /** The first period, and whether that may change. */
  readonly guess: number;
  readonly findsPeriod: boolean;
  readonly maxIterations: number;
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

/** Once the gap is closed, a search goes on only while it gains quickly. */
const enough = (squares: number, before: number): boolean =>
  squares < 1e-30 || (squares < CLOSED * CLOSED && squares > before / 4);

export const failure = (what: string, advice: string, details = {}): PhaseflowError =>
  new PhaseflowError("NO_CONVERGENCE", `periodicOrbit: ${what}. ${advice}`, details);

/** `derivatives` are by every entry of the start. */
export function closeOrbit(
  system: DynamicalSystem,
  derivatives: Derivatives,
  { free, guess, findsPeriod, maxIterations }: Search,
): { start: Start; period: number } {
  const { y, scheme } = system;
  const t0 = system.start.t;
  const { isAutonomous } = derivatives.survey;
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
  /** Runs `ahead` of a period forwards and the rest backwards, and closes the gap between the two ends. */
  function shoot(from: Float64Array, ahead: number): Minimum | undefined {
    const parts = [ahead, ahead - 1];
    const gapAt = (x: Float64Array): Float64Array => {
      const start = startAt(x);
      const [a, b] = parts.map(
        (part) => system.run(start, [t0 + part * periodAt(x)], stepBudget(steps)).points[0],
      );
      return a.map((value, i) => (value - b[i]) / scales[i]);
    };
    const slopes = (x: Float64Array): Float64Array[] => {
      const [a, b] = parts.map((part) => {
        const span = part * periodAt(x);
        const [{ y: end, slopes: byStart }] = derivatives.at(startAt(x), [t0 + span]);
        const columns = free.map(({ index }) =>
          byStart[index].map((slope) => slope * scales[index]),
        );
        return findsPeriod ? [...columns, rates(end).map((rate) => rate * span)] : columns;
      });
      return a.map((column, k) => column.map((slope, i) => (slope - b[k][i]) / scales[i]));
    };
    const objective = {
      scaled: true as const,
      misses: (x: Float64Array) => attempt(() => gapAt(x)),
      slopes,
      enough,
    };
    return attempt(() => leastSquares(objective, from, gapAt(from), maxIterations));
  }

  function judge(found: Minimum | undefined): PhaseflowError | undefined {
    const advice =
      "There may be no orbit near. Improve the guess, hold fewer coordinates, or use a more accurate scheme.";
    if (!found) return failure("the derivatives of the run could not be followed", advice);
    const [period, gap] = [periodAt(found.x), Math.sqrt(found.squares)];
    const width = maxNorm(
      widthsOf(system, startAt(found.x), period).widths.map((value, i) => value / scales[i]),
    );
    if (isAutonomous && width < 1e-4)
      return failure(
        "the search ended at a point of rest or a period of 0, not on an orbit",
        "Start nearer to the orbit, or hold a coordinate with `fixed`.",
      );
    if (gap <= CLOSED * (isAutonomous ? Math.min(1, width) : 1)) return undefined;
    const miss = (gap / (width || 1)).toPrecision(2);
    return failure(
      `the search did not converge: the orbit misses its start by ${miss} of its width`,
      advice,
      { period },
    );
  }

  // An unstable orbit magnifies the error of a guess far less in half a period each way. But on an
  // orbit that attracts, it is running backwards that magnifies it.
  const origin = new Float64Array(free.length + Number(findsPeriod));
  const growthOver = (span: number): number => {
    const [{ slopes }] = derivatives.at(system.start, [t0 + span]);
    return maxNorm(
      slopes.map((column, j) => scales[j] * maxNorm(column.map((slope, i) => slope / scales[i]))),
    );
  };
  const forwards = growthOver(guess);
  const backwards = scheme[internals].method.backwards
    ? attempt(() => growthOver(-guess / 2))
    : undefined;
  const searches = [() => shoot(origin, 1)];
  if (backwards !== undefined) {
    const bothWays = (): Minimum | undefined => shoot(shoot(origin, 0.5)?.x ?? origin, 1);
    searches.splice(backwards < forwards ? 0 : 1, 0, bothWays);
  }
  let [x, error]: [Float64Array | undefined, PhaseflowError | undefined] = [undefined, undefined];
  for (const search of searches) {
    const found = search();
    const fault = judge(found);
    error ??= fault;
    if (fault) continue;
    x = found?.x;
    break;
  }
  if (!x) throw error;
  return { start: startAt(x), period: periodAt(x) };
}
