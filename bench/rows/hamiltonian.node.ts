import { createRequire } from "node:module";
import { simulate } from "phaseflow";
import { composition, hamiltonian, verlet } from "phaseflow/ode";
import type { Row } from "../row.js";

const require = createRequire(import.meta.url);
const { Solver } = require("odex");
const cashKarp = require("ode45-cash-karp");

/** x, y, px, py at the pericentre of an orbit with e = 0.6, where every period ends. */
const START = [0.4, 0, 0, 2];
const ORBITS = 100;
const UNTIL = 2 * Math.PI * ORBITS;
const ERROR = 1e-6;
/** The fewest steps an orbit, in fifties, that bring Boost's stepper within `ERROR`. */
const BOOST_STEPS = 1500;

/** A run to `UNTIL`, with a step or a tolerance. It returns the position. */
type Solve = (setting: number) => ArrayLike<number>;

function pull(y: ArrayLike<number>): number {
  const square = y[0] * y[0] + y[1] * y[1];
  return -1 / (square * Math.sqrt(square));
}

// Compiling has a row of its own, and the peers' functions are warm too.
const kepler = hamiltonian({
  H: "(px^2 + py^2)/2 - 1/sqrt(x^2 + y^2)",
  q: { x: START[0], y: START[1] },
  p: { px: START[2], py: START[3] },
});

const phaseflow: Solve = (dt) =>
  simulate(kepler, composition({ order: 8, dt })).advanceTo(UNTIL).state.q;

function rate(_: number, y: number[]): number[] {
  const factor = pull(y);
  return [y[2], y[3], factor * y[0], factor * y[1]];
}

const odex: Solve = (tolerance) => {
  const solver = new Solver(4);
  solver.absoluteTolerance = solver.relativeTolerance = tolerance;
  solver.maxSteps = 1e7;
  return solver.solve(rate, 0, [...START], UNTIL).y.slice(0, 2);
};

function writeRate(out: Float64Array, y: Float64Array): void {
  const factor = pull(y);
  out[0] = y[2];
  out[1] = y[3];
  out[2] = factor * y[0];
  out[3] = factor * y[1];
}

const ode45: Solve = (tol) => {
  const solver = cashKarp(Float64Array.from(START), writeRate, 0, 1e-3, { tol });
  while (solver.step(UNTIL));
  return solver.y.slice(0, 2);
};

/** The run with the first setting, from a coarse one down, that ends within `ERROR`. */
function cheapest(solve: Solve, setting: number, ratio: number): () => ArrayLike<number> {
  const miss = (q: ArrayLike<number>): number => Math.hypot(q[0] - START[0], q[1] - START[1]);
  while (miss(solve(setting)) > ERROR) setting *= ratio;
  return () => solve(setting);
}

export const rows: Row[] = [
  {
    name: "User's Hamiltonian as a string: Kepler, e = 0.6, 100 orbits",
    unit: "run",
    count: 1,
    prepare: () => ({
      ours: cheapest(phaseflow, 0.2, 0.98),
      input: START,
      tolerance: (2 * ERROR) / START[0],
      note: `final error ${ERROR.toExponential()}`,
      peers: [
        { name: "odex", target: 5, run: cheapest(odex, 1e-9, 0.8) },
        { name: "ode45-cash-karp", target: 5, run: cheapest(ode45, 1e-10, 0.9) },
        {
          name: "Boost.Odeint",
          target: 1,
          native: {
            source: "kepler.cpp",
            args: [BOOST_STEPS * ORBITS, (2 * Math.PI) / BOOST_STEPS],
          },
        },
      ],
    }),
  },
  {
    name: "Formula to first step: a Hamiltonian of 50 terms",
    unit: "formula",
    count: 1,
    prepare() {
      let serial = 0;
      const terms = (): string[] =>
        Array.from({ length: 48 }, (_, k) => `${++serial}e-6 * x^${k % 5} * cos(${k + 1} * y + x)`);
      const ours = (): ArrayLike<number> => {
        const H = ["px^2/2", "py^2/2", ...terms()].join(" + ");
        const problem = hamiltonian({ H, q: { x: 0.3, y: 0.4 }, p: { px: 0, py: 0 } });
        return simulate(problem, verlet({ dt: 0.01 })).step().state.p;
      };
      return { ours, peers: [] };
    },
  },
];
