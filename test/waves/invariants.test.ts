import { simulate } from "phaseflow";
import { leapfrog, wave } from "phaseflow/waves";
import { expect, test } from "vitest";
import { modalMomenta, uniformModes } from "../../src/waves/wave/modes.js";
import { expectClose, expectRelative, randomArray } from "../support/index.js";

const data = (points) => ({
  smooth: { u: "sin(x) + cos(9*x)", ut: "cos(x) - sin(9*x) + 1" },
  short: { u: "sin(150*x)", ut: "cos(150*x)" },
  rough: { u: randomArray(points, 1), ut: randomArray(points, 2) },
});

test.each([1023, 1024, 1025, 5001])("the momentum on %i points is the interpolant's", (points) => {
  for (const fields of Object.values(data(points))) {
    for (const speed of [2, "2 + sin(x)"]) {
      const problem = wave({ domain: [0, 2 * Math.PI], points, speed, ...fields });
      const sim = simulate(problem, leapfrog({ dt: 1e-4 }));
      for (const steps of [0, 3]) {
        const { u, ut } = sim.step(steps).state;
        const c = (i) => (speed === 2 ? 2 : 2 + Math.sin((2 * Math.PI * i) / points));
        const parts = modalMomenta(uniformModes(u), uniformModes(ut.map((x, i) => x / c(i) ** 2)));
        const size = parts.reduce((total, x) => total + Math.abs(x), 0);
        expectClose(
          sim.invariants().momentum,
          parts.reduce((total, x) => total + x),
          1e-13 * size,
        );
        expect(sim.state.u).toEqual(u);
      }
    }
  }
});

test.each([3, 4, 1024, 1025, 2051])(
  "the energy of a uniform velocity, on rows of %i",
  (columns) => {
    for (const boundary of ["periodic", "neumann"]) {
      const problem = wave({
        domain: [
          [0, 3],
          [0, 5],
        ],
        points: [columns, 4],
        boundary,
        u: 0,
        ut: 2,
      });
      expectRelative(simulate(problem, leapfrog({ dt: 1e-3 })).invariants().energy, 30, 1e-15);
    }
  },
);
