// Two threads beside one. The serial share is the part of a two-thread run outside parallel loops,
// over the time of one thread.
import { simulate } from "phaseflow";
import { team } from "../../bindings/threads/team.js";
import type { Spec } from "../../src/core/define.js";
import { build } from "../../src/scenario/build.js";
import { requireSame } from "../agreement.js";
import { noise } from "../data.js";
import type { SelfTimedRow } from "../row.js";

const ROUNDS = 9;

export const threadRow = (
  name: string,
  steps: number,
  problem: () => Spec,
  scheme: Spec,
): SelfTimedRow => ({
  name: `Two threads: ${name}`,
  unit: "step",
  time() {
    const built = build({ problem: problem(), scheme, until: 0 });
    const sims = [2, 1].map((threads) =>
      simulate(built.problem, built.scheme, { threads }).step(steps),
    );
    const workers = team();
    const run = workers.run.bind(workers);
    let inLoops = 0;
    workers.run = (loop) => {
      const began = performance.now();
      const status = run(loop);
      inLoops += performance.now() - began;
      return status;
    };
    const best = [Infinity, Infinity];
    let serial = Infinity;
    for (let round = 0; round < ROUNDS; round++) {
      sims.forEach((sim, side) => {
        const began = ((inLoops = 0), performance.now());
        sim.step(steps);
        const time = performance.now() - began;
        best[side] = Math.min(best[side], time);
        if (side === 0) serial = Math.min(serial, time - inLoops);
      });
    }
    const [ours, theirs] = sims.map((sim) => Object.values(sim.state)[0]);
    requireSame("one thread", ours, theirs, 0);
    const share = serial / best[1];
    return {
      time: (1e6 * best[0]) / steps,
      peers: [{ name: "one thread", time: (1e6 * best[1]) / steps, target: 1.7 }],
      note: `serial share ${(100 * share).toFixed(1)}%, so an estimated ${(1 / (share + (1 - share) / 16)).toFixed(0)}x at most on 16 cores`,
    };
  },
});

function cloud(count: number): Spec {
  const places = noise(3 * count);
  const bodies = Array.from({ length: count }, (_, i) => ({
    mass: 1 / count,
    position: places.slice(3 * i, 3 * i + 3),
    velocity: [0, 0, 0],
  }));
  return { type: "nbody", G: 1, softening: 0.05, bodies };
}

function belt(count: number): Spec {
  const planets = [5.2, 9.5, 19, 30].map((semiMajorAxis) => ({
    mass: 2e-4,
    orbit: { semiMajorAxis },
  }));
  const particles = Array.from({ length: count }, (_, i) => ({
    mass: 0,
    orbit: { semiMajorAxis: 40 + (8 * i) / count, eccentricity: 0.1, meanAnomaly: i },
  }));
  return {
    type: "nbody",
    G: 1,
    bodies: [{ mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] }, ...planets, ...particles],
  };
}

export const rows: SelfTimedRow[] = [
  threadRow("direct gravity, N = 3000", 10, () => cloud(3000), { type: "verlet", dt: 1e-3 }),
  threadRow(
    "tree gravity, N = 100,000",
    1,
    () => ({ ...cloud(100_000), softening: 0.005, tree: true }),
    { type: "verlet", dt: 1e-3 },
  ),
  threadRow("10,000 test particles", 400, () => belt(10_000), { type: "wisdomHolman", dt: 2 }),
  threadRow(
    "sine-Gordon, 1000 x 1000",
    64,
    () => ({
      type: "wave",
      potential: "1 - cos(u)",
      domain: [
        [0, 100],
        [0, 100],
      ],
      points: 1000,
      u: "sin(pi*x/5)",
    }),
    { type: "leapfrog", dt: 0.05 },
  ),
];
