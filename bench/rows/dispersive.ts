import { simulate } from "phaseflow";
import { camassaHolm, eulerBox, kdv, preissman } from "phaseflow/waves";
import { camassaHolmBox, camassaHolmEulerBox } from "../plain/camassa-holm.js";
import { kdvBox } from "../plain/kdv.js";
import type { Row } from "../row.js";

const POINTS = 2048;
const STEPS = 100;

/** Low, long waves, which stay smooth however long a side is timed. */
const swell = { domain: [0, 256], points: POINTS, u: "1 + 0.001*sin(pi*x/16)" };
const dx = 256 / POINTS;

export const rows: Row[] = [
  {
    name: "KdV Preissman box scheme, 2048 points",
    unit: "point and step",
    count: POINTS * STEPS,
    prepare() {
      const dt = 0.01;
      const problem = kdv({ ...swell, u: "0.5*sech(4*sin(pi*x/32))^2" });
      const sim = simulate(problem, preissman({ dt }));
      const plain = kdvBox(sim.state.u, dx, dt);
      return {
        ours: () => sim.step(STEPS).state.u,
        peers: [{ name: "plain JS", target: 2, run: () => plain(STEPS) }],
      };
    },
  },
  {
    name: "Camassa-Holm Euler box scheme, 2048 points",
    unit: "point and step",
    count: POINTS * 5 * STEPS,
    prepare() {
      const dt = 0.3 * dx;
      const sim = simulate(camassaHolm(swell), eulerBox({ dt }));
      const second = simulate(camassaHolm(swell), eulerBox({ dt })).step(1).state;
      const plain = camassaHolmEulerBox([sim.state, second], dx, dt);
      return {
        ours: () => sim.step(5 * STEPS).state.u,
        peers: [{ name: "plain JS", target: 2, run: () => plain(5 * STEPS) }],
      };
    },
  },
  {
    name: "Camassa-Holm Preissman box scheme, 2048 points",
    unit: "point and step",
    count: (POINTS * STEPS) / 2,
    prepare() {
      const dt = 0.3 * dx;
      const sim = simulate(camassaHolm(swell), preissman({ dt }));
      const plain = camassaHolmBox(sim.state.u, dx, dt);
      return {
        ours: () => sim.step(STEPS / 2).state.u,
        peers: [{ name: "plain JS", target: 2, run: () => plain(STEPS / 2) }],
      };
    },
  },
];
