// Marsland, McLachlan and Wilkins: the diamond scheme for u_tt - u_xx = f(u), with z = (u, v, w).
// A diamond's unknowns are its r² stages and its two lower edges. Its equations are (6) to (8),
// and 6 r conditions, which give a lower edge or stand in for it.
import {
  add,
  denseSolver,
  dot,
  gaussTableau,
  jacobian,
  largest,
  table,
  transpose,
} from "./support.js";

const { sin, cos, exp, sqrt, PI } = Math;

/** Each solution gives u, u_t, u_x, u_xx and u_xt. */
const PROBLEMS = {
  Esin: {
    f: () => 0,
    domain: [0, 2 * PI],
    exact(x, t) {
      const [s, c] = [sin(x - t - 3), cos(x - t - 3)];
      return [1, -2 * c, 2 * c, 4 * c * c - 2 * s, 2 * s - 4 * c * c].map((a) => a * exp(2 * s));
    },
  },
  Sincos: { f: () => 0, exact: (x, t) => standingWave(x - PI / 2, t, 1, 1) },
  Coscos: { f: (u) => -u, exact: (x, t) => standingWave(x, t, 2, sqrt(5)) },
  Breather: {
    f: (u) => -sin(u),
    domain: [-30, 30],
    exact(x, t) {
      // u = 4 atan(g), with g = sin(k t) sech(k x).
      const k = Math.SQRT1_2;
      const [sech, tanh] = [1 / Math.cosh(k * x), Math.tanh(k * x)];
      const [g, gt] = [sin(k * t) * sech, k * cos(k * t) * sech];
      const [gx, gxx, gxt] = [-k * tanh * g, (tanh * tanh - 0.5) * g, -k * tanh * gt];
      const [first, second] = [4 / (1 + g * g), (-8 * g) / (1 + g * g) ** 2];
      const [uxx, uxt] = [first * gxx + second * gx * gx, first * gxt + second * gx * gt];
      return [4 * Math.atan(g), first * gt, first * gx, uxx, uxt];
    },
  },
};

function standingWave(x, t, k, omega) {
  const [X, T] = [cos(k * x), cos(omega * t)];
  const [Xx, Tt] = [-k * sin(k * x), -omega * sin(omega * t)];
  return [X * T, X * Tt, Xx * T, -k * k * X * T, Xx * Tt];
}

/**
 * One kind of diamond, as a function from the values of its conditions to its NW and NE edges.
 * `conditions` picks the quantities that are given. An edge is u, v, w at each node in turn.
 */
function diamond(r, dx, dt, f, conditions, isTriangle = false) {
  const { a, b, c } = gaussTableau(r);
  const inverse = transpose(table(r, (j) => denseSolver(a)(table(r, (i) => Number(i === j)))));
  const [leftAt, bottomAt] = [3 * r * r, 3 * r * r + 3 * r];

  /** Stage (i, j) is entry i r + j. X and T are the slopes along the edges of the unit square. */
  const stagesOf = (y) =>
    table(r * r, (s) => {
      const [i, j] = [Math.floor(s / r), s % r];
      const [X, T, zx, zt] = table(4, () => [0, 0, 0]);
      for (let n = 0; n < 3; n++) {
        for (let k = 0; k < r; k++) {
          X[n] += inverse[i][k] * (y[3 * (k * r + j) + n] - y[leftAt + 3 * j + n]);
          T[n] += inverse[j][k] * (y[3 * (i * r + k) + n] - y[bottomAt + 3 * i + n]);
        }
        const [p, q, mean] = isTriangle ? [c[i], c[j], (c[i] + c[j]) / 2] : [1, 1, 1];
        zx[n] = (p * X[n] - q * T[n]) / (dx * mean);
        zt[n] = (X[n] + T[n]) / (dt * mean);
      }
      return { z: y.slice(3 * s, 3 * s + 3), X, T, zx, zt };
    });

  function linearPart(y) {
    const stages = stagesOf(y);
    return [
      ...stages.flatMap(({ z, zx, zt }) => [zt[1] - zx[2], zt[0] - z[1], zx[0] - z[2]]),
      ...conditions({ stages, left: y.slice(leftAt, bottomAt), bottom: y.slice(bottomAt) }),
    ];
  }

  const zero = table(3 * r * r + 6 * r, () => 0);
  const solve = denseSolver(jacobian(linearPart, zero, 1));
  return (given) => {
    let y = zero;
    for (let k = 0, change = 1; change > 1e-13; k++) {
      if (k === 100) throw new Error("The stages do not converge.");
      const next = solve(y.map((u, i) => (i >= leftAt ? given[i - leftAt] : i % 3 ? 0 : f(u))));
      change = largest(table(r * r, (s) => f(next[3 * s]) - f(y[3 * s])));
      y = next;
    }
    const stages = stagesOf(y);
    const edge = (from, slope) =>
      table(
        3 * r,
        (e) =>
          y[from + e] +
          dot(
            b,
            table(r, (k) => slope(Math.floor(e / 3), k)[e % 3]),
          ),
      );
    return [
      edge(bottomAt, (i, k) => stages[i * r + k].T),
      edge(leftAt, (j, k) => stages[k * r + j].X),
    ];
  };
}

/** The error on the edges, over the first `components` of z. A name may have ends: "Coscos DN". */
function edgeError(name, cells, steps, r, start = "triangle", components = 1) {
  const [solution, ends] = name.split(" ");
  const { f, exact, domain } = PROBLEMS[solution];
  const [from, to] = !ends ? domain : solution === "Breather" ? [-2, 2] : [0.2, PI / 2];
  const dx = (to - from) / cells;
  const dt = dx / 2;
  const { b, c } = gaussTableau(r);
  const kind = (conditions, isTriangle?) => diamond(r, dx, dt, f, conditions, isTriangle);
  const lowerEdges = ({ left, bottom }) => [...left, ...bottom];
  const along = (x, t, width, height) =>
    c.flatMap((s) => exact(x + s * width, t + s * height).slice(0, 3));
  const exactEdges = (k, t) => [
    along(from + k * dx, t, dx / 2, dt / 2),
    along(from + (k + 1) * dx, t, -dx / 2, dt / 2),
  ];

  const [interior, triangle] = [kind(lowerEdges), kind(lowerEdges, true)];
  const phantom = kind(({ stages }) =>
    table(r, (i) => stages[i * r + r - 1 - i]).flatMap(({ z, zx, zt }) => [
      ...z,
      zx[2],
      zx[1],
      zt[2],
    ]),
  );
  const walls = [...(ends ?? "")].map((end, side) => {
    const wall = kind(({ stages, left, bottom }) => [
      ...(side ? left : bottom),
      ...table(r, (i) => stages[i * r + i]).flatMap(({ z, zx, zt }) =>
        end === "D" ? [z[0], z[1], zx[2]] : [z[2], zt[2], zx[1]],
      ),
    ]);
    const data = ([u, ut, ux, uxx, uxt]) => (end === "D" ? [u, ut, uxx] : [ux, uxt, uxt]);
    return (edge, t) =>
      wall([...edge, ...c.flatMap((s) => data(exact(side ? to : from, t + s * dt)))]);
  });

  // Each cell holds the two edges that rise to its peak.
  let peaks = table(cells, (k) => {
    const centre = from + (k + 0.5) * dx;
    if (start === "exact") return exactEdges(k, 0);
    if (start === "triangle")
      return triangle([...along(centre, 0, -dx / 2, 0), ...along(centre, 0, dx / 2, 0)]);
    return phantom(c.map((s) => exact(centre + (s - 0.5) * dx, 0)).flatMap((z) => [...z, z[4]]));
  });
  for (let m = 0; m < steps; m++) {
    const half = table(cells + 1, (k) => {
      if (ends && k === 0) return walls[0](peaks[0][0], m * dt);
      if (ends && k === cells) return walls[1](peaks[k - 1][1], m * dt);
      return interior([...peaks.at(k - 1)[1], ...peaks[k % cells][0]]);
    });
    peaks = table(cells, (k) => interior([...half[k][1], ...half[k + 1][0]]));
  }

  let total = 0;
  peaks.forEach((edges, k) =>
    add(edges.flat(), exactEdges(k, steps * dt).flat(), -1).forEach((error, e) => {
      if (e % 3 < components) total += (dx / 2) * b[Math.floor(e / 3) % r] * error * error;
    }),
  );
  return sqrt(total);
}

const byStages = (name, cells, steps, start?) => () =>
  [1, 2, 3, 4, 5].map((r) => edgeError(name, cells, steps, r, start));

export const figures = {
  "breather, exact start": byStages("Breather", 80, 4, "exact"),
  "breather, triangle start": byStages("Breather", 80, 4),
  "breather, phantom start": byStages("Breather", 80, 4, "phantom"),
  "Esin, 20 cells": byStages("Esin", 20, 4),
  "Esin, 40 cells": byStages("Esin", 40, 8),
  "Esin DD": byStages("Esin DD", 8, 8),
  "Coscos DN": byStages("Coscos DN", 8, 8),
  "breather DD": byStages("Breather DD", 8, 8),
  "breather DD, all of z": () => edgeError("Breather DD", 8, 8, 3, "triangle", 3),
  "Sincos DN, 40,000 steps": () => edgeError("Sincos DN", 8, 40_000, 2),
};
