// The derivative of a Kepler drift that has been taken (Mikkola and Innanen 1999).
import { abs2, dot3, some, splat, sqrt2 } from "../../math/lanes";
import { poly2, poly4 } from "../../math/polynomial";
import { addXyz, loadX, loadY, loadZ, PAIR } from "../pairs";

// Results of `stumpff`.
let c4 = splat(0);
let c5 = splat(0);

/** Stumpff's c4 and c5, by quartering the argument into the range of their series. */
function stumpff(z: v128): void {
  let quarterings = 0;
  for (; quarterings < 600 && some(abs2(z) > splat(0.25)); quarterings++) z *= splat(0.25);
  const z4 = z * z * (z * z);
  let even =
    poly4(z, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800) +
    z4 * poly2(z, 1.0 / 479001600, -1.0 / 87178291200.0);
  let odd =
    poly4(z, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800) +
    z4 * poly2(z, 1.0 / 6227020800.0, -1.0 / 1307674368000.0);
  for (; quarterings > 0; quarterings--) {
    const c2 = splat(0.5) - z * even;
    const c3 = splat(1.0 / 6) - z * odd;
    odd = splat(1.0 / 16) * (odd + even + c3 * c2);
    even = splat(0.125) * c3 * (splat(2) - z * c3);
    z *= splat(4);
  }
  c4 = even;
  c5 = odd;
}

/** @inline */
function dotOf(a: usize, b: usize): v128 {
  return dot3(loadX(a), loadY(a), loadZ(a), loadX(b), loadY(b), loadZ(b));
}

/**
 * Carries a pair's `tangent` through the drift of h that led from `from` to `to`.
 *
 * Kepler's equation is not solved again: r . v changes at the rate mu / r - beta, which gives the
 * universal anomaly from the two ends.
 */
export function driftTangent(tangent: usize, from: usize, to: usize, mu: v128, h: f64): void {
  const half = splat(0.5);
  const r0 = sqrt2(dotOf(from, from));
  const near = splat(1) / r0;
  const eta = dotOf(from, from + PAIR);
  const beta = (mu + mu) * near - dotOf(from + PAIR, from + PAIR);
  const zeta = mu - beta * r0;
  const x = (dotOf(to, to + PAIR) - eta + beta * splat(h)) / mu;
  const x2 = x * x;
  stumpff(beta * x2);
  const g4 = x2 * x2 * c4;
  const g5 = x2 * x2 * x * c5;
  const g3 = splat(1.0 / 6) * x2 * x - beta * g5;
  const g2 = half * x2 - beta * g4;
  const g1 = x - beta * g3;
  const far = splat(1) / (r0 + eta * g1 + zeta * g2);

  const dr0 = dotOf(from, tangent) * near;
  const dBeta = splat(-2) * (mu * dr0 * near * near + dotOf(from + PAIR, tangent + PAIR));
  const dEta = dotOf(tangent, from + PAIR) + dotOf(from, tangent + PAIR);
  const dZeta = -(beta * dr0 + r0 * dBeta);
  // What the change of beta does to each G at a fixed anomaly.
  const b1 = half * (g3 - x * g2) * dBeta;
  const b2 = (g4 - half * x * g3) * dBeta;
  const b3 = half * (splat(3) * g5 - x * g4) * dBeta;
  const dX = -(x * dr0 + g2 * dEta + g3 * dZeta + eta * b2 + zeta * b3) * far;
  const dG1 = (splat(1) - beta * g2) * dX + b1;
  const dG2 = g1 * dX + b2;
  const dr = dr0 + g1 * dEta + g2 * dZeta + eta * dG1 + zeta * dG2;

  // Lagrange's f - 1, g, f' and g' - 1, and their changes.
  const f = -(mu * g2 * near);
  const g = splat(h) - mu * g3;
  const fDot = -(mu * g1 * near * far);
  const gDot = -(mu * g2 * far);
  const df = -(mu * dG2 + f * dr0) * near;
  const dg = -(mu * (g2 * dX + b3));
  const dfDot = -(mu * dG1 * near * far + fDot * (dr0 * near + dr * far));
  const dgDot = -(mu * dG2 + gDot * dr) * far;
  for (let axis: usize = 0; axis < PAIR; axis += 16) {
    const q = v128.load(from + axis);
    const v = v128.load(from + axis, PAIR);
    const dq = v128.load(tangent + axis);
    const dv = v128.load(tangent + axis, PAIR);
    v128.store(tangent + axis, dq + (f * dq + g * dv + df * q + dg * v));
    v128.store(tangent + axis, dv + (fDot * dq + gDot * dv + dfDot * q + dgDot * v), PAIR);
  }
}

/** Adds to `to` the change of gm r / r³ under the change d of r; `square` is r², softened. @inline */
export function addTide(
  to: usize,
  gm: v128,
  square: v128,
  x: v128,
  y: v128,
  z: v128,
  dx: v128,
  dy: v128,
  dz: v128,
): void {
  const inverse = (splat(1) / square) & (square > splat(0));
  const pull = gm * inverse * sqrt2(inverse);
  const along = splat(3) * inverse * dot3(x, y, z, dx, dy, dz);
  addXyz(to, pull * (dx - along * x), pull * (dy - along * y), pull * (dz - along * z));
}
