import { atomsInBox } from "../views/particles.js";
import { composition, type Entry, verlet } from "./entry.js";

/** The edge of the cubic cell, in ångströms, and the cells along the box. */
const [EDGE, CELLS] = [5.6, 4];
const HALF = EDGE / 2;

export const argon: Entry = {
  id: "argon",
  title: "Argon",
  about:
    "A hot crystal of 256 Lennard-Jones atoms melts in a periodic box. Time is in femtoseconds.",
  family: "atoms",
  problem: () => ({
    type: "atoms",
    species: "Ar",
    position: [1, 1, 1, 1, 1 + HALF, 1 + HALF, 1 + HALF, 1, 1 + HALF, 1 + HALF, 1 + HALF, 1],
    cell: [EDGE, 0, 0, 0, EDGE, 0, 0, 0, EDGE],
    repeat: [CELLS, CELLS, CELLS],
    temperature: 240,
    potential: { type: "lennardJones", sigma: 3.405, epsilon: 0.01042, onset: 7.5, cutoff: 8.5 },
  }),
  choices: [
    verlet,
    composition(4),
    { label: "Langevin at 40 K", scheme: { type: "langevin", temperature: 40, friction: 1e-3 } },
  ],
  dt: 8,
  pace: 1000,
  view: () => atomsInBox(EDGE * CELLS, 1.15, 0.006),
};
