// One case for each kind of work that threads share, as scenarios.
import { readEam } from "phaseflow/atoms";
import { setfl } from "../atoms/tables.js";
import { random } from "../support/index.js";

const next = random(5);
const vector = (size) => [size * next(), size * next(), size * next()];
const cloud = (count, mass) =>
  Array.from({ length: count }, () => ({ mass, position: vector(1), velocity: vector(0.3) }));
const belt = (count, from) =>
  Array.from({ length: count }, () => ({
    mass: 0,
    orbit: {
      semiMajorAxis: from + 0.3 * next(),
      eccentricity: 0.45 + 0.4 * next(),
      meanAnomaly: 3 * next(),
    },
  }));
const sun = { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] };
const planet = (semiMajorAxis) => ({ mass: 1e-3, orbit: { semiMajorAxis } });
const planets = {
  type: "nbody",
  G: 1,
  bodies: [sun, planet(1), ...belt(701, 2), planet(5), ...belt(600, 8)],
};
const sineGordon = { type: "wave", potential: "1 - cos(u)" };

const crystal = (d, repeat) => ({
  type: "atoms",
  species: ["Cu", "Ag"],
  position: [0, 0, 0, d, 0, 0],
  cell: [0, d, d, d, 0, d, d, d, 0],
  repeat,
  temperature: 900,
  skin: 0.05,
});
const plain = { type: "lennardJones", sigma: 2.3, epsilon: 0.1, cutoff: 4 };
const copper = { type: "suttonChen", epsilon: 0.1, a: 3, n: 9, m: 6, c: 2, onset: 3, cutoff: 4 };

export const work = {
  "atoms in pairs": {
    problem: { ...crystal(2.6, [17, 16, 15]), potential: plain },
    scheme: { type: "verlet", dt: 4 },
  },
  "atoms with layers, tables and charges": {
    problem: {
      ...crystal(2.6, [9, 8, 7]),
      charge: { Cu: 0.3, Ag: -0.3 },
      potential: [copper, readEam(setfl(true, 20)), { type: "coulomb", tolerance: 1e-2 }],
    },
    scheme: { type: "verlet", dt: 2 },
  },
  molecules: {
    problem: {
      type: "molecules",
      species: "spce",
      position: [0, 0, 0],
      cell: [3.1, 3.1, 3.1],
      repeat: [11, 10, 10],
      attitude: "random",
      cutoff: 4,
      skin: 0.05,
    },
    scheme: { type: "verlet", dt: 1 },
  },
  "direct gravity": {
    problem: {
      type: "nbody",
      G: 1,
      softening: 0.05,
      bodies: [...cloud(701, 1e-3), ...cloud(131, 0)],
    },
    scheme: { type: "verlet", dt: 0.01 },
  },
  "tree gravity": {
    problem: { type: "nbody", G: 1, softening: 0.05, tree: true, bodies: cloud(5001, 2e-4) },
    scheme: { type: "verlet", dt: 0.01 },
  },
  "test particles": { problem: planets, scheme: { type: "wisdomHolman", dt: 0.2, corrector: 3 } },
  "test particles in encounters": { problem: planets, scheme: { type: "hybrid", dt: 0.2 } },
  "a wave on a plane": {
    problem: {
      ...sineGordon,
      domain: [
        [0, 20],
        [0, 20],
      ],
      points: [201, 183],
      boundary: ["dirichlet", "neumann", "periodic", "periodic"],
      u: "sin(x)*cos(pi*y/5)",
    },
    scheme: { type: "leapfrog", dt: 0.02 },
  },
  "a wave in a box": {
    problem: {
      ...sineGordon,
      domain: [
        [0, 10],
        [0, 10],
        [0, 10],
      ],
      points: 35,
      u: "sin(pi*(x + y - z)/5)",
    },
    scheme: { type: "verlet", dt: 0.05 },
  },
  "a wave on a long line": {
    problem: { ...sineGordon, domain: [0, 4000], points: 40_001, u: "3*sin(pi*x/5)" },
    scheme: { type: "leapfrog", dt: 0.05 },
  },
};
