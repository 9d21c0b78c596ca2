import { swarm } from "../views/swarm.js";
import { type Entry, verlet } from "./entry.js";

/** Seeded numbers in (0, 1), so that a link always shows the same run. */
function random(seed: number): () => number {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}
const short = (x: number): number => Number(x.toPrecision(5));

const [SEEDS, SEED_MASS] = [160, 2e-6];

function discBodies(): object[] {
  const next = random(1e6 + 3);
  const seeds = Array.from({ length: SEEDS }, () => ({
    mass: SEED_MASS,
    radius: 2e-3,
    orbit: {
      semiMajorAxis: short(0.7 + 0.7 * next()),
      eccentricity: short(0.04 * next()),
      inclination: short(0.004 * next()),
      meanAnomaly: short(2 * Math.PI * next()),
      argumentOfPericentre: short(2 * Math.PI * next()),
    },
  }));
  return [{ mass: 1, radius: 0.02, position: [0, 0, 0], velocity: [0, 0, 0] }, ...seeds];
}

export const growingPlanets: Entry = {
  id: "disc",
  title: "Planets from a disc",
  about:
    "A star and 160 seeds of planets, which merge when they touch. Their radii are inflated so that they grow while you watch. The hybrid scheme takes long steps, and short ones only for the bodies in an encounter. The error leaves out the energy that mergers take.",
  family: "gravity",
  problem: () => ({ type: "nbody", G: 1, bodies: discBodies() }),
  events: () => [{ type: "collision", action: "merge" }],
  choices: [{ label: "Hybrid", scheme: { type: "hybrid" } }],
  dt: 0.08,
  pace: 6,
  view: () =>
    swarm({
      reach: 1.7,
      elevation: 1.1,
      radius: (body, mass) => (body ? 1.7 * Math.cbrt(mass / SEED_MASS) : 9),
      colour: (body) => (body ? 1 : 0),
      caption: (masses) => `${masses.filter(Boolean).length - 1} bodies are left`,
    }),
};

const STARS = 1500;

/** A heavy core and a light disc on circular orbits, tilted about the x axis. */
function galaxy(side: number, tilt: number): object[] {
  const next = random(7e5 + 1000 * side);
  const [centre, drift] = [
    [2.2 * side, 0.9 * side, 0],
    [-0.36 * side, 0.04 * side, 0],
  ];
  const place = (x: number, y: number, from: number[]): number[] =>
    [x, y * Math.cos(tilt), y * Math.sin(tilt)].map((value, k) => short(value + from[k]));
  const stars = Array.from({ length: STARS }, () => {
    const [inside, angle] = [next(), 2 * Math.PI * next()];
    const r = 0.2 + 0.8 * inside;
    const speed = r * Math.sqrt((0.9 + 0.1 * inside) / (r * r + 0.01) ** 1.5);
    const [c, s] = [Math.cos(angle), Math.sin(angle)];
    return {
      mass: short(0.1 / STARS),
      position: place(r * c, r * s, centre),
      velocity: place(-speed * s, speed * c, drift),
    };
  });
  return [{ mass: 0.9, position: centre, velocity: drift }, ...stars];
}

export const galaxies: Entry = {
  id: "galaxies",
  title: "Two galaxies collide",
  about:
    "Three thousand stars all pull on one another, through a tree, on every core of your machine. The first pass draws out tidal tails.",
  family: "gravity",
  problem: () => ({
    type: "nbody",
    G: 1,
    softening: 0.1,
    tree: true,
    bodies: [...galaxy(-1, 0.2), ...galaxy(1, 0.9)],
  }),
  choices: [verlet],
  threads: true,
  dt: 0.02,
  pace: 1,
  until: 24,
  view: () =>
    swarm({
      reach: 4,
      elevation: 1.2,
      radius: (_, mass) => (mass > 0.1 ? 3 : 0.8),
      colour: (body) => (body > STARS ? 3 : 0),
    }),
};
