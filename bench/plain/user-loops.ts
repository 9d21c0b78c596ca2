// Numeric loops in the styles of everyday JavaScript, each with the arguments of one call.
import { arena } from "phaseflow/accelerate";
import { noise } from "../data.js";

/** Puts numbers in a typed array of a kind, in an arena or not. */
export type Maker = <View extends ArrayBufferView>(
  View: { new (length: number): View; new (buffer: ArrayBuffer, at: number, length: number): View },
  values: ArrayLike<number>,
) => View;

export const ordinary: Maker = (View, values) => Object.assign(new View(values.length), values);

/** A maker whose arrays lie in one new arena. */
export function inArena(bytes: number): Maker {
  const memory = arena(bytes);
  return (View, values) => {
    const { buffer, byteOffset } = memory.float64(
      Math.ceil(new View(values.length).byteLength / 8),
    );
    return Object.assign(new View(buffer, byteOffset, values.length), values);
  };
}

export interface UserLoop {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  readonly run: (...args: any[]) => unknown;
  readonly outside?: () => unknown[];
  /** `n` is the side of a grid, and `n * n` the length of a list. */
  readonly args: (make: Maker, n: number) => unknown[];
  /** Whether it uses `Math.sin` or its kin. */
  readonly rounded?: true;
}

const unit = (length: number, seed: number) => noise(length, seed).map((x) => (x + 1) / 2);
const bytes = (length: number, seed: number) => unit(length, seed).map((x) => 256 * x);
const doubles = (make: Maker, length: number, count: number) =>
  Array.from({ length: count }, (_, k) => make(Float64Array, unit(length, k + 1)));

const GRAVITY = -9.81;
const clamp = (x, low, high) => Math.max(low, Math.min(high, x));

export const userLoops: Record<string, UserLoop> = {
  "reaction-diffusion": {
    run(u, v, nextU, nextV, n, { feed, kill }) {
      for (let y = 1; y < n - 1; y++) {
        for (let x = 1; x < n - 1; x++) {
          const i = y * n + x;
          const lapU = u[i - 1] + u[i + 1] + u[i - n] + u[i + n] - 4 * u[i];
          const lapV = v[i - 1] + v[i + 1] + v[i - n] + v[i + n] - 4 * v[i];
          const uvv = u[i] * v[i] * v[i];
          nextU[i] = u[i] + 0.2 * lapU - uvv + feed * (1 - u[i]);
          nextV[i] = v[i] + 0.1 * lapV + uvv - (feed + kill) * v[i];
        }
      }
    },
    args: (make, n) => [...doubles(make, n * n, 4), n, { feed: 0.037, kill: 0.06 }],
  },
  "matrix product": {
    run(a, b, c, n) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          let sum = 0;
          for (let k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
          c[i * n + j] = sum;
        }
      }
    },
    args: (make, n) => [...doubles(make, (n >> 1) ** 2, 3), n >> 1],
  },
  "matrix product by rows": {
    run(a, b, c, n) {
      c.fill(0);
      for (let i = 0; i < n; i++)
        for (let k = 0; k < n; k++) {
          const aik = a[i * n + k];
          for (let j = 0; j < n; j++) c[i * n + j] += aik * b[k * n + j];
        }
    },
    args: (make, n) => [...doubles(make, (n >> 1) ** 2, 3), n >> 1],
  },
  "damped waves": {
    run(x, out, t) {
      const { exp, sin } = Math;
      for (let i = 0; i < x.length; i++) out[i] = exp(-x[i] * x[i]) * sin(20 * x[i] - t);
    },
    args: (make, n) => [...doubles(make, n * n, 2), 0.25],
    rounded: true,
  },
  "pair energy": {
    run(x, y, z, mass) {
      let energy = 0;
      for (let i = 0; i < x.length; i++) {
        for (let j = i + 1; j < x.length; j++) {
          const dx = x[i] - x[j];
          const dy = y[i] - y[j];
          const dz = z[i] - z[j];
          energy -= (mass[i] * mass[j]) / Math.sqrt(dx * dx + dy * dy + dz * dz);
        }
      }
      return energy;
    },
    args: (make, n) => doubles(make, 2 * n, 4),
  },
  "N-body forces": {
    run(position, mass, acceleration, softening) {
      for (let i = 0; i < mass.length; i++) {
        let ax = 0;
        let ay = 0;
        let az = 0;
        for (let j = 0; j < mass.length; j++) {
          if (i === j) continue;
          const dx = position[3 * j] - position[3 * i];
          const dy = position[3 * j + 1] - position[3 * i + 1];
          const dz = position[3 * j + 2] - position[3 * i + 2];
          const r2 = dx ** 2 + dy ** 2 + dz ** 2 + softening;
          const pull = mass[j] / (r2 * Math.sqrt(r2));
          ax += pull * dx;
          ay += pull * dy;
          az += pull * dz;
        }
        acceleration[3 * i] = ax;
        acceleration[3 * i + 1] = ay;
        acceleration[3 * i + 2] = az;
      }
    },
    args: (make, n) => [
      ...doubles(make, 6 * n, 1),
      ...doubles(make, 2 * n, 1),
      ...doubles(make, 6 * n, 1),
      1e-3,
    ],
  },
  "bouncing particles": {
    run({ x, y, vx, vy }, dt) {
      for (let i = 0; i < x.length; i++) {
        vy[i] += GRAVITY * dt;
        x[i] += vx[i] * dt;
        y[i] += vy[i] * dt;
        if (x[i] < 0 || x[i] > 1) vx[i] = -vx[i];
        if (y[i] < 0) {
          y[i] = -y[i];
          vy[i] *= -0.99;
        }
      }
    },
    outside: () => [GRAVITY],
    args(make, n) {
      const [x, y, vx, vy] = [1, 2, 3, 4].map((seed) =>
        make(
          Float32Array,
          unit(n * n, 977 * seed).map((u) => (seed > 2 ? 4 * u : u)),
        ),
      );
      return [{ x, y, vx, vy }, 1 / 30];
    },
  },
  "Lennard-Jones forces": {
    run(x, y, fx, fy, box) {
      let energy = 0;
      fx.fill(0);
      fy.fill(0);
      for (let i = 0; i < x.length - 1; i++) {
        for (let j = i + 1; j < x.length; j++) {
          let dx = box * (x[i] - x[j]);
          let dy = box * (y[i] - y[j]);
          dx -= box * Math.round(dx / box);
          dy -= box * Math.round(dy / box);
          const r2 = dx * dx + dy * dy;
          if (r2 > 6.25) continue;
          const s6 = 1 / (r2 * r2 * r2);
          const f = (24 * s6 * (2 * s6 - 1)) / r2;
          fx[i] += f * dx;
          fy[i] += f * dy;
          fx[j] -= f * dx;
          fy[j] -= f * dy;
          energy += 4 * s6 * (s6 - 1);
        }
      }
      return energy;
    },
    args: (make, n) => [...doubles(make, 2 * n, 4), 25],
  },
  "heat on a ring": {
    run(u, next, r, steps) {
      const n = u.length;
      while (steps-- > 0) {
        for (let i = 0; i < n; i++)
          next[i] = u[i] + r * (u[(i - 1 + n) % n] - 2 * u[i] + u[(i + 1) % n]);
        [u, next] = [next, u];
      }
      return u;
    },
    args: (make, n) => [...doubles(make, 16 * n, 2), 0.2, 16],
  },
  "Game of Life": {
    run(cells, next, width, height) {
      const at = (x, y) => ((y + height) % height) * width + ((x + width) % width);
      for (let y = 0; y < height; y++) {
        for (let x = 0; x < width; x++) {
          let around = 0;
          for (let dy = -1; dy <= 1; dy++)
            for (let dx = -1; dx <= 1; dx++) if (dx || dy) around += cells[at(x + dx, y + dy)];
          next[at(x, y)] = around === 3 || (around === 2 && cells[at(x, y)]) ? 1 : 0;
        }
      }
    },
    args: (make, n) => [
      make(Uint8Array, unit(n * n, 1).map(Math.round)),
      make(Uint8Array, bytes(n * n, 2)),
      n,
      n,
    ],
  },
  "sepia image": {
    run({ data }) {
      for (let i = 0; i < data.length; i += 4) {
        const grey = 0.299 * data[i] + 0.587 * data[i + 1] + 0.114 * data[i + 2];
        data[i] = grey + 40;
        data[i + 1] = grey + 10;
        data[i + 2] = grey - 60;
      }
    },
    args: (make, n) => [{ data: make(Uint8ClampedArray, bytes(4 * n * n, 1)) }],
  },
  "blur with clamped edges": {
    run(image, weights, width, height) {
      const radius = weights.length >> 1;
      const out = new Float32Array(width * height);
      for (let y = 0; y < height; y++)
        for (let x = 0; x < width; x++) {
          let total = 0;
          for (let k = -radius; k <= radius; k++)
            total += weights[k + radius] * image[y * width + clamp(x + k, 0, width - 1)];
          out[y * width + x] = total;
        }
      return out;
    },
    outside: () => [clamp],
    args: (make, n) => [make(Float32Array, unit(n * n, 1)), make(Float32Array, unit(11, 2)), n, n],
  },
  Mandelbrot: {
    run(counts, size, limit) {
      for (let row = 0; row < size; row++) {
        for (let column = 0; column < size; column++) {
          const cx = (3 * column) / size - 2;
          const cy = (3 * row) / size - 1.5;
          let x = 0;
          let y = 0;
          let count = 0;
          while (x * x + y * y <= 4 && count < limit) {
            const next = x * x - y * y + cx;
            y = 2 * x * y + cy;
            x = next;
            count++;
          }
          counts[row * size + column] = count;
        }
      }
    },
    args: (make, n) => [make(Int32Array, bytes(n * n, 1)), n, 50],
  },
  "fluid advection": {
    run(n, d, d0, u, v, dt) {
      const IX = (i, j) => i + (n + 2) * j;
      let i, j, x, y;
      for (j = 1; j <= n; j++) {
        for (i = 1; i <= n; i++) {
          x = i - dt * n * u[IX(i, j)];
          y = j - dt * n * v[IX(i, j)];
          if (x < 0.5) x = 0.5;
          if (x > n + 0.5) x = n + 0.5;
          if (y < 0.5) y = 0.5;
          if (y > n + 0.5) y = n + 0.5;
          const i0 = Math.floor(x);
          const j0 = Math.floor(y);
          const s = x - i0;
          const t = y - j0;
          d[IX(i, j)] =
            (1 - s) * ((1 - t) * d0[IX(i0, j0)] + t * d0[IX(i0, j0 + 1)]) +
            s * ((1 - t) * d0[IX(i0 + 1, j0)] + t * d0[IX(i0 + 1, j0 + 1)]);
        }
      }
    },
    args: (make, n) => [n - 2, ...doubles(make, n * n, 4), 0.01],
  },
  axpy: {
    run(a, x, y) {
      for (let i = 0, n = x.length; i < n; ++i) y[i] = a * x[i] + y[i];
    },
    args: (make, n) => [0.5, ...doubles(make, n * n, 2)],
  },
  "Gauss-Seidel": {
    run(p, source, n) {
      for (let sweep = 0; sweep < 10; sweep++)
        for (let y = 1; y < n - 1; y++)
          for (let i = y * n + 1; i < (y + 1) * n - 1; i++)
            p[i] = (source[i] + p[i - 1] + p[i + 1] + p[i - n] + p[i + n]) / 4.5;
    },
    args: (make, n) => [...doubles(make, n * n, 2), n],
  },
  histogram: {
    run(samples, counts) {
      counts.fill(0);
      for (const sample of samples) counts[Math.floor(sample * counts.length)]++;
    },
    args: (make, n) => [...doubles(make, n * n, 1), make(Int32Array, bytes(100, 1))],
  },
  "sparse product": {
    run({ starts, columns, values }, x, y) {
      for (let row = 0; row < y.length; row++) {
        let sum = 0;
        for (let k = starts[row]; k < starts[row + 1]; k++) sum += values[k] * x[columns[k]];
        y[row] = sum;
      }
    },
    args(make, n) {
      const rows = 16 * n;
      const starts = make(
        Int32Array,
        Array.from({ length: rows + 1 }, (_, row) => 7 * row),
      );
      const columns = make(
        Int32Array,
        unit(7 * rows, 3).map((u) => u * rows),
      );
      return [
        { starts, columns, values: doubles(make, 7 * rows, 1)[0] },
        ...doubles(make, rows, 2),
      ];
    },
  },
  "FNV hash": {
    run(data) {
      let hash = 0x811c9dc5;
      for (let i = 0; i < data.length; i++) hash = Math.imul(hash ^ data[i], 0x01000193);
      return hash >>> 0;
    },
    args: (make, n) => [make(Uint8Array, bytes(n * n, 1))],
  },
  "sieve of primes": {
    run(composite) {
      let count = 0;
      composite.fill(0);
      for (let i = 2; i < composite.length; i++) {
        if (composite[i]) continue;
        count++;
        for (let j = i * i; j < composite.length; j += i) composite[j] = 1;
      }
      return count;
    },
    args: (make, n) => [make(Uint8Array, bytes(n * n, 1))],
  },
  "radix-2 FFT": {
    run(re, im) {
      const n = re.length;
      for (let i = 1, j = 0; i < n; i++) {
        let bit = n >> 1;
        for (; j & bit; bit >>= 1) j ^= bit;
        j ^= bit;
        if (i >= j) continue;
        const real = re[i];
        const imaginary = im[i];
        re[i] = re[j];
        im[i] = im[j];
        re[j] = real;
        im[j] = imaginary;
      }
      for (let size = 2; size <= n; size *= 2) {
        const c = Math.cos((2 * Math.PI) / size);
        const s = -Math.sin((2 * Math.PI) / size);
        for (let start = 0; start < n; start += size) {
          let wr = 1;
          let wi = 0;
          for (let a = start, b = start + size / 2; b < start + size; a++, b++) {
            const tr = re[b] * wr - im[b] * wi;
            const ti = re[b] * wi + im[b] * wr;
            re[b] = (re[a] - tr) * Math.SQRT1_2;
            im[b] = (im[a] - ti) * Math.SQRT1_2;
            re[a] = (re[a] + tr) * Math.SQRT1_2;
            im[a] = (im[a] + ti) * Math.SQRT1_2;
            const turned = wr * c - wi * s;
            wi = wr * s + wi * c;
            wr = turned;
          }
        }
      }
    },
    args: (make, n) => doubles(make, 2 ** Math.floor(Math.log2(16 * n)), 2),
    rounded: true,
  },
};
