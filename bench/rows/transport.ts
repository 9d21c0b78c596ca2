import { simulate } from "phaseflow";
import { burgers, invariantCompact } from "phaseflow/transport";
import { compactBurgers } from "../plain/compact-burgers.js";
import type { Row } from "../row.js";

const POINTS = 128;
const STEPS = 100;

export const rows: Row[] = [
  {
    name: `Compact Burgers 2D, ${POINTS} x ${POINTS}`,
    unit: "point and step",
    count: POINTS * POINTS * STEPS,
    prepare() {
      const [viscosity, dt] = [1 / 12, 5e-5];
      const front = "1 / (4 * (1 + exp((y - x) / (8 * viscosity))))";
      const problem = burgers({
        viscosity,
        domain: [
          [0, 1],
          [0, 1],
        ],
        points: POINTS,
        boundary: "dirichlet",
        u: `0.75 - ${front}`,
        v: `0.75 + ${front}`,
      });
      const sim = simulate(problem, invariantCompact({ dt }));
      const [u, v] = [sim.state.u.slice(), sim.state.v.slice()];
      const advance = compactBurgers(u, v, POINTS, 1 / (POINTS - 1), viscosity, dt);
      const plain = (): Float64Array => {
        advance(STEPS);
        return u;
      };
      return {
        ours: () => sim.step(STEPS).state.u,
        peers: [{ name: "plain JS", target: 2, run: plain }],
      };
    },
  },
];
