// Prints, for each drop-in kernel, the smallest size from which it beats plain JavaScript.
import { compile } from "phaseflow/formula";
import {
  broyden,
  cayleyRotate,
  gravityAccelerations,
  solveTridiagonal,
  stencil1d,
} from "phaseflow/kernels";
import { noise } from "./data.js";
import { chainResidual, plainBroyden } from "./plain/broyden.js";
import { accelerate } from "./plain/gravity.js";
import { cayley, thomas } from "./plain/kernels.js";
import { diffuse } from "./plain/stencil.js";

type Sides = readonly [ours: () => unknown, plain: () => unknown];

const stencil =
  (sweeps: number) =>
  (n: number): Sides => {
    const [u, out, a, b] = [n, n, n + 2, n + 2].map((length) => noise(length));
    const options = {
      formula: "u + r * (left - 2*u + right)",
      parameters: { r: 0.2 },
      boundary: "periodic",
      sweeps,
      out,
    } as const;
    return [() => stencil1d(u, options), () => diffuse(u, sweeps, 0.2, a, b)];
  };

const KERNELS: Record<string, (n: number) => Sides> = {
  "gravityAccelerations, bodies"(n) {
    const [x, mass, out] = [noise(3 * n), noise(n, 2).map(Math.abs), noise(3 * n)];
    return [() => gravityAccelerations(x, mass, { G: 1, out }), () => accelerate(x, mass, out)];
  },
  "solveTridiagonal, rows"(n) {
    const [lower, upper, rhs, out, work] = [n - 1, n - 1, n, n, n].map((length, i) =>
      noise(length, i),
    );
    const diagonal = rhs.map((x) => 4 + x);
    return [
      () => solveTridiagonal(lower, diagonal, upper, rhs, out),
      () => thomas(lower, diagonal, upper, rhs, out, work),
    ];
  },
  "cayleyRotate, vectors"(n) {
    const [v, f, out] = [1, 2, 3].map((seed) => noise(3 * n, seed));
    return [() => cayleyRotate(v, f, out), () => cayley(v, f, out)];
  },
  "stencil1d with one sweep, points": stencil(1),
  "stencil1d with 100 sweeps, points": stencil(100),
  "broyden, unknowns"(n) {
    const [f, x0, plain] = [chainResidual(n), new Float64Array(n).fill(-1), plainBroyden(n)];
    return [() => broyden(f, x0), () => plain(f, x0)];
  },
  "compile of exp(-x*x) * sin(x), values"(n) {
    const [x, out, f] = [noise(n), noise(n), compile("exp(-x*x) * sin(x)")];
    const plain = (): void => {
      for (let i = 0; i < n; i++) out[i] = Math.exp(-x[i] * x[i]) * Math.sin(x[i]);
    };
    return [() => f.evaluate(x, out), plain];
  },
};

function wins(sides: Sides): boolean {
  const best = [Infinity, Infinity];
  for (let round = 0; round < 60; round++) {
    const began = performance.now();
    let calls = 0;
    for (; performance.now() - began < 2; calls += 20)
      for (let i = 0; i < 20; i++) sides[round % 2]();
    best[round % 2] = Math.min(best[round % 2], (performance.now() - began) / calls);
  }
  return best[0] < best[1];
}

for (const [name, sides] of Object.entries(KERNELS)) {
  let n = 4;
  while (n <= 2 ** 16 && !(wins(sides(n)) && wins(sides(2 * n)))) n *= 2;
  console.log(`${name}: ${n > 2 ** 16 ? "never" : n}`);
}
