// Inverse trigonometric functions of two lanes, without branches.
import { HALF_PI, HALF_PI_REST, productError, sumError } from "./exact";
import { abs2, choose, equal, signBit, splat, sqrt2 } from "./lanes";
import { fourth, poly3, poly4 } from "./polynomial";

/** The angle of the point (x, y), with the special cases of `Math.atan2`. */
export function atan2(y: v128, x: v128): v128 {
  const steep = abs2(y) > abs2(x);
  let small = choose(steep, abs2(x), abs2(y));
  let large = choose(steep, abs2(y), abs2(x));
  // Infinities and zeros become the finite point in the same direction.
  const degenerate = equal(large, splat(Infinity)) | equal(large, splat(0));
  small = choose(degenerate, equal(small, splat(Infinity)) & splat(1), small);
  large = choose(degenerate, splat(1), large);
  const scale = choose(
    large > splat(1e300),
    splat(0.25),
    choose(large < splat(1e-250), splat(1.6069380442589903e60), splat(1)),
  );
  small *= scale;
  large *= scale;

  // Past 1/2, measure from the diagonal; the difference is then exact.
  const diagonal = small + small > large;
  const top = small - (large & diagonal);
  const bottom = large + (small & diagonal);
  const t = top / bottom;
  const back = t * bottom;
  const tRest =
    (top - back - productError(t, bottom, back) - t * (large - bottom + (small & diagonal))) /
    bottom;
  const z = t * t;
  const z4 = fourth(z);
  const high =
    poly4(
      z,
      0.07692198451257941,
      -0.06665052856794013,
      0.058664967492257074,
      -0.05157516225552972,
    ) +
    z4 * poly3(z, 0.04283578705573422, -0.02895352123252625, 0.011152908092096214);
  const series =
    poly4(z, 0.199999999999916, -0.14285714284106285, 0.11111110990139533, -0.09090904370311348) +
    z4 * high;
  const rest =
    t * z * (splat(-0.33333333333333326) + z * series) + ((tRest - z * tRest) & (z > splat(1e-30)));

  // The angle is quarters pi/2 + sign (t + rest).
  const behind = i64x2.shr_s(x, 63);
  let quarters = diagonal & splat(0.5);
  quarters = choose(steep, splat(1) - quarters, quarters);
  quarters = choose(behind, splat(2) - quarters, quarters);
  const sign = signBit(steep ^ behind);
  const base = quarters * splat(HALF_PI);
  const sum = base + (t ^ sign);
  const angle =
    sum + (sumError(base, t ^ sign, sum) + quarters * splat(HALF_PI_REST) + (rest ^ sign));
  return choose(equal(x, x) & equal(y, y), angle ^ signBit(y), splat(NaN));
}

/** asin(s) / s - 1 at z = s^2 <= 1/4. @inline */
function arcsineExcess(z: v128): v128 {
  const z4 = fourth(z);
  const high =
    poly4(
      z,
      0.017352392720869973,
      0.013971212973552933,
      0.011479177415184906,
      0.01032281435018578,
    ) +
    z4 *
      poly4(
        z,
        0.005457506718640357,
        0.017400879442694025,
        -0.014851887071247207,
        0.028757851367421566,
      );
  const series =
    poly4(z, 0.07499999999998433, 0.04464285714635543, 0.030381944138531247, 0.02237217294214989) +
    z4 * high;
  return z * (splat(0.16666666666666669) + z * series);
}

/** quarters pi/2 + factor asin(s), where s is x up to 1/2, and sqrt((1 - |x|) / 2) beyond. @inline */
function fromArcsine(x: v128, outer: v128, quarters: v128, factor: v128): v128 {
  const z = choose(outer, splat(0.5) - splat(0.5) * abs2(x), x * x);
  const s = factor * choose(outer, sqrt2(z), abs2(x));
  return quarters * splat(HALF_PI) + s + (s * arcsineExcess(z) + quarters * splat(HALF_PI_REST));
}

export function asin(x: v128): v128 {
  const outer = abs2(x) > splat(0.5);
  return fromArcsine(x, outer, outer & splat(1), choose(outer, splat(-2), splat(1))) ^ signBit(x);
}

export function acos(x: v128): v128 {
  const outer = abs2(x) > splat(0.5);
  const quarters = choose(outer, (x < splat(0)) & splat(2), splat(1));
  return fromArcsine(x, outer, quarters, choose(outer, splat(2), splat(-1)) ^ signBit(x));
}
