// The potential whose gradient assembly/gravity/spin-orbit/figures.ts takes.
import { multiply, transpose } from "../../numerics/matrices.js";
import { dot, length, relative } from "../../numerics/vectors.js";
import type { Gravity } from "../forces/direct.js";
import type { Physics, SpinState } from "../types.js";
import { figureOf } from "./shape.js";
import { attitudeOf } from "./state.js";

/** d^5 W(A, B), for the unit vector n. */
function coupling(A: Float64Array, B: Float64Array, n: readonly number[]): number {
  const [a, b] = [multiply(n, A), multiply(n, B)];
  const trace = A.reduce((sum, x, k) => sum + x * B[k], 0);
  return 0.75 * trace - 7.5 * dot(a, b) + 13.125 * dot(n, a) * dot(n, b);
}

/** The potential energy beyond that of point masses. */
export function figureEnergy(
  state: SpinState,
  { G, mass }: Gravity,
  { shapes, potentialOrder }: Physics,
): number {
  const tensors = new Map<number, Float64Array>();
  for (const shape of shapes) {
    const figure = figureOf(shape, mass[shape.body]);
    const attitude = attitudeOf(state, shape.body);
    const scaled = attitude.map((x, k) => x * figure[k % 3]);
    tensors.set(shape.body, multiply(scaled, transpose(attitude)));
  }
  let energy = 0;
  for (const [host, own] of tensors) {
    mass.forEach((m, body) => {
      if (m === 0 || body === host) return;
      const r = relative(state.position, body, host);
      const d = length(r);
      const n = r.map((x) => x / d);
      let terms = 1.5 * dot(n, multiply(n, own));
      if (potentialOrder === 4) {
        const other = tensors.get(body);
        terms +=
          ((5 / 7) * coupling(own, own, n) + (other ? coupling(own, other, n) : 0)) / (d * d);
      }
      energy -= (G * mass[host] * m * terms) / (d * d * d);
    });
  }
  return energy;
}
