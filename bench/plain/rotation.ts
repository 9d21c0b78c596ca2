// The exact free rotation of rigid bodies in plain JavaScript, by the same closed form and series
// as ours. It serves short steps only, where a body turns by a fifth of a radian or less.

/** sn(u) / u, from the sum and the product of u² and k² u². */
function snRatio(sum: number, product: number): number {
  const square = sum * sum;
  const mixed = 3024 / 362880 + square * (4095792 / 6227020800) + product * (4390848 / 6227020800);
  const even =
    square * (1 / 120 + square * (1 / 362880 + square * (1 / 6227020800))) +
    product * (0.1 + square * (1224 / 362880 + square * (99636 / 6227020800)) + product * mixed);
  const odd =
    square * (1 / 5040 + square * (1 / 39916800)) +
    product * (132 / 5040 + square * (11064 / 39916800) + product * (132624 / 39916800));
  return 1 + (even - sum * (1 / 6 + odd));
}

/** The integral of sn² / (1 + n sn²) over sn³. */
function integralRatio(a: number, b: number, nz: number): number {
  const p1 = 0.5 * a;
  const p2 = 0.75 * a * p1 - 0.5 * b;
  const p3 = (5 / 6) * a * p2 - (2 / 3) * b * p1;
  const p4 = 0.875 * a * p3 - 0.75 * b * p2;
  const p5 = 0.9 * a * p4 - 0.8 * b * p3;
  const p6 = (11 / 12) * a * p5 - (5 / 6) * b * p4;
  const p7 = (13 / 14) * a * p6 - (6 / 7) * b * p5;
  const w6 = 1 / 15 - nz * (1 / 17);
  const w5 = 1 / 13 - nz * w6;
  const w4 = 1 / 11 - nz * w5;
  const w3 = 1 / 9 - nz * w4;
  const w2 = 1 / 7 - nz * w3;
  const w1 = 0.2 - nz * w2;
  return (
    1 / 3 + ((p1 - nz) * w1 + (p2 * w2 + p3 * w3 + (p4 * w4 + p5 * w5 + p6 * w6 + p7 * (1 / 17))))
  );
}

/** Writes the quaternions and momenta after the time h to `newQ` and `newM`. */
export function rotateBodies(
  quaternions: Float64Array,
  m: Float64Array,
  inertia: Float64Array,
  h: number,
  newQ: Float64Array,
  newM: Float64Array,
): Float64Array {
  const half = 0.5 * h;
  for (let at = 0, to = 0; at < m.length; at += 3, to += 4) {
    const m1 = m[at];
    const m2 = m[at + 1];
    const m3 = m[at + 2];
    const middle = half / inertia[at + 1];
    const p = half / inertia[at] - middle;
    const q = half / inertia[at + 2] - middle;
    const p1 = p * m1;
    const q3 = q * m3;
    const n1 = p1 * q * m1;
    const n2 = p * m2 * (q * m2);
    const n3 = q3 * p * m3;
    const n = n1 + n2 + n3;
    const a = q3 * q3 - (n2 + n3);
    const b = p1 * p1 - (n2 + n1);
    const s = snRatio(a + b, a * b);
    const z = s * s;
    const cn = Math.sqrt(1 - a * z);
    const dn = Math.sqrt(1 - b * z);
    const rate =
      middle + (p * n1 + q * n3) * (s * z) * integralRatio((a + b) * z, a * b * (z * z), n * z);
    const fx = rate * m1;
    const fy = rate * m2;
    const fz = rate * m3;

    const below = 1 + n2 * z;
    const mu1 = m1 * cn + s * (q3 * m2) * dn;
    const mu2 = m2 * (cn * dn) + s * (p1 * m3 - q3 * m1);
    const mu3 = m3 * dn - s * (p1 * m2) * cn;
    const u1 = s * p * mu1;
    const u3 = s * q * mu3;
    const ux = u1 * cn;
    const uz = u3 * dn;
    const uw = cn * dn * below;
    const weight = 2 / (below * below + s * p * mu2 * (s * q * mu2));
    newM[at] = m1 + weight * (uz * mu2);
    newM[at + 1] = m2 + weight * (u1 * mu3 - u3 * mu1);
    newM[at + 2] = m3 - weight * (ux * mu2);

    const f2 = fx * fx + fy * fy + fz * fz;
    const f4 = f2 * f2;
    const sinc = 1 - f2 * (1 / 6 - f2 * (1 / 120) + f4 * (1 / 5040 - f2 * (1 / 362880)));
    const c =
      1 - f2 * (0.5 - f2 * (1 / 24) + f4 * (1 / 720 - f2 * (1 / 40320) + f4 * (1 / 3628800)));
    const dx = c * ux + sinc * (uw * fx + fy * uz);
    const dy = sinc * (uw * fy + (fz * ux - fx * uz));
    const dz = c * uz + sinc * (uw * fz - fy * ux);
    const dw = c * uw - sinc * (fx * ux + fz * uz);

    const qx = quaternions[to];
    const qy = quaternions[to + 1];
    const qz = quaternions[to + 2];
    const qw = quaternions[to + 3];
    const x = qw * dx + dw * qx + (qy * dz - qz * dy);
    const y = qw * dy + dw * qy + (qz * dx - qx * dz);
    const k = qw * dz + dw * qz + (qx * dy - qy * dx);
    const w = qw * dw - (qx * dx + qy * dy + qz * dz);
    const unit = 1 / Math.sqrt(x * x + y * y + k * k + w * w);
    newQ[to] = unit * x;
    newQ[to + 1] = unit * y;
    newQ[to + 2] = unit * k;
    newQ[to + 3] = unit * w;
  }
  return newQ;
}
