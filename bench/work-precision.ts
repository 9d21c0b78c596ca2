// Draws docs/work-precision.svg: the error reached against the time taken.
import { writeFileSync } from "node:fs";
import { type Problem, type Scheme, simulate } from "phaseflow";
import { gaussRadau, nbody } from "phaseflow/gravity";
import { composition, dormandPrince, gaussLegendre, hamiltonian, sqq, verlet } from "phaseflow/ode";
import { type Chart, chartsSvg } from "../src/io/svg.js";

/** A scheme for each level of effort, from 0 to 6. */
type Ladder = (level: number) => Scheme;

function chart(
  title: string,
  problem: Problem,
  until: number,
  error: (sim: ReturnType<typeof simulate>) => number,
  ladders: Record<string, Ladder>,
): Chart {
  const series = Object.entries(ladders).map(([name, ladder]) => {
    const points = Array.from({ length: 7 }, (_, level) => {
      const runs = Array.from({ length: 5 }, () => {
        const sim = simulate(problem, ladder(level));
        const began = performance.now();
        sim.advanceTo(until);
        return [performance.now() - began, Math.max(error(sim), 1e-16)];
      });
      return runs.sort((a, b) => a[0] - b[0])[0];
    });
    return { name, x: points.map(([time]) => time), y: points.map(([, size]) => size) };
  });
  return { title, xLabel: "milliseconds", logX: true, logY: true, series };
}

const kepler = hamiltonian({
  H: "(px^2 + py^2)/2 - 1/sqrt(x^2 + y^2)",
  q: { x: 0.4, y: 0 },
  p: { px: 0, py: 2 },
});
const trio = nbody({
  G: 1,
  bodies: [
    [0.9, -0.2227, 1.7813],
    [0.85, 1, 0.415],
    [1, 0, -1.9559],
  ].map(([mass, x, speed]) => ({ mass, position: [x, 0, 0], velocity: [0, speed, 0] })),
});
const { energy } = simulate(trio, verlet({ dt: 1 })).invariants();
const rungeKutta: Ladder = (level) => dormandPrince({ tolerance: 10 ** (-7 - level) });

const charts = [
  chart(
    "Kepler, e = 0.6, 100 orbits: position error",
    kepler,
    200 * Math.PI,
    ({ state: { q } }) => Math.hypot(q[0] - 0.4, q[1]),
    {
      verlet: (level) => verlet({ dt: 0.004 / 2 ** level }),
      "composition 4": (level) => composition({ order: 4, dt: 0.06 / 1.9 ** level }),
      "composition 8": (level) => composition({ order: 8, dt: 0.2 / 1.4 ** level }),
      "gaussLegendre 8": (level) => gaussLegendre({ stages: 4, dt: 0.2 / 1.4 ** level }),
      dormandPrince: rungeKutta,
    },
  ),
  chart(
    "Three bodies to t = 100: energy error",
    trio,
    100,
    (sim) => Math.abs((sim.invariants().energy as number) / energy - 1),
    {
      gaussRadau: (level) => gaussRadau({ tolerance: 10 ** (-3 - level) }),
      "sqq, adaptive": (level) => sqq({ adaptive: true, dt: 0.008 / 1.5 ** level }),
      "composition 8": (level) => composition({ order: 8, dt: 0.004 / 1.5 ** level }),
      dormandPrince: rungeKutta,
    },
  ),
];
writeFileSync("docs/work-precision.svg", chartsSvg(charts));
