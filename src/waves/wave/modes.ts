// The trigonometric interpolant of values on a periodic line, with the period scaled to 2 pi.
import { fft } from "../../kernels/fft.js";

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
