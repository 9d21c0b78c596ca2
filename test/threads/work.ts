// One case for each kind of work that threads share, as scenarios.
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

export const work = {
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
