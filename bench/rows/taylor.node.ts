import { simulate } from "phaseflow";
import { sensitivity } from "phaseflow/analysis";
import { nbody, outerSolarSystem } from "phaseflow/gravity";
import { hamiltonian, type HamiltonianProblem, taylor } from "phaseflow/ode";
import { python } from "../peers.js";
import type { SelfTimedRow, Timing } from "../row.js";

/** H, the names of q and of p, and a start. */
const SYSTEMS = {
  kepler: ["(px^2 + py^2)/2 - 1/sqrt(x^2 + y^2)", "x y px py", [0.5, 0, 0, 1.7]],
  henonHeiles: ["(px^2 + py^2 + x^2 + y^2)/2 + x^2*y - y^3/3", "x y px py", [0, 0.1, 0.45, 0.1]],
  threeBody: [
    "(px^2 + py^2 + pz^2)/2 + y*px - x*py - 0.99/sqrt((x - 0.01)^2 + y^2 + z^2) - 0.01/sqrt((x + 0.99)^2 + y^2 + z^2)",
    "x y z px py pz",
    [-0.45, 0.8, 0, -0.8, -0.45, 0.58],
  ],
  doublePendulum: [
    "(px^2 + 2*py^2 - 2*px*py*cos(x - y))/(2*(1 + sin(x - y)^2)) - 2*cos(x) - cos(y)",
    "x y px py",
    [1, 0.5, 0, 0],
  ],
} as const;
type Name = keyof typeof SYSTEMS;

/** From the loosest. The last is the default. */
const TOLERANCES = [1e-12, 3e-13, 1e-13, 3e-14, 1e-14, 3e-15, 1e-15, Number.EPSILON];
const ROUNDS = 7;

interface PeerRun {
  readonly seconds: number;
  readonly firstStep: number;
  readonly ends: number[][];
}

/** One start of a system: its energy at a state in heyoka's order, and the energy after our run. */
interface Member {
  readonly start: readonly number[];
  energyAt(state: readonly number[]): number;
  run(tolerance: number, until: number): number;
}

const heyoka = (task: object): PeerRun => python("heyoka", "heyoka_taylor.py", task);

function problemOf(name: Name, state: readonly number[] = SYSTEMS[name][2]): HamiltonianProblem {
  const [H, names] = SYSTEMS[name];
  const entries = names.split(" ").map((key, i) => [key, state[i]] as const);
  const half = entries.length / 2;
  const [q, p] = [entries.slice(0, half), entries.slice(half)].map((part) =>
    Object.fromEntries(part),
  );
  return hamiltonian({ H, q, p });
}

function seconds(work: () => unknown): number {
  const began = performance.now();
  work();
  return (performance.now() - began) / 1000;
}

/** The best time of each piece of work, in turns, after some time for the engine to optimise. */
function best(works: readonly (() => unknown)[], rounds = 3 * ROUNDS): number[] {
  for (let spent = 0; spent < 0.7;) spent += seconds(() => works.forEach((work) => work()));
  const times = Array.from({ length: rounds }, () => works.map(seconds));
  return works.map((_, k) => Math.min(...times.map((round) => round[k])));
}

/** Ours runs at the loosest tolerance whose error in energy, as an RMS over the starts, is within heyoka's. */
function atEqualError(
  task: object,
  members: readonly Member[],
  until: number,
  rounds: number,
): Timing {
  const runPeer = (): PeerRun =>
    heyoka({ ...task, starts: members.map(({ start }) => start), until, rounds });
  const peer = runPeer();
  const errorOf = (energy: (member: Member, k: number) => number): number =>
    Math.hypot(
      ...members.map((member, k) => energy(member, k) / member.energyAt(member.start) - 1),
    ) / Math.sqrt(members.length);
  const theirs = errorOf((member, k) => member.energyAt(peer.ends[k]));
  const ours = (tolerance: number): number => errorOf((member) => member.run(tolerance, until));
  const tolerance = TOLERANCES.find((candidate) => ours(candidate) <= theirs) ?? Number.EPSILON;

  const runOurs = (): number =>
    best(
      members.map((member) => () => member.run(tolerance, until)),
      rounds,
    ).reduce((sum, time) => sum + time);
  const [first, peerAgain, second] = [runOurs(), runPeer(), runOurs()];
  const perRun = 1e9 / members.length;
  return {
    time: perRun * Math.min(first, second),
    peers: [
      { name: "heyoka", target: 1, time: perRun * Math.min(peer.seconds, peerAgain.seconds) },
    ],
    note: `tolerance ${tolerance.toExponential(0)}; energy error ${ours(tolerance).toExponential(0)}, heyoka's ${theirs.toExponential(0)}`,
  };
}

const smallRow = (title: string, system: Name, until: number): SelfTimedRow => ({
  name: `taylor: ${title} to t = ${until}`,
  unit: "run",
  time() {
    const members = Array.from({ length: 12 }, (_, k): Member => {
      const start = SYSTEMS[system][2].map((x) => x * (1 + 1e-4 * k));
      const problem = problemOf(system, start);
      return {
        start,
        energyAt: (state) => simulate(problemOf(system, state), taylor()).invariants().energy,
        run: (tolerance, t) =>
          simulate(problem, taylor({ tolerance })).advanceTo(t).invariants().energy,
      };
    });
    return atEqualError({ system }, members, until, ROUNDS);
  },
});

const planetsRow: SelfTimedRow = {
  name: "taylor: the outer Solar System for 2,000 years",
  unit: "run",
  time() {
    const { G, bodies } = outerSolarSystem();
    const at = (state: readonly number[]): ReturnType<typeof nbody> =>
      nbody({
        G,
        bodies: bodies.map(({ mass }, i) => ({
          mass,
          position: state.slice(6 * i, 6 * i + 3),
          velocity: state.slice(6 * i + 3, 6 * i + 6),
        })),
      });
    const members = Array.from({ length: 6 }, (_, k): Member => {
      const start = bodies.flatMap(({ position, velocity }) =>
        [...position, ...velocity].map((x) => x * (1 + 1e-4 * k)),
      );
      const problem = at(start);
      return {
        start,
        energyAt: (state) => simulate(at(state), taylor()).invariants().energy,
        run: (tolerance, t) =>
          simulate(problem, taylor({ tolerance })).advanceTo(t).invariants().energy,
      };
    });
    return atEqualError(
      { system: "planets", G, masses: bodies.map(({ mass }) => mass) },
      members,
      730_500,
      4,
    );
  },
};

const firstStepRow: SelfTimedRow = {
  name: "taylor: from a formula to the first step, the mean of four systems",
  unit: "system",
  time() {
    const names = Object.keys(SYSTEMS) as Name[];
    simulate(hamiltonian({ H: "p^2/2 + q^2/2", q: 1, p: 0 }), taylor()).step();
    const ours = names.map((name) => seconds(() => simulate(problemOf(name), taylor()).step()));
    const theirs = names.map(
      (system) => heyoka({ system, starts: [SYSTEMS[system][2]], until: 1, rounds: 1 }).firstStep,
    );
    const mean = (times: number[]): number =>
      (1e9 * times.reduce((sum, time) => sum + time)) / times.length;
    const ratios = ours.map((time, k) => (theirs[k] / time).toFixed(1));
    return {
      time: mean(ours),
      peers: [{ name: "heyoka", target: 5, time: mean(theirs) }],
      note: `ratios ${ratios.join(", ")}`,
    };
  },
};

const transitionRow: SelfTimedRow = {
  name: "sensitivity: the state-transition matrix of the restricted three-body problem",
  unit: "run",
  time() {
    const [problem, until] = [problemOf("threeBody"), 500];
    const [ours, plain] = best([
      () => sensitivity(problem, taylor(), { until }),
      () => simulate(problem, taylor()).advanceTo(until),
    ]);
    return { time: 1e9 * ours, peers: [{ name: "7 plain runs", target: 1, time: 7e9 * plain }] };
  },
};

export const rows: SelfTimedRow[] = [
  smallRow("Kepler's problem", "kepler", 2000),
  smallRow("Hénon-Heiles", "henonHeiles", 10_000),
  smallRow("the restricted three-body problem", "threeBody", 2000),
  smallRow("a double pendulum", "doublePendulum", 1000),
  planetsRow,
  firstStepRow,
  transitionRow,
];
