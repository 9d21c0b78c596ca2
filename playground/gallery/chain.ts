import { linkage } from "../views/linkage.js";
import type { Entry } from "./entry.js";

const RODS = 16;
const beads = Array.from({ length: RODS }, (_, i) => i);
/** The rods start straight, along the sides of a 3-4-5 triangle. */
const along = (side: number): number[] => beads.map((i) => (side * (i + 1)) / (5 * RODS));

export const chain: Entry = {
  id: "chain",
  title: "A hanging chain",
  about:
    "Sixteen beads on rigid rods, written as a Lagrangian in x and y with one constraint for each rod. RATTLE keeps every length to round-off, even when the tip cracks like a whip.",
  family: "ode",
  problem: () => ({
    type: "lagrangian",
    L: `sum(i, 0, ${RODS - 1}, (vx[i]^2 + vy[i]^2)/2 - g*y[i])`,
    q: { x: along(4), y: along(-3) },
    v: { vx: along(0), vy: along(0) },
    constraints: beads.map((i) =>
      i
        ? `(x[${i}] - x[${i - 1}])^2 + (y[${i}] - y[${i - 1}])^2 - rod^2`
        : "x[0]^2 + y[0]^2 - rod^2",
    ),
    parameters: { g: 9.81, rod: 1 / RODS },
  }),
  choices: [
    { label: "RATTLE, order 4", scheme: { type: "rattle", order: 4 } },
    { label: "RATTLE", scheme: { type: "rattle" } },
  ],
  dt: 0.001,
  pace: 0.6,
  spacing: 0.005,
  view: linkage,
};
