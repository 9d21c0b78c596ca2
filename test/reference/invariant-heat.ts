// Bihlo and Nave (2013): invariant schemes for u_t = u_xx on a circle.
import { add, at, lagrange, maxError, sum, table } from "./support.js";

const { sin, cos, exp, log, PI } = Math;
const uniform = (n) => table(n, (i) => (2 * PI * i) / n);
const sineWave = (x, t = 0) => 2 + exp(-t) * sin(x - 1);
const cosineWave = (x, t = 0) => 2 + exp(-t) * cos(x);
/** Node i, which may be one of a neighbouring period. */
const node = (x, i) => at(x, i) + 2 * PI * Math.floor(i / x.length);

/** At node i: the slope e of ln u, the invariant second difference D, and the slope for (13). */
function invariants({ x, u }, i) {
  const [below, above] = [x[i] - node(x, i - 1), node(x, i + 1) - x[i]];
  const [left, right, width] = [at(u, i - 1), at(u, i + 1), below + above];
  const e = log(right / left) / width;
  return {
    e,
    D: (4 * (right * exp(-e * above) + left * exp(e * below) - 2 * u[i])) / width ** 2,
    weighted: ((below / above) * log(right / u[i]) - (above / below) * log(left / u[i])) / width,
  };
}

/** Equation 11, on a mesh whose nodes have the given velocity. */
const euler = (velocity) => (state, k) => {
  const local = state.x.map((_, i) => invariants(state, i));
  const dx = local.map((values) => k * velocity(values));
  return {
    x: add(state.x, dx),
    u: local.map(({ e, D }, i) => (state.u[i] + k * D) * exp(e * dx[i] + k * e * e)),
  };
};
const moving = euler(({ e }) => -2 * e);

const plain = ({ x, u }, k) => ({
  x,
  u: u.map((value, i) => value + (k * (at(u, i - 1) - 2 * value + at(u, i + 1))) / x[1] ** 2),
});

/** A moving step, then interpolation back. `stencil` gives offsets from the side of the target. */
const projected = (stencil, isInvariant) => (state, k) => {
  const { x, u } = moving(state, k);
  const interpolate = (y, i) => {
    const E = isInvariant
      ? log(at(u, i + 1) / at(u, i - 1)) / (node(x, i + 1) - node(x, i - 1))
      : 0;
    const offsets = stencil(y > x[i] ? 1 : -1);
    const nodes = offsets.map((j) => node(x, i + j));
    return sum(
      offsets.map((j, m) => at(u, i + j) * exp(E * (y - nodes[m])) * lagrange(nodes, m, y)),
    );
  };
  return { x: state.x, u: state.x.map(interpolate) };
};
const [linear, quadratic] = [(side) => [0, side], () => [-1, 0, 1]];

/** The state at t = 1, with a step of at most `ratio` h². */
function run(step, n, ratio = 0.25, wave = sineWave) {
  const count = Math.ceil(1 / (ratio * ((2 * PI) / n) ** 2));
  let state = { x: uniform(n), u: uniform(n).map((x) => wave(x)) };
  for (let k = 0; k < count; k++) state = step(state, 1 / count);
  return state;
}

const error = ({ x, u }) =>
  maxError(
    u,
    x.map((place) => sineWave(place, 1)),
  );
const errors = (step, ratio?) => () => [32, 64, 128].map((n) => error(run(step, n, ratio)));

/** The error of D + e² u as u_xx, from the central weights of j = 1, 2, ... in Theorem 3. */
const truncation = (first, second) => () =>
  [32, 64, 128].map((n) => {
    const x = uniform(n).map((s) => s + 0.3 * sin(s));
    const u = x.map((place) => sineWave(place));
    const rates = x.map((_, i) => {
      const odd = (f) => sum(first.map((c, j) => c * (f(i + j + 1) - f(i - j - 1))));
      const X = odd((j) => node(x, j));
      const e = odd((j) => log(at(u, j))) / X;
      const term = (j) => at(u, j) * exp(-e * (node(x, j) - x[i])) - u[i];
      return (
        sum(second.map((c, j) => c * (term(i + j + 1) + term(i - j - 1)))) / X ** 2 + e * e * u[i]
      );
    });
    return maxError(
      rates,
      x.map((place) => -sin(place - 1)),
    );
  });

/** Theorem 4 on 16 nodes, to t = 0.1. */
function leapfrog(count) {
  const k = 0.1 / count;
  let old = { x: uniform(16), u: uniform(16).map((x) => sineWave(x)) };
  let now = moving(old, k);
  for (let n = 1; n < count; n++) {
    const local = now.x.map((_, i) => invariants(now, i));
    const x = local.map(({ e }, i) => old.x[i] - 4 * k * e);
    const u = local.map(({ e, D }, i) => {
      const carried = old.u[i] * exp(e * (now.x[i] - old.x[i]) + k * e * e);
      return (carried + 2 * k * D) * exp(e * (x[i] - now.x[i]) + k * e * e);
    });
    [old, now] = [now, { x, u }];
  }
  return now.u;
}

export const figures = {
  "no projection": errors(moving, 0.05),
  quadratic: errors(projected(quadratic, false)),
  "invariant quadratic": errors(projected(quadratic, true)),
  linear: errors(projected(linear, false)),
  "invariant linear": errors(projected(linear, true)),
  "joint invariant": errors(projected(() => [0], true)),
  "fixed mesh": errors(euler(() => 0)),
  "plain FTCS": errors(plain),
  "Dorodnitsyn's mesh": () =>
    error(
      run(
        euler(({ weighted }) => -2 * weighted),
        64,
        0.05,
      ),
    ),
  "the sum of two runs": () =>
    [32, 64, 128].map((n) => {
      const [a, b] = [sineWave, cosineWave].map((wave) =>
        run(projected(quadratic, true), n, 0.25, wave),
      );
      return maxError(
        add(a.u, b.u),
        a.x.map((x) => sineWave(x, 1) + cosineWave(x, 1)),
      );
    }),
  "order 4 in space": truncation([2 / 3, -1 / 12], [4 / 3, -1 / 12]),
  "order 6 in space": truncation([3 / 4, -3 / 20, 1 / 60], [3 / 2, -3 / 20, 1 / 90]),
  leapfrog: () => [10, 20, 40].map((n) => maxError(leapfrog(n), leapfrog(2 * n))),
  "the smallest gap": () => {
    const { x } = run(moving, 64, 0.05);
    return Math.min(...x.map((place, i) => node(x, i + 1) - place)) / ((2 * PI) / 64);
  },
  "the change of mass": () => sum(run(projected(quadratic, true), 256).u) / 512 - 1,
};
