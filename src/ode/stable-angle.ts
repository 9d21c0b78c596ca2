import { lastWhere } from "../numerics/bisection.js";
import type { SplittingTable } from "./coefficients.js";

/** The angle a step up to which a table keeps a harmonic oscillator bounded. */
export function stableAngle({ kicks, drifts }: SplittingTable): number {
  const bounded = (h: number): boolean => {
    const [fromQ, fromP] = [
      [1, 0],
      [0, 1],
    ].map(([q, p]) => {
      kicks.forEach((kick, i) => {
        p -= h * kick * q;
        q += h * (drifts[i] ?? 0) * p;
      });
      return { q, p };
    });
    return Math.abs(fromQ.q + fromP.p) <= 2;
  };
  const stride = 1 / 64;
  let angle = stride;
  while (bounded(angle + stride)) angle += stride;
  return lastWhere(bounded, angle, angle + stride);
}
