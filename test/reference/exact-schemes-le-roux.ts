// Le Roux's scheme, equations 70 to 72 of Meyer-Spasche (2004), for v_t = (v^m)_xx + alpha v^r.
// The field is zero at both ends of [0, 1], and an array holds the 49 nodes between them.
import { flow, largest, maxError, newton, table, tridiagonalSolver } from "./support.js";

const MIDDLE = 24;
const SINE = table(49, (i) => Math.sin((Math.PI * (i + 1)) / 50));
const SLOW = { m: 2, r: 2, alpha: 15, start: SINE };
const FAST = { m: 0.5, r: 1, alpha: 2, start: SINE.map((s) => s * s) };
const laplacian = (y) => y.map((x, i) => 2500 * ((y[i - 1] ?? 0) - 2 * x + (y[i + 1] ?? 0)));

/** Solves B Y = (p / q) Y^p for Y = v^m at the next level. Undefined if no Y is positive. */
function step({ m, r, alpha }, U, h) {
  const [p, q] = [1 / m, 1 - 1 / m];
  const b = U.map((u) => (p / q) * u ** -q - alpha * h * u ** (r / m - 1));
  const sides = U.map(() => -2500 * h);
  const solver = (diagonal) =>
    tridiagonalSolver(
      sides,
      diagonal.map((x) => x + 5000 * h),
      sides,
    );
  const B = solver(b);
  const isDefinite = B.pivots.every((pivot) => pivot > 0);
  if (m > 1 ? !isDefinite : isDefinite) return undefined;

  // Newton's method comes down to the root from above.
  const W = B(U.map((u) => (p / q) * u ** p));
  let Y =
    m > 1
      ? W.map((w) => w * largest(W.map((x, i) => (x / U[i]) ** (p / q))))
      : U.map(() => largest(b.map((x) => (x * q) / p)) ** (-1 / q));
  for (let k = 0; k < 100; k++) {
    const next = solver(b.map((x, i) => x - ((p * p) / q) * Y[i] ** -q))(Y.map((y) => p * y ** p));
    if (maxError(next, Y) <= 1e-10 * largest(Y)) return next;
    Y = next;
  }
  throw new Error("Newton's method does not converge.");
}

/** Runs for `limit` steps, or until the solution ends or passes 1e30. */
function run(problem, h, limit) {
  let [U, steps] = [problem.start.map((v) => v ** problem.m), 0];
  for (let next; steps < limit && largest(U) < 1e30 && (next = step(problem, U, h)); steps++)
    U = next;
  return { v: U.map((u) => u ** (1 / problem.m)), steps };
}

/** The same grid, integrated accurately in time. */
function accurate({ m, r, alpha, start }, until) {
  const rate = (v) => laplacian(v.map((x) => x ** m)).map((x, i) => x + alpha * v[i] ** r);
  return flow(rate, start, until, 1e-5);
}

function errors(problem, until) {
  const reference = accurate(problem, until);
  return [10, 20, 40].map((n) => maxError(run(problem, until / n, n).v, reference));
}

export const figures = {
  "the middle after 10 steps": () =>
    [0, 15].map((alpha) => run({ ...SLOW, alpha }, 0.01, 10).v[MIDDLE]),
  "the middle, accurately": () => accurate(SLOW, 0.1)[MIDDLE],
  "errors of slow diffusion": () => errors(SLOW, 0.1),
  "steps before blow-up": () => [0.01, 0.001].map((h) => run(SLOW, h, 1000).steps),
  "the separable solution": () => {
    const residual = (y) => laplacian(y).map((x, i) => x + 15 * y[i] - Math.sqrt(y[i]));
    return Math.sqrt(
      newton(
        residual,
        SINE.map((s) => 0.047 * s),
      )[MIDDLE],
    );
  },
  "errors of fast diffusion": () => errors(FAST, 0.05),
  "the time of extinction": () => 1e-3 * run(FAST, 1e-3, 1000).steps,
  "the time of blow-up under a strong source": () =>
    1e-5 * run({ ...FAST, r: 2, alpha: 100 }, 1e-5, 1e4).steps,
};
