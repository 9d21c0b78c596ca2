// The 8-point box scheme for u_t + 6 u u_x + u_xxx = 0. Its circulant system is a product of two
// decaying recurrences, each warmed up on the far end of the line.
import { drift, ghosted, memoryOf, type Run, wrap } from "./periodic.js";

function thirdDifference(fixed: Float64Array, u: Float64Array, d: number): void {
  for (let i = 2; i < u.length - 3; i++)
    fixed[i] = d * (u[i + 2] - u[i - 1] - 3 * (u[i + 1] - u[i]));
}

/** The flux, the right side and the first recurrence, in one pass from node `from`. */
function forwards(
  y: Float64Array,
  fixed: Float64Array,
  u: Float64Array,
  rate: Float64Array,
  half: number,
  k: number,
  r: number,
  from: number,
  state: number,
): number {
  let behind = 0;
  let here = 0;
  let left = u[from - 1] + half * rate[from - 1];
  for (let i = from - 2; i < u.length - 3; i++) {
    const right = u[i + 2] + half * rate[i + 2];
    const ahead = k * (left + right) * (left + right);
    if (i >= from) y[i] = state = fixed[i] - (ahead - behind) + r * state;
    left = right;
    behind = here;
    here = ahead;
  }
  return state;
}

/** The second recurrence, into `rate`. Returns the largest change. */
function backwards(
  rate: Float64Array,
  y: Float64Array,
  a1: number,
  a2: number,
  memory: number,
): number {
  let latest = 0;
  let before = 0;
  let change = 0;
  for (let i = memory + 1; i >= 2; i--) {
    const next = y[i] + a2 * before + a1 * latest;
    before = latest;
    latest = next;
  }
  for (let i = y.length - 4; i >= 2; i--) {
    const next = y[i] + a2 * before + a1 * latest;
    before = latest;
    latest = next;
    const difference = Math.abs(next - rate[i]);
    if (difference > change) change = difference;
    rate[i] = next;
  }
  wrap(rate);
  return change;
}

export function kdvBox(initial: Float64Array, dx: number, dt: number): Run {
  const n = initial.length;
  const u = ghosted(initial);
  const [rate, fixed, y] = [0, 1, 2].map(() => new Float64Array(u.length));
  const c = Math.cbrt(4 * dt) / dx;
  const norm = 1 + c + c * c;
  const [r, a1, a2] = [(c - 1) / (c + 1), (2 * (c * c - 1)) / norm, -(1 - c + c * c) / norm];
  const gain = ((1 - r) * (1 - a1 - a2)) / 8;
  const [d, k] = [(-8 * gain) / dx ** 3, (3 * gain) / dx];
  const [warmUp, memory] = [n + 2 - memoryOf(r), memoryOf(Math.sqrt(-a2))];
  return (steps) => {
    let size = drift(u, rate, 0);
    for (let step = 0; step < steps; step++) {
      thirdDifference(fixed, u, d);
      do {
        const entering = forwards(y, fixed, u, rate, dt / 2, k, r, warmUp, 0);
        forwards(y, fixed, u, rate, dt / 2, k, r, 2, entering);
      } while (dt * backwards(rate, y, a1, a2, memory) > 1e-14 * size);
      size = drift(u, rate, dt);
    }
    return u.subarray(2, n + 2);
  };
}
