import { invalid } from "../../core/errors.js";
import { check, finite, type Input, options } from "../../core/options.js";
import { uniformAxis } from "../../fields/axis.js";
import { fft } from "../../kernels/fft.js";
import { portable } from "../../numerics/portable.js";
import { type GridSolution, gridSolution, pointCount } from "../dispersive/options.js";
import type { CamassaHolmState } from "./fields.js";

const WHERE = "camassaHolmWave";
const MOST_SAMPLES = 2 ** 14;

const waveOptions = options({
  points: pointCount(1),
  speed: finite(),
  /** The constant in f'' = f - constant / (f - speed)². */
  constant: finite(),
  /** f(0), where the slope is 0: the trough or the crest. */
  start: finite(),
});

export interface CamassaHolmWave extends GridSolution<CamassaHolmState> {
  /** [0, one period]. */
  readonly domain: readonly [number, number];
}

/** With f'² = (f - start)(f - turn)(f - third) / (f - c), f swings between `start` and `turn`. */
function turningPoints(c: number, constant: number, start: number): [turn: number, third: number] {
  const gap = start - c;
  const curvature = start - constant / (gap * gap);
  const product = -start * c - (2 * constant) / gap;
  const root = Math.sqrt(gap * gap - 4 * product);
  const [turn, third] = [(root - gap) / 2, (-root - gap) / 2]
    .map((f) => [f, (f - start) * curvature])
    .map(([f, distance]) => [f, distance > 0 ? distance : Number.MAX_VALUE])
    .sort((a, b) => a[1] - b[1])
    .map(([f]) => f);
  const reaches = (c - start) * curvature > 0 && !((turn - start) * (c - turn) > 0);
  if (gap === 0 || reaches)
    throw invalid(WHERE, `f reaches the speed ${c}, where the wave is no longer smooth.`);
  if (!((turn - start) * curvature > 0) || turn === third)
    throw invalid(WHERE, `f has no second turning point, so the wave is not periodic.`);
  return [turn, third];
}

/** The cosine series of a smooth, even, periodic function, down to round-off. */
function cosineSeries(f: (angle: number) => number): Float64Array {
  for (let n = 32; n <= MOST_SAMPLES; n *= 2) {
    const { real } = fft(Array.from({ length: n }, (_, j) => f((2 * Math.PI * j) / n)));
    if (Math.abs(real[n / 2 - 1]) < 1e-15 * real[0])
      return real.slice(0, n / 2).map((x, k) => (k ? 2 * x : x) / n);
  }
  throw invalid(WHERE, "the wave is too near a peaked or a solitary one to be resolved.");
}

/** The angle in [0, pi] at which the integral of a cosine series reaches `distance`. */
function angleAt(series: Float64Array, distance: number): number {
  let [low, high, angle] = [0, Math.PI, distance / series[0]];
  for (let round = 0; round < 100; round++) {
    const [sin1, cos1] = [portable("sin", angle), portable("cos", angle)];
    let [miss, slope, sine, cosine] = [series[0] * angle - distance, series[0], sin1, cos1];
    for (let k = 1; k < series.length; k++) {
      miss += (series[k] * sine) / k;
      slope += series[k] * cosine;
      const turned = sine * cos1 + cosine * sin1;
      cosine = cosine * cos1 - sine * sin1;
      sine = turned;
    }
    const next = angle - miss / slope;
    if (Math.abs(next - angle) < 1e-10) return next;
    if (miss > 0) high = angle;
    else low = angle;
    angle = next > low && next < high ? next : (low + high) / 2;
  }
  return angle;
}

/**
 * A smooth periodic wave u = f(x - speed t) of {@link camassaHolm}, on a grid of one period.
 * Only some constants give one; the error says why others do not.
 *
 * @example
 * const wave = camassaHolmWave({ points: 256, speed: 3, constant: 3, start: 1 });
 * camassaHolm({ domain: wave.domain, points: 256, ...wave.at(0) });
 *
 * @see Cohen, Owren and Raynaud (2008), equation 19.
 */
export function camassaHolmWave(options: Input<typeof waveOptions>): CamassaHolmWave {
  const { points, speed, constant, start } = check(WHERE, waveOptions, options);
  const [turn, third] = turningPoints(speed, constant, start);
  // In the angle of f = middle + swing cos(angle), the distance grows at a smooth periodic rate.
  const [middle, swing] = [(start + turn) / 2, (start - turn) / 2];
  const height = (angle: number): number => middle + swing * portable("cos", angle);
  const stretch = (f: number): number => Math.sqrt((speed - f) / (f - third));
  const series = cosineSeries((angle) => stretch(height(angle)));
  const period = 2 * Math.PI * series[0];
  const axis = uniformAxis(WHERE, [0, period], points, true);
  const fields = (t: number): CamassaHolmState => {
    const angles = axis.nodes.map((x) => {
      const s = x - speed * t;
      return angleAt(series, Math.abs(s - period * Math.round(s / period)));
    });
    const u = angles.map(height);
    const energyDensity = u.map((f, i) => {
      const slope = (swing * portable("sin", angles[i])) / stretch(f);
      return f * f + slope * slope;
    });
    return { u, energyDensity };
  };
  return { ...gridSolution(WHERE, axis, fields), domain: [0, period] };
}
