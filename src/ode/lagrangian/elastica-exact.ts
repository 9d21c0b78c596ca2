// The solutions of κ'' + κ³/2 + α μ κ = 0 with κ = -α u (Bihlo, Jackaman and Valiquette, 41 to 43).
import { invalid } from "../../core/errors.js";
import {
  check,
  finite,
  type Input,
  leaf,
  numbers,
  optional,
  options,
  positive,
  size,
} from "../../core/options.js";
import { ellipam, ellipeinc, ellipj } from "../../kernels/elliptic.js";
import { portable } from "../../numerics/portable.js";

const MAX_POINTS = 1_000_000;
const MAX_SWEEPS = 100;

const shapeOptions = options({
  /** The size of the force: the curvature is -alpha u. */
  alpha: positive(),
  /** The shape: waves above -1, a single loop at -1, and a row of loops below. */
  mu: leaf<number>(
    "a finite number below 1",
    { type: "number", exclusiveMaximum: 1 },
    (mu) => Number.isFinite(mu) && (mu as number) < 1,
  ),
});

export interface PlanePoints {
  readonly x: Float64Array;
  readonly u: Float64Array;
}

function pointsAt(alpha: number, mu: number, s: Float64Array): PlanePoints {
  if (mu === -1) {
    const root = Math.sqrt(alpha);
    return {
      x: s.map((length) => (2 * portable("tanh", root * length)) / root - length),
      u: s.map((length) => 2 / (root * portable("cosh", root * length))),
    };
  }
  const a = Math.sqrt((2 * (1 - mu)) / alpha);
  const c = Math.sqrt((2 * Math.abs(1 + mu)) / alpha);
  const waves = mu > -1;
  const m = (waves ? mu - 1 : 2) / (1 + mu);
  const phase = s.map((length) => (c * alpha * length) / 2);
  const { sn, dn } = ellipj(phase, m);
  return {
    x: ellipeinc(ellipam(phase, m), m).map((e, i) => c * e + (waves ? -1 : mu) * s[i]),
    u: waves ? sn.map((value) => a * value) : dn.map((value) => c * value),
  };
}

const curveOptions = options({ ...shapeOptions.entries, s: numbers() });

/**
 * The exact elastica of multiplier -alpha mu, at the arc lengths `s`.
 *
 * @example
 * const { x, u } = elasticaCurve({ alpha: 4, mu: 0, s: [0, 0.5, 1] });
 */
export function elasticaCurve(options: Input<typeof curveOptions>): PlanePoints {
  const { alpha, mu, s } = check("elasticaCurve", curveOptions, options);
  return pointsAt(alpha, mu, s);
}

export const elasticaWalkOptions = options({
  ...shapeOptions.entries,
  /** The straight distance from each point to the next. */
  chord: positive(),
  /** The arc length at the first point. */
  s0: optional(finite(), 0),
  /** How many points to give. */
  count: optional(size(1, MAX_POINTS), 4),
});

/**
 * Points at equal chords along {@link elasticaCurve}, and its multiplier. Four of them are the
 * options of {@link elastica}; more are what {@link fixedChordElastica} approximates.
 */
export function elasticaWalk(
  options: Input<typeof elasticaWalkOptions>,
): PlanePoints & { readonly multiplier: number } {
  const where = "elasticaWalk";
  const { alpha, mu, chord, s0, count } = check(where, elasticaWalkOptions, options);
  const longest = 1 / Math.sqrt(2 * alpha * (1 - mu));
  if (chord > longest)
    throw invalid(where, `chord must be at most ${longest}, the least radius of curvature.`);
  const s = Float64Array.from({ length: count }, (_, k) => s0 + k * chord);
  // Each sweep stretches every arc by what its chord lacks, until only rounding is left.
  for (let sweep = 0, before = Infinity; sweep < MAX_SWEEPS; sweep++) {
    const { x, u } = pointsAt(alpha, mu, s);
    let [worst, shift] = [0, 0];
    for (let k = 1; k < count; k++) {
      const [dx, du] = [x[k] - x[k - 1], u[k] - u[k - 1]];
      const lack = chord - Math.sqrt(dx * dx + du * du);
      worst = Math.max(worst, Math.abs(lack));
      s[k] += shift += lack;
    }
    if (worst >= before && worst < 1e-7 * chord) return { x, u, multiplier: 0 - alpha * mu };
    before = worst;
  }
  throw invalid(
    where,
    `no walk of ${count} chords of ${chord} from s0 = ${s0} was found. Try fewer, or another chord.`,
  );
}
