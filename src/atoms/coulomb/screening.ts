// The part erf(alpha r) / r that Ewald's sum takes out of each pair, as a polynomial in r². It is
// shifted to meet 1 / r at the cut-off, so the energy that is left ends there without a jump.
import type { Node } from "../../formula/graph/node.js";
import type { Program } from "../../formula/program.js";
import { portable } from "../../numerics/portable.js";
import { sum } from "../../numerics/sums.js";

const NODES = 48;

/** Terms of the series below this part of the first are lost in its rounding. */
const NOISE = 5e-15;

/** The integral of u² exp(-x u²) from 0 to 1, by a series of positive terms. */
function boys(x: number): number {
  let total = 0;
  for (let n = 0, term = 1 / 3; total + term > total; term *= (2 * x) / (2 * ++n + 3))
    total += term;
  return total * portable("exp", -x);
}

/** Chebyshev's polynomials up to a degree, each by its coefficients from the lowest power up. */
function chebyshev(count: number): number[][] {
  const all = [[1], [0, 1]];
  for (let n = 2; n < count; n++) {
    all.push([0, ...all[n - 1]].map((x, k) => 2 * x - (all[n - 2][k] ?? 0)));
  }
  return all;
}

/**
 * The screening times the cut-off, in powers of t = 2 (r / cutoff)² - 1. `sharpness` is alpha times
 * the cut-off, and `error` what its derivative by t may be off by.
 */
export function fitScreening(sharpness: number, error: number): number[] {
  const square = sharpness * sharpness;
  const series = new Float64Array(NODES);
  const cosines = new Float64Array(4 * NODES).map((_, k) =>
    portable("cos", (Math.PI * k) / (2 * NODES)),
  );
  for (let j = 1; j < 2 * NODES; j += 2) {
    const slope =
      (-square * sharpness * boys((square * (cosines[j] + 1)) / 2)) / Math.sqrt(Math.PI);
    for (let n = 0; n < NODES; n++) {
      series[n] += ((n > 0 ? 2 : 1) * slope * cosines[(n * j) % (4 * NODES)]) / NODES;
    }
  }
  const least = Math.max(error, NOISE * Math.abs(series[0]));
  const count = series.findIndex((c, n) => n > 2 && Math.abs(c) < least);
  const basis = chebyshev(count);
  const powers = basis.map(
    (_, k) => sum(basis.map((polynomial, n) => series[n] * (polynomial[k] ?? 0))) / (k + 1),
  );
  return [1 - sum(powers), ...powers];
}

/** The integral of (1 / r less the screening) over the sphere of the cut-off, over the cut-off squared. */
export function screenedIntegral(powers: readonly number[]): number {
  // The moments of t over the sphere follow one from another, by parts.
  let [moment, total] = [0, 0];
  powers.forEach((coefficient, k) => {
    moment = (1 - 2 * k * moment) / (2 * k + 3);
    total += coefficient * moment;
  });
  return 4 * Math.PI * (0.5 - total);
}

/** The even and the odd powers are two chains of Horner's rule, which run side by side. */
export function polynomial(g: Program, powers: readonly number[], t: Node): Node {
  const square = g.mul(t, t);
  const [even, odd] = [0, 1].map((parity) =>
    powers
      .filter((_, k) => k % 2 === parity)
      .map((x) => g.constant(x))
      .reduceRight((high, low) => g.add(g.mul(high, square), low)),
  );
  return g.add(even, g.mul(odd, t));
}
