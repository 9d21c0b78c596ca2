// Code that users have: a system written for odex, closures, and one sweep in each call.
import { createRequire } from "node:module";
import { capture, simulate } from "phaseflow";
import { stencil2d } from "phaseflow/kernels";
import { dormandPrince, ode } from "phaseflow/ode";
import { noise } from "../data.js";
import { diffusePlane } from "../plain/stencil.js";
import type { Row } from "../row.js";

const { Solver } = createRequire(import.meta.url)("odex");

type Rate = (t: number, y: ArrayLike<number>) => number[];

/** As a program would have them, from its command line or its sliders. */
const [sigma, rho, beta, r] = JSON.parse(`[10, 28, ${8 / 3}, 0.2]`) as number[];
const lorenz: Rate = (_, y) => [
  sigma * (y[1] - y[0]),
  y[0] * (rho - y[2]) - y[1],
  y[0] * y[1] - beta * y[2],
];
const TOLERANCE = 1e-9;

function odex(until: number): number[] {
  const solver = new Solver(3);
  solver.absoluteTolerance = solver.relativeTolerance = TOLERANCE;
  solver.maxSteps = 1e7;
  return solver.solve(lorenz, 0, [1, 1, 1], until).y;
}

const solve = (f: Rate, until: number): ArrayLike<number> =>
  simulate(
    ode({ f, y: [1, 1, 1] }),
    dormandPrince({ order: 8, tolerance: TOLERANCE, absoluteTolerance: TOLERANCE }),
    {
      onWarning: () => {},
    },
  ).advanceTo(until).state.y;

/** Chaos parts any two long runs, so the sides are compared on a short one. */
function lorenzRow(name: string, f: Rate, until: number, target: number): Row {
  return {
    name: `Lorenz at tolerance 1e-9, ${name}`,
    unit: "solve",
    count: 1,
    prepare() {
      const [ours, theirs] = [solve(f, 2), odex(2)];
      return {
        ours: () => (solve(f, until), ours),
        peers: [{ name: "odex", target, run: () => (odex(until), theirs) }],
        tolerance: 1e-6,
      };
    },
  };
}

type Stencil = Parameters<typeof stencil2d>[1]["formula"];

function planeRow(name: string, side: number, formula: Stencil, target: number): Row {
  return {
    name: `stencil2d, ${name}, one sweep a call, ${side} x ${side}`,
    unit: "point",
    count: side * side,
    prepare() {
      const [u, out, next] = [1, 1, 1].map((seed) => noise(side * side, seed));
      return {
        ours: () => stencil2d(u, { columns: side, formula, boundary: "dirichlet", out }),
        peers: [{ name: "plain JS", target, run: () => diffusePlane(u, next, side, r) }],
      };
    },
  };
}

const closure: Stencil = ({ u, left, right, up, down }) =>
  u + r * (left + right + up + down - 4 * u);

export const rows: Row[] = [
  lorenzRow("a callback", lorenz, 200, 1),
  lorenzRow(
    "captured",
    capture(lorenz, () => [sigma, rho, beta]),
    200,
    4,
  ),
  lorenzRow("a callback, 50 steps with the set-up", lorenz, 2.2, 0.7),
  ...[256, 1024].map((side) =>
    planeRow(
      "ordinary arrays",
      side,
      capture(closure, () => [r]),
      1.2,
    ),
  ),
  planeRow("a closure that is not captured", 256, closure, 0.1),
];
