import { createRequire } from "node:module";
import { simulate } from "phaseflow";
import { gaussRadau, nbody } from "phaseflow/gravity";
import type { Row } from "../row.js";

const { Solver } = createRequire(import.meta.url)("odex");

// A periodic orbit of Liao, Li and Yang (2022), with two encounters at 0.014 in each period.
const MASS = [0.9, 0.85, 1];
const START = [-0.2227, 0, 1, 0, 0, 0, 0, 1.7813, 0, 0.415, 0, -1.9559];
const PERIODS = 20;
const UNTIL = 6.3509 * PERIODS;
const ENERGY_ERROR = 1e-11;

/** odex is given the orbit in its plane, as x, y of each body and then their velocities. */
function rate(_: number, y: number[]): number[] {
  const out = [y[6], y[7], y[8], y[9], y[10], y[11], 0, 0, 0, 0, 0, 0];
  for (let i = 0; i < 2; i++) {
    for (let j = i + 1; j < 3; j++) {
      const dx = y[2 * j] - y[2 * i];
      const dy = y[2 * j + 1] - y[2 * i + 1];
      const r2 = dx * dx + dy * dy;
      const factor = 1 / (r2 * Math.sqrt(r2));
      out[6 + 2 * i] += MASS[j] * factor * dx;
      out[7 + 2 * i] += MASS[j] * factor * dy;
      out[6 + 2 * j] -= MASS[i] * factor * dx;
      out[7 + 2 * j] -= MASS[i] * factor * dy;
    }
  }
  return out;
}

const problemAt = (y: number[]) =>
  nbody({
    G: 1,
    bodies: MASS.map((mass, i) => ({
      mass,
      position: [y[2 * i], y[2 * i + 1], 0],
      velocity: [y[6 + 2 * i], y[7 + 2 * i], 0],
    })),
  });
const problem = problemAt(START);
const energy = (y: number[]): number => simulate(problemAt(y), gaussRadau()).invariants().energy;

type Solve = (tolerance: number) => number[];

const ours: Solve = (tolerance) => {
  const { position, velocity } = simulate(problem, gaussRadau({ tolerance })).advanceTo(
    UNTIL,
  ).state;
  return [...position, ...velocity].filter((_, k) => k % 3 < 2);
};

const odex: Solve = (tolerance) => {
  const solver = new Solver(12);
  solver.absoluteTolerance = solver.relativeTolerance = tolerance;
  solver.maxSteps = 1e7;
  return solver.solve(rate, 0, [...START], UNTIL).y;
};

/** A run at the loosest tolerance, by halves from `from`, that keeps the energy well enough. */
function loosest(solve: Solve, from: number): () => number[] {
  for (let tolerance = from; tolerance > 2e-16; tolerance /= 2) {
    if (Math.abs(energy(solve(tolerance)) / energy(START) - 1) <= ENERGY_ERROR)
      return () => solve(tolerance);
  }
  throw new Error(`No tolerance keeps the energy to ${ENERGY_ERROR}.`);
}

export const rows: Row[] = [
  {
    name: "gaussRadau, three bodies with close encounters",
    unit: "period",
    count: PERIODS,
    prepare: () => ({
      ours: loosest(ours, 1e-5),
      peers: [{ name: "odex", target: 5, run: loosest(odex, 1e-11) }],
      tolerance: 1e-6,
      note: `energy error ${ENERGY_ERROR}`,
    }),
  },
];
