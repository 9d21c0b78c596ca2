import { simulate } from "phaseflow";
import { rungeKutta } from "phaseflow/ode";
import { pde } from "phaseflow/pde";
import { allenCahn } from "../plain/allen-cahn.js";
import type { Row } from "../row.js";

const POINTS = 256;
const STEPS = 200;

export const rows: Row[] = [
  {
    name: `pde: Allen-Cahn, ${POINTS} x ${POINTS}, Euler steps`,
    unit: "point and step",
    count: POINTS * POINTS * STEPS,
    prepare() {
      const [diffusivity, dt] = [1e-4, 0.01];
      const problem = pde({
        domain: [
          [0, 1],
          [0, 1],
        ],
        points: POINTS,
        fields: { u: "sin(6*pi*x)*cos(4*pi*y)/2 + sin(2*pi*y)/5 + 0.1" },
        rates: { u: "diffusivity*(u_xx + u_yy) + u - u^3" },
        parameters: { diffusivity },
      });
      const sim = simulate(problem, rungeKutta({ tableau: "euler", dt }));
      const advance = allenCahn(sim.state.u, POINTS, 1 / POINTS, diffusivity, dt);
      return {
        ours: () => sim.step(STEPS).state.u,
        peers: [{ name: "plain JS", target: 2.5, run: () => advance(STEPS) }],
      };
    },
  },
];
