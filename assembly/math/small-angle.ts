// The sine and cosine of a small angle, from its square, in the fewest operations.
import { splat } from "./lanes";
import { poly2 } from "./polynomial";

/** Up to this square, that of a tenth of a radian, the series are exact to round-off. */
export const SMALL_SQUARE: f64 = 0.01;

/** sin(x) / x @inline */
export function smallSinc(z: v128): v128 {
  const tail = splat(1.0 / 120) + z * poly2(z, -1.0 / 5040, 1.0 / 362880);
  return splat(1) + z * (splat(-1.0 / 6) + z * tail);
}

/** @inline */
export function smallCosine(z: v128): v128 {
  const tail =
    splat(0.04166666666665805) + z * poly2(z, -0.0013888888733895879, 2.479745405556596e-5);
  return splat(1) + z * (splat(-0.5) + z * tail);
}
