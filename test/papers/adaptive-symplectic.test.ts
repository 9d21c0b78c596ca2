// Ye, Cai, Wang, Yang and Liu (2025). The runs of 500 and 10,000 periods are in test/long.
import { simulate } from "phaseflow";
import { observedOrder } from "phaseflow/diagnostics";
import { nbody, outerSolarSystem } from "phaseflow/gravity";
import { dormandPrince, hamiltonian, sqq } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { Workspace } from "../../bindings/workspace.js";
import { StepRunner } from "../../src/core/stepping/runner.js";
import { internals } from "../../src/core/types.js";
import { expectClose, expectRelative } from "../support/index.js";
import {
  energyError,
  JUPITER_PERIOD,
  kepler,
  KEPLER,
  THREE_BODY_PERIOD,
  threeBody,
} from "../support/orbits.js";

const TURN = 2 * Math.PI;

describe("Kepler's problem", () => {
  test.each([
    [1, 9.08e-2, 1.97],
    [2, 6.8e-5, 3.99],
    [3, 6.14e-8, 6.0],
    [4, 5.4e-11, 7.98],
  ])("degree %i misses by %d after a turn", (degree, error, order) => {
    const [coarse, fine] = [50, 100].map((steps) => {
      const [x, y] = simulate(kepler(0.5), sqq({ dt: TURN / steps, degree })).step(steps).state.q;
      return Math.hypot(x - 0.5, y);
    });
    expectRelative(fine, error, 0.02);
    expectClose(Math.log2(coarse / fine), order, 0.1);
  });

  const offAxis = hamiltonian({ H: KEPLER, q: { x: 0.4, y: 0.1 }, p: { px: -0.2, py: 1.7 } });

  test.each(
    ["forceFree", "newton", "broyden"].flatMap((solver) =>
      ["chebyshev", "equidistant"].map((nodes) => [solver, nodes]),
    ),
  )("one transformed step, by %s on %s nodes", (solver, nodes) => {
    const { state, t } = simulate(
      offAxis,
      sqq({ dtau: 0.5, adaptive: true, solver, nodes }),
    ).step();
    expectClose(
      [...state.q, ...state.p, t],
      [0.362278757033, 0.240876493609, -0.644487767309, 1.503698563223, 0.087351161256],
      1e-11,
    );
  });

  test("that step is symplectic while H0 is held", () => {
    const { method } = sqq({ dtau: 0.5, adaptive: true })[internals];
    const { energy } = simulate(offAxis, sqq({ dt: 1 })).invariants();
    const step = (z) => {
      const memory = new Workspace();
      const start = { state: { q: z.slice(0, 2), p: z.slice(2) }, parameters: {}, t: 0 };
      const grid = new StepRunner(
        memory,
        method.start(offAxis[internals].abilities, memory, start),
        start,
      );
      memory.stateBlocks.find(({ name }) => name === "energy").block.set(0, energy);
      grid.advance(1, 1, Infinity);
      const { q, p } = grid.observe(1);
      return [...q, ...p];
    };
    const z = Float64Array.of(0.4, 0.1, -0.2, 1.7);
    const columns = [0, 1, 2, 3].map((i) => {
      const [up, down] = [1e-6, -1e-6].map((by) => step(z.map((x, j) => (j === i ? x + by : x))));
      return up.map((x, k) => (x - down[k]) / 2e-6);
    });
    const form = columns.flatMap((a) =>
      columns.map((b) => a[0] * b[2] + a[1] * b[3] - a[2] * b[0] - a[3] * b[1]),
    );
    expectClose(form, [0, 0, 1, 0, 0, 0, 0, 1, -1, 0, 0, 0, 0, -1, 0, 0], 1e-8);
  });

  test("the transformed step has order 6", () => {
    const scheme = (dtau) => sqq({ dtau, adaptive: true });
    expectClose(observedOrder(kepler(0.9), scheme, { dt: 0.1, until: 7, levels: 2 }).order, 6, 0.3);
  });

  test("at e = 0.9 the energy error does not grow in 500 turns", () => {
    const sim = simulate(kepler(0.9), sqq({ dtau: 0.2, adaptive: true }));
    expectRelative(energyError(sim, 50 * TURN), 7.67e-6, 0.03);
    expectRelative(energyError(sim, 500 * TURN, { energy: -0.5 }), 7.79e-6, 0.03);
    const { q, p } = sim.state;
    expectClose(q[0] * p[1] - q[1] * p[0], Math.sqrt(0.19), 1e-11);
  });

  test("Chebyshev nodes carry degree 18 better than even ones (Fig. 2)", () => {
    const [chebyshev, equidistant] = ["chebyshev", "equidistant"].map((nodes) =>
      energyError(
        simulate(kepler(0.5), sqq({ dt: 1, degree: 18, tolerance: 1e-12, nodes })),
        500 * TURN,
      ),
    );
    expect(chebyshev).toBeLessThan(1e-9);
    expect(equidistant).toBeGreaterThan(chebyshev);
  });
});

describe("three bodies", () => {
  test("too long a step loses the energy bound at the encounters", () => {
    const errors = [0.1, 0.15, 0.2].map((dtau) =>
      energyError(simulate(threeBody(), sqq({ dtau, adaptive: true })), 20 * THREE_BODY_PERIOD),
    );
    expect(errors[0]).toBeLessThan(2.6e-9);
    expectRelative(errors.slice(1), [2.5e-6, 1.8e-4], 0.1);
  });

  test("every solver passes the encounters, to where Dormand-Prince goes", () => {
    const end = (scheme) =>
      simulate(threeBody(), scheme).advanceTo(THREE_BODY_PERIOD).state.position;
    const [forceFree, ...others] = ["forceFree", "newton", "broyden"].map((solver) =>
      end(sqq({ dtau: 0.1, adaptive: true, solver })),
    );
    for (const position of others) expectClose(position, forceFree, 1e-10);
    expectClose(forceFree, end(dormandPrince({ tolerance: 1e-13 })), 1e-7);
  });
});

test.each([
  ["SQQ-PN", { dt: 250 }, 3.215e-8],
  ["SQQ-PTQ", { dtau: 2.5, adaptive: true, solver: "broyden" }, 2.853e-8],
  ["SQQ-PT with the force-free iteration", { dtau: 2.5, adaptive: true }, 2.853e-8],
])("the outer Solar System for 100 turns of Jupiter (Table 5): %s", (_, options, error) => {
  const sim = simulate(nbody(outerSolarSystem()), sqq(options));
  expectRelative(energyError(sim, 100 * JUPITER_PERIOD), error, 0.02);
});
