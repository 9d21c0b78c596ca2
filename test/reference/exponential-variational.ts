// Kosmas, Boom and Jivkov (2021): the triangle and square schemes on a periodic line.
import { at, calvo, cyclicSolver, fourierDerivative, maxError, sum, table } from "./support.js";

const DENOMINATORS = {
  standard: (h) => h,
  sine: (h) => 2 * Math.sin(h / 2),
  exponential: Math.expm1,
};
const medium = (x) => 1 + 0.1 * Math.exp(-x * x);
const sech = (x) => 1 / Math.cosh(x - 20 * Math.round(x / 20));

/**
 * A scheme on [-half, half). `c2` is the squared speed of a triangle's node, and `force` is V'.
 * Squares have speed 1.
 */
function scheme({
  dx,
  dt,
  cell = "triangle",
  denominators = "standard",
  half = 10,
  c2 = () => 1,
  force = undefined,
}) {
  const [phi, psi] = [dt, dx].map((h) => DENOMINATORS[denominators](h));
  const x = table(Math.round((2 * half) / dx), (i) => i * dx - half);
  const speeds = x.map((place) => c2(place));
  const [inTime, inSpace] = [1 / (4 * phi * phi), 1 / (4 * psi * psi)];
  const solve =
    cell === "square"
      ? cyclicSolver(x.length, 2 * (inTime + inSpace), inTime - inSpace)
      : (right) => right.map((value, i) => value * speeds[i] * phi * phi);
  const curvature = (u) =>
    u.map((value, i) => (at(u, i - 1) - 2 * value + at(u, i + 1)) / (psi * psi));

  /** The mean of V' over the cells that touch node i of the level u. */
  function meanForce(before, u, after, i) {
    const cells =
      cell === "square"
        ? [before, after].flatMap((v) =>
            [i - 1, i + 1].map((j) => [u[i], at(u, j), v[i], at(v, j)]),
          )
        : [
            [u[i], after[i], at(after, i + 1)],
            [before[i], u[i], at(u, i + 1)],
            [at(before, i - 1), at(u, i - 1), u[i]],
          ];
    return sum(cells.map((corners) => force(sum(corners) / corners.length))) / cells.length;
  }

  function step([before, u]) {
    const advance = (right) => solve(right).map((a, i) => 2 * u[i] - before[i] + a);
    let after = advance(curvature(u));
    for (let k = 0; force && k < 10; k++)
      after = advance(curvature(u).map((value, i) => value - meanForce(before, u, after, i)));
    return [u, after];
  }

  const pulse = x.map(sech);
  const velocity = ([u, after]) => u.map((value, i) => (after[i] - value) / phi);
  const slope = (u) => u.map((value, i) => (at(u, i + 1) - value) / psi);
  return {
    x,
    /** Levels 0 and 1 of the pulse at rest. */
    start: [pulse, solve(curvature(pulse)).map((a, i) => pulse[i] + a / 2)],
    advance(levels, time) {
      for (let n = Math.round(time / dt); n > 0; n--) levels = step(levels);
      return levels;
    },
    /** The energy that is conserved. */
    energy(levels) {
      const [v, w, next] = [velocity(levels), ...levels.map(slope)];
      const density = (_, i) =>
        cell === "square"
          ? ((v[i] + at(v, i + 1)) / 2) ** 2 + ((w[i] + next[i]) / 2) ** 2
          : v[i] ** 2 / speeds[i] + w[i] * next[i];
      return (dx / 2) * sum(x.map(density));
    },
    /** Equation 20, with a difference in space as its second term. */
    levelEnergy(levels) {
      const w = slope(levels[1]);
      return (dx / 2) * sum(velocity(levels).map((v, i) => (v * v) / speeds[i] + w[i] ** 2));
    },
  };
}

const midpoints = (dx) => (x) => medium(x + dx / 2);

const dAlembertErrors = (cell, denominators) => () =>
  [0.2, 0.1, 0.05].map((dx) => {
    const { x, start, advance } = scheme({ dx, dt: dx / 2, cell, denominators });
    return maxError(
      advance(start, 4)[0],
      x.map((place) => (sech(place - 4) + sech(place + 4)) / 2),
    );
  });

const middleAndEnergy = (cell) => () => {
  const { start, advance, energy } = scheme({
    dx: 0.2,
    dt: 0.1,
    cell,
    denominators: "exponential",
  });
  return [advance(start, 4)[0][50], energy(start)];
};

const valuesInMedium = (denominators) => () => {
  const { start, advance } = scheme({ dx: 0.1, dt: 0.01, denominators, c2: midpoints(0.1) });
  const value = (x, t) => advance(start, t)[0][10 * (x + 10)];
  return [value(4, 4), value(-10, 10), value(5, 15)];
};

/** The pulse in the medium at t = 4, by Fourier collocation on 400 points. */
function spectral() {
  const x = table(400, (i) => i / 20 - 10);
  const second = fourierDerivative(400, 20, 2);
  const force = (u) => second(u).map((value, i) => medium(x[i]) * value);
  return calvo(force, [x.map(sech), x.map(() => 0)], 0.02, 200)[0];
}

const errorsInMedium = (denominators, speedFor) => () => {
  const reference = spectral();
  return [4, 2, 1].map((n) => {
    const { start, advance } = scheme({
      dx: n / 20,
      dt: n / 200,
      denominators,
      c2: speedFor(n / 20),
    });
    return maxError(
      advance(start, 4)[0],
      reference.filter((_, i) => i % n === 0),
    );
  });
};

const levelEnergyChanges = (options) => () =>
  ["standard", "exponential"].map((denominators) => {
    const { start, advance, levelEnergy } = scheme({ ...options, denominators });
    const first = levelEnergy(start);
    let [levels, most] = [start, 0];
    for (let k = 0; k < 4000; k++)
      most = Math.max(most, Math.abs(levelEnergy((levels = advance(levels, 0.1))) / first - 1));
    return most;
  });

const breatherErrors = (cell) => () =>
  [0.2, 0.1].map((dx) => {
    const { x, advance } = scheme({ dx, dt: dx / 2, cell, half: 20, force: Math.sin });
    const exact = (t) =>
      x.map((place) => 4 * Math.atan(((4 / 3) * Math.cos(0.6 * t)) / Math.cosh(0.8 * place)));
    return maxError(advance([exact(0), exact(dx / 2)], 4)[0], exact(4));
  });

export const figures = {
  "triangle, standard": dAlembertErrors("triangle", "standard"),
  "triangle, sine": dAlembertErrors("triangle", "sine"),
  "triangle, exponential": dAlembertErrors("triangle", "exponential"),
  "square, standard": dAlembertErrors("square", "standard"),
  "square, exponential": dAlembertErrors("square", "exponential"),
  "triangle, the middle and the energy": middleAndEnergy("triangle"),
  "square, the middle and the energy": middleAndEnergy("square"),
  "medium, exponential values": valuesInMedium("exponential"),
  "medium, standard values": valuesInMedium("standard"),
  "medium, the speed factor": () => Math.expm1(0.01) / 0.01 / (Math.expm1(0.1) / 0.1),
  "medium, the spectral solution": () => spectral()[280],
  "medium, errors at midpoints": errorsInMedium("standard", midpoints),
  "medium, errors at nodes": errorsInMedium("standard", () => medium),
  "medium, exponential errors": errorsInMedium("exponential", midpoints),
  "the change of equation 20": levelEnergyChanges({ dx: 0.2, dt: 0.1 }),
  "the change of equation 20 in the medium": levelEnergyChanges({
    dx: 0.1,
    dt: 0.01,
    c2: midpoints(0.1),
  }),
  "the breather on triangles": breatherErrors("triangle"),
  "the breather on squares": breatherErrors("square"),
};
