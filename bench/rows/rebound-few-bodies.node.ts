// The Solar System, direct summation and close encounters, beside the installed REBOUND.
import { simulate, type Simulation } from "phaseflow";
import { gaussRadau, nbody, type NbodyProblem, solarSystem, wisdomHolman } from "phaseflow/gravity";
import { verlet } from "phaseflow/ode";
import { requireSame } from "../agreement.js";
import { noise } from "../data.js";
import { python } from "../peers.js";
import type { SelfTimedRow } from "../row.js";

const ROUNDS = 4;

interface Race {
  readonly name: string;
  readonly unit: string;
  readonly count: number;
  readonly problem: () => NbodyProblem;
  readonly ours: (problem: NbodyProblem) => Pick<Simulation, "state">;
  readonly peer: string;
  readonly task: object;
  /** How far the two may end apart, relative to the size of the system. */
  readonly tolerance: number;
}

const race = ({ name, unit, count, ours, peer, task, tolerance, ...rest }: Race): SelfTimedRow => ({
  name,
  unit,
  time() {
    const problem = rest.problem();
    const { state, parameters } = simulate(problem, verlet({ dt: 1 }));
    const start = {
      G: parameters.G,
      mass: parameters.mass,
      position: state.position,
      velocities: [state.velocity],
    };
    const theirs = python<{ seconds: number; position: number[] }>(
      "rebound",
      "rebound_gravity.py",
      { ...start, rounds: ROUNDS, shown: 3, ...task },
    );
    let best = Infinity;
    for (let round = 0; round < ROUNDS; round++) {
      const began = performance.now();
      const { position } = ours(problem).state;
      best = Math.min(best, performance.now() - began);
      requireSame(peer, position.subarray(0, 9), theirs.position, tolerance);
    }
    return {
      time: (1e6 * best) / count,
      peers: [{ name: peer, time: (1e9 * theirs.seconds) / count }],
    };
  },
});

const BODIES = 1024;
/** A periodic orbit of Liao, Li and Yang (2022): mass, x and the speed along y. */
const TRIO = [
  [0.9, -0.2227, 1.7813],
  [0.85, 1, 0.415],
  [1, 0, -1.9559],
];
const [PERIOD, PERIODS] = [6.3509, 100];

export const rows: SelfTimedRow[] = [
  race({
    name: "Wisdom-Holman beside WHFast, the Solar System",
    unit: "step",
    count: 2e5,
    problem: () => nbody(solarSystem()),
    ours: (problem) => simulate(problem, wisdomHolman({ dt: 5 })).step(2e5),
    peer: "REBOUND's WHFast",
    task: { integrator: "whfast", dt: 5, steps: 2e5 },
    tolerance: 1e-5,
  }),
  race({
    name: "Direct gravity beside REBOUND, N = 1024",
    unit: "pair",
    count: (100 * BODIES * (BODIES - 1)) / 2,
    problem() {
      const places = noise(3 * BODIES);
      const bodies = Array.from({ length: BODIES }, (_, i) => ({
        mass: 1 / BODIES,
        position: places.slice(3 * i, 3 * i + 3),
        velocity: [0, 0, 0],
      }));
      return nbody({ G: 1, bodies });
    },
    ours: (problem) => simulate(problem, verlet({ dt: 1e-4 })).step(100),
    peer: "REBOUND's leapfrog",
    task: { integrator: "leapfrog", dt: 1e-4, steps: 100 },
    tolerance: 1e-8,
  }),
  race({
    name: "gaussRadau beside IAS15, three bodies with close encounters",
    unit: "period",
    count: PERIODS,
    problem: () =>
      nbody({
        G: 1,
        bodies: TRIO.map(([mass, x, speed]) => ({
          mass,
          position: [x, 0, 0],
          velocity: [0, speed, 0],
        })),
      }),
    ours: (problem) => simulate(problem, gaussRadau()).advanceTo(PERIOD * PERIODS),
    peer: "REBOUND's IAS15",
    task: { integrator: "ias15", dt: 1e-3, until: PERIOD * PERIODS },
    tolerance: 1e-5,
  }),
];
