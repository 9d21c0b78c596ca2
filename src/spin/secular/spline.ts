import { solveTridiagonal } from "../../kernels/banded.js";

/**
 * The not-a-knot cubic spline through four or more equally spaced values: for each interval, the
 * coefficients of 1, u, u² and u³, where u runs from 0 to 1.
 */
export function splineCubics(values: Float64Array): Float64Array {
  const inner = values.length - 2;
  // With no knot at the second node, the second derivative there is the second difference.
  const isEnd = (i: number): boolean => i === 0 || i === inner - 1;
  const band = (length: number, entry: (i: number) => number): Float64Array =>
    new Float64Array(length).map((_, i) => entry(i));
  const bends = new Float64Array(values.length);
  solveTridiagonal(
    band(inner - 1, (i) => (isEnd(i + 1) ? 0 : 1)),
    band(inner, (i) => (isEnd(i) ? 6 : 4)),
    band(inner - 1, (i) => (isEnd(i) ? 0 : 1)),
    band(inner, (i) => 6 * (values[i] - 2 * values[i + 1] + values[i + 2])),
    bends.subarray(1, -1),
  );
  bends[0] = 2 * bends[1] - bends[2];
  bends[inner + 1] = 2 * bends[inner] - bends[inner - 1];
  const cubics = new Float64Array(4 * (inner + 1));
  for (let i = 0; i <= inner; i++) {
    const slope = values[i + 1] - values[i] - (2 * bends[i] + bends[i + 1]) / 6;
    cubics.set([values[i], slope, bends[i] / 2, (bends[i + 1] - bends[i]) / 6], 4 * i);
  }
  return cubics;
}
