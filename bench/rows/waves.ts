import { simulate } from "phaseflow";
import { diamond, leapfrog, wave } from "phaseflow/waves";
import { originalStart } from "../../src/core/changes.js";
import { internals } from "../../src/core/types.js";
import { planDiamonds } from "../../src/waves/diamond/plan.js";
import { sineGordon } from "../plain/stencil.js";
import { linearWave, plainDiamonds } from "../plain/waves.js";
import type { Row, Work } from "../row.js";

const POINTS = 2048;
const [DT, DX] = [0.01, 0.02];
const profile = Float64Array.from(
  { length: POINTS },
  (_, i) => 3 + 3 * Math.sin((2 * Math.PI * i) / POINTS),
);
const [a, b] = [0, 1].map(() => new Float64Array(POINTS + 2));

/** From two equal levels, so the first step is given. */
function leapfrogRun(potential: string | undefined, steps: number): Work {
  const grid = { domain: [0, POINTS * DX], points: POINTS };
  const problem = wave({ ...grid, potential, u: profile, next: { dt: DT, u: profile } });
  return () => simulate(problem, leapfrog({ dt: DT })).step(steps + 1).state.u;
}

const CELLS = 512;
const DIAMOND_STEPS = 100;

const diamondRow = (stages: number): Row => ({
  name: `Diamond step, sine-Gordon, ${stages} stages`,
  unit: "diamond",
  count: 2 * CELLS * DIAMOND_STEPS,
  prepare() {
    const dt = 0.05;
    const problem = wave({
      potential: "1 - cos(u)",
      domain: [0, 2 * dt * CELLS],
      points: CELLS,
      u: `3 * sin(${Math.PI / (dt * CELLS)} * x)`,
    });
    const scheme = diamond({ dt, stages, edges: true });
    /** The edges cell by cell, as the plain loop holds them. */
    const edgesAfter = (steps: number): Float64Array => {
      const values = simulate(problem, scheme).step(steps).diagnostics().edgeValues as Float64Array;
      return values.map((_, at) => {
        const [cell, side] = [Math.floor(at / (6 * stages)), Math.floor(at / (3 * stages)) % 2];
        const [component, node] = [Math.floor(at / stages) % 3, at % stages];
        return values[((2 * component + side) * stages + node) * CELLS + cell];
      });
    };
    const { model, abilities } = problem[internals];
    const { plan, split } = planDiamonds(
      abilities.firstOrder(originalStart(model, 0), dt),
      stages,
      dt,
    );
    const plain = plainDiamonds(plan.forward.inner, split.hessian[0], plan.scale, edgesAfter(0));
    return {
      ours: () => edgesAfter(DIAMOND_STEPS),
      peers: [{ name: "plain JS", target: 2, run: () => plain(DIAMOND_STEPS) }],
      tolerance: 1e-8,
    };
  },
});

export const rows: Row[] = [
  {
    name: "Wave leapfrog, linear, 2048 points",
    unit: "point",
    count: POINTS * 20_000,
    prepare: () => ({
      ours: leapfrogRun(undefined, 20_000),
      peers: [{ name: "plain JS", target: 3, run: () => linearWave(profile, 20_000, 0.25, a, b) }],
      tolerance: 1e-8,
    }),
  },
  {
    name: "Wave leapfrog, sine-Gordon, 2048 points",
    unit: "point",
    count: POINTS * 2000,
    prepare: () => ({
      ours: leapfrogRun("1 - cos(u)", 2000),
      input: profile,
      peers: [
        { name: "plain JS", target: 3.5, run: () => sineGordon(profile, 2000, 0.25, 1e-4, a, b) },
        {
          name: "C",
          target: 3,
          native: { source: "sine-gordon.c", args: [POINTS, 2000, 0.25, 1e-4] },
        },
      ],
      tolerance: 1e-8,
    }),
  },
  diamondRow(2),
  diamondRow(5),
];
