import { withWorkspace } from "../../../bindings/workspace.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import {
  between,
  check,
  data,
  flag,
  type Input,
  numbers,
  optional,
  options,
  size,
} from "../../core/options.js";
import { gradient } from "../../formula/graph/derivatives.js";
import { Program } from "../../formula/program.js";
import { leastSquares } from "../../numerics/least-squares.js";
import { identity } from "../../numerics/matrices.js";
import { innerProduct } from "../../numerics/sums.js";
import { type AtomsProblem, systemOf } from "../atoms.js";
import { requireVolume } from "../cell.js";
import { measureOnce } from "../force-field.js";
import { deformed } from "../system.js";
import { convergenceEntries, relaxSystem } from "./relax.js";

const curveOptions = options({
  /** Lengths run evenly from 1 - strain to 1 + strain times the present ones. */
  strain: optional(between(1e-6, 0.5), 0.02),
  points: optional(size(2, 10_000), 11),
  /** Whether the atoms find their minimum in each cell. */
  relax: optional(flag(), true),
  ...convergenceEntries,
});

/**
 * The energy and the pressure of the whole cell at several volumes, for {@link fitVinet}.
 *
 * @example
 * const { volume, energy, pressure } = equationOfState(crystal, { strain: 0.02 });
 */
export function equationOfState(
  problem: AtomsProblem,
  input: Input<typeof curveOptions> = {},
): Record<"volume" | "energy" | "pressure", Float64Array> {
  const where = "equationOfState";
  const { strain, points, relax, ...limits } = check(where, curveOptions, input);
  const base = systemOf(where, problem);
  const [volume, energy, pressure] = [0, 1, 2].map(() => new Float64Array(points));
  for (let k = 0; k < points; k++) {
    const stretch = identity().map((e) => e * (1 + strain * ((2 * k) / (points - 1) - 1)));
    const scaled = deformed(where, base, stretch);
    volume[k] = requireVolume(where, scaled.cell);
    const reading = measureOnce(where, relax ? relaxSystem(where, scaled, limits).system : scaled);
    energy[k] = reading.energy;
    pressure[k] = -innerProduct(reading.virial, identity()) / (3 * volume[k]);
  }
  return { volume, energy, pressure };
}

export interface VinetFit {
  /** At zero pressure: V0, B0, and dB/dp, which has no unit. */
  readonly volume: number;
  readonly bulkModulus: number;
  readonly bulkModulusDerivative: number;
  /** E0; present if energies were fitted. */
  readonly energy?: number;
  /** The root mean square of what the curve misses. */
  readonly residual: number;
}

const WHERE = "fitVinet";
const FEWEST_POINTS = 5;
const MAX_ITERATIONS = 200;

/** With x = (V / V0)^(1/3) and s = 3 (B0' - 1) / 2. */
const CURVES = {
  energy: "E + 9 * B * V / s^2 * (1 - (1 + s * (x - 1)) * exp(s * (1 - x)))",
  pressure: "3 * B * (1 - x) / x^2 * exp(s * (1 - x))",
};

/** For these parameters, the curve at each volume and then its derivatives, a row each. */
type Model = (parameters: Float64Array) => Float64Array[];

function vinetProgram(curve: keyof typeof CURVES, count: number): Program {
  const g = new Program();
  const parameters = g.inputs(count, true);
  const [V, B, slope, E = g.zero] = parameters;
  const x = g.maths("cbrt(volume / V)", { volume: g.input(), V });
  const value = g.maths(CURVES[curve], { V, B, E, x, s: g.maths("1.5 * (slope - 1)", { slope }) });
  for (const node of [value, ...gradient(g, value, parameters)]) g.output([node]);
  return g;
}

/** Returns the parameters and the sum of squares. */
function bestFit(model: Model, wanted: Float64Array, guess: number[]): [Float64Array, number] {
  const objective = {
    misses: (parameters: Float64Array) => model(parameters)[0].map((value, i) => value - wanted[i]),
    slopes: (parameters: Float64Array) => model(parameters).slice(1),
  };
  const first = Float64Array.from(guess);
  const { x, squares, settled } = leastSquares(
    objective,
    first,
    objective.misses(first),
    MAX_ITERATIONS,
  );
  if (settled && Number.isFinite(squares)) return [x, squares];
  throw new PhaseflowError(
    "NO_CONVERGENCE",
    `${WHERE}: no Vinet curve fits these points. Take volumes nearer the minimum.`,
  );
}

/** V0 and B0 from a parabola through the lowest energies, or a line through the zero of pressure. */
function firstGuess(curve: keyof typeof CURVES, v: Float64Array, y: Float64Array): number[] {
  const slope = (i: number): number => (y[i + 1] - y[i]) / (v[i + 1] - v[i]);
  if (curve === "pressure") {
    const i = y.findIndex((p, k) => p >= 0 && y[k + 1] < 0);
    if (i >= 0) return [v[i] - y[i] / slope(i), -v[i] * slope(i), 4];
  } else {
    const i = y.reduce((best, e, k) => (e < y[best] ? k : best), 0);
    const curvature = (2 * (slope(i) - slope(i - 1))) / (v[i + 1] - v[i - 1]);
    if (curvature > 0) return [v[i], v[i] * curvature, 4, 0];
  }
  throw invalid(WHERE, "the volumes must lie on both sides of the minimum. Widen their range.");
}

const fitOptions = data({
  volume: numbers(),
  /** What is fitted: the energies if there are any, or else the pressures. */
  energy: optional(numbers()),
  pressure: optional(numbers()),
});

/**
 * Fits the equation of state of Vinet and others (1987) to five or more points around a minimum.
 *
 * @example
 * const { volume, pressure } = equationOfState(crystal);
 * fitVinet({ volume, pressure }).bulkModulus;
 */
export function fitVinet(input: Input<typeof fitOptions>): VinetFit {
  const given = check(WHERE, fitOptions, input);
  const curve = given.energy ? "energy" : "pressure";
  const count = given.volume.length;
  if (!given[curve]) throw invalid(WHERE, "give the energy or the pressure at each volume.");
  const values = check(WHERE, numbers(count), given[curve], curve);
  const order = Array.from(values.keys()).sort((i, j) => given.volume[i] - given.volume[j]);
  const volumes = Float64Array.from(order, (i) => given.volume[i]);
  if (count < FEWEST_POINTS || !volumes.every((v, i) => v > (volumes[i - 1] ?? 0))) {
    throw invalid(WHERE, `give ${FEWEST_POINTS} or more volumes, all different and above 0.`);
  }
  // The fit is made on numbers near 1, whatever the units.
  const floor = given.energy ? values.reduce((a, b) => Math.min(a, b)) : 0;
  const height = values.reduce((most, y) => Math.max(most, Math.abs(y - floor)), 0);
  const width = volumes[count >> 1];
  const v = volumes.map((x) => x / width);
  const y = Float64Array.from(order, (i) => (values[i] - floor) / height);
  const guess = firstGuess(curve, v, y);
  const [[V, B, slope, E], squares] = withWorkspace((memory) => {
    const ports = [guess.length, v, count, ...guess.map(() => count)].map((x) => memory.block(x));
    const routine = vinetProgram(curve, guess.length).link(memory, "rows", ports);
    const model: Model = (parameters) => {
      ports[0].write(parameters);
      routine.call(count);
      return ports.slice(2).map((port) => port.read());
    };
    return bestFit(model, y, guess);
  });
  return {
    volume: V * width,
    bulkModulus: (B * height) / (given.energy ? width : 1),
    bulkModulusDerivative: slope,
    ...(given.energy && { energy: floor + E * height }),
    residual: height * Math.sqrt(squares / count),
  };
}
