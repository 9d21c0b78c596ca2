import { simulate } from "phaseflow";
import { nbody, outerSolarSystem, solarSystem, wisdomHolman } from "phaseflow/gravity";
import { gravityAccelerations } from "phaseflow/kernels";
import { noise } from "../data.js";
import { accelerate } from "../plain/gravity.js";
import type { Row } from "../row.js";

const N = 1024;
const STEPS = 10_000;

export const rows: Row[] = [
  {
    name: "Direct gravity, N = 1024",
    unit: "pair",
    count: (N * (N - 1)) / 2,
    prepare() {
      const [x, mass, out] = [noise(3 * N), noise(N, 2).map(Math.abs), new Float64Array(3 * N)];
      return {
        ours: () => gravityAccelerations(x, mass, { G: 1, out }),
        peers: [{ name: "plain JS", target: 3, run: () => accelerate(x, mass, out) }],
      };
    },
  },
  {
    name: "Wisdom-Holman, outer Solar System",
    unit: "step",
    count: STEPS,
    prepare() {
      const sim = simulate(nbody(outerSolarSystem()), wisdomHolman({ dt: 100 }));
      return { ours: () => sim.step(STEPS).t, peers: [] };
    },
  },
  {
    name: "Wisdom-Holman, Sun and 8 planets",
    unit: "step",
    count: STEPS,
    prepare() {
      const sim = simulate(nbody(solarSystem({ moon: false })), wisdomHolman({ dt: 5 }));
      return { ours: () => sim.step(STEPS).t, peers: [] };
    },
  },
  {
    name: "Wisdom-Holman, step(1) and state",
    unit: "call",
    count: 1,
    prepare() {
      const sim = simulate(nbody(outerSolarSystem()), wisdomHolman({ dt: 100 }));
      return { ours: () => sim.step(1).state.position, peers: [] };
    },
  },
];
