// The Euler box scheme in u and the energy density, and the Preissman box scheme.
import { drift, ghosted, memoryOf, type Run, wrap } from "./periodic.js";

/** Two recurrences over the even and the odd nodes, each warmed up on the far end of the line. */
function pressure(
  P: Float64Array,
  u: Float64Array,
  alpha: Float64Array,
  r: number,
  memory: number,
): void {
  const n = u.length - 5;
  const gain = 0.5 * (1 - r) * (1 - r);
  let even = 0;
  let odd = 0;
  for (let from = n + 2 - memory, pass = 0; pass < 2; pass++, from = 2) {
    for (let i = from; i < n + 2; i += 2) {
      P[i] = even = gain * (u[i] * u[i] + alpha[i]) + r * even;
      P[i + 1] = odd = gain * (u[i + 1] * u[i + 1] + alpha[i + 1]) + r * odd;
    }
  }
  even = odd = 0;
  for (let i = memory; i >= 2; i -= 2) {
    even = P[i] + r * even;
    odd = P[i + 1] + r * odd;
  }
  for (let i = n; i >= 2; i -= 2) {
    P[i] = even = P[i] + r * even;
    P[i + 1] = odd = P[i + 1] + r * odd;
  }
  wrap(P);
}

function leap(
  toU: Float64Array,
  toAlpha: Float64Array,
  u: Float64Array,
  alpha: Float64Array,
  P: Float64Array,
  k: number,
): void {
  let f0 = 0;
  let f1 = 0;
  let g0 = 0;
  let g1 = 0;
  for (let i = 1; i < u.length - 2; i++) {
    const value = u[i];
    const p = P[i];
    const f = 0.5 * value * value + p;
    const g = value * (value * value - 2 * p - alpha[i]);
    toU[i - 1] -= k * (f - f0);
    toAlpha[i - 1] += k * (g - g0);
    f0 = f1;
    f1 = f;
    g0 = g1;
    g1 = g;
  }
  wrap(toU);
  wrap(toAlpha);
}

type Level = Readonly<Record<"u" | "energyDensity", Float64Array>>;

/** From two levels, on an even number of points. */
export function camassaHolmEulerBox(levels: readonly Level[], dx: number, dt: number): Run {
  const n = levels[0].u.length;
  let [far, near] = levels.map(({ u, energyDensity }) => [ghosted(u), ghosted(energyDensity)]);
  const P = new Float64Array(n + 5);
  const w = 0.25 / (dx * dx);
  const r = (2 * w) / (1 + 2 * w + Math.sqrt(1 + 4 * w));
  const memory = 2 * memoryOf(r);
  return (steps) => {
    for (let step = 0; step < steps; step++) {
      pressure(P, near[0], near[1], r, memory);
      leap(far[0], far[1], near[0], near[1], P, dt / dx);
      const newest = far;
      far = near;
      near = newest;
    }
    return far[0].subarray(2, n + 2);
  };
}

/** Five numbers for each equation: its derivatives by the nodes i to i + 3, and its residual. */
function linearize(
  system: Float64Array,
  u: Float64Array,
  x: Float64Array,
  half: number,
  k: number,
): void {
  const kk = k * k;
  const outer = 0.125 - 0.5 * kk;
  const inner = 0.375 + 0.5 * kk;
  const outerMean = half * k * (kk - 0.75);
  const innerMean = half * k * (kk + 0.75);
  const middle = half * kk;
  let q0 = 0,
    r0 = 0,
    q1 = 0,
    r1 = 0;
  let left = u[2] + half * x[2];
  for (let i = 0; i < u.length - 3; i++) {
    const right = u[i + 3] + half * x[i + 3];
    const q2 = 0.5 * (left + right);
    const r2 = k * (right - left);
    if (i >= 2) {
      const at = 5 * (i - 2);
      system[at] = outer + outerMean * q0;
      system[at + 1] = inner - innerMean * q0 + middle * (r1 - r0 - 2 * k * q1);
      system[at + 2] = inner + innerMean * q2 + middle * (r1 - r2 + 2 * k * q1);
      system[at + 3] = outer - outerMean * q2;
      system[at + 4] =
        outer * (x[i] + x[i + 3]) +
        inner * (x[i + 1] + x[i + 2]) +
        k * (0.75 * (q2 * q2 - q0 * q0) + 0.25 * (r2 * r2 - r0 * r0)) -
        kk * (q0 * r0 - 2 * q1 * r1 + q2 * r2);
    }
    left = right;
    q0 = q1;
    r0 = r1;
    q1 = q2;
    r1 = r2;
  }
}

/**
 * Condenses the system by reflections to three equations in its first three unknowns, which it
 * leaves in `ends` row by row. `rows` gets seven numbers for each of the other unknowns.
 */
function condense(s: Float64Array, rows: Float64Array, ends: Float64Array): void {
  // Of three equations a, b, c: the front 0 to 2, the border 3 to 5, and the right side 6.
  let a0 = s[3],
    a1 = 0,
    a2 = 0,
    a3 = s[0],
    a4 = s[1],
    a5 = s[2],
    a6 = s[4];
  let b0 = s[7],
    b1 = s[8],
    b2 = 0,
    b3 = 0,
    b4 = s[5],
    b5 = s[6],
    b6 = s[9];
  let c0 = s[11],
    c1 = s[12],
    c2 = s[13],
    c3 = 0,
    c4 = 0,
    c5 = s[10],
    c6 = s[14];
  for (let at = 15, row = 0; at < s.length; at += 5, row += 7) {
    const lead = s[at],
      v1 = a0,
      v2 = b0,
      v3 = c0;
    const root = Math.sqrt(lead * lead + v1 * v1 + (v2 * v2 + v3 * v3));
    const norm = lead < 0 ? -root : root;
    const v0 = lead + norm;
    const scale = 1 / (norm * v0);
    const inverse = scale * v0;
    const lift = inverse * v0;
    let w = (v0 * s[at + 1] + v1 * a1 + (v2 * b1 + v3 * c1)) * scale;
    a0 = a1 - w * v1;
    b0 = b1 - w * v2;
    c0 = c1 - w * v3;
    rows[row] = inverse * (w * v0 - s[at + 1]);
    w = (v0 * s[at + 2] + v1 * a2 + (v2 * b2 + v3 * c2)) * scale;
    a1 = a2 - w * v1;
    b1 = b2 - w * v2;
    c1 = c2 - w * v3;
    rows[row + 1] = inverse * (w * v0 - s[at + 2]);
    w = -s[at + 3] * inverse;
    a2 = w * v1;
    b2 = w * v2;
    c2 = w * v3;
    rows[row + 2] = -inverse * (w * v0 + s[at + 3]);
    w = (v1 * a3 + v2 * b3 + v3 * c3) * scale;
    a3 -= w * v1;
    b3 -= w * v2;
    c3 -= w * v3;
    rows[row + 3] = w * lift;
    w = (v1 * a4 + v2 * b4 + v3 * c4) * scale;
    a4 -= w * v1;
    b4 -= w * v2;
    c4 -= w * v3;
    rows[row + 4] = w * lift;
    w = (v1 * a5 + v2 * b5 + v3 * c5) * scale;
    a5 -= w * v1;
    b5 -= w * v2;
    c5 -= w * v3;
    rows[row + 5] = w * lift;
    w = (v0 * s[at + 4] + v1 * a6 + (v2 * b6 + v3 * c6)) * scale;
    a6 -= w * v1;
    b6 -= w * v2;
    c6 -= w * v3;
    rows[row + 6] = inverse * (w * v0 - s[at + 4]);
  }
  ends[0] = a0 + a3;
  ends[1] = a1 + a4;
  ends[2] = a2 + a5;
  ends[3] = a6;
  ends[4] = b0 + b3;
  ends[5] = b1 + b4;
  ends[6] = b2 + b5;
  ends[7] = b6;
  ends[8] = c0 + c3;
  ends[9] = c1 + c4;
  ends[10] = c2 + c5;
  ends[11] = c6;
}

const determinant = (m: Float64Array, i: number, j: number, k: number): number =>
  m[i] * (m[4 + j] * m[8 + k] - m[4 + k] * m[8 + j]) -
  m[j] * (m[4 + i] * m[8 + k] - m[4 + k] * m[8 + i]) +
  m[k] * (m[4 + i] * m[8 + j] - m[4 + j] * m[8 + i]);

/** Takes Newton's correction from x, and returns its size. */
function correct(x: Float64Array, rows: Float64Array, ends: Float64Array): number {
  const inverse = 1 / determinant(ends, 0, 1, 2);
  const y0 = inverse * determinant(ends, 3, 1, 2);
  const y1 = inverse * determinant(ends, 0, 3, 2);
  const y2 = inverse * determinant(ends, 0, 1, 3);
  let a = y0,
    b = y1,
    c = y2;
  let change = Math.max(Math.abs(y0), Math.abs(y1), Math.abs(y2));
  for (let i = x.length - 4, row = 7 * (i - 5); i >= 5; i--, row -= 7) {
    const known = rows[row + 3] * y0 + rows[row + 4] * y1 + rows[row + 5] * y2;
    const value = rows[row + 6] - known - rows[row + 2] * c - rows[row + 1] * b - rows[row] * a;
    c = b;
    b = a;
    a = value;
    x[i] -= value;
    if (Math.abs(value) > change) change = Math.abs(value);
  }
  x[2] -= y0;
  x[3] -= y1;
  x[4] -= y2;
  wrap(x);
  return change;
}

export function camassaHolmBox(initial: Float64Array, dx: number, dt: number): Run {
  const n = initial.length;
  const u = ghosted(initial);
  const [rate, system, rows, ends] = [n + 5, 5 * n, 7 * n, 12].map((k) => new Float64Array(k));
  return (steps) => {
    let size = drift(u, rate, 0);
    for (let step = 0; step < steps; step++) {
      for (let before = 0, error = Infinity; error > 1e-14 * size;) {
        linearize(system, u, rate, dt / 2, 1 / dx);
        condense(system, rows, ends);
        const change = dt * correct(rate, rows, ends);
        error = change < before ? change * (change / before) : change;
        before = change;
      }
      size = drift(u, rate, dt);
    }
    return u.subarray(2, n + 2);
  };
}
