// Ozbenli and Vedula (2020): compact and invariant compact schemes, and their baselines.
import { at, cyclicSolver, largest, root, sum, table, tridiagonalSolver } from "./support.js";

const { exp, log, sqrt, PI } = Math;
const line = (from, to, n) => table(n, (i) => from + ((to - from) * i) / (n - 1));

/** The first and second derivatives by three-point differences. They are 0 at the ends. */
const central = (n, h) => [
  (u) => u.map((_, i) => (i % (n - 1) ? (u[i + 1] - u[i - 1]) / (2 * h) : 0)),
  (u) => u.map((_, i) => (i % (n - 1) ? (u[i + 1] - 2 * u[i] + u[i - 1]) / (h * h) : 0)),
];

/** Equations 5 and 6, closed by rows of order 3. */
function compact(n, h) {
  const derivative = (side, endSide, [a, b, c], end, mirror, scale) => {
    const sides = table(n, (i) => (i % (n - 1) ? side : endSide));
    const solve = tridiagonalSolver(
      sides,
      table(n, () => 1),
      sides,
    );
    const right = table(n, () => 0.5);
    return (u) => {
      for (let i = 1; i < n - 1; i++) right[i] = scale * (a * u[i - 1] + b * u[i] + c * u[i + 1]);
      right[0] = right[n - 1] = 0;
      for (let j = 0; j < end.length; j++) {
        right[0] += scale * end[j] * u[j];
        right[n - 1] += mirror * scale * end[j] * u[n - 1 - j];
      }
      return solve(right);
    };
  };
  return [
    derivative(1 / 4, 2, [-0.75, 0, 0.75], [-2.5, 2, 0.5], -1, 1 / h),
    derivative(1 / 10, 11, [1.2, -2.4, 1.2], [13, -27, 15, -1], 1, 1 / (h * h)),
  ];
}

const norms = (errors) => [largest(errors), sqrt(sum(errors.map((e) => e * e)) / errors.length)];

/**
 * The largest and the RMS error on a line whose ends follow the exact solution.
 * `update(u, u_x, u_xx, k, t)` gives a node's next value, or `advance(u, k / h)` gives them all.
 */
function onLine({ x, exact, t0 = 0 }, k, steps, { operators = compact, update, advance }) {
  const [n, h] = [x.length, x[1] - x[0]];
  const [first, second] = operators(n, h);
  let u = x.map((place) => exact(place, t0));
  for (let step = 0; step < steps; step++) {
    const t = t0 + step * k;
    if (advance) u = advance(u, k / h);
    else {
      const [ux, uxx] = [first(u), second(u)];
      for (let i = 1; i < n - 1; i++) u[i] = update(u[i], ux[i], uxx[i], k, t);
    }
    for (const i of [0, n - 1]) u[i] = exact(x[i], t + k);
  }
  return norms(u.map((value, i) => value - exact(x[i], t0 + steps * k)));
}

const gaussian = (x) => exp(-2 * x * x) / sqrt(PI / 2);
const hump = (n) => ({
  x: line(-3, 3, n),
  exact: (x, t) => root((u) => u - gaussian(x - u * t), gaussian(x)),
});
const eulerBurgers = (nu) => (u, ux, uxx, k) => u + k * (nu * uxx - u * ux);
const invariantBurgers = (nu) => (u, ux, uxx, k) =>
  (u + (k * nu * uxx) / (1 + k * ux)) / (1 + k * ux);
const invariantInviscid = (u, ux, uxx, k) =>
  (u + (uxx / 2) * ((k * u) / (1 + k * ux)) ** 2) / (1 + k * ux);
const tableI = (scheme, steps = 12) => onLine(hump(31), 1 / 48, steps, scheme);
const humpError = (n, steps) =>
  onLine(hump(n), 0.25 / steps, steps, { update: invariantInviscid })[0];

const flux = (u) => (u * u) / 2;
const upwind = (u, ratio) => u.map((value, i) => value - ratio * value * (value - at(u, i - 1)));
function laxWendroff(u, ratio) {
  const face = (a, b) => (flux(a) + flux(b)) / 2 - ((ratio * (a + b)) / 4) * (flux(b) - flux(a));
  return u.map(
    (value, i) => value - ratio * (face(value, at(u, i + 1)) - face(at(u, i - 1), value)),
  );
}
function macCormack(u, ratio) {
  const guess = u.map((value, i) => value - ratio * (flux(at(u, i + 1)) - flux(value)));
  return u.map(
    (value, i) => (value + guess[i] - ratio * (flux(guess[i]) - flux(at(guess, i - 1)))) / 2,
  );
}

const NU = 1 / 60;
/** A drifting Gaussian. Its product in x and y solves the equation in a plane. */
const drifting = (x, t) =>
  exp(-((x - t) ** 2) / (4 * (0.16 + NU * t))) / sqrt(4 * PI * (0.16 + NU * t));
const tableII = (scheme) => () =>
  onLine({ x: line(-2, 4, 31), exact: drifting }, 1e-3, 1000, scheme);
const eulerAdvection = (u, ux, uxx, k) => u + k * (NU * uxx - ux);
function invariantAdvection(u, ux, uxx, k) {
  const s = (NU * uxx) / u;
  const L = 1 - 2 * s * k;
  return L ** -1.5 * (L * u - k * ux) * exp((s * k * k) / (2 * NU * L));
}

function sawtooth(x, t) {
  const y = x - 4 * t;
  return 4 + (y - (2 * PI) / (1 + exp((-12 * PI * (y - PI)) / (t + 1)))) / (t + 1);
}
const tableIII = (steps, scheme) => () =>
  onLine({ x: line(0, 2 * PI, 201), exact: sawtooth }, 0.25 / steps, steps, scheme);

/** Equation 37 for a front seen at the speed c, on a mesh that moves at `velocity(u)`. */
function movingMesh(c, velocity) {
  const exact = (x, t) =>
    c - Math.sinh(5 * (x - c * t)) / (Math.cosh(5 * (x - c * t)) + exp(-2.5 * t));
  const [k, [first, second]] = [1e-3, compact(41, 1)];
  const x = line(-2, 2, 41);
  const u = x.map((place) => exact(place, 0));
  for (let step = 1; step <= 500; step++) {
    const [x1, x2, u1, u2] = [first(x), second(x), first(u), second(u)];
    for (let i = 0; i < 41; i++) {
      const [ux, dx] = [u1[i] / x1[i], k * velocity(u[i])];
      const uxx = (u2[i] - ux * x2[i]) / x1[i] ** 2;
      x[i] += dx;
      u[i] = i % 40 ? invariantBurgers(0.1)(u[i] + ux * dx, ux, uxx, k) : exact(x[i], step * k);
    }
  }
  return largest(u.map((value, i) => value - exact(x[i], 0.5)));
}

/** An operator on a line, applied along x or y of an n by n field in which x runs fastest. */
function along(operator, field, n, axis) {
  const [stride, between] = axis === "x" ? [1, n] : [n, 1];
  const result = field.slice();
  for (let j = 0; j < n; j++) {
    const values = operator(table(n, (i) => field[j * between + i * stride]));
    for (let i = 0; i < n; i++) result[j * between + i * stride] = values[i];
  }
  return result;
}

/** The errors of the first field on a square. `update` also gets the values of all the fields. */
function onSquare(x, exacts, k, steps, operators, update) {
  const n = x.length;
  const [first, second] = operators(n, x[1] - x[0]);
  const exact = (f, i, t) => exacts[f](x[i % n], x[Math.floor(i / n)], t);
  const isInside = (i) => (i % n) % (n - 1) && Math.floor(i / n) % (n - 1);
  let fields = exacts.map((_, f) => table(n * n, (i) => exact(f, i, 0)));
  for (let step = 1; step <= steps; step++)
    fields = fields.map((w, f, [u, v = u]) => {
      const [wx, wy, wxx, wyy] = [first, second].flatMap((d) => [
        along(d, w, n, "x"),
        along(d, w, n, "y"),
      ]);
      return w.map((_, i) =>
        isInside(i)
          ? update(w[i], wx[i], wy[i], wxx[i], wyy[i], k, u[i], v[i])
          : exact(f, i, step * k),
      );
    });
  return norms(fields[0].map((value, i) => value - exact(0, i, steps * k)));
}

const tableVI = (operators, update) => () =>
  onSquare(
    line(-4, 4, 51),
    [(x, y, t) => drifting(x, t) * drifting(y, t)],
    1e-4,
    1000,
    operators,
    update,
  );
const eulerPlane = (u, ux, uy, uxx, uyy, k) => u + k * (NU * (uxx + uyy) - ux - uy);
const invariantPlane = (frame) => (u, ux, uy, uxx, uyy, k) => {
  const s = frame(uxx, uyy) / u;
  const L = 1 - 4 * NU * s * k;
  return ((u + (k / L) * (NU * (uxx + uyy - 4 * s * u) - ux - uy)) * exp((2 * s * k * k) / L)) / L;
};

const FRONTS = [-1, 1].map(
  (sign) => (x, y, t) => 0.75 + sign / (4 * (1 + exp((3 * (4 * y - 4 * x - t)) / 8))),
);
const tableVII = (operators, update) => () =>
  onSquare(line(0, 1, 11), FRONTS, 5e-5, 5000, operators, update);
const eulerFront = (w, wx, wy, wxx, wyy, k, u, v) => w + k * ((wxx + wyy) / 12 - u * wx - v * wy);
function invariantFront(w, wx, wy, wxx, wyy, k, u, v) {
  const L = 1 + (k * (u * wx + v * wy)) / w;
  return (w + (k * (wxx + wyy)) / (12 * L)) / L;
}

/** A hump of water between walls: the depth at node (20, 20), and the change of mass. */
function basin(isInvariant) {
  const [n, h, k] = [51, 0.02, 1e-3];
  const solve = cyclicSolver(2 * n - 2, 1, 1 / 4);
  const mirrored = (parity) => (u) => {
    const ring = [
      ...u,
      ...u
        .slice(1, -1)
        .reverse()
        .map((value) => parity * value),
    ];
    return solve(ring.map((_, i) => (0.75 * (at(ring, i + 1) - at(ring, i - 1))) / h));
  };
  const gradient = (w, inX, inY) => [
    along(mirrored(inX), w, n, "x"),
    along(mirrored(inY), w, n, "y"),
  ];
  const onNodes = (f) => table(n * n, (i) => f(i % n, Math.floor(i / n)));
  const weight = (i) => (i % (n - 1) ? 1 : 0.5);
  const mass = (depth) => sum(onNodes((i, j) => weight(i) * weight(j) * depth[j * n + i]));

  const H = onNodes((i, j) => 1 + 0.2 * exp(-((i * h - 0.4) ** 2 + (j * h - 0.4) ** 2) / 0.01));
  const [u, v, before] = [H.map(() => 0), H.map(() => 0), mass(H)];
  for (let step = 0; step < 200; step++) {
    const [ux, uy, vx, vy, Hx, Hy] = [
      ...gradient(u, -1, 1),
      ...gradient(v, 1, -1),
      ...gradient(H, 1, 1),
    ];
    for (let i = 0; i < n * n; i++) {
      const next = (w, pushed, stretched, power) => {
        const L = 1 + k * stretched;
        return isInvariant
          ? (w - (k * pushed) / L) / L ** power
          : w - k * (pushed + power * w * stretched);
      };
      [u[i], v[i], H[i]] = [
        next(u[i], v[i] * uy[i] + Hx[i], ux[i], 1),
        next(v[i], u[i] * vx[i] + Hy[i], vy[i], 1),
        next(H[i], u[i] * Hx[i] + v[i] * Hy[i], (ux[i] + vy[i]) / 2, 2),
      ];
    }
  }
  return { depth: H[20 * n + 20], drift: Math.abs(mass(H) / before - 1) };
}

export const figures = {
  "Table I, SYM": () => [12, 24].flatMap((steps) => tableI({ update: invariantInviscid }, steps)),
  "Table I, COMP": () => tableI({ update: eulerBurgers(0) }),
  "Table I, COMP with equation 16": () =>
    tableI({
      update: (u, ux, uxx, k) => u - k * u * ux + ((k * k) / 2) * u * (u * uxx + 2 * ux * ux),
    }),
  "Table I, baselines": () =>
    [
      { advance: upwind },
      { operators: central, update: eulerBurgers(0) },
      { advance: laxWendroff },
      { advance: macCormack },
    ].map((scheme) => tableI(scheme)[0]),
  "order in space": () => [31, 61, 121, 241].map((n) => humpError(n, 500)),
  "order in time": () => [50, 100, 200].map((steps) => humpError(601, steps)),
  "Table II, FTCS": tableII({ operators: central, update: eulerAdvection }),
  "Table II, COMP": tableII({ update: eulerAdvection }),
  "Table II, SYM": tableII({ update: invariantAdvection }),
  "Table III, FTCS": tableIII(25_000, { operators: central, update: eulerBurgers(1 / 12) }),
  "Table III, COMP": tableIII(250_000, { update: eulerBurgers(1 / 12) }),
  "Table III, SYM": tableIII(250_000, { update: invariantBurgers(1 / 12) }),
  "COMP on x / (1 + t)": () =>
    onLine({ x: line(0, 1, 11), exact: (x, t) => x / (1 + t) }, 0.01, 100, {
      update: eulerBurgers(0.01),
    })[0],
  "a translating mesh": () => movingMesh(0, () => 0),
  "a Lagrangian mesh": () => [0, 1].map((c) => movingMesh(c, (u) => u)),
  "a fixed mesh": () => movingMesh(1, () => 0),
  "Table VI, FTCS": tableVI(central, eulerPlane),
  "Table VI, COMP": tableVI(compact, eulerPlane),
  "Table VI, SYM-1": tableVI(
    compact,
    invariantPlane((uxx) => uxx / 2),
  ),
  "Table VI, SYM-2": tableVI(
    compact,
    invariantPlane((uxx, uyy) => (uxx + uyy) / 4),
  ),
  "Table VII, FTCS": tableVII(central, eulerFront),
  "Table VII, COMP": tableVII(compact, eulerFront),
  "Table VII, SYM": tableVII(compact, invariantFront),
  "Table VIII": () => {
    const problem = { x: line(0, 5.7, 11), exact: (x, t) => x / (t * (1 + log(t))), t0: 1 };
    const update = (u, ux, uxx, k, t) => u - k * (u / t + u * ux + uxx);
    return [central, compact].map(
      (operators) => onLine(problem, 6e-4, 500, { operators, update })[0],
    );
  },
  "shallow water, the depths": () => [basin(true).depth, basin(false).depth],
  "shallow water, the drift of mass": () => basin(true).drift,
};
