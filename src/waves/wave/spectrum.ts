// Momenta and spectra of a wave on a periodic line (Oliver, West and Wulff 2004).
import { invalid, PhaseflowError } from "../../core/errors.js";
import {
  check,
  choice,
  finite,
  type Input,
  nonNegative,
  optional,
  options,
} from "../../core/options.js";
import { fft, inverseFft } from "../../kernels/fft.js";
import { symmetricEigen } from "../../numerics/eigen.js";
import { portable } from "../../numerics/portable.js";
import { periodicLineOf, readState, type WaveValues } from "./inspect.js";
import { interpolantModes, modalMomenta, type Modes, uniformModes } from "./modes.js";
import { sampleSpeedSquared } from "./sample.js";
import type { WaveEquation, WaveProblem, WaveState } from "./types.js";

const MAX_UNEVEN_EIGENVALUES = 256;

/** ut / c². */
function conjugate(equation: WaveEquation, ut: Float64Array): Float64Array {
  const c2 = sampleSpeedSquared(equation, equation.given.parameters);
  return ut.map((x, i) => x / (typeof c2 === "number" ? c2 : c2[i]));
}

const momentumOptions = options({
  /**
   * `"interpolated"` (J_h) integrates over the trigonometric interpolant at the true nodes.
   * `"nodal"` treats the nodes as even, which never fails and is what `invariants()` gives.
   * `"forward"` (J1) and `"central"` (J2) take differences, of orders 1 and 2.
   */
  kind: optional(choice(["interpolated", "nodal", "forward", "central"]), "interpolated"),
});

/**
 * The integral of u_t u_x / c² over a periodic line, in one of its discrete forms.
 *
 * @example
 * waveMomentum(problem, sim.state, { kind: "central" });
 */
export function waveMomentum(
  problem: WaveProblem,
  state: WaveValues,
  options: Input<typeof momentumOptions> = {},
): number {
  const where = "waveMomentum";
  const equation = periodicLineOf(where, problem);
  const { kind } = check(where, momentumOptions, options);
  const { u, ut } = readState(where, equation, state);
  const [v, n] = [conjugate(equation, ut), u.length];
  if (kind === "forward") return v.reduce((sum, x, i) => sum + x * (u[(i + 1) % n] - u[i]), 0);
  if (kind === "central")
    return v.reduce((sum, x, i) => sum + x * (u[(i + 1) % n] - u[(i + n - 1) % n]), 0) / 2;
  const modes = kind === "nodal" ? uniformModes : interpolantModes(where, equation);
  return modalMomenta(modes(u), modes(v)).reduce((sum, x) => sum + x);
}

/** The trigonometric interpolant of one field. Entry k belongs to wave number k. */
export interface FieldSpectrum extends Modes {
  /** The root of the sum of the squares of the two coefficients. */
  readonly amplitude: Float64Array;
}

export interface WaveSpectrum {
  readonly u: FieldSpectrum;
  readonly ut: FieldSpectrum;
  /** Each wave number's part of the interpolated momentum. */
  readonly momentum: Float64Array;
  /** ut² / c² + λ u² of each mode, λ being its eigenvalue; kept by a linear wave on even nodes. */
  readonly action: Modes;
}

/**
 * The trigonometric interpolant of a state on a periodic line, in the orthonormal basis of the
 * period scaled to 2π. The top of `u.amplitude` shows whether the grid still resolves the wave.
 *
 * @example
 * waveSpectrum(problem, sim.state).u.amplitude;
 */
export function waveSpectrum(problem: WaveProblem, state: WaveValues): WaveSpectrum {
  const where = "waveSpectrum";
  const equation = periodicLineOf(where, problem);
  const { u, ut } = readState(where, equation, state);
  const [q, v, p] = [u, ut, conjugate(equation, ut)].map(interpolantModes(where, equation));
  const spectrum = ({ cosine, sine }: Modes): FieldSpectrum => ({
    cosine,
    sine,
    amplitude: cosine.map((x, k) => Math.hypot(x, sine[k])),
  });
  const action = (part: keyof Modes): Float64Array =>
    q[part].map((x, k) => v[part][k] * p[part][k] + evenEigenvalue(equation, k) * x * x);
  return {
    u: spectrum(q),
    ut: spectrum(v),
    momentum: modalMomenta(q, p),
    action: { cosine: action("cosine"), sine: action("sine") },
  };
}

/** The eigenvalue of minus the Laplacian at wave number k, if the nodes were even. */
function evenEigenvalue({ lattice, differences }: WaveEquation, k: number): number {
  const { points, spacing } = lattice.axes[0];
  const { links, uneven } = differences[0];
  return links.reduce((sum, { reach, weight }) => {
    const sine = portable("sin", (Math.PI * k * reach) / points);
    return sum + 4 * sine * sine * (uneven ? 1 / (reach * spacing * reach * spacing) : weight);
  }, 0);
}

const gevreyOptions = options({
  /** The weight of wave number k is k^power exp(radius k). */
  radius: nonNegative(),
  power: optional(nonNegative(), 0),
});

/**
 * The Gevrey norm of a field from {@link waveSpectrum}. While it stays moderate at some radius,
 * the momentum is kept to an error that is exponentially small in the number of points.
 *
 * @example
 * gevreyNorm(waveSpectrum(problem, sim.state).u, { radius: 0.5, power: 1 });
 */
export function gevreyNorm(field: FieldSpectrum, options: Input<typeof gevreyOptions>): number {
  const where = "gevreyNorm";
  const { radius, power } = check(where, gevreyOptions, options);
  if (!((field as Partial<FieldSpectrum> | undefined)?.amplitude instanceof Float64Array))
    throw invalid(where, "the field must be the u or the ut of a waveSpectrum.");
  const weighted = (x: number, k: number): number =>
    k === 0 || x === 0 ? x : x * portable("exp", radius * k + power * portable("log", k));
  return field.amplitude.reduce((norm, x, k) => Math.hypot(norm, weighted(x, k)), 0);
}

/**
 * The state u(x + distance), by way of its interpolant on even periodic nodes. This is the
 * symmetry that the interpolated momentum generates.
 *
 * @example
 * sim.set(shiftWave(problem, sim.state, 0.3));
 */
export function shiftWave(problem: WaveProblem, state: WaveValues, distance: number): WaveState {
  const where = "shiftWave";
  const equation = periodicLineOf(where, problem);
  if (equation.differences[0].uneven) throw invalid(where, "it needs even nodes.");
  const { length, points } = equation.lattice.axes[0];
  const turn = (2 * Math.PI * check(where, finite(), distance, "distance")) / length;
  const shift = (values: Float64Array): Float64Array => {
    const { real, imaginary } = fft(values);
    for (let i = 0; i < points; i++) {
      const angle = turn * (2 * i > points ? i - points : i);
      const [c, s, a] = [portable("cos", angle), portable("sin", angle), real[i]];
      real[i] = c * a - s * imaginary[i];
      imaginary[i] = s * a + c * imaginary[i];
    }
    return inverseFft(real, imaginary).real;
  };
  const { u, ut } = readState(where, equation, state);
  return { u: shift(u), ut: shift(ut) };
}

/**
 * The eigenvalues of minus a wave's Laplacian on a periodic line, ascending from 0, and the gap
 * within each pair that follows. The pairs are double on even nodes; where one splits, its
 * momentum reverses in the time π over the gap in frequency.
 *
 * @example
 * laplacianEigenvalues(problem).splitting[0];
 */
export function laplacianEigenvalues(problem: WaveProblem): {
  values: Float64Array;
  splitting: Float64Array;
} {
  const where = "laplacianEigenvalues";
  const equation = periodicLineOf(where, problem);
  const { nodes, points: n } = equation.lattice.axes[0];
  const { uneven, links } = equation.differences[0];
  let values: Float64Array;
  if (uneven) {
    if (n > MAX_UNEVEN_EIGENVALUES) {
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${where}: uneven nodes may number ${MAX_UNEVEN_EIGENVALUES} at most; got ${n}.`,
      );
    }
    const matrix = new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      const j = (i + links[0].reach) % n;
      matrix[i * n + i] = uneven.left[i] + uneven.right[i];
      matrix[i * n + j] = matrix[j * n + i] = -Math.sqrt(uneven.right[i] * uneven.left[j]);
    }
    values = symmetricEigen(matrix).values;
  } else values = nodes.map((_, i) => evenEigenvalue(equation, (i + 1) >> 1)).sort();
  const pairs = { length: (n - 1) >> 1 };
  return {
    values,
    splitting: Float64Array.from(pairs, (_, k) => values[2 * k + 2] - values[2 * k + 1]),
  };
}
