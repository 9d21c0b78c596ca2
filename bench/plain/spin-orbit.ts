// The M42 step for spheroids and point masses, with the potential to order 2.
const OUTER = 1.3512071919596575;
const MIDDLE = 1 - 2 * OUTER;

export interface Spheroid {
  readonly body: number;
  /** The moments about an equatorial axis and about the pole. */
  readonly moments: readonly [number, number];
  /** The attitude as x, y, z, w, and then the angular momentum in space. */
  readonly spin: ArrayLike<number>;
}

/** total += h rate, by Kahan's sum. */
function push(total: Float64Array, carry: Float64Array, rate: Float64Array, h: number): void {
  for (let i = 0; i < total.length; i++) {
    const gain = h * rate[i] + carry[i];
    const sum = total[i] + gain;
    carry[i] = total[i] - sum + gain;
    total[i] = sum;
  }
}

/** Returns a function that takes steps, moving `x` and `v` in place. */
export function plainM42(
  G: number,
  mass: Float64Array,
  x: Float64Array,
  v: Float64Array,
  spheroids: readonly Spheroid[],
  accelerate: (x: Float64Array, gm: Float64Array, a: Float64Array) => unknown,
): (h: number, steps: number) => void {
  const n = mass.length;
  const count = spheroids.length;
  const gm = mass.map((m) => G * m);
  const [a, xCarry, vCarry] = [0, 1, 2].map(() => new Float64Array(3 * n));
  const [torque, carry] = [0, 1].map(() => new Float64Array(3 * count));
  const bodies = Int32Array.from(spheroids, ({ body }) => body);
  const q = Float64Array.from(spheroids.flatMap(({ spin }) => Array.from(spin).slice(0, 4)));
  const momentum = Float64Array.from(spheroids.flatMap(({ spin }) => Array.from(spin).slice(4)));
  const inverse = Float64Array.from(spheroids, ({ moments }) => 1 / moments[0]);
  const excess = Float64Array.from(spheroids, ({ moments: [A, C] }) => (A - C) / A / C);
  const oblate = Float64Array.from(spheroids, ({ moments: [A, C], body }) => (C - A) / mass[body]);

  function turn(h: number): void {
    for (let i = 0; i < count; i++) {
      const qx = q[4 * i],
        qy = q[4 * i + 1],
        qz = q[4 * i + 2],
        qw = q[4 * i + 3];
      const mx = momentum[3 * i],
        my = momentum[3 * i + 1],
        mz = momentum[3 * i + 2];
      const along =
        2 * (mx * (qx * qz + qy * qw) + my * (qy * qz - qx * qw) + mz * (0.5 - qx * qx - qy * qy));
      const own = 0.5 * h * excess[i] * along;
      const s = Math.sin(own),
        c = Math.cos(own);
      const bx = c * qx + s * qy,
        by = c * qy - s * qx,
        bz = c * qz + s * qw,
        bw = c * qw - s * qz;
      const size = Math.sqrt(mx * mx + my * my + mz * mz);
      const half = 0.5 * h * inverse[i] * size;
      const ratio = Math.sin(half) / size,
        w = Math.cos(half);
      const ax = ratio * mx,
        ay = ratio * my,
        az = ratio * mz;
      const rx = w * bx + bw * ax + ay * bz - az * by;
      const ry = w * by + bw * ay + az * bx - ax * bz;
      const rz = w * bz + bw * az + ax * by - ay * bx;
      const rw = w * bw - ax * bx - ay * by - az * bz;
      const mend = 1.5 - 0.5 * (rx * rx + ry * ry + rz * rz + rw * rw);
      q[4 * i] = mend * rx;
      q[4 * i + 1] = mend * ry;
      q[4 * i + 2] = mend * rz;
      q[4 * i + 3] = mend * rw;
    }
  }

  /** Adds the figures' pulls to `a`, scaled so that one kick serves both, and fills `torque`. */
  function figures(scale: number): void {
    for (let i = 0; i < count; i++) {
      if (oblate[i] === 0) continue;
      const host = bodies[i];
      const qx = q[4 * i],
        qy = q[4 * i + 1],
        qz = q[4 * i + 2],
        qw = q[4 * i + 3];
      const px = 2 * (qx * qz + qy * qw),
        py = 2 * (qy * qz - qx * qw),
        pz = 1 - 2 * (qx * qx + qy * qy);
      const hx = x[3 * host],
        hy = x[3 * host + 1],
        hz = x[3 * host + 2];
      const own = scale * gm[host],
        strength = oblate[i];
      let fx = 0,
        fy = 0,
        fz = 0,
        sx = 0,
        sy = 0,
        sz = 0;
      for (let j = 0; j < n; j++) {
        if (j === host) continue;
        const dx = x[3 * j] - hx,
          dy = x[3 * j + 1] - hy,
          dz = x[3 * j + 2] - hz;
        const d2 = dx * dx + dy * dy + dz * dz;
        const i2 = 1 / d2;
        const i5 = strength * i2 * i2 * i2 * Math.sqrt(d2);
        const height = px * dx + py * dy + pz * dz;
        const polar = -3 * height * i5,
          radial = (7.5 * height * height * i2 - 1.5) * i5;
        const gx = polar * px + radial * dx,
          gy = polar * py + radial * dy,
          gz = polar * pz + radial * dz;
        const other = gm[j],
          twist = other * polar;
        a[3 * j] += own * gx;
        a[3 * j + 1] += own * gy;
        a[3 * j + 2] += own * gz;
        fx += other * gx;
        fy += other * gy;
        fz += other * gz;
        sx += twist * dx;
        sy += twist * dy;
        sz += twist * dz;
      }
      a[3 * host] -= scale * fx;
      a[3 * host + 1] -= scale * fy;
      a[3 * host + 2] -= scale * fz;
      torque[3 * i] = mass[host] * (py * sz - pz * sy);
      torque[3 * i + 1] = mass[host] * (pz * sx - px * sz);
      torque[3 * i + 2] = mass[host] * (px * sy - py * sx);
    }
  }

  return (h, steps) => {
    for (let step = 0; step < steps; step++) {
      const merged = step > 0 ? 1 : 0.5;
      for (let stage = 0; stage < 3; stage++) {
        push(x, xCarry, v, h * (stage > 0 ? (OUTER + MIDDLE) / 2 : merged * OUTER));
        accelerate(x, gm, a);
        if (stage === 1) {
          turn(merged * h);
          figures(1 / MIDDLE);
          push(momentum, carry, torque, h);
        }
        push(v, vCarry, a, h * (stage === 1 ? MIDDLE : OUTER));
      }
    }
    push(x, xCarry, v, 0.5 * h * OUTER);
    turn(0.5 * h);
  };
}
