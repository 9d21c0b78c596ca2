// The trigonometric interpolant of values on a periodic line, with the period scaled to 2 pi.
import { PhaseflowError } from "../../core/errors.js";
import type { Axis } from "../../fields/axis.js";
import { tabulate } from "../../formula/sample.js";
import { factorDense } from "../../kernels/dense.js";
import { fft } from "../../kernels/fft.js";
import type { Factored } from "../../numerics/factored.js";
import type { WaveEquation } from "./types.js";

const MAX_UNEVEN_POINTS = 512;
const MAX_CONDITION = 1e8;

/**
 * Entry k of each is the coefficient of cos(k x) / sqrt(pi) or sin(k x) / sqrt(pi), for k up to
 * half the number of nodes; the constant mode is 1 / sqrt(2 pi).
 */
export interface Modes {
  readonly cosine: Float64Array;
  readonly sine: Float64Array;
}

export function uniformModes(values: ArrayLike<number>): Modes {
  const n = values.length;
  const { real, imaginary } = fft(values);
  const scale = (2 * Math.sqrt(Math.PI)) / n;
  const cosine = real.slice(0, (n >> 1) + 1).map((x) => scale * x);
  const sine = cosine.map((_, k) => (k === 0 || 2 * k === n ? 0 : -scale * imaginary[k]));
  cosine[0] *= Math.SQRT1_2;
  if (n % 2 === 0) cosine[n / 2] /= 2;
  return { cosine, sine };
}

/** Each wave number's part of the integral of v u_x. */
export const modalMomenta = (u: Modes, v: Modes): Float64Array =>
  u.sine.map((sine, k) => k * (sine * v.cosine[k] - u.cosine[k] * v.sine[k]));

/** The interpolation on each uneven axis; null where it is too ill-conditioned to use. */
const interpolations = new WeakMap<Axis, Factored | null>();

/** Column 0 is the constant, 2 k - 1 the cosine and 2 k the sine of wave number k. */
function factorInterpolation({ nodes, points: n, from, length }: Axis): Factored | null {
  if (n > MAX_UNEVEN_POINTS) return null;
  const angle = new Float64Array(n * n).map(
    (_, at) =>
      (((at % n) + 1) >> 1) * ((2 * Math.PI * (nodes[Math.floor(at / n)] - from)) / length),
  );
  const [cosines, sines] = tabulate({ angle }, n * n, {}, (g, { angle }) => [
    g.call("cos", angle),
    g.call("sin", angle),
  ]);
  const matrix = cosines.map(
    (cosine, at) =>
      (at % n === 0 ? Math.SQRT1_2 : (at % n) & 1 ? cosine : sines[at]) / Math.sqrt(Math.PI),
  );
  try {
    const factored = factorDense(matrix);
    const inverse = factored.solve(matrix.map((_, at) => Number(at % (n + 1) === 0)));
    const squares = (values: Float64Array): number => values.reduce((sum, x) => sum + x * x, 0);
    return Math.sqrt((squares(matrix) / n) * squares(inverse)) <= MAX_CONDITION ? factored : null;
  } catch (error) {
    if (error instanceof PhaseflowError && error.code === "SINGULAR_MATRIX") return null;
    throw error;
  }
}

/** Makes the function that interpolates at a wave's own nodes. */
export function interpolantModes(
  where: string,
  { lattice, differences }: WaveEquation,
): (values: Float64Array) => Modes {
  if (!differences[0].uneven) return uniformModes;
  const [axis] = lattice.axes;
  if (!interpolations.has(axis)) interpolations.set(axis, factorInterpolation(axis));
  const factored = interpolations.get(axis);
  if (!factored) {
    throw new PhaseflowError(
      axis.points > MAX_UNEVEN_POINTS ? "LIMIT_EXCEEDED" : "SINGULAR_MATRIX",
      `${where}: interpolation on uneven nodes needs ${MAX_UNEVEN_POINTS} points at most and a condition number below 1e8, which these ${axis.points} do not meet. Use the momentum of kind "nodal".`,
    );
  }
  return (values) => {
    const solution = factored.solve(values);
    const modes = { length: (axis.points >> 1) + 1 };
    return {
      cosine: Float64Array.from(modes, (_, k) => solution[Math.max(0, 2 * k - 1)]),
      sine: Float64Array.from(modes, (_, k) =>
        k > 0 && 2 * k < axis.points ? solution[2 * k] : 0,
      ),
    };
  };
}
