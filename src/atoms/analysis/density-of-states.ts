import { invalid } from "../../core/errors.js";
import {
  check,
  type Input,
  list,
  MAX_ARRAY_LENGTH,
  numbers,
  optional,
  options,
  positive,
  size,
} from "../../core/options.js";
import { fft } from "../../kernels/fft.js";
import { portable } from "../../numerics/portable.js";
import { sum } from "../../numerics/sums.js";
import { requirePositiveMasses } from "../by-atom.js";
import { UNITS, unitsOption } from "../units.js";

const WHERE = "densityOfStates";

const spectrumOptions = options({
  /** The `velocity` of each sample of a run. */
  velocities: list(numbers(), 4, MAX_ARRAY_LENGTH),
  /** The time between samples. */
  every: positive(),
  /** By atom; by default all are equal. */
  mass: optional(numbers()),
  units: unitsOption,
});

/**
 * The vibrational density of states: the power spectrum of the velocities, weighted by mass,
 * under Hann's window. `frequency` runs from 0 to half the sampling rate, in THz, and `density`
 * has the integral 1 by the trapezoid rule.
 *
 * @example
 * const samples = [...sim.sample({ until: 20_000, every: 40 })];
 * densityOfStates({ velocities: samples.map(({ state }) => state.velocity), every: 40 });
 */
export function densityOfStates(
  input: Input<typeof spectrumOptions>,
): Record<"frequency" | "density", Float64Array> {
  const { velocities, every, mass, units } = check(WHERE, spectrumOptions, input);
  const [count, width] = [velocities.length, velocities[0].length];
  const odd = velocities.findIndex(({ length }) => length !== width || length % 3 !== 0);
  if (odd >= 0) throw invalid(WHERE, `velocities[${odd}] must hold x, y, z for each of the atoms.`);
  check(WHERE, size(1, MAX_ARRAY_LENGTH), width, "the length of a velocity");
  if (mass) requirePositiveMasses(WHERE, check(WHERE, numbers(width / 3), mass, "mass"));
  const window = Float64Array.from(
    velocities,
    (_, n) => 1 - portable("cos", (2 * Math.PI * n) / count),
  );
  const signal = { real: new Float64Array(count), imaginary: new Float64Array(count) };
  const power = new Float64Array(count);
  const load = (to: Float64Array, column: number): void => {
    const weight = Math.sqrt(mass?.[Math.floor(column / 3)] ?? 1);
    for (let n = 0; n < count; n++) to[n] = weight * window[n] * (velocities[n][column] ?? 0);
  };
  // Two real signals share a transform: the powers at k and -k add up to theirs.
  for (let column = 0; column < width; column += 2) {
    load(signal.real, column);
    load(signal.imaginary, column + 1);
    const { real, imaginary } = fft(signal.real, signal.imaginary, signal);
    for (let k = 0; k < count; k++) power[k] += real[k] * real[k] + imaginary[k] * imaginary[k];
  }
  const folded = power.slice(0, (count >> 1) + 1).map((x, k) => x + power[(count - k) % count]);
  const spacing = UNITS[units].frequency / (count * every);
  const area = spacing * (sum(folded) - (folded[0] + folded[count >> 1]) / 2);
  if (area === 0) throw invalid(WHERE, "the atoms do not move. Give them a temperature.");
  return { frequency: folded.map((_, k) => k * spacing), density: folded.map((x) => x / area) };
}
