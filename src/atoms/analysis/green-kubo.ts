import { invalid } from "../../core/errors.js";
import {
  check,
  type Input,
  list,
  nonNegative,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import { fft, inverseFft } from "../../kernels/fft.js";
import { sum } from "../../numerics/sums.js";
import { AXES } from "../cell.js";
import { UNITS, type Units, unitsOption } from "../units.js";

export const MAX_RUNS = 10_000;
export const FEWEST_SAMPLES = 8;

/** The width of the moving average over the integral. By default 1 ps; none in consistent units. */
export const smoothingOption = optional(nonNegative());

const greenKuboOptions = options({
  /** For each independent run, x, y, z by sample of the heat flux, not divided by the volume. */
  fluxes: list(numbers(), 1, MAX_RUNS),
  /** The time between samples. */
  every: positive(),
  volume: positive(),
  temperature: positive(),
  smoothing: smoothingOption,
  units: unitsOption,
});

/** In W/(m K). Each run is read where its own integral first stops rising. */
export interface Conductivity {
  /** A third of the trace of `tensor`, and its standard error if there are two runs or more. */
  readonly conductivity: number;
  readonly standardError: number | undefined;
  /** Row by row, and likewise. */
  readonly tensor: Float64Array;
  readonly tensorError: Float64Array | undefined;
  /**
   * False if an integral was still rising a quarter of the way through its run. Later on it falls
   * only because the mean flux was taken out.
   */
  readonly converged: boolean;
  /** The mean over runs and axes of the smoothed integral up to each `time`. */
  readonly time: Float64Array;
  readonly integral: Float64Array;
}

export interface Sampling {
  readonly every: number;
  readonly volume: number;
  readonly temperature: number;
  readonly smoothing?: number;
  readonly units: Units;
}

/** The means of J_a(0) J_b(lag), about the mean flux, for a and b row by row. */
function correlations(flux: Float64Array, lags: number): Float64Array[] {
  const count = flux.length / 3;
  const padded = 1 << (32 - Math.clz32(count + lags - 1));
  const spectra = AXES.map((k) => {
    const component = new Float64Array(count).map((_, n) => flux[3 * n + k]);
    const mean = sum(component) / count;
    return fft(new Float64Array(padded).map((_, n) => (n < count ? component[n] - mean : 0)));
  });
  return spectra.flatMap((a) =>
    spectra.map((b) =>
      inverseFft(
        a.real.map((x, k) => x * b.real[k] + a.imaginary[k] * b.imaginary[k]),
        a.real.map((x, k) => x * b.imaginary[k] - a.imaginary[k] * b.real[k]),
      )
        .real.slice(0, lags)
        .map((x, lag) => x / (count - lag)),
    ),
  );
}

/** The trapezoid rule, then a centred mean over 2 `half` + 1 lags of the integral as an odd function. */
function smoothedIntegral(correlation: Float64Array, half: number): Float64Array {
  const running = new Float64Array(correlation.length);
  for (let lag = 1, integral = 0; lag < running.length; lag++) {
    integral += (correlation[lag - 1] + correlation[lag]) / 2;
    running[lag] = running[lag - 1] + integral;
  }
  return running.slice(0, running.length - half).map((_, lag) => {
    const before = lag > half ? lag - half - 1 : half - lag;
    return (running[lag + half] - running[before]) / (2 * half + 1);
  });
}

function statistics(values: Float64Array): [mean: number, error: number] {
  const { length } = values;
  const mean = sum(values) / length;
  return [mean, Math.sqrt(sum(values.map((x) => (x - mean) * (x - mean))) / length / (length - 1))];
}

/** Half the width of the moving average, in samples, for runs of `count` or more. */
export function smoothingLags(
  where: string,
  count: number,
  { every, units, smoothing = units.smoothing }: Sampling,
): number {
  const half = Math.round(smoothing / (2 * every));
  const needed = Math.max(FEWEST_SAMPLES, 4 * half);
  if (count >= needed) return half;
  throw invalid(
    where,
    `a run has ${count} samples, and needs ${needed}. Run for longer, or lower the smoothing.`,
  );
}

export function conductivityOf(
  where: string,
  fluxes: readonly Float64Array[],
  sampling: Sampling,
): Conductivity {
  const { every, volume, temperature, units } = sampling;
  const count = Math.min(...fluxes.map(({ length }) => length / 3));
  const half = smoothingLags(where, count, sampling);
  const lags = count >> 1;
  const scale =
    (every * units.conductivity) / (volume * units.boltzmann * temperature * temperature);
  const integral = new Float64Array(lags);
  let converged = true;
  const tensors = fluxes.map((flux) => {
    const curves = correlations(flux, lags + half).map((c) => smoothedIntegral(c, half));
    const ends = AXES.map((k) => {
      const curve = curves[4 * k];
      curve.forEach((x, lag) => (integral[lag] += (scale * x) / (3 * fluxes.length)));
      const end = curve.findIndex((_, lag) => curve[lag + 1] <= curve[lag - 1]);
      converged &&= end > 0 && end <= count / 4;
      return end > 0 ? end : lags - 1;
    });
    // An entry off the diagonal has no rise of its own, and is read when both its axes are done.
    return curves.map((curve, i) => scale * curve[Math.max(ends[Math.floor(i / 3)], ends[i % 3])]);
  });
  const entries = tensors[0].map((_, i) => statistics(Float64Array.from(tensors, (t) => t[i])));
  const [conductivity, error] = statistics(
    Float64Array.from(tensors, (t) => (t[0] + t[4] + t[8]) / 3),
  );
  const several = fluxes.length > 1;
  return {
    conductivity,
    standardError: several ? error : undefined,
    tensor: Float64Array.from(entries, ([mean]) => mean),
    tensorError: several ? Float64Array.from(entries, ([, spread]) => spread) : undefined,
    converged,
    time: integral.map((_, lag) => lag * every),
    integral,
  };
}

/**
 * The thermal conductivity from heat fluxes that were sampled at constant energy: the integral of
 * their correlation, over V k T².
 *
 * @example
 * greenKubo({ fluxes, every: 40, volume, temperature: 70 }).conductivity;
 *
 * @see Green (1954); Kubo (1957).
 */
export function greenKubo(input: Input<typeof greenKuboOptions>): Conductivity {
  const { fluxes, units, ...rest } = check("greenKubo", greenKuboOptions, input);
  const odd = fluxes.findIndex(({ length }) => length % 3 !== 0);
  if (odd >= 0) throw invalid("greenKubo", `fluxes[${odd}] must hold x, y, z by sample.`);
  return conductivityOf("greenKubo", fluxes, { ...rest, units: UNITS[units] });
}
