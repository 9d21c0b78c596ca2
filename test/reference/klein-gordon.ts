// Duncan (1997): six schemes for u_tt - u_xx + g(u) = 0 on a periodic line.
import {
  add,
  at,
  calvo,
  cyclicSolver,
  dot,
  goldenSection,
  jacobian,
  maxError,
  sum,
  table,
  transpose,
} from "./support.js";

const { sin, cos, sqrt, abs } = Math;

/** G, g = G', and the quotient (G(a) - G(b)) / (a - b) in a form that does not cancel. */
const PHI_FOUR = {
  g: (u) => u * u * u - u,
  quotient: (a, b) => ((a + b) / 2) * ((a * a + b * b) / 2 - 1),
};
const SINE_GORDON = {
  G: (u) => 1 - cos(u),
  g: (u) => sin(u),
  quotient: (a, b) => sin((a + b) / 2) * (a === b ? 1 : sin((a - b) / 2) / ((a - b) / 2)),
};

function secondDifference(u) {
  const [n, d] = [u.length, u.slice()];
  for (let j = 0; j < n; j++) d[j] = u[j ? j - 1 : n - 1] - 2 * u[j] + u[j < n - 1 ? j + 1 : 0];
  return d;
}

/** The solution of x = f(x), for a contraction. */
function fixedPoint(f, x) {
  for (let k = 0; k < 100; k++) {
    const next = f(x);
    if (abs(next - x) < 1e-15) return next;
    x = next;
  }
  throw new Error("The iteration does not converge.");
}

/** Equation 12, and its inverse. */
const toPhi = (g, tau, u) => u + ((tau * tau) / 12) * g(u);
const fromPhi = (g, tau, phi) => fixedPoint((u) => phi - ((tau * tau) / 12) * g(u), phi);

/** The map of two levels to the next two. Those of FD4 are levels of phi. */
function levelMap(name, { g, quotient }, n, h, tau) {
  const [lambda2, tau2] = [(tau / h) ** 2, tau * tau];
  const solveM = cyclicSolver(n, 1 - (1 - lambda2) / 6, (1 - lambda2) / 12);
  return ([old, u]) => {
    const d = secondDifference(u);
    if (name === "FD4") {
      const force = u.map((phi) => g(fromPhi(g, tau, phi)));
      const smoothing = secondDifference(force);
      const w = solveM(
        d.map((x, j) => lambda2 * x - tau2 * (force[j] + ((1 + lambda2) / 12) * smoothing[j])),
      );
      return [u, w.map((x, j) => 2 * u[j] - old[j] + x)];
    }
    const next = u.map((x, j) => {
      const linear = 2 * x - old[j] + lambda2 * d[j];
      const explicit = linear - tau2 * g(name === "AKL" ? x + d[j] / 2 : x);
      return name === "SV"
        ? fixedPoint((y) => linear - tau2 * quotient(y, old[j]), explicit)
        : explicit;
    });
    return [u, next];
  };
}

/** Equations 14 and 15. */
const fourthOrderForce =
  ({ g }, h) =>
  (q) => {
    const d = secondDifference(q);
    const force = secondDifference(d);
    for (let j = 0; j < q.length; j++) force[j] = (d[j] - force[j] / 12) / (h * h) - g(q[j]);
    return force;
  };

/** Steps of Dormand, El-Mikkawy and Prince's (1987) method. */
function dormandPrince(force, [q, p], tau, steps) {
  const c = [1 / 4, 7 / 10, 1];
  const a = [[1 / 32], [7 / 1000, 119 / 500], [1 / 14, 8 / 27, 25 / 189]];
  const b = [1 / 14, 32 / 81, 250 / 567, 5 / 54];
  const combine = (start, vectors, weights, factor) => {
    const total = start.slice();
    weights.forEach((weight, k) => {
      for (let j = 0; j < total.length; j++) total[j] += factor * weight * vectors[k][j];
    });
    return total;
  };
  for (let n = 0, last = force(q); n < steps; n++) {
    const [F, from] = [[last], q];
    for (let i = 0; i < 3; i++) {
      q = combine(from, [p, ...F], [c[i] / tau, ...a[i]], tau * tau);
      F.push((last = force(q)));
    }
    p = combine(p, F, b, tau);
  }
  return [q, p];
}

/**
 * A run from the exact solution, as a function that gives its errors at rising times. On levels,
 * u_t is the central difference, also for the exact solution.
 */
function experiment(name, { potential, x, u, ut }) {
  const h = x[1] - x[0];
  const tau = name === "AKL" ? h : h / 2;
  const sample = (f, t) => x.map((place) => f(place, t));
  const central = (before, after) => after.map((value, j) => (value - before[j]) / (2 * tau));
  const method = { C: calvo, DP: dormandPrince }[name];
  const map = levelMap(name, potential, x.length, h, tau);
  const convert = (by) => (level) =>
    name === "FD4" ? level.map((value) => by(potential.g, tau, value)) : level;
  const exact = (t) => [
    sample(u, t),
    method ? sample(ut, t) : central(sample(u, t - tau), sample(u, t + tau)),
  ];

  let [n, state] = method ? [0, exact(0)] : [1, [sample(u, 0), sample(u, tau)].map(convert(toPhi))];
  return (t) => {
    const target = Math.round(t / tau);
    if (method)
      [n, state] = [target, method(fourthOrderForce(potential, h), state, tau, target - n)];
    else for (; n < target; n++) state = map(state);
    let found = state;
    if (!method) {
      const [before, now, after] = [...state, map(state)[1]].map(convert(fromPhi));
      found = [now, central(before, after)];
    }
    // Field 0 is u and field 1 is u_t.
    const norm = (fields, counts = () => true) =>
      sqrt(
        h *
          sum(
            fields.map((field, f) =>
              sum(field.map((value, j) => (counts(f, j) ? value * value : 0))),
            ),
          ),
      );
    const error = (time, counts?) =>
      norm(
        exact(time).map((field, f) => add(field, found[f], -1)),
        counts,
      );
    return {
      error: error(t),
      relative: error(t) / norm(exact(t)),
      /** The distance from the orbit, and the speed error, over times between the bounds. */
      orbit(from, to, counts?) {
        const scan = table(51, (k) => from + ((to - from) * k) / 50);
        const errors = scan.map((time) => error(time, counts));
        const [best, width] = [scan[errors.indexOf(Math.min(...errors))], (to - from) / 50];
        const eta = goldenSection((time) => error(time, counts), best - width, best + width);
        return [error(eta, counts), 1 - eta / t];
      },
    };
  };
}

function kinks(name, h) {
  const w = sqrt(1.5);
  const pair = (f) => (x, t) => {
    const y = (((x - t / 2) % 512) + 512) % 512;
    return f((y - 128) / w) - f((y - 384) / w);
  };
  const [shape, slope] = [pair(Math.tanh), pair((z) => 1 / Math.cosh(z) ** 2)];
  return experiment(name, {
    potential: PHI_FOUR,
    x: table(512 / h, (j) => j * h),
    u: (x, t) => shape(x, t) - 1,
    ut: (x, t) => -slope(x, t) / (2 * w),
  });
}

/** Equation 23, on n points that are h apart. */
function breather(omega, n, h) {
  const k = sqrt(1 - omega * omega);
  const size = (x) => k / omega / Math.cosh(k * x);
  return {
    potential: SINE_GORDON,
    x: table(n, (j) => (j - n / 2) * h),
    u: (x, t) => 4 * Math.atan(size(x) * cos(omega * t)),
    ut: (x, t) => (-4 * omega * size(x) * sin(omega * t)) / (1 + (size(x) * cos(omega * t)) ** 2),
  };
}

const PERIOD = (2 * Math.PI) / 0.9;
const BREATHER = breather(0.9, 512, PERIOD / 30);

/** The energy after equation 9 on the first levels of leapfrog's breather, and on those to come. */
function levelEnergies(steps) {
  const [h, tau] = [PERIOD / 30, PERIOD / 60];
  const map = levelMap("PS", SINE_GORDON, 512, h, tau);
  let levels = [0, tau].map((t) => BREATHER.x.map((x) => BREATHER.u(x, t)));
  return table(steps + 1, () => {
    const [a, b] = levels;
    levels = map(levels);
    const density = (_, j) =>
      ((b[j] - a[j]) / tau) ** 2 +
      ((at(b, j + 1) - b[j]) * (at(a, j + 1) - a[j])) / (h * h) +
      SINE_GORDON.G(a[j]) +
      SINE_GORDON.G(b[j]);
    return (h / 2) * sum(a.map(density));
  });
}

/** The errors of FD4 from t = 1 to 11, after a first step of Calvo's method or of Taylor's. */
const startUp = (isCalvo) => () =>
  [256, 512].map((n) => {
    const [h, tau, { g }] = [80 / n, 40 / n, SINE_GORDON];
    const { x, u, ut } = breather(0.6, n, h);
    const [q, p] = [u, ut].map((f) => x.map((place) => f(place, 1)));
    const second = isCalvo
      ? calvo(fourthOrderForce(SINE_GORDON, h), [q, p], tau, 1)[0]
      : secondDifference(q).map(
          (d, j) => q[j] + tau * p[j] + ((tau * tau) / 2) * (d / (h * h) - g(q[j])),
        );
    const map = levelMap("FD4", SINE_GORDON, n, h, tau);
    let levels = [q, second].map((level) => level.map((value) => toPhi(g, tau, value)));
    for (let k = 0; k < n / 4; k++) levels = map(levels);
    return maxError(
      levels[0].map((phi) => fromPhi(g, tau, phi)),
      x.map((place) => u(place, 11)),
    );
  });

/** The largest change that one step on 7 points makes to the canonical two-form. */
function symplecticDefect(name) {
  const map = levelMap(name, PHI_FOUR, 7, 0.8, 0.4);
  const y = table(14, (j) => sin(1 + (j % 7)) + (j < 7 ? 0 : 0.3 * cos(2 * (j - 7))));
  const columns = transpose(jacobian((z) => map([z.slice(0, 7), z.slice(7)]).flat(), y, 1e-5));
  const form = (p, q) => dot(p.slice(0, 7), q.slice(7)) - dot(q.slice(0, 7), p.slice(7));
  const unit = table(14, (k) => table(14, (j) => Number(j === k)));
  const forms = (vectors) => vectors.flatMap((p) => vectors.map((q) => form(p, q)));
  return maxError(forms(columns), forms(unit));
}

const NAMES = ["PS", "AKL", "SV", "FD4", "C", "DP"];

/** The errors at three spacings, then the distance from the orbit and the speed error at 1/4. */
const kinkRow = (name) => () => {
  const ends = [1 / 2, 1 / 4, 1 / 8].map((h) => kinks(name, h)(128));
  return [...ends.map(({ error }) => error), ...ends[1].orbit(120, 130)];
};

const longRun = (name) => () => {
  const run = kinks(name, 1 / 2);
  return [1000, 4000].map((t) => run(t).orbit(t - 10, t)[1]);
};

/** At an even step, a half lattice has u on the even nodes and u_t on the odd ones. */
const onHalfLattice = (field, j) => j % 2 === field;
const lateLattice = (counts?) => kinks("AKL", 1 / 2)(4000).orbit(3800, 3900, counts);

export const figures = {
  ...Object.fromEntries(NAMES.map((name) => [`kinks, ${name}`, kinkRow(name)])),
  "the long run of C": longRun("C"),
  "the long run of DP": longRun("DP"),
  "the full lattice's distance": () => lateLattice()[0],
  "the half lattice's distance": () => lateLattice(onHalfLattice)[0],
  "the half lattice's speed error": () => lateLattice(onHalfLattice)[1],
  ...Object.fromEntries(
    NAMES.map((name) => [
      `breather, ${name}`,
      () => {
        const run = experiment(name, BREATHER);
        return [10, 100].map((periods) => run(periods * PERIOD).relative);
      },
    ]),
  ),
  "the energy of two levels": () => levelEnergies(0)[0],
  "its drift under PS": () => {
    const energies = levelEnergies(6000);
    return Math.max(...energies.map((energy) => abs(energy / energies[0] - 1)));
  },
  "FD4 from a step of C": startUp(true),
  "FD4 from a Taylor step": startUp(false),
  "the symplectic defects": () => ["AKL", "SV", "FD4"].map(symplecticDefect),
};
