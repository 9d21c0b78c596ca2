import { kernels, Modes } from "../../../bindings/generated/waves-line.js";
import { fourierPlan } from "../../../bindings/linalg.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import {
  type Checked,
  choice,
  type Input,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Fields, Scheme, Start, Stepper } from "../../core/types.js";
import type { Axis } from "../../fields/axis.js";
import { fft } from "../../kernels/fft.js";
import { portable } from "../../numerics/portable.js";
import { compensatedSum, maxNorm } from "../../numerics/sums.js";
import { secondLevel } from "../dispersive/data.js";
import type { Equation } from "../dispersive/periodic-line.js";
import type { BoussinesqLike } from "./boussinesq.js";
import { centralSymbol, truncatedTangent } from "./symbols.js";

const WHERE = "tanhSeries";
const ORDERS = [2, 4, 6, 8, 10, 12] as const;

export const tanhSeriesOptions = options({
  dt: positive(),
  /** The order in time, and that of the central differences. */
  order: optional(choice(ORDERS), 2),
  spaceOrder: optional(choice(ORDERS), 4),
  /** Which Hamiltonian form is discretised: u_t = v (1), u_t = v_xx (2) or u_t = v_x (3). */
  form: optional(choice([1, 2, 3]), 1),
});

type Settings = Checked<typeof tanhSeriesOptions>;

/** The energy of a mode is (kinetic |ut|² + potential |u|²) / 2; `kinetic` is 0 if ut must be. */
interface Mode {
  readonly frequency: number;
  readonly kinetic: number;
  readonly potential: number;
}

function modesOf({ points, spacing }: Axis, { form, spaceOrder }: Settings): Mode[] {
  const symbols = [1, 2, 3, 4].map((n) => centralSymbol(n, spaceOrder / 2));
  const k = 1 / (spacing * spacing);
  return Array.from({ length: points }, (_, j) => {
    const index = Math.min(j, points - j);
    const sine = portable("sin", (Math.PI * index) / points);
    const cosine = portable("sin", (Math.PI * (points / 2 - index)) / points);
    const [first, second, third, fourth] = symbols.map((symbol) => symbol(sine, cosine));
    const [coupling, potential] = [
      [1, k * (second + k * fourth)],
      [k * second, 1 + k * second],
      [k * first * first, 1 + (first && (k * third) / first)],
    ][form - 1];
    return {
      frequency: Math.sqrt(coupling * potential),
      kinetic: coupling && 1 / coupling,
      potential,
    };
  });
}

/** For u and then ut, for each mode, its value and its quadrature: see `modes.ts`. */
function amplitudesOf(
  modes: readonly Mode[],
  angles: Float64Array,
  { dt, form }: Settings,
  { u, ut }: Fields,
  next: Float64Array | undefined,
): Float64Array {
  const rates = next ? next.map((x, i) => (x - u[i]) / dt) : ut;
  const [value, rate] = [fft(u), fft(rates)];
  const noise = u.length * (1e-8 * maxNorm(rates) + (next ? (1e-14 * maxNorm(u)) / dt : 0));
  const amplitudes = new Float64Array(8 * u.length);
  modes.forEach(({ frequency, kinetic }, j) => {
    (["real", "imaginary"] as const).forEach((part, lane) => {
      const [a, angle] = [value[part][j], angles[j]];
      let b = rate[part][j];
      if (kinetic === 0 && Math.abs(b) > noise) {
        const what = j ? "a sawtooth" : "a mean";
        throw invalid(WHERE, `form ${form} cannot hold ${what} in ut. Take it out, or use form 1.`);
      }
      if (kinetic === 0) b = 0;
      // The ut that leads to the given level; then the run is that of the three-level form.
      else if (next && angle)
        b = frequency * (a * portable("tan", angle / 2) + (dt * b) / portable("sin", angle));
      const [at, later] = [4 * j + lane, 4 * (u.length + j) + lane];
      amplitudes[at] = a;
      amplitudes[at + 2] = angle ? b / frequency : dt * b;
      amplitudes[later] = b;
      amplitudes[later + 2] = -frequency * a;
    });
  });
  return amplitudes;
}

function tanhStepper(
  { axis, next }: Equation,
  settings: Settings,
  memory: Workspace,
  start: Start,
): Stepper {
  const { dt, order, spaceOrder } = settings;
  const { points, spacing } = axis;
  if (points < spaceOrder + 3)
    throw invalid(WHERE, `spaceOrder ${spaceOrder} needs ${spaceOrder + 3} points; got ${points}.`);
  const modes = modesOf(axis, settings);
  const tangent = truncatedTangent(order / 2);
  const angles = Float64Array.from(
    modes,
    ({ frequency }) => 2 * portable("atan2", tangent((frequency * dt) / 2), 1),
  );
  const given = secondLevel(WHERE, next, start, dt)?.u;
  const amplitudes = amplitudesOf(modes, angles, settings, start.state, given);
  const output = memory.block(2 * points);
  const { address: argument } = memory.record(Modes, {
    plan: fourierPlan(memory, points),
    dt,
    steps: memory.state("steps", 1),
    angles: memory.block(angles),
    amplitudes: memory.block(amplitudes),
    spectrum: memory.block(2 * points),
    output,
  });
  const weighted = (values: Float64Array, weight: "kinetic" | "potential"): number => {
    const { real, imaginary } = fft(values);
    return compensatedSum(
      real.map((x, j) => modes[j][weight] * (x * x + imaginary[j] * imaginary[j])),
    );
  };
  return {
    clock: { dt },
    advance: { run: kernels().advanceModes, argument },
    observe: { run: kernels().observeModes, argument },
    output: { u: output.part(0, points), ut: output.part(points) },
    invariants: ({ u, ut }) => ({
      energy: (spacing * (weighted(ut, "kinetic") + weighted(u, "potential"))) / (2 * points),
    }),
  };
}

/**
 * Symplectic schemes of any even order for the linear {@link boussinesq} equation z' = L z:
 * z1 - z0 = T(dt L / 2) (z1 + z0), where T is the series of tanh, cut short.
 *
 * Stable for any dt. It keeps the quadratic energy of its Hamiltonian form exactly, and reports
 * that one as `energy`. Each Fourier mode turns through a fixed angle in a step, so any number of
 * steps costs the same, and output costs two transforms. Given `next`, it is the three-level form.
 *
 * @example
 * const linear = boussinesq({ domain: [0, 2 * Math.PI], points: 80, nonlinearity: 0, u: "sin(x)" });
 * simulate(linear, tanhSeries({ dt: 0.01, order: 4 })).step(10000);
 *
 * @see Huang, Zeng and Qin (2003), equations 42 to 45.
 */
export function tanhSeries(options: Input<typeof tanhSeriesOptions>): Scheme<BoussinesqLike> {
  return makeScheme(WHERE, tanhSeriesOptions, options, (settings) => ({
    order: settings.order,
    preserves: [
      settings.form === 3 ? "Poisson bracket" : "symplectic form",
      "energy",
      "mass",
      "reversibility",
    ],
    reference: "Huang, Zeng and Qin (2003)",
    backwards: true,
    start: ({ boussinesq }: BoussinesqLike, memory, start) => {
      if (boussinesq.linear) return tanhStepper(boussinesq, settings, memory, start);
      throw new PhaseflowError(
        "INCOMPATIBLE_SCHEME",
        `${WHERE}: it solves the linear equation only. Give nonlinearity: 0, or use preissman.`,
        { schemes: ["preissman", "threeLevelTheta"] },
      );
    },
  }));
}
