// Bihlo, Jackaman and Valiquette: schemes for the elastica and for u'' = 1 / u³.
// A curve is a list of points (x, u). Its last edges are a, b, c, and d is the one to be found.
import {
  add,
  denseSolver,
  dot,
  flow,
  jacobian,
  largest,
  maxError,
  root,
  table,
} from "./support.js";

const { sin, cos, sqrt, abs, hypot } = Math;
const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
const length = (a) => hypot(a[0], a[1]);
const scaled = (a, factor) => a.map((x) => x * factor);
const turned = ([x, u], angle) => [
  x * cos(angle) - u * sin(angle),
  x * sin(angle) + u * cos(angle),
];
const turn = (a, b) => Math.atan2(cross(a, b), dot(a, b));

/** The curves (41) to (43), from their equation: the direction turns at the rate -alpha u. */
function exactCurve({ alpha = 4, mu, s0 = -2 }) {
  const advance = (z, ds) =>
    flow(([, u, angle]) => [cos(angle), sin(angle), -alpha * u], z, ds, 5e-4);
  const origin =
    mu > -1
      ? [0, 0, Math.acos(mu)]
      : mu === -1
        ? [0, 2 / sqrt(alpha), 0]
        : [0, sqrt((-2 * (1 + mu)) / alpha), Math.PI];
  return { advance, first: advance(origin, s0) };
}

/** Points of the exact curve, each one chord from the last. */
function walk(shape, count) {
  const { advance, first } = exactCurve(shape);
  const points = [first];
  while (points.length < count) {
    let z = points.at(-1);
    for (let k = 0; k < 5; k++) z = advance(z, shape.chord - length(add(z, points.at(-1), -1)));
    points.push(z);
  }
  return points.map((z) => z.slice(0, 2));
}

/** The largest distance of the points from the exact curve. */
function distance(points, shape) {
  const { advance, first } = exactCurve(shape);
  let z = first;
  const distances = points.map((point) => {
    for (let k = 0; k < 5; k++) z = advance(z, dot(add(point, z, -1), [cos(z[2]), sin(z[2])]));
    return length(add(point, z, -1));
  });
  return largest(distances);
}

/** The charges C1 and C2 of the Lagrangian 26, with a multiplier on the middle edge. */
function momentum(a, b, c, multiplier) {
  const [before, after] = [
    cross(a, b) / (length(a) * length(b)) ** 2.5,
    cross(b, c) / (length(b) * length(c)) ** 2.5,
  ];
  const along =
    multiplier / length(b) - (1.25 * (before * cross(a, b) + after * cross(b, c))) / dot(b, b);
  return [along * b[0] + after * c[1] - before * a[1], along * b[1] - after * c[0] + before * a[0]];
}

/** The Euler-Lagrange expressions 27 and 38, unscaled. */
const imbalance = (a, b, c, d, multiplier) =>
  add(momentum(a, b, c, multiplier), momentum(b, c, d, multiplier), -1);

/** Equation 46, as (E_x, E_u). */
function nonInvariantImbalance(a, b, c, d, multiplier) {
  const [l, A, B, C] = [length(c), cross(a, b), cross(b, c), cross(c, d)];
  const [ab, bc, cd] = [a[0] / b[0], b[0] / c[0], c[0] / d[0]].map((ratio) => ratio ** 2.5);
  const [B2, C2] = [(2.5 * B * B) / (l * l), (2.5 * C * C) / (l * l)];
  const Ex =
    (-C * d[1] + C2 * c[0] - (1.25 * C * C) / c[0]) * cd +
    (B * (c[1] + b[1]) - B2 * b[0] + 1.25 * B * B * (1 / b[0] + 1 / c[0])) * bc -
    (A * a[1] + (1.25 * A * A) / b[0]) * ab;
  const Eu = (C * d[0] + C2 * c[1]) * cd + A * a[0] * ab - (B * (c[0] + b[0]) + B2 * b[1]) * bc;
  return add([Ex, Eu], add(b, c, -1), multiplier * l ** 4);
}

/** A step that keeps the chord, and finds the turning angle from one equation. */
const byAngle = (equation) => (a, b, c, multiplier) => {
  const angle = root((p) => equation(a, b, c, turned(c, p), multiplier), turn(b, c));
  return angle === undefined ? undefined : turned(c, angle);
};
/** Algorithm 1. */
const byAxis = (equations) =>
  byAngle((a, b, c, d, m) => equations(a, b, c, d, m)[abs(c[0]) < abs(c[1]) ? 0 : 1]);

/** Each scheme gives the next edge, or undefined. `F` is the momentum of the first points. */
const SCHEMES = {
  axis: byAxis(imbalance),
  bisector: byAngle((a, b, c, d, m) => cross(add(b, c), imbalance(a, b, c, d, m))),
  perEdge: (_a, b, c, _m, F) =>
    turned(c, Math.asin(sin(2 * turn(b, c)) - 2 * length(c) * cross(c, F)) / 2),
  invariantOnly: byAngle((a, b, c, d, multiplier) => {
    const [second, third] = [add(d, c, -1), add(add(d, c, -2), b)];
    const fourth = add(third, add(add(c, b, -2), a), -1);
    const [kappa, l] = [cross(c, d), length(c)];
    return (
      cross(c, fourth) +
      cross(second, third) +
      kappa ** 3 / (2 * l ** 4) -
      multiplier * l * l * kappa
    );
  }),
  variationalOnly: byAxis(nonInvariantImbalance),
  free(_a, b, c, _m, F) {
    const [p, r] = [turn(b, c), sqrt(length(b) * length(c))];
    const W = -2 * dot(F, c) - sin(p) ** 2 / (2 * r);
    const M = (sin(p) * cos(p)) / r - cross(c, F);
    const angle = Math.atan((2 * W) / M);
    return W > 0
      ? scaled(turned(c, angle), ((sin(angle) * cos(angle)) / M) ** 2 / dot(c, c))
      : undefined;
  },
  regularised(a, b, c) {
    const equation35 = (d) => scaled(imbalance(a, b, c, d, 0), (length(b) * length(c)) ** 2.5);
    let d = turned(c, turn(b, c));
    const shifted = jacobian(equation35, d, 1e-7).map((row, i) =>
      row.map((x, j) => (i === j ? x + 1e-3 : x)),
    );
    const solve = denseSolver(shifted);
    for (let k = 0; k < 200; k++) d = add(d, solve(equation35(d)), -1);
    return d;
  },
};

/** Up to `count` points, the first four among them, and the largest change of any charge. */
function trace(scheme, shape, count, start = walk(shape, 4)) {
  const [points, multiplier] = [[...start], -4 * shape.mu];
  let [a, b, c] = table(3, (k) => add(points[k + 1], points[k], -1));
  const charges = () => {
    const F = momentum(a, b, c, multiplier);
    return [
      ...F,
      cross(points.at(-2), F) + (cross(b, c) * dot(b, c)) / (length(b) * length(c)) ** 2.5,
    ];
  };
  const first = charges();
  let drift = 0;
  for (
    let d;
    points.length < count && (d = SCHEMES[scheme](a, b, c, multiplier, first.slice(0, 2)));
  ) {
    [a, b, c] = [b, c, d];
    points.push(add(points.at(-1), d));
    drift = Math.max(drift, maxError(charges(), first));
  }
  return { points, drift };
}

const loop = (chord = 0.01) => ({ mu: -1, chord });
const FIGURE_1 = { mu: 0, chord: 0.01 };

/** The errors in x and in u. */
function errors(scheme, shape, count = Math.round(4 / shape.chord)) {
  const [{ points }, exact] = [trace(scheme, shape, count), walk(shape, count)];
  return [0, 1].map((k) => largest(points.map((point, i) => point[k] - exact[i][k])));
}

/** The points (x, u) of equation 30 on the moving mesh, or of equation 47. */
function inverseCube(isInvariant, n, count = n) {
  const h = 2 / (n - 1);
  const points = [-1, h - 1].map((x) => [x, hypot(1, x)]);
  const e = h / (points[0][1] * points[1][1]);
  while (points.length < count) {
    const [[, before], [x, u]] = points.slice(-2);
    const next = isInvariant
      ? 1 / (2 / u - 1 / before - (e * e) / u)
      : 2 * u - before + (h * h) / u ** 3;
    if (next <= 0) break;
    points.push([x + (isInvariant ? e * u * next : h), next]);
  }
  return points;
}

/** Equation 31. */
function inverseCubeCharges([x0, u0], [x1, u1]) {
  const [slope, intercept, w] = [
    (u1 - u0) / (x1 - x0),
    (u1 * x0 - x1 * u0) / (x1 - x0),
    1 / (u0 * u1),
  ];
  return [slope ** 2 + w, (x0 + x1) * w + 2 * slope * intercept, x0 * x1 * w + intercept ** 2];
}

/** Theorem 3.5 for L = dx (v² / 2 + 1 / |midpoint|): each dx is the one that keeps the energy. */
function orbit() {
  const pull = (u, v, dx) => {
    const middle = add(u, v, dx / 2);
    return scaled(middle, -dx / 2 / length(middle) ** 3);
  };
  const energyOf = (u, v, dx) => dot(v, v) / 2 - 1 / length(add(u, v, dx / 2));
  let [x, u, v, dx] = [0.1, [1, 0], [-0.05, 1.1], 0.1];
  const energy = energyOf(u, v, dx);
  for (let step = 0; step < 200; step++) {
    const p = add(v, pull(u, v, dx));
    u = add(u, v, dx);
    const velocity = (h) => table(20, () => 0).reduce((guess) => add(p, pull(u, guess, h)), p);
    dx = root((h) => energyOf(u, velocity(h), h) - energy, dx);
    [x, v] = [x + dx, velocity(dx)];
  }
  return { x, energy };
}

export const figures = {
  "table 1": () => [0.02, 0.01, 0.005, 0.0025].flatMap((chord) => errors("axis", loop(chord))),
  "the bisector": () => [0.01, 0.005].map((chord) => errors("bisector", loop(chord))[1]),
  "a multiplier for each edge": () =>
    [0.01, 0.005].map((chord) => errors("perEdge", loop(chord))[1]),
  "figure 5": () =>
    [0.5, 0, -0.4, -1.2].map((mu) => largest(errors("axis", { mu, chord: 0.01 }, 1004))),
  "the drift of the charges": () =>
    ["axis", "invariantOnly"].map((scheme) => trace(scheme, loop(), 504).drift),
  "the last point of equation 45": () => trace("invariantOnly", loop(), 504).points.at(-1),
  "the step at which equation 46 fails": () =>
    trace("variationalOnly", loop(), 504).points.length - 3,
  "Algorithm 1 under a rigid motion": () => {
    const moved = (points) => points.map((point) => add(turned(point, 0.7), [1, -2]));
    const before = trace("axis", loop(), 400, moved(walk(loop(), 4))).points;
    return maxError(before.flat(), moved(trace("axis", loop(), 400).points).flat());
  },
  "free chords": () =>
    [0.02, 0.01, 0.005].map((chord) => {
      const shape = { mu: 0, s0: 0.5, chord };
      return distance(trace("free", shape, Math.round(0.8 / chord)).points, shape);
    }),
  "the step at which equation 27 fails": () => trace("free", FIGURE_1, 504).points.length - 3,
  "figure 1, regularised": () => {
    const { points, drift } = trace("regularised", FIGURE_1, 504);
    return [distance(points, FIGURE_1), drift];
  },
  "table 2": () =>
    [200, 400, 800, 1600].flatMap((n) =>
      [true, false].map((isInvariant) =>
        largest(inverseCube(isInvariant, n).map(([x, u]) => u - hypot(1, x))),
      ),
    ),
  "figure 6": () => {
    const points = inverseCube(false, 100);
    const charges = table(99, (k) => inverseCubeCharges(points[k], points[k + 1]));
    return largest(charges.map((later) => maxError(later, charges[0])));
  },
  "the steps to infinity": () => inverseCube(true, 100, 1000).length - 1,
  "the orbit's last time": () => orbit().x,
  "the orbit's energy": () => orbit().energy,
};
