import { type Simulation, simulate } from "phaseflow";
import { event } from "phaseflow/events";
import {
  hybrid,
  nbody,
  type NbodyProblem,
  outerSolarSystem,
  wisdomHolman,
} from "phaseflow/gravity";
import { verlet } from "phaseflow/ode";
import { python } from "../peers.js";
import type { SelfTimedRow, Timing } from "../row.js";

interface Run {
  readonly seconds: number;
  readonly errors: number[];
  readonly position: number[];
  readonly velocity: number[];
}

let seed = 1;
const uniform = (): number => (seed = (seed * 48271) % 2147483647) / 2147483647;
const angle = (): number => 2 * Math.PI * uniform();
const median = (values: number[]): number => [...values].sort((a, b) => a - b)[values.length >> 1];
const quiet = { onWarning: (): void => undefined };

/** The problems must differ only in their velocities. */
function rebound(problems: readonly NbodyProblem[], task: object): Run {
  const sims = problems.map((problem) => simulate(problem, verlet({ dt: 1 })));
  const { G, mass } = sims[0].parameters;
  const velocities = sims.map(({ state }) => state.velocity);
  const { position } = sims[0].state;
  const given = { G, mass, position, velocities, rounds: 2, shown: 6, ...task };
  return python<Run>("rebound", "rebound_gravity.py", given);
}

/** The least processor time, as REBOUND is timed too, that `steps` take from a fresh start, and the last run. */
function time<Sim extends Pick<Simulation, "step">>(
  start: () => Sim,
  steps: number,
  rounds = 4,
): [number, Sim] {
  let [best, sim] = [Infinity, start()];
  for (let round = 0; round < rounds; round++) {
    if (round > 0) sim = start();
    const began = process.cpuUsage();
    sim.step(steps);
    const { user, system } = process.cpuUsage(began);
    best = Math.min(best, (user + system) / 1e6);
  }
  return [best, sim];
}

const timing = (
  ours: number,
  name: string,
  theirs: number,
  target: number,
  count: number,
): Timing => ({
  time: (1e9 * ours) / count,
  peers: [{ name, target, time: (1e9 * theirs) / count }],
});

function whfast(particles: number, steps: number): Timing {
  const system = outerSolarSystem();
  const belt = Array.from({ length: particles }, () => ({
    mass: 0,
    orbit: {
      semiMajorAxis: 40 + 10 * uniform(),
      eccentricity: 0.1 * uniform(),
      trueAnomaly: angle(),
    },
  }));
  const problem = nbody({ ...system, bodies: [...system.bodies, ...belt] });
  const [seconds, sim] = time(() => simulate(problem, wisdomHolman({ dt: 100 })), steps);
  const peer = rebound([problem], { integrator: "whfast", dt: 100, steps, big: 6 });
  const gap = Math.max(...peer.position.map((x, k) => Math.abs(x - sim.state.position[k])));
  if (!(gap < 1e-5)) throw new Error(`WHFast ends ${gap} au away.`);
  return timing(seconds, "REBOUND's WHFast", peer.seconds, 5, steps);
}

/** Our step is cut until the median error of the energy is no more than TRACE's. */
function trace(problems: readonly NbodyProblem[], dt: number, steps: number, task: object): Timing {
  const peer = rebound(problems, { integrator: "trace", dt, steps, ...task });
  for (let finer = 1; ; finer *= 1.25) {
    const scheme = hybrid({ dt: dt / finer });
    const runs = problems.map((problem) => {
      const { energy } = simulate(problem, scheme).invariants();
      const [seconds, sim] = time(
        () => simulate(problem, scheme, quiet),
        Math.round(steps * finer),
      );
      return { seconds, error: Math.abs(sim.invariants().energy / energy - 1) };
    });
    const [ours, theirs] = [median(runs.map(({ error }) => error)), median(peer.errors)];
    if (ours > theirs && finer < 8) continue;
    const seconds = runs.reduce((sum, run) => sum + run.seconds, 0);
    return {
      ...timing(seconds, "REBOUND's TRACE", peer.seconds, 3, steps * problems.length),
      note: `energy error ${ours.toExponential(1)}, and ${theirs.toExponential(1)} for TRACE`,
    };
  }
}

function plummer(count: number, tolerance: number): NbodyProblem {
  const bodies = Array.from({ length: count }, () => {
    const [r, z, turn] = [
      1 / Math.sqrt((0.999 * uniform()) ** (-2 / 3) - 1),
      2 * uniform() - 1,
      angle(),
    ];
    const across = r * Math.sqrt(1 - z * z);
    const position = [across * Math.cos(turn), across * Math.sin(turn), r * z];
    return { mass: 1 / count, position, velocity: [0, 0, 0] };
  });
  return nbody({ G: 1, bodies, tree: { tolerance } });
}

/** Too short a step to move anything, so that the velocity shows the acceleration. */
const KICK = 1e-20;
const SAMPLE = 500;
/** The RMS error of the forces is then about 2e-3 for REBOUND, and below that for us. */
const [OPENING_ANGLE, TOLERANCE] = [0.5, 6e-3];

function tree(): Timing {
  const problem = plummer(1e5, TOLERANCE);
  const sim = simulate(problem, verlet({ dt: KICK }));
  const [seconds] = time(() => sim, 1, 3);
  const task = { integrator: "leapfrog", dt: KICK, steps: 1, rounds: 1, shown: SAMPLE };
  const peer = rebound([problem], { ...task, openingAngle: OPENING_ANGLE });
  const { position, velocity } = sim.state;
  const errorOf = (found: ArrayLike<number>, steps: number): string => {
    let sum = 0;
    for (let i = 0; i < 3 * SAMPLE; i += 3) {
      const exact = [0, 0, 0];
      for (let j = 0; j < position.length; j += 3) {
        const [x, y, z] = [
          position[j] - position[i],
          position[j + 1] - position[i + 1],
          position[j + 2] - position[i + 2],
        ];
        const square = x * x + y * y + z * z;
        const pull = j === i ? 0 : (1e-5 * steps * KICK) / (square * Math.sqrt(square));
        exact[0] += pull * x;
        exact[1] += pull * y;
        exact[2] += pull * z;
      }
      sum += (Math.hypot(...exact.map((a, k) => a - found[i + k])) / Math.hypot(...exact)) ** 2;
    }
    return Math.sqrt(sum / SAMPLE).toExponential(1);
  };
  const tenth = simulate(plummer(1e4, TOLERANCE), verlet({ dt: KICK }));
  const growth = (seconds / time(() => tenth, 1, 8)[0]).toFixed(1);
  return {
    ...timing(seconds, "REBOUND's tree", peer.seconds, 10, 1e5),
    note:
      `force error ${errorOf(velocity, 3)}, and ${errorOf(peer.velocity, 1)} for REBOUND; ` +
      `${growth} times the time of 10,000 bodies`,
  };
}

export const rows: SelfTimedRow[] = [
  {
    name: "Wisdom-Holman beside WHFast, outer Solar System",
    unit: "step",
    time: () => whfast(0, 200_000),
  },
  {
    name: "Wisdom-Holman beside WHFast, 10,000 test particles",
    unit: "step",
    time: () => whfast(1e4, 200),
  },
  {
    name: "hybrid, a planet in 600 small bodies",
    unit: "step",
    time() {
      const small = Array.from({ length: 600 }, () => ({
        mass: 1e-8,
        small: true,
        orbit: {
          semiMajorAxis: 0.7 + 0.8 * uniform(),
          eccentricity: 0.05 * uniform(),
          inclination: 0.02 * uniform(),
          longitudeOfNode: angle(),
          trueAnomaly: angle(),
        },
      }));
      const bodies = [{ mass: 1 }, { mass: 5e-5, orbit: { semiMajorAxis: 1 } }, ...small];
      return trace([nbody({ G: 1, bodies, barycentric: true })], 0.15, 400, { big: 2, rounds: 1 });
    },
  },
  {
    name: "hybrid, three planets that scatter",
    unit: "step",
    time() {
      const problems = Array.from({ length: 15 }, () => {
        const planets = [1, 1.25, 1.55].map((r, i) => {
          const [x, y, speed] = [
            Math.cos(2 * i),
            Math.sin(2 * i),
            (1 + 0.01 * uniform()) / Math.sqrt(r),
          ];
          return {
            mass: 1e-3,
            position: [r * x, r * y, 0],
            velocity: [-speed * y, speed * x, 0.03 * uniform()],
          };
        });
        const recoil = [0, 1, 2].map((k) =>
          planets.reduce((sum, { velocity }) => sum - 1e-3 * velocity[k], 0),
        );
        return nbody({
          G: 1,
          bodies: [{ mass: 1, position: [0, 0, 0], velocity: recoil }, ...planets],
        });
      });
      return trace(problems, 0.15, 20_000, {});
    },
  },
  { name: "Tree, Plummer sphere of 100,000", unit: "body", time: tree },
  {
    name: "An event that does not fire, with a corrector",
    unit: "step",
    time() {
      const [problem, scheme] = [
        nbody(outerSolarSystem()),
        wisdomHolman({ dt: 100, corrector: 11 }),
      ];
      const [watched, plain] = [[event({ when: "Jupiter_x - 1e4" })], []].map(
        (events) => time(() => simulate(problem, scheme, { events }), 200_000)[0],
      );
      return timing(watched, "no event", plain, 1 / 1.5, 200_000);
    },
  },
];
