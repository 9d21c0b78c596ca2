import { simulateScenario } from "phaseflow/scenario";
import { runOf } from "../../src/ensemble/batch.js";
import { stepTogether } from "../../src/ensemble/lanes.js";
import { vary } from "../../src/ensemble/variations.js";
import type { Scenario } from "../../src/scenario/format.js";
import type { Row } from "../row.js";

const MEMBERS = 16;

/** `stepTogether` is what `sweep` does on each thread; `sweep` itself cannot be timed synchronously. */
function oneCore(system: string, base: Scenario, path: string, from: number, steps: number): Row {
  const scenario = { ...base, until: steps * (base.scheme.dt as number) };
  const members = Array.from({ length: MEMBERS }, (_, index) => ({
    index,
    variation: { [path]: from * (1 + index / 200) },
  }));
  const flatten = (state: object): number[] => Object.values(state).flatMap((field) => [...field]);
  const oneByOne = (): number[] =>
    members.flatMap(({ variation }) =>
      flatten(simulateScenario(vary(scenario, variation)).advanceTo(scenario.until).state),
    );
  const inLanes = (): number[] => {
    for (const steps = stepTogether(members.map((member) => runOf(scenario, member))); ;) {
      const { done, value } = steps.next();
      if (done) return (value ?? []).flatMap(({ state }) => flatten(state));
    }
  };
  return {
    name: `Ensemble of small systems: one core, ${system}`,
    unit: "member's step",
    count: MEMBERS * steps,
    prepare: () => ({
      ours: inLanes,
      peers: [{ name: "one by one", target: 1.8, run: oneByOne }],
      tolerance: 0,
    }),
  };
}

const henonHeiles = {
  type: "hamiltonian",
  H: "(px^2 + py^2 + x^2 + y^2)/2 + x^2*y - y^3/3",
  q: { x: 0, y: 0.1 },
  p: { px: 0.4, py: 0 },
};

const planets = {
  type: "nbody",
  G: 1,
  bodies: [
    { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
    { mass: 1e-3, position: [1, 0, 0], velocity: [0, 1, 0.02] },
    { mass: 3e-4, position: [0, 2, 0], velocity: [-0.7, 0, 0] },
  ],
};

export const rows: Row[] = [
  oneCore(
    "Hénon-Heiles",
    { problem: henonHeiles, scheme: { type: "composition", order: 6, dt: 0.2 } },
    "problem.p.px",
    0.4,
    20_000,
  ),
  oneCore(
    "three bodies",
    { problem: planets, scheme: { type: "verlet", dt: 0.01 } },
    "problem.bodies[2].position[1]",
    2,
    100_000,
  ),
  oneCore(
    "two planets under wisdomHolman",
    { problem: planets, scheme: { type: "wisdomHolman", dt: 0.2 } },
    "problem.bodies[2].position[1]",
    2,
    50_000,
  ),
];
