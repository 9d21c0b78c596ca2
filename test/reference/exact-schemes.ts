// Meyer-Spasche (2004): Runge-Kutta methods, plain and fitted, and Denk and Bulirsch's scheme.
import DecimalDefault from "decimal.js";
import { add, dot, gaussTableau, integral, lagrange, maxError, newton, table } from "./support.js";

const { sin, cos, exp, sqrt } = Math;
const Decimal = DecimalDefault.clone({ precision: 50 });

/** The states of a run of y' = f(y). It ends early if the stages have no solution. */
function rungeKutta({ a, b }, f, y, h, steps) {
  const [states, n] = [[y], y.length];
  const combine = (weights, slopes) =>
    y.map(
      (x, i) =>
        x +
        h *
          dot(
            weights,
            table(b.length, (j) => slopes[j * n + i]),
          ),
    );
  while (states.length <= steps) {
    const slopes = newton(
      (k) =>
        add(
          k,
          a.flatMap((row) => f(combine(row, k))),
          -1,
        ),
      b.flatMap(() => f(y)),
    );
    if (!slopes) break;
    states.push((y = combine(b, slopes)));
  }
  return states;
}

const scalarRun = (tableau, f, y, h, steps) =>
  rungeKutta(tableau, ([u]) => [f(u)], [y], h, steps).flat();
const scalarError = (tableau, f, y, until, exact, steps) =>
  Math.abs(scalarRun(tableau, f, y, until / steps, steps)[steps] - exact);

/** Equation 39. It is the trapezoid rule at mu = 1/2. */
const muFamily = (mu) => ({
  a: [
    [0, 0],
    [mu, 1 - mu],
  ],
  b: [0.5, 0.5],
});

/** Each function of a basis comes with its derivative. */
const LINE = [(t) => t, () => new Decimal(1)];
const DECAY = [(t) => t.neg().exp(), (t) => t.neg().exp().neg()];
const CIRCULAR = [
  [(t) => t.sin(), (t) => t.cos()],
  [(t) => t.cos(), (t) => t.sin().neg()],
];
const around = (offsets) => offsets.map((x) => new Decimal(0.5).plus(x));
const ENDS = around([-0.5, 0.5]);
const GAUSS_2 = around([-6, 6].map((d) => Decimal.sqrt(3).div(d)));
const GAUSS_3 = around([-1, 0, 1].map((k) => Decimal.sqrt(15).times(k).div(10)));

/** Equation 44, solved as it stands in 50 digits by Gauss-Jordan elimination. */
function fitted(basis, nodes, h) {
  const s = nodes.length;
  const rows = basis.map(([v, slope]) => [
    ...nodes.map((c) => slope(c.times(h)).times(h)),
    ...[...nodes, new Decimal(1)].map((c) => v(c.times(h)).minus(v(new Decimal(0)))),
  ]);
  for (let k = 0; k < s; k++) {
    const pivot = rows[k].map((x) => x.div(rows[k][k]));
    for (let i = 0; i < s; i++)
      rows[i] = i === k ? pivot : rows[i].map((x, j) => x.minus(pivot[j].times(rows[i][k])));
  }
  const weights = table(s + 1, (i) => rows.map((row) => row[s + i].toNumber()));
  return { a: weights.slice(0, s), b: weights[s] };
}

const logistic = (basis, nodes) => () =>
  [10, 20, 40].map((n) =>
    scalarError(fitted(basis, nodes, 4 / n), (u) => u * (1 - u), 0.1, 4, 1 / (1 + 9 * exp(-4)), n),
  );

const firstRowAndWeights = (h) => () => {
  const { a, b } = fitted([LINE, ...CIRCULAR], GAUSS_3, h);
  return [...a[0], ...b];
};

/** The error at t = 1 of u' + A u = f(t, u), with A = [[p, -q], [q, p]], from exact starts. */
function denk([p, q], f, exact, m, implicit, count) {
  const h = 1 / count;
  const times = ([re, im], [x, y]) => [re * x - im * y, im * x + re * y];
  const propagator = (t) => [exp(-p * t) * cos(q * t), -exp(-p * t) * sin(q * t)];
  const nodes = table(implicit ? m + 1 : m, (i) => i + 1 - m);
  const beta = nodes.map((_, i) =>
    [0, 1].map((k) => integral((x) => propagator((1 - x) * h)[k] * lagrange(nodes, i, x), 0, 1)),
  );
  const u = table(m, (n) => exact(n * h));
  for (let n = m - 1; n < count; n++) {
    const step = (next) =>
      nodes.reduce(
        (total, x, i) => add(total, times(beta[i], f((n + x) * h, u[n + x] ?? next)), h),
        times(propagator(h), u[n]),
      );
    u.push(newton((next) => add(next, step(next), -1), u[n]));
  }
  return maxError(u[count], exact(1));
}

const forcedCircle = (implicit) => () => {
  const f = (t, [x, y]) => [
    cos(t) - 3 * sin(t) + cos(t) ** 2 - x * x,
    3 * cos(t) + sin(t) + sin(t) ** 2 - y * y,
  ];
  return [1, 2, 3].flatMap((m) =>
    [20, 40].map((n) => denk([1, 2], f, (t) => [cos(t), sin(t)], m, implicit, n)),
  );
};

export const figures = {
  "forward Euler on y²": () => scalarRun({ a: [[0]], b: [1] }, (u) => u * u, 1, 0.1, 9)[9],
  "backward Euler on y², its steps and last value": () => {
    const run = scalarRun({ a: [[1]], b: [1] }, (u) => u * u, 1, 0.1, 9);
    return [run.length - 1, run.at(-1)];
  },
  "the midpoint on √y": () => scalarError(gaussTableau(1), sqrt, 1, 4, 9, 8),
  "the trapezoid on 1 / (2 y)": () => scalarError(muFamily(0.5), (u) => 0.5 / u, 1, 4, sqrt(5), 8),
  "mu = 2/3 on -y": () =>
    [10, 20, 40].map((n) => scalarError(muFamily(2 / 3), (u) => -u, 1, 1, exp(-1), n)),
  "mu = 2/3 on -y²": () =>
    [10, 20, 40].map((n) => scalarError(muFamily(2 / 3), (u) => -u * u, 1, 1, 0.5, n)),
  "the weights of equation 49": () => fitted([LINE, DECAY], ENDS, 1).b,
  "Gauss on a circular orbit": () => {
    const f = ([x, y, vx, vy]) => [vx, vy, ...[x, y].map((r) => -r / Math.hypot(x, y) ** 3)];
    const end = rungeKutta(gaussTableau(2), f, [1, 0, 0, 1], 0.5, 20)[20];
    return maxError(end, [cos(10), sin(10), -sin(10), cos(10)]);
  },
  "logistic, two Gauss nodes": logistic(CIRCULAR, GAUSS_2),
  "logistic, nodes at the ends": logistic(CIRCULAR, ENDS),
  "logistic, three Gauss nodes": logistic([LINE, ...CIRCULAR], GAUSS_3),
  "the fit at 0.5": firstRowAndWeights(0.5),
  "the fit at 1e-3": firstRowAndWeights(1e-3),
  "the fit at 1e-7": firstRowAndWeights(1e-7),
  "Denk-Bulirsch, explicit": forcedCircle(false),
  "Denk-Bulirsch, implicit": forcedCircle(true),
  "Denk-Bulirsch on a fast oscillation": () => {
    const exact = (t) => [sin(t) + cos(100 * t), cos(t) - sin(100 * t)];
    return denk([0, 100], (t) => [-99 * cos(t), 99 * sin(t)], exact, 1, true, 10);
  },
};
