// Magnets and spin axes in plain JavaScript, by the same algorithms as ours.

export interface Slab {
  /** The exchange coefficient over dx². */
  readonly coupling: number;
  /** About z. */
  readonly anisotropy: number;
  readonly appliedField: readonly number[];
  readonly damping: number;
}

/**
 * Returns what takes RKMK4 steps of a slab with free ends, in place. Its arrays hold x, y, z by
 * node, with a ghost node at each end.
 */
export function slabStepper(
  slab: Slab,
  h: number,
  points: number,
): (spin: Float64Array, steps: number) => Float64Array {
  const end = 3 * points + 3;
  const [m, one, other, half, sum] = Array.from({ length: 5 }, () => new Float64Array(end + 3));
  const { coupling, anisotropy, damping } = slab;
  const [bx, by, bz] = slab.appliedField;

  function stage(from: Float64Array, to: Float64Array, k: number): void {
    for (let axis = 0; axis < 3; axis++) {
      from[axis] = from[3 + axis];
      from[end + axis] = from[end - 3 + axis];
    }
    const reach = k < 2 ? 0.25 : 0.5;
    for (let i = 3; i < end; i += 3) {
      const x = from[i];
      const y = from[i + 1];
      const z = from[i + 2];
      const hx = coupling * (from[i - 3] + from[i + 3] - 2 * x) + bx - x;
      const hy = coupling * (from[i - 2] + from[i + 4] - 2 * y) + by;
      const hz = coupling * (from[i - 1] + from[i + 5] - 2 * z) + bz + anisotropy * z;
      let fx = h * (hx + damping * (y * hz - z * hy));
      let fy = h * (hy + damping * (z * hx - x * hz));
      let fz = h * (hz + damping * (x * hy - y * hx));
      if (k > 0) {
        const ux = half[i];
        const uy = half[i + 1];
        const uz = half[i + 2];
        const along = ux * fx + uy * fy + uz * fz;
        const gx = fx - (uy * fz - uz * fy) + along * ux;
        const gy = fy - (uz * fx - ux * fz) + along * uy;
        fz = fz - (ux * fy - uy * fx) + along * uz;
        fx = gx;
        fy = gy;
      }
      if (k < 3) {
        sum[i] = k ? sum[i] + 2 * fx : fx;
        sum[i + 1] = k ? sum[i + 1] + 2 * fy : fy;
        sum[i + 2] = k ? sum[i + 2] + 2 * fz : fz;
        half[i] = fx *= reach;
        half[i + 1] = fy *= reach;
        half[i + 2] = fz *= reach;
      } else {
        fx = (sum[i] + fx) * (1 / 12);
        fy = (sum[i + 1] + fy) * (1 / 12);
        fz = (sum[i + 2] + fz) * (1 / 12);
      }
      const mx = m[i];
      const my = m[i + 1];
      const mz = m[i + 2];
      const weight = 2 / (1 + fx * fx + fy * fy + fz * fz);
      const cx = mx + (fy * mz - fz * my);
      const cy = my + (fz * mx - fx * mz);
      const cz = mz + (fx * my - fy * mx);
      to[i] = mx + weight * (fy * cz - fz * cy);
      to[i + 1] = my + weight * (fz * cx - fx * cz);
      to[i + 2] = mz + weight * (fx * cy - fy * cx);
    }
  }

  const result = m.subarray(3, end);
  return (spin, steps) => {
    result.set(spin);
    for (let step = 0; step < steps; step++) {
      stage(m, one, 0);
      stage(one, other, 1);
      stage(other, one, 2);
      stage(one, m, 3);
    }
    return result;
  };
}

export interface Term {
  readonly amplitude: number;
  readonly frequency: number;
  readonly phase: number;
}

/** Turns each spin about z by -`amount` z, and then adds its product with the matrix `d`. */
function turnSpins(v: Float64Array, scale: Float64Array, amount: number, d: Float64Array): void {
  const { 0: d0, 1: d1, 2: d2, 3: d3, 4: d4, 5: d5, 6: d6, 7: d7, 8: d8 } = d;
  for (let k = 0, i = 0; k < scale.length; k++, i += 3) {
    const z = v[i + 2];
    const angle = amount * scale[k] * z;
    const a2 = angle * angle;
    let s: number, c: number;
    if (a2 <= 0.01) {
      const a4 = a2 * a2;
      s = angle + angle * a2 * (-1 / 6 + a2 * (1 / 120) + a4 * (-1 / 5040 + a2 * (1 / 362880)));
      c =
        1 +
        (a4 * (0.04166666666665805 - 0.0013888888733895879 * a2 + 2.479745405556596e-5 * a4) -
          0.5 * a2);
    } else {
      s = Math.sin(angle);
      c = Math.cos(angle);
    }
    const x = c * v[i] + s * v[i + 1];
    const y = c * v[i + 1] - s * v[i];
    v[i] = x + (d0 * x + d1 * y + d2 * z);
    v[i + 1] = y + (d3 * x + d4 * y + d5 * z);
    v[i + 2] = z + (d6 * x + d7 * y + d8 * z);
  }
}

const change = new Float64Array(9);

/** LP2 steps from t = 0, in place, with the half steps merged. The precession is `scale` itself. */
export function precessSpins(
  v: Float64Array,
  scale: Float64Array,
  orbit: readonly Term[],
  h: number,
  steps: number,
): Float64Array {
  let [q0, p0, nu0] = [0, 0, 1];
  for (let step = 0; step <= steps; step++) {
    let q = 0;
    let p = 0;
    for (let k = 0; k < orbit.length; k++) {
      const { amplitude, frequency, phase } = orbit[k];
      q += amplitude * Math.cos(frequency * step * h + phase);
      p += amplitude * Math.sin(frequency * step * h + phase);
    }
    const nu = Math.sqrt(1 - q * q - p * p);
    const x = nu * q0 - nu0 * q;
    const y = nu * p0 - nu0 * p;
    const z = p * q0 - q * p0;
    const w = q * q0 + p * p0 + nu * nu0;
    change[0] = -2 * (y * y + z * z);
    change[1] = 2 * (x * y - w * z);
    change[2] = 2 * (x * z + w * y);
    change[3] = 2 * (x * y + w * z);
    change[4] = -2 * (x * x + z * z);
    change[5] = 2 * (y * z - w * x);
    change[6] = 2 * (x * z - w * y);
    change[7] = 2 * (y * z + w * x);
    change[8] = -2 * (x * x + y * y);
    if (step > 0) turnSpins(v, scale, step === 1 ? h / 2 : h, change);
    q0 = q;
    p0 = p;
    nu0 = nu;
  }
  turnSpins(v, scale, h / 2, change.fill(0));
  return v;
}
