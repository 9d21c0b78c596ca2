// Carlson's symmetric elliptic integrals by duplication (Carlson 1979). A lane that has
// converged waits unchanged for the other.
import { abs2, choose, max2, some, splat, sqrt2 } from "./lanes";

/** Below this spread of the arguments, the fifth-order series is exact to round-off. */
const SPREAD: f64 = 0.0015;
const MAX_STEPS = 600;

/** R_F(x, y, z); at most one argument may be 0. */
export function carlsonF(x: v128, y: v128, z: v128): v128 {
  let steps = 0;
  while (true) {
    const mean = (x + y + z) * splat(1.0 / 3);
    const dx = (mean - x) / mean;
    const dy = (mean - y) / mean;
    const dz = -(dx + dy);
    const open = max2(max2(abs2(dx), abs2(dy)), abs2(dz)) > splat(SPREAD);
    if (!some(open) || steps++ == MAX_STEPS) {
      const e2 = dx * dy - dz * dz;
      const e3 = dx * dy * dz;
      return (
        (splat(1) +
          (e2 * (splat(1.0 / 24) * e2 - splat(0.1) - splat(3.0 / 44) * e3) +
            splat(1.0 / 14) * e3)) /
        sqrt2(mean)
      );
    }
    const lambda = sqrt2(x) * (sqrt2(y) + sqrt2(z)) + sqrt2(y) * sqrt2(z);
    x = choose(open, splat(0.25) * (x + lambda), x);
    y = choose(open, splat(0.25) * (y + lambda), y);
    z = choose(open, splat(0.25) * (z + lambda), z);
  }
}

/** R_J(x, y, z, p) for p > 0. R_D(x, y, z) is R_J(x, y, z, z). */
export function carlsonJ(x: v128, y: v128, z: v128, p: v128): v128 {
  let sum = splat(0);
  let weight = splat(1);
  let steps = 0;
  while (true) {
    const mean = (x + y + z + p + p) * splat(0.2);
    const dx = (mean - x) / mean;
    const dy = (mean - y) / mean;
    const dz = (mean - z) / mean;
    const dp = splat(-0.5) * (dx + dy + dz);
    const open = max2(max2(abs2(dx), abs2(dy)), max2(abs2(dz), abs2(dp))) > splat(SPREAD);
    if (!some(open) || steps++ == MAX_STEPS) {
      const xyz = dx * dy * dz;
      const e2 = dx * dy + dz * (dx + dy) - splat(3) * dp * dp;
      const e3 = xyz + dp * (e2 + e2 + splat(4) * dp * dp);
      const e4 = dp * (xyz + xyz + dp * (e2 + splat(3) * dp * dp));
      const series =
        e2 * (splat(9.0 / 88) * e2 - splat(3.0 / 14) - splat(9.0 / 52) * e3) +
        splat(1.0 / 6) * e3 -
        splat(3.0 / 22) * e4 +
        splat(3.0 / 26) * xyz * dp * dp;
      return splat(3) * sum + (weight * (splat(1) + series)) / (mean * sqrt2(mean));
    }
    const rx = sqrt2(x);
    const ry = sqrt2(y);
    const rz = sqrt2(z);
    const lambda = rx * (ry + rz) + ry * rz;
    // R_C(a^2, b^2) = R_F((a / b)^2, 1, 1) / b
    const b = sqrt2(p) * (p + lambda);
    const ratio = (p * (rx + ry + rz) + rx * ry * rz) / b;
    sum += open & ((weight * carlsonF(ratio * ratio, splat(1), splat(1))) / b);
    weight = choose(open, splat(0.25) * weight, weight);
    x = choose(open, splat(0.25) * (x + lambda), x);
    y = choose(open, splat(0.25) * (y + lambda), y);
    z = choose(open, splat(0.25) * (z + lambda), z);
    p = choose(open, splat(0.25) * (p + lambda), p);
  }
}
