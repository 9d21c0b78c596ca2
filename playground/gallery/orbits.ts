import { orbits } from "../views/orbits.js";
import { composition, type Entry, rungeKutta4, verlet } from "./entry.js";

export const solarSystem: Entry = {
  id: "solar-system",
  title: "The Solar System",
  about:
    "The Sun, the giants and Pluto, in days. The symplectic map's energy error stays where it is for ever, and that of Runge-Kutta grows until Jupiter is lost. Try flat out.",
  family: "gravity",
  problem: () => ({ type: "nbody", from: { type: "outerSolarSystem" } }),
  choices: [
    { label: "Wisdom-Holman, corrected", scheme: { type: "wisdomHolman", corrector: 5 } },
    { label: "Wisdom-Holman", scheme: { type: "wisdomHolman" } },
    verlet,
    composition(6),
  ],
  baseline: rungeKutta4,
  dt: 100,
  pace: 6000,
  spacing: 100,
  view: () =>
    orbits({
      names: ["", "Jupiter", "Saturn", "Uranus", "Neptune", "Pluto"],
      radii: [6, 5, 4.5, 4, 4, 2.5],
      reach: 47,
      elevation: 1.3,
      memory: 900,
      origin: 0,
    }),
};

const trio = [
  [0.9, -0.2227, 1.7813],
  [0.85, 1, 0.415],
  [1, 0, -1.9559],
];

export const threeBodies: Entry = {
  id: "three-bodies",
  title: "Close encounters",
  about:
    "Three stars on the nearly periodic orbit of Ye et al. (2025). The adaptive symplectic scheme shortens its steps at each encounter and keeps its energy; an ordinary adaptive solver drifts.",
  family: "gravity",
  problem: () => ({
    type: "nbody",
    G: 1,
    bodies: trio.map(([mass, x, speed]) => ({
      mass,
      position: [x, 0, 0],
      velocity: [0, speed, 0],
    })),
  }),
  choices: [
    { label: "SQQ, adaptive", family: "ode", scheme: { type: "sqq", adaptive: true } },
    { label: "Gauss-Radau", scheme: { type: "gaussRadau" }, dt: null },
    { ...composition(8), dt: 0.001 },
  ],
  baseline: {
    label: "Dormand-Prince",
    scheme: { type: "dormandPrince", tolerance: 1e-8 },
    dt: null,
  },
  dt: 0.005,
  pace: 0.8,
  spacing: 0.0025,
  view: () =>
    orbits({
      names: ["", "", ""],
      radii: [6, 6, 6],
      reach: 0.92,
      elevation: Math.PI / 2,
      memory: 2200,
    }),
};
