// Stumpff's functions c2(z) = (1 - cos s) / z and c3(z) = (s - sin s) / (s z), s = sqrt z.
import { splat } from "./lanes";

/** Up to this |z| the series below are exact to round-off. */
export const STUMPFF_RANGE: f64 = 0.6;

/** k0 - k1 z + k2 z^2 - ... - k7 z^7 by Estrin's scheme, the leading term added last. @inline */
function alternating(
  z: v128,
  k0: f64,
  k1: f64,
  k2: f64,
  k3: f64,
  k4: f64,
  k5: f64,
  k6: f64,
  k7: f64,
): v128 {
  const z2 = z * z;
  const low = z2 * (splat(k2) - splat(k3) * z) - splat(k1) * z;
  const high = splat(k4) - splat(k5) * z + z2 * (splat(k6) - splat(k7) * z);
  return splat(k0) + (low + z2 * z2 * high);
}

/** @inline */
export function stumpff2(z: v128): v128 {
  return alternating(
    z,
    1.0 / 2,
    1.0 / 24,
    1.0 / 720,
    1.0 / 40320,
    1.0 / 3628800,
    1.0 / 479001600,
    1.0 / 87178291200.0,
    1.0 / 20922789888000.0,
  );
}

/** @inline */
export function stumpff3(z: v128): v128 {
  return alternating(
    z,
    1.0 / 6,
    1.0 / 120,
    1.0 / 5040,
    1.0 / 362880,
    1.0 / 39916800,
    1.0 / 6227020800.0,
    1.0 / 1307674368000.0,
    1.0 / 355687428096000.0,
  );
}
