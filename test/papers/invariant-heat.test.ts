// Bihlo and Nave (2013). Expected errors are those of an independent implementation,
// test/reference/invariant-heat.ts.
import fc from "fast-check";
import { simulate } from "phaseflow";
import { observedOrder, solutionError } from "phaseflow/diagnostics";
import {
  centralEuler,
  evolutionProjection,
  heat,
  interpolateProfile,
  superpositionDefect,
  symmetryDefect,
} from "phaseflow/transport";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap, seeded } from "../support/index.js";

const PERIOD = 2 * Math.PI;
const EXACT = "2 + exp(-t) * sin(x - 1)";
const UNEVEN = "x + 0.3 * sin(x)";
const ring = (points, options = {}) => heat({ domain: [0, PERIOD], points, u: EXACT, ...options });
const stepFor = (points, ratio = 0.25) => 1 / Math.ceil(1 / (ratio * (PERIOD / points) ** 2));
const error = (points, scheme, ratio) =>
  solutionError(simulate(ring(points), scheme(stepFor(points, ratio))).advanceTo(1), { u: EXACT })
    .max;
const using = (choices) => (dt) => evolutionProjection({ dt, ...choices });

describe("convergence", () => {
  test.each([
    ["no projection", using({ projection: "none" }), [2.2712e-3, 5.7138e-4, 1.4306e-4], 0.05],
    ["quadratic", using({ projection: "quadratic" }), [2.4706e-3, 6.1947e-4, 1.5529e-4], 0.25],
    ["invariant quadratic", using({}), [2.4349e-3, 6.116e-4, 1.5334e-4], 0.25],
    ["linear", using({ projection: "linear" }), [1.1185e-2, 6.246e-3, 3.2811e-3], 0.25],
    [
      "invariant linear",
      using({ projection: "invariantLinear" }),
      [1.2909e-2, 6.156e-3, 2.9973e-3],
      0.25,
    ],
    [
      "joint invariant",
      using({ projection: "jointInvariant" }),
      [2.3934e-3, 6.0226e-4, 1.5106e-4],
      0.25,
    ],
    ["fixed mesh", using({ mesh: "fixed" }), [5.5569e-4, 1.3864e-4, 3.4858e-5], 0.25],
    ["plain FTCS", (dt) => centralEuler({ dt }), [5.8767e-4, 1.4673e-4, 3.6869e-5], 0.25],
  ])("%s", (_, scheme, expected, ratio) => {
    expectRelative(
      [32, 64, 128].map((points) => error(points, scheme, ratio)),
      expected,
      1e-3,
    );
  });

  test("Dorodnitsyn's mesh", () => {
    expectClose(
      error(64, using({ mesh: "dorodnitsyn", projection: "none" }), 0.05),
      5.7145e-4,
      1e-8,
    );
  });

  test("the sum of two runs converges, though the scheme is not linear", () => {
    const summed = (points) => {
      const [a, b] = [EXACT, "2 + cos(x)"].map(
        (u) => simulate(ring(points, { u }), using({})(stepFor(points))).advanceTo(1).state,
      );
      return gap(
        a.u.map((u, i) => u + b.u[i]),
        a.x.map((x) => 4 + (Math.sin(x - 1) + Math.cos(x)) / Math.E),
      );
    };
    expectRelative([32, 64, 128].map(summed), [4.8556e-3, 1.2225e-3, 3.0651e-4], 1e-3);
    const defect = (points, scheme) =>
      superpositionDefect(ring(points), scheme({ dt: stepFor(points) }), {
        u: "2 + cos(x)",
        until: 1,
      });
    expectClose(
      Math.log2(defect(32, evolutionProjection) / defect(64, evolutionProjection)),
      2,
      0.05,
    );
    expect(defect(32, centralEuler)).toBeLessThan(1e-13);
  });

  test.each([
    [4, [1.038e-3, 7.125e-5, 4.63e-6]],
    [6, [1.641e-4, 3.814e-6, 6.445e-8]],
  ])("order %i in space on an uneven mesh", (spaceOrder, expected) => {
    // On a fixed mesh u' = (u + dt D) exp(dt e²), so two steps extrapolate to D + e² u.
    const truncation = (points) => {
      const problem = ring(points, { nodes: UNEVEN });
      const [long, short] = [1e-4, 5e-5].map((dt) => {
        const sim = simulate(problem, evolutionProjection({ dt, mesh: "fixed", spaceOrder }));
        const before = sim.state.u;
        return sim.step().state.u.map((u, i) => (u - before[i]) / dt);
      });
      const { x } = simulate(problem, centralEuler({ dt: 1e-5 })).state;
      return gap(
        short.map((rate, i) => 2 * rate - long[i]),
        x.map((place) => -Math.sin(place - 1)),
      );
    };
    expectRelative([32, 64, 128].map(truncation), expected, 0.01);
  });

  test("leapfrog has order 2 in time, and warns that it is unstable", () => {
    const leapfrog = using({ stepping: "leapfrog", projection: "none" });
    const { errors } = observedOrder(ring(16), leapfrog, { dt: 0.01, until: 0.1, fields: ["u"] });
    expectRelative(errors, [6.223e-5, 1.583e-5, 3.977e-6], 0.01);
    const sim = simulate(ring(64), leapfrog(1e-4));
    expect(sim.warnings.join()).toMatch(/unstable/);
    expect(() => sim.advanceTo(0.2)).toThrow(/node \d+/);
  });

  test("leapfrog and higher orders have order 2 in space under a projection", () => {
    const short = (points, choices) =>
      solutionError(simulate(ring(points), using(choices)(2e-4)).advanceTo(0.04), { u: EXACT }).max;
    for (const choices of [{ stepping: "leapfrog" }, { spaceOrder: 4 }, { spaceOrder: 8 }])
      expectClose(Math.log2(short(17, choices) / short(34, choices)), 2, 0.2);
  });

  test.each(["dirichlet", "neumann"])("%s ends keep order 2", (boundary) => {
    const u = "2 + exp(-t / 2) * cos(x)";
    const at = (points) => {
      const values = boundary === "dirichlet" ? { boundaryValues: { u } } : {};
      const problem = heat({
        diffusivity: 0.5,
        domain: [0, Math.PI],
        points,
        boundary,
        u,
        ...values,
      });
      return solutionError(simulate(problem, using({})(0.5 / (points - 1) ** 2)).advanceTo(0.5), {
        u,
      }).max;
    };
    expectClose(Math.log2(at(33) / at(65)), 2, 0.1);
  });
});

describe("invariance", () => {
  const boost = { symmetry: "boost", amount: 1.4, dt: 0.002 };
  const uneven = ring(32, { nodes: UNEVEN });

  test.each([{}, { mesh: "dorodnitsyn" }, { spaceOrder: 4 }])(
    "a moving mesh commutes with a boost: %o",
    (choices) => {
      expect(symmetryDefect(uneven, using({ projection: "none", ...choices }), boost)).toBeLessThan(
        1e-13,
      );
    },
  );

  test("a fixed mesh does not, but commutes with scalings", () => {
    for (const scheme of [using({ mesh: "fixed" }), (dt) => centralEuler({ dt })]) {
      expect(symmetryDefect(uneven, scheme, boost)).toBeGreaterThan(1e-4);
      expect(symmetryDefect(uneven, scheme, { ...boost, symmetry: "scaling" })).toBeLessThan(1e-13);
    }
  });

  test("the invariant interpolants commute with an exponential factor", () => {
    const x = Array.from({ length: 32 }, (_, i) => (PERIOD * i) / 32).map(
      (s) => s + 0.3 * Math.sin(s),
    );
    const u = x.map((place) => 2 + Math.sin(place - 1));
    const targets = x.slice(1, -1).map((place) => place + 0.03);
    const defect = (interpolant, b) =>
      gap(
        interpolateProfile(targets, {
          x,
          u: u.map((w, i) => w * Math.exp(-b * x[i])),
          interpolant,
        }).map((w, i) => w * Math.exp(b * targets[i])),
        interpolateProfile(targets, { x, u, interpolant }),
      );
    const invariant = fc.constantFrom("invariantQuadratic", "invariantLinear", "jointInvariant");
    fc.assert(
      fc.property(
        invariant,
        fc.double({ min: -2, max: 2, noNaN: true }),
        (name, b) => defect(name, b) < 1e-13,
      ),
      seeded(30),
    );
    expect(defect("quadratic", 0.7)).toBeGreaterThan(1e-4);
    expectError(() => interpolateProfile([9], { x, u }), "INVALID_INPUT", /outside/);
    expectError(
      () => interpolateProfile([1], { x: [0, 1, 2], u: [1, 0, 1] }),
      "INVALID_INPUT",
      /u\[1\]/,
    );
  });

  test.each([5, 6, 33])("exp(c x + c² t) is exact on any mesh of %i nodes", (points) => {
    const u = "exp(1.3 * x + 1.69 * t)";
    const problem = heat({
      domain: [0, 1],
      points,
      nodes: "x + 0.1 * sin(pi * x)",
      boundary: "dirichlet",
      u,
      boundaryValues: { u },
    });
    for (const choices of [{}, { projection: "none" }, { mesh: "fixed", spaceOrder: 4 }])
      expect(
        solutionError(simulate(problem, using(choices)(1e-4)).step(3), { u }).max,
      ).toBeLessThan(1e-13);
  });
});

describe("limits", () => {
  test("the temperature must be positive, which a shift can arrange", () => {
    const u = "exp(-t) * sin(x - 1)";
    expectError(
      () => simulate(ring(32, { u }), using({})(0.005)),
      "INVALID_INPUT",
      /node 0, t = 0.*shift/,
    );
    const sim = simulate(ring(32, { u }), using({ shift: 2 })(stepFor(32))).advanceTo(1);
    expectRelative(solutionError(sim, { u }).max, 2.4349e-3, 1e-3);
    const cooled = heat({
      domain: [0, 1],
      points: 9,
      boundary: "dirichlet",
      u: 1,
      boundaryValues: { u: "t < 0.0105 ? 1 : -1" },
    });
    expectError(
      () => simulate(cooled, using({})(1e-3)).step(20),
      "OUT_OF_DOMAIN",
      /t = 0\.01 .*temperature at node 0/,
    );
  });

  test("the step must be within the diffusion limit", () => {
    expect(error(64, using({}), 0.49)).toBeLessThan(2e-3);
    expectError(() => error(64, using({}), 0.55), "UNSTABLE_STEP", /node \d+, t = 0/);
    expectError(
      () => simulate(ring(6), using({ spaceOrder: 6 })(1e-3)),
      "INVALID_INPUT",
      /7 points/,
    );
  });

  test("without projection the nodes gather, until the step is unstable", () => {
    const sim = simulate(ring(64), using({ projection: "none" })(stepFor(64, 0.05))).advanceTo(1);
    expectClose(sim.diagnostics().smallestGap / (PERIOD / 64), 0.37, 0.005);
    expectError(() => sim.advanceTo(3), "UNSTABLE_STEP", /t = 1\..*node \d+.*projection/);
  });

  test("mass is not conserved", () => {
    const sim = simulate(ring(256), using({})(stepFor(256))).advanceTo(1);
    expectClose(sim.invariants().mass / (2 * PERIOD) - 1, -1.7e-5, 1e-6);
  });
});

test.each([centralEuler, evolutionProjection])("a rod takes a value for each end", (scheme) => {
  const rod = { domain: [-1, 1], points: 6, diffusivity: 1, boundary: "dirichlet", u: 2 };
  const settled = (boundaryValues) =>
    simulate(heat({ ...rod, boundaryValues }), scheme({ dt: 0.01 })).advanceTo(1).state.u;
  const expected = settled({ u: "x < 0 ? 1 : 2 + t" });
  expect([expected[0], expected[5]]).toEqual([1, 3]);
  expect(settled([1, "2 + t"])).toEqual(expected);
  expect(settled("x < 0 ? 1 : 2 + t")).toEqual(expected);
});
