// Jacobi's sn and an integral of the third kind, for small arguments. The series are written in
// u^2 and k^2 u^2, which may have either sign. Each lane is on its own.
import { splat } from "../math/lanes";

/** Up to this size of u^2 and k^2 u^2, `snRatio` is exact to round-off. */
export const SERIES_RANGE: f64 = 0.0121;
/** Up to this size of sn^2, k^2 sn^2 and n sn^2, `integralRatio` is. */
export const INTEGRAL_RANGE: f64 = 0.02;

/** sn(u) / u, from the sum and the product of u^2 and k^2 u^2. @inline */
export function snRatio(sum: v128, product: v128): v128 {
  const square = sum * sum;
  const even =
    square *
      (splat(1.0 / 120) + square * (splat(1.0 / 362880) + square * splat(1.0 / 6227020800.0))) +
    product *
      (splat(0.1) +
        square * (splat(1224.0 / 362880) + square * splat(99636.0 / 6227020800.0)) +
        product *
          (splat(3024.0 / 362880) +
            square * splat(4095792.0 / 6227020800.0) +
            product * splat(4390848.0 / 6227020800.0)));
  const odd =
    square * (splat(1.0 / 5040) + square * splat(1.0 / 39916800)) +
    product *
      (splat(132.0 / 5040) +
        square * splat(11064.0 / 39916800) +
        product * splat(132624.0 / 39916800));
  return splat(1) + (even - sum * (splat(1.0 / 6) + odd));
}

/**
 * The integral of sn^2 / (1 + n sn^2) over sn^3, from the sum and the product of sn^2 and
 * k^2 sn^2, and from n sn^2.
 * @inline
 */
export function integralRatio(a: v128, b: v128, nz: v128): v128 {
  // Terms of 1 / (cn dn) in sn^2 are scaled Legendre polynomials p. Dividing by 1 + n sn^2 gives
  // each the weight w, a tail of the series of the arctangent.
  const p1 = splat(0.5) * a;
  const p2 = splat(0.75) * a * p1 - splat(0.5) * b;
  const p3 = splat(5.0 / 6) * a * p2 - splat(2.0 / 3) * b * p1;
  const p4 = splat(0.875) * a * p3 - splat(0.75) * b * p2;
  const p5 = splat(0.9) * a * p4 - splat(0.8) * b * p3;
  const p6 = splat(11.0 / 12) * a * p5 - splat(5.0 / 6) * b * p4;
  const p7 = splat(13.0 / 14) * a * p6 - splat(6.0 / 7) * b * p5;
  const w6 = splat(1.0 / 15) - nz * splat(1.0 / 17);
  const w5 = splat(1.0 / 13) - nz * w6;
  const w4 = splat(1.0 / 11) - nz * w5;
  const w3 = splat(1.0 / 9) - nz * w4;
  const w2 = splat(1.0 / 7) - nz * w3;
  const w1 = splat(0.2) - nz * w2;
  const high = p4 * w4 + p5 * w5 + p6 * w6 + p7 * splat(1.0 / 17);
  return splat(1.0 / 3) + ((p1 - nz) * w1 + (p2 * w2 + p3 * w3 + high));
}
