// Draws the pictures of the manual, from the runs that its pages show: `npx tsx scripts/figures.ts`.
import { mkdirSync, writeFileSync } from "node:fs";
import { simulate, type Simulation, type State } from "phaseflow";
import { composition, hamiltonian, rungeKutta, verlet } from "phaseflow/ode";
import { exactRotation, rigidBody } from "phaseflow/rigid";
import { magneticSlab, muntheKaas } from "phaseflow/spin";
import { conservativeLagrangian, shallowWaterMhd } from "phaseflow/transport";
import { kdv, leapfrog, preissman, wave } from "phaseflow/waves";
import { type Chart, chartsSvg } from "../src/io/svg.js";

type Reading = (state: State, sim: Simulation) => number;

/** Readings against time, from runs that may differ. */
function history(title: string, until: number, runs: Record<string, [Simulation, Reading]>): Chart {
  const series = Object.entries(runs).map(([name, [sim, read]]) => {
    const [x, y]: number[][] = [[], []];
    for (const { t, state } of sim.sample({ until, every: until / 300 })) {
      x.push(t);
      y.push(read(state, sim));
    }
    return { name, x, y };
  });
  return { title, xLabel: "t", series };
}

/** A field against x, at some times. */
function profiles(
  title: string,
  sim: Simulation,
  times: number[],
  curve: (state: State) => ArrayLike<number>[],
): Chart {
  const series = times.map((t) => {
    const [x, y] = curve(sim.advanceTo(t).state).map((values) => Array.from(values));
    return { name: `t = ${t}`, x, y };
  });
  return { title, xLabel: "x", series };
}

const nodes = (from: number, spacing: number, length: number): number[] =>
  Array.from({ length }, (_, j) => from + j * spacing);

const pendulum = hamiltonian({ H: "p^2/2 - cos(x)", q: { x: 2 }, p: { p: 0 } });
const energy: Reading = (_, sim) => sim.invariants().energy as number;
const handle = rigidBody({ inertia: [1, 2, 3], angularVelocity: [0.01, 5, 0] });
const wall = magneticSlab({
  domain: [-10, 10],
  points: 201,
  spin: [0, "sech(x)", "tanh(x)"],
  exchange: 1,
  anisotropy: 1,
  damping: 0.1,
});
const breather = wave({
  potential: "1 - cos(u)",
  domain: [-20, 20],
  points: 400,
  u: "4 * atan(sech(x))",
});
const solitons = kdv({ domain: [0, 2], points: 400, eta: 1, delta: 0.022, u: "cos(pi*x)" });
const dam = shallowWaterMhd({
  gravity: 9.81,
  magneticTension: 1.6,
  domain: [0, 6],
  points: 101,
  bottom: "0.1 * exp(-(x - 4)^2)",
  depth: "0.75 - tanh(5 * (x - 2)) / 4",
});

const figures: Record<string, Chart> = {
  pendulum: history("Energy of a pendulum, dt = 0.4", 2000, {
    verlet: [simulate(pendulum, verlet({ dt: 0.4 })), energy],
    composition: [simulate(pendulum, composition({ order: 4, dt: 0.4 })), energy],
    rungeKutta: [simulate(pendulum, rungeKutta({ dt: 0.4 }), { onWarning() {} }), energy],
  }),
  "free-body": history(
    "Momentum in the body frame",
    15,
    Object.fromEntries(
      [0, 1, 2].map((k) => [
        `axis ${k + 1}`,
        [simulate(handle, exactRotation({ dt: 0.1 })), ({ momentum }) => momentum[k]],
      ]),
    ),
  ),
  "domain-wall": {
    title: "The spins of a domain wall at t = 5",
    xLabel: "x",
    series: ["mx", "my", "mz"].map((name, k) => ({
      name,
      x: nodes(-10, 0.1, 201),
      y: [...simulate(wall, muntheKaas({ dt: 0.005 })).advanceTo(5).state.spin].filter(
        (_, i) => i % 3 === k,
      ),
    })),
  },
  breather: profiles(
    "u of a sine-Gordon wave",
    simulate(breather, leapfrog({ dt: 0.05 })),
    [0, 2, 4],
    ({ u }) => [nodes(-20, 0.1, 400), u],
  ),
  solitons: profiles(
    "A cosine breaks into solitons",
    simulate(solitons, preissman({ dt: 0.001 })),
    [0, 0.32, 1.15],
    ({ u }) => [nodes(0, 0.005, 400), u],
  ),
  "dam-break": profiles(
    "Depth after a dam breaks",
    simulate(dam, conservativeLagrangian({ dt: 1e-3 })),
    [0, 0.3, 0.6],
    ({ x, depth }) => [depth.map((_, i) => (x[i] + x[i + 1]) / 2), depth],
  ),
};

mkdirSync("docs/figures", { recursive: true });
for (const [name, chart] of Object.entries(figures))
  writeFileSync(`docs/figures/${name}.svg`, chartsSvg([chart]));
