import { simulate } from "phaseflow";
import { nbody, outerSolarSystem, wisdomHolman } from "phaseflow/gravity";
import { gravityAccelerations } from "phaseflow/kernels";
import { noise } from "../data.js";
import type { Row } from "../row.js";

function accelerate(x: Float64Array, mass: Float64Array, a: Float64Array): Float64Array {
  a.fill(0);
  for (let i = 0, n = mass.length; i < n; i++) {
    const xi = x[3 * i],
      yi = x[3 * i + 1],
      zi = x[3 * i + 2],
      mi = mass[i];
    let ax = 0,
      ay = 0,
      az = 0;
    for (let j = i + 1; j < n; j++) {
      const dx = x[3 * j] - xi,
        dy = x[3 * j + 1] - yi,
        dz = x[3 * j + 2] - zi;
      const r2 = dx * dx + dy * dy + dz * dz;
      const factor = 1 / (r2 * Math.sqrt(r2));
      const toward = factor * mass[j],
        back = factor * mi;
      ax += toward * dx;
      ay += toward * dy;
      az += toward * dz;
      a[3 * j] -= back * dx;
      a[3 * j + 1] -= back * dy;
      a[3 * j + 2] -= back * dz;
    }
    a[3 * i] += ax;
    a[3 * i + 1] += ay;
    a[3 * i + 2] += az;
  }
  return a;
}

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
    name: "Wisdom-Holman, step(1) and state",
    unit: "call",
    count: 1,
    prepare() {
      const sim = simulate(nbody(outerSolarSystem()), wisdomHolman({ dt: 100 }));
      return { ours: () => sim.step(1).state.position, peers: [] };
    },
  },
];
