// Kaptsov and Dorodnitsyn: the three-level scheme (11), (14) between walls, with g1 = 2 and A = α².
import {
  add,
  calvo,
  dot,
  fourierDerivative,
  integral,
  largest,
  root,
  sum,
  table,
} from "./support.js";

const { tanh, sqrt, sin, PI } = Math;

/** The potential b(x), and its mean slope between two places in a form that does not cancel. */
const FLAT = { b: () => 0, slope: () => 0 };
const INCLINE = { b: (x) => -0.1 * x, slope: () => -0.1 };
const PARABOLA = { b: (x) => 0.025 * (x - 2) ** 2, slope: (x, y) => 0.025 * (x + y - 4) };
const LOGARITHM = {
  b: (x) => 0.1 * Math.log(x + 2),
  slope: (x, y) => 0.1 * (x === y ? 1 / (x + 2) : Math.log1p((y - x) / (x + 2)) / (y - x)),
};

/** From rest at the nodes x. Entry n has x at level n, and u, the depth and the energy at n + 1/2. */
function run(x, { h = 0.04, k = 0.002, A = 1.6, bottom = FLAT, nu = 0, mu = 0 }, levels) {
  const cells = x.length - 1;
  const slopes = (y) => table(cells, (i) => (y[i + 1] - y[i]) / h);
  const inside = (f) => table(cells + 1, (i) => (i % cells ? f(i) : 0));
  const Q0 = slopes(x).map((w) => 1 / (w * w) - A * w);
  let u = inside((i) => (k / 2) * (bottom.slope(x[i], x[i]) - (Q0[i] - Q0[i - 1]) / h));

  function step() {
    const [before, previous, oldWidths] = [x, u, slopes(x)];
    x = add(x, u, k);
    const w = slopes(x);
    // A damped fixed-point iteration for the new velocities.
    for (let iteration = 0; iteration < 500; iteration++) {
      const Q = slopes(u).map((rate, i) => {
        const [next, z] = [w[i] + k * rate, Math.min(0, rate)];
        return 1 / (next * oldWidths[i]) - A * w[i] + (2 / (w[i] + next)) * (mu * z * z - nu * z);
      });
      const residual = inside(
        (i) =>
          u[i] -
          previous[i] +
          k * ((Q[i] - Q[i - 1]) / h - bottom.slope(before[i], x[i] + k * u[i])),
      );
      u = add(u, residual, -0.8);
      if (largest(residual) < 1e-14) return;
    }
    throw new Error("The step does not converge.");
  }

  return table(levels + 1, (n) => {
    if (n) step();
    const after = add(x, u, k);
    const [w, next] = [slopes(x), slopes(after)];
    const ofNodes = sum(u.map((v, i) => v * v - bottom.b(x[i]) - bottom.b(after[i])));
    const ofCells = sum(w.map((width, i) => 1 / width + 1 / next[i] + A * width * next[i]));
    return {
      x,
      u,
      depth: w.map((width, i) => 2 / (width + next[i])),
      energy: (h / 2) * (ofNodes + ofCells),
    };
  });
}

/** The nodes of 100 cells of mass 0.04, from the depth as a function of mass. */
function nodesOf(depth) {
  const widths = table(100, (i) => 0.04 / depth(0.04 * (i + 0.5)));
  return table(101, (i) => sum(widths.slice(0, i)));
}

const DAM = nodesOf((s) => 0.5 + 0.25 * (1 - tanh((s - 2) / 0.1)));
const COLUMN = nodesOf((s) => 0.5 + 0.25 * (tanh((s - 1.5) / 0.1) - tanh((s - 2.5) / 0.1)));
const VISCOUS = { nu: 1.5 * 0.04, mu: (3 * (3.5 * 0.04) ** 2) / (2 * PI * PI) };
const CASES = [{}, { A: 0 }, { bottom: PARABOLA }, { bottom: LOGARITHM }];

/** The exact dam break: a rarefaction from depth 1 meets a shock into depth 1/2. */
function riemann(A) {
  const behindFan = (depth) => integral((w) => sqrt(A + 2 / w ** 3), 1, 1 / depth);
  const shockSpeed = (depth) => sqrt(A + depth * 0.5 * (depth + 0.5));
  const depth = root((r) => behindFan(r) - shockSpeed(r) * (2 - 1 / r), 0.7);
  return { plateau: [depth, behindFan(depth)], shock: 2 + 0.92 * shockSpeed(depth) };
}

/** The ripple's x at s = 1/2 and t = 0.4, by Fourier collocation on its odd extension. */
function rippleExactly() {
  const derivative = fourierDerivative(128, 2, 1);
  const force = (shift) =>
    derivative(derivative(shift).map((d) => 1.6 * (1 + d) - 1 / (1 + d) ** 2));
  const start = [table(128, (i) => 0.03 * sin((PI * i) / 64)), table(128, () => 0)];
  return 0.5 + calvo(force, start, 1e-3, 400)[0][32];
}

export const figures = {
  "the dam's energy": () => CASES.map((options) => run(DAM, options, 460)[460].energy),
  "the dam's middle node": () => CASES.map((options) => run(DAM, options, 460)[460].x[50]),
  "the viscous plateau": () =>
    [1.6, 0].flatMap((A) => {
      const { depth, u } = run(DAM, { ...VISCOUS, A }, 459)[459];
      return [depth[50], u[50]];
    }),
  "the viscous middle node": () => run(DAM, VISCOUS, 460)[460].x[50],
  "the exact plateau": () => [1.6, 0].flatMap((A) => riemann(A).plateau),
  "the exact shock": () => [1.6, 0].map((A) => riemann(A).shock),
  "the column's crest": () =>
    [1.6, 0].map((A) => largest(run(COLUMN, { ...VISCOUS, A, bottom: INCLINE }, 149)[149].depth)),
  "the steps that fail the monitor": () => {
    const norms = run(DAM, {}, 200).map(({ u }) => dot(u, u));
    const failing = table(200, (n) => norms[n + 1] > (1 + 0.002 * 30) * norms[n]);
    return [failing.lastIndexOf(true), failing.indexOf(false)];
  },
  "the ripple, exactly": rippleExactly,
  "the ripple's errors": () => {
    const exact = rippleExactly();
    return [16, 32, 64, 128].map((n) => {
      const x = table(n + 1, (i) => i / n + 0.03 * sin((PI * i) / n));
      return Math.abs(run(x, { h: 1 / n, k: 0.4 / n }, n)[n].x[n / 2] - exact);
    });
  },
};
