// Oliver, West and Wulff (2004): the semidiscretisations 3.11 of u_tt = u_xx + f(u) on a circle.
import {
  add,
  at,
  calvo,
  denseSolver,
  dot,
  fourierDerivative,
  largest,
  maxError,
  sum,
  table,
  transpose,
} from "./support.js";

const { sin, cos, exp, sqrt, PI } = Math;

/**
 * The paper's example on n nodes, with f = -4 strength u³. With several `copies`, each node's
 * neighbours are that many places away, which is the modified equation 5.7.
 */
function example({ n = 21, beta = 0, alpha = 0, strength = 0.1, copies = 1, spectral = false }) {
  const node = (i) => (2 * PI * i) / n - beta * sin((2 * PI * i) / n);
  const x = table(n, node);
  const [above, below] = [copies, -copies].map((j) =>
    table(n, (i) => Math.abs(node(i + j) - x[i])),
  );
  const weights = add(above, below).map((width) => width / 2);
  const slope = (u, i) => (at(u, i + copies) - u[i]) / above[i];
  const laplacian = spectral
    ? fourierDerivative(n, 2 * PI, 2)
    : (u) => u.map((_, i) => (slope(u, i) - (u[i] - at(u, i - copies)) / below[i]) / weights[i]);
  const f = (u) => -4 * strength * u * u * u;
  const force = (u) =>
    laplacian(u).map((value, i) => value + (1 - alpha) * f(u[i]) + alpha * f(at(u, i + copies)));
  const start = [
    x.map((place) => 2.5 * exp(cos(place) / 5) - 2.5),
    x.map((place) => exp(sin(place) / 5) - 1),
  ];

  // The interpolant 3.15 has the terms 1, cos x, sin x, cos 2 x and so on.
  const basis = (place) =>
    table(n, (j) => (j % 2 ? cos(((j + 1) / 2) * place) : j ? sin((j / 2) * place) : 1));
  const coefficients = denseSolver(x.map(basis));
  const advance = (state, time) => calvo(force, state, 0.01, Math.round(time / 0.01));
  return {
    ...{ x, weights, laplacian, force, start, basis, coefficients, advance },
    /** The states at every 0.1 up to t = 100. */
    history(step = (state) => advance(state, 0.1)) {
      let state = start;
      return table(1001, (k) => (k ? (state = step(state)) : state));
    },
    /** Equation 3.4. */
    energy: ([u, v]) =>
      sum(
        x.map(
          (_, i) =>
            weights[i] * (v[i] ** 2 / 2 + strength * u[i] ** 4) + (above[i] * slope(u, i) ** 2) / 2,
        ),
      ),
    /** Equation 3.17. */
    momentum(state) {
      const [u, v] = state.map(coefficients);
      const mode = (k) => k * (u[2 * k] * v[2 * k - 1] - u[2 * k - 1] * v[2 * k]);
      return PI * sum(table(Math.floor((n - 1) / 2), (k) => mode(k + 1)));
    },
  };
}

/** Equations 6.12 and 6.13. */
const forward = ([u, v]) => sum(v.map((value, i) => value * (at(u, i + 1) - u[i])));
const central = ([u, v]) => sum(v.map((value, i) => (value * (at(u, i + 1) - at(u, i - 1))) / 2));
const drift = (values) => largest(values.map((value) => value - values[0]));
const range = (values) => Math.max(...values) - Math.min(...values);

/** The eigenvalues of minus the Laplacian in rising order, by Jacobi's rotations, with their modes. */
function modes({ x, weights, laplacian }) {
  const n = x.length;
  const units = table(n, (j) => table(n, (i) => Number(i === j)));
  let a = units.map((unit, j) =>
    laplacian(unit).map((value, i) => -value * sqrt(weights[i] / weights[j])),
  );
  const vectors = [...units];
  for (let sweep = 0; sweep < 10; sweep++)
    for (let p = 0; p < n; p++)
      for (let q = 0; q < p; q++) {
        const angle = a[p][q] && Math.atan((2 * a[p][q]) / (a[p][p] - a[q][q])) / 2;
        const rotate = (rows) => {
          const mix = (i, j, s) => rows[i].map((value, k) => cos(angle) * value + s * rows[j][k]);
          [rows[p], rows[q]] = [mix(p, q, sin(angle)), mix(q, p, -sin(angle))];
          return rows;
        };
        a = rotate(transpose(rotate(a)));
        rotate(vectors);
      }
  return vectors
    .map((vector, k) => ({
      value: a[k][k],
      mode: vector.map((entry, i) => entry / sqrt(weights[i])),
    }))
    .sort((one, other) => one.value - other.value);
}

const eigenvalues = (beta) => modes(example({ beta })).map(({ value }) => value);

/** The momentum of the linear wave on uneven nodes, exactly in time. The mean of u has none. */
function linearMomentum(t) {
  const problem = example({ beta: 0.4 });
  let [u, v] = table(2, () => problem.x.map(() => 0));
  for (const { value, mode } of modes(problem).slice(1)) {
    const [q, p] = problem.start.map((field) =>
      dot(
        mode,
        field.map((entry, i) => entry * problem.weights[i]),
      ),
    );
    const omega = sqrt(value);
    u = add(u, mode, q * cos(omega * t) + (p / omega) * sin(omega * t));
    v = add(v, mode, p * cos(omega * t) - q * omega * sin(omega * t));
  }
  return problem.momentum([u, v]);
}

/** The four runs to t = 100. */
const fourRuns = (figure) => () =>
  [0, 0.01].flatMap((alpha) =>
    [0, 0.4].flatMap((beta) => {
      const problem = example({ beta, alpha });
      return figure(problem, problem.advance(problem.start, 100));
    }),
  );

function momentumDrift(n, copies) {
  const { history, momentum } = example({ n: n * copies, copies });
  return drift(history().map(momentum));
}

/** The solution by Fourier collocation on 63 points. */
function collocation(t) {
  const { start, advance, coefficients, basis } = example({ n: 63, spectral: true });
  const series = coefficients(advance(start, t)[0]);
  return {
    value: (place) => dot(series, basis(place)),
    amplitude: (k) => sqrt(PI) * Math.hypot(series[2 * k - 1], series[2 * k]),
  };
}

const errorsInSpace = (options) => () => {
  const { value } = collocation(10);
  return [42, 84, 168].map((n) => {
    const { x, start, advance } = example({ ...options, n });
    return maxError(advance(start, 10)[0], x.map(value));
  });
};

export const figures = {
  "the first momentum and energies": () => {
    const [even, uneven] = [example({}), example({ beta: 0.4 })];
    return [uneven.momentum(uneven.start), even.energy(even.start), uneven.energy(uneven.start)];
  },
  "the last momentum and u": fourRuns(({ momentum }, end) => [momentum(end), end[0][0]]),
  "the gain of energy": () =>
    fourRuns(({ energy, start }, end) => energy(end) - energy(start))().slice(2),
  "the drift of momentum": () => [7, 9, 11, 13, 15].map((n) => momentumDrift(n, 1)),
  "the drift of the modified equation": () => [2, 3].map((copies) => momentumDrift(7, copies)),
  "Verlet's drift of energy": () => {
    const { force, history, energy } = example({});
    const tenSteps = ([u, v]) => {
      for (let k = 0; k < 10; k++) {
        v = add(v, force(u), 0.005);
        u = add(u, v, 0.01);
        v = add(v, force(u), 0.005);
      }
      return [u, v];
    };
    return drift(history(tenSteps).map(energy));
  },
  "the first difference momenta": () =>
    [forward, central].map((momentum) => momentum(example({}).start)),
  "the ranges of the difference momenta": () => {
    const [states, linear] = [example({}).history(), example({ strength: 0 }).history()];
    return [states.map(forward), states.map(central), linear.map(forward)].map(range);
  },
  "the reversal of momentum": () => [100, 1000, 3788].map(linearMomentum),
  "the time of reversal": () => {
    const [, first, second] = eigenvalues(0.4);
    return PI / (sqrt(second) - sqrt(first));
  },
  "the lowest eigenvalues": () => [0, 0.4].flatMap((beta) => eigenvalues(beta).slice(1, 5)),
  "the highest eigenvalues": () => [0, 0.4].map((beta) => eigenvalues(beta)[20]),
  "collocation, u at 0": () => collocation(100).value(0),
  "collocation, the spectrum": () => [1, 5, 9].map(collocation(100).amplitude),
  "errors on even nodes": errorsInSpace({}),
  "errors on uneven nodes": errorsInSpace({ beta: 0.4 }),
  "errors at alpha = 0.5": errorsInSpace({ alpha: 0.5 }),
  "the time of blow-up": () => {
    const { start, advance } = example({ strength: -0.1 });
    let t = 0;
    for (let state = start; largest(state[0]) < 1000 && t < 100; t += 0.01)
      state = advance(state, 0.01);
    return t;
  },
};
