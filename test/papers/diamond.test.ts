// Marsland, McLachlan and Wilkins. The errors are from an independent computation, which
// test/reference/diamond.ts repeats.
import { simulate } from "phaseflow";
import { invariantDrift } from "phaseflow/diagnostics";
import { diamond, edgeError, fitAmdahl, multisymplectic, wave, waveNodes } from "phaseflow/waves";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap, randomArray } from "../support/index.js";
import { errorAfter, sample, waveMatrices } from "../waves/diamond-problems.js";

const STAGES = [1, 2, 3, 4, 5];
const largest = (values) => Math.max(...values.map(Math.abs));

describe("errors on the edges", () => {
  test.each([
    ["Breather", 80, 4, "exact", [2.401e-2, 1.495e-3, 3.716e-5, 2.036e-6, 1.029e-7]],
    ["Breather", 80, 4, "triangle", [2.539e-2, 8.953e-4, 2.591e-5, 8.547e-7, 4.563e-8]],
    ["Breather", 80, 4, "phantom", [2.386e-2, 8.465e-4, 2.846e-5, 8.53e-7, 3.441e-8]],
    ["Esin", 20, 4, "triangle", [7.657e-2, 2.033e-3, 9.122e-5, 3.207e-6, 1.299e-7]],
    ["Esin", 40, 8, "triangle", [1.9e-2, 2.776e-4, 5.626e-6, 9.721e-8, 2.043e-9]],
    ["Esin DD", 8, 8, "triangle", [4.816e-3, 5.223e-5, 8.574e-7, 2.683e-8, 4.377e-10]],
    ["Coscos DN", 8, 8, "triangle", [6.156e-3, 6.341e-5, 1.063e-6, 1.26e-8, 1.764e-10]],
    ["Breather DD", 8, 8, "triangle", [1.07e-2, 2.272e-4, 4.103e-6, 9.154e-8, 3.609e-9]],
  ])("%s, %d cells, %d steps, %s start", (name, cells, steps, start, expected) => {
    const errors = STAGES.map((stages) => errorAfter(name, cells, steps, { stages, start }));
    expectRelative(errors, expected, 0.01);
  });

  test.each([
    ["Esin", 10],
    ["Sincos", 10],
    ["Coscos", 10],
    ["Breather", 40],
    ...["Esin DD", "Sincos DD", "Sincos DN", "Coscos DD", "Coscos DN", "Breather DD"].map(
      (name) => [name, 2],
    ),
    ["Esin ND", 2],
    ["Breather NN", 2],
  ])("%s has an order above r + 1/2", (name, cells) => {
    // With five stages the breather meets the floor of 1.8e-9 that its finite interval sets.
    for (const stages of name === "Breather" ? [1, 2, 3, 4] : STAGES) {
      const [second, third] = [2, 4].map((m) => errorAfter(name, m * cells, 2 * m, { stages }));
      expect(Math.log2(second / third), `${stages} stages`).toBeGreaterThan(stages + 0.5);
    }
  });

  test("u_t and u_x are right at a Dirichlet end too", () => {
    expectRelative(errorAfter("Breather DD", 8, 8, { stages: 3 }, 3), 3.55e-4, 0.02);
  });
});

describe("the state at the nodes", () => {
  test.each(["Esin", "Esin DN", "Breather ND"])(
    "%s has order r + 1 in u and r in ut, between steps",
    (name) => {
      for (const stages of [1, 2, 3]) {
        const [coarse, fine] = (name === "Esin" ? [20, 160] : [8, 64]).map((cells) => {
          const { problem, dt } = sample(name, cells);
          const start = (t0) => simulate(problem, diamond({ dt, stages }), { t0 });
          const [found, exact] = [start(0.1).advanceTo(0.9).state, start(0.9).state];
          return [gap(found.u, exact.u), gap(found.ut, exact.ut)];
        });
        expect(Math.log2(coarse[0] / fine[0]) / 3).toBeGreaterThan(stages + 0.6);
        expect(Math.log2(coarse[1] / fine[1]) / 3).toBeGreaterThan(stages - 0.3);
      }
    },
  );

  test.each(["triangle", "phantom"])(
    "arrays and callbacks start a %s as well as formulas",
    (start) => {
      const k = [2];
      const u = (x) => Math.exp(k[0] * Math.sin(x - 3));
      const ut = (x) => -k[0] * Math.cos(x - 3) * u(x);
      for (const [name, cells] of [
        ["Esin", 60],
        ["Esin DN", 16],
      ]) {
        const { problem, dt } = sample(name, cells);
        const [x] = waveNodes(problem);
        const boundaryValues =
          name === "Esin" ? undefined : [(t) => u(0.2 - t), (t) => -ut(Math.PI / 2 - t)];
        const run = (given) => simulate(given, diamond({ dt, stages: 4, start })).step(9);
        const callbacks = run(sample(name, cells, { u, ut, boundaryValues }).problem);
        expect(callbacks.backend).toMatch(boundaryValues ? /boundaryValues/ : /wasm/);
        expectClose(callbacks.state.u, run(problem).state.u, 1e-10);
        const arrays = run(sample(name, cells, { u: x.map(u), ut: x.map(ut) }).problem);
        expectClose(arrays.state.u, run(problem).state.u, 1e-7);
      }
    },
  );

  test("a speed rescales time, and a force may run as JavaScript", () => {
    const sine = [Math.sin];
    const given = {
      domain: [0, 3],
      points: 14,
      boundary: ["dirichlet", "neumann"],
      u: "1 + sin(pi * x / 2)",
    };
    const [slow, fast] = [
      { potential: "1 - cos(u)", speed: 1 },
      { force: (u) => -sine[0](u), speed: 1e6 },
    ].map((options) => {
      const scheme = diamond({ dt: 0.1 / options.speed, stages: 3 });
      return simulate(wave({ ...given, ...options }), scheme).step(20);
    });
    expect(fast.backend).toMatch(/callback/);
    expectClose(fast.state.u, slow.state.u, 1e-12);
    expectRelative(fast.invariants().energy, slow.invariants().energy, 1e-10);
  });

  test("energy and momentum are kept to the scheme's order", () => {
    const { problem, dt } = sample("Breather", 160);
    const { energy } = invariantDrift(problem, diamond({ dt, stages: 4 }), {
      until: 50,
      every: 1.7,
    });
    expect(energy.relative).toBeLessThan(1e-5);
    const travelling = sample("Esin", 40);
    const scheme = diamond({ dt: travelling.dt, stages: 4 });
    expect(
      invariantDrift(travelling.problem, scheme, { until: 20, every: 0.7 }).momentum.relative,
    ).toBeLessThan(1e-5);
  });
});

describe("structure", () => {
  test.each(STAGES)("a diamond of %d stages keeps the two-form", (stages) => {
    const problem = wave({ force: "-0.7 * u", domain: [0, 3], points: 10, u: 0 });
    const { twoFormResidual } = simulate(problem, diamond({ dt: 0.15, stages })).diagnostics();
    expect(twoFormResidual).toBeLessThan(1e-10);
  });

  test("a nonlinear run keeps the two-form through its zig-zag", () => {
    const [dt, dx] = [0.4, 1];
    const edges = (e, f, steps) => {
      const problem = wave({
        potential: "1 - cos(u)",
        domain: [0, 5],
        points: 5,
        u: [2, 1, 0, -1, 3].map((x, i) => x + e * f(i)),
        ut: [0, 1, 2, 3, 4].map((i) => e * f(i * i + 1)),
      });
      return simulate(problem, diamond({ dt, stages: 3, edges: true }))
        .step(steps)
        .diagnostics();
    };
    const [before, after] = [0, 25].map((steps) => {
      const [p, q] = [Math.sin, Math.cos].map((f) => {
        const [up, down] = [1e-5, -1e-5].map((e) => edges(e, f, steps).edgeValues);
        return up.map((x, i) => (x - down[i]) / 2e-5);
      });
      const { edgeWeights } = edges(0, Math.sin, 0);
      const n = edgeWeights.length;
      const wedge = (i, k) => p[k * n + i] * q[i] - q[k * n + i] * p[i];
      return edgeWeights.reduce(
        (sum, w, i) => sum + w * (wedge(i, 1) + (2 * i < n ? 1 : -1) * (dt / dx) * wedge(i, 2)),
        0,
      );
    });
    expectRelative(after, before, 1e-6);
  });

  test.each(["Breather", "Breather DN"])("%s retraces its edges backwards", (name) => {
    const { problem, dt } = sample(name, name === "Breather" ? 70 : 9);
    const sim = simulate(problem, diamond({ dt, stages: 3, edges: true }));
    const before = sim.diagnostics().edgeValues;
    expectClose(sim.step(12).step(-12).diagnostics().edgeValues, before, 1e-10);
  });

  test.each(STAGES)("%d stages are stable below a Courant number of 1", (stages) => {
    for (const boundary of ["periodic", "dirichlet", "neumann", ["dirichlet", "neumann"]]) {
      const points = boundary === "periodic" ? 8 : 9;
      const start = (dt) =>
        simulate(
          wave({ domain: [0, 8], points, boundary, u: randomArray(points) }),
          diamond({ dt, stages }),
        );
      const sim = start(boundary === "periodic" ? 0.99 : 0.9);
      const peak = () => largest(Array.from({ length: 40 }, () => largest(sim.step(7).state.ut)));
      const early = peak();
      sim.step(3000);
      expect(peak()).toBeLessThan(1.5 * early);
      expectClose(expectError(() => start(1), "UNSTABLE_STEP").details.limit, 1, 1e-8);
    }
  });

  test("a constant field stays constant to the bit", () => {
    const problem = wave({ domain: [0, 1], points: 3, u: 0.7 });
    const sim = simulate(problem, diamond({ dt: 0.1, stages: 5, edges: true })).step(500);
    expect(edgeError(sim.diagnostics(), [0.7, 0, 0])).toBe(0);
  });

  test("a forced run stays accurate for 40,000 steps", () => {
    expectRelative(errorAfter("Sincos DN", 8, 40_000, { stages: 2 }), 1.2e-5, 0.1);
  });

  test("a stiff force is solved by Newton's method", () => {
    const given = {
      potential: "400 * (1 - cos(u))",
      domain: [0, 3],
      points: 3,
      u: "2 * cos(2 * pi * x / 3)",
    };
    const sim = simulate(wave(given), diamond({ dt: 0.12, stages: 2, edges: true }));
    const before = sim.diagnostics().edgeValues;
    expectClose(sim.step(2).step(-2).diagnostics().edgeValues, before, 1e-7);
  });
});

describe("general systems", () => {
  const line = { domain: [0, 2 * Math.PI], points: 21 };
  const z = { u: "sin(x) / 2", v: "cos(2 * x) / 3", w: "cos(x) / 2" };

  test("the wave equation, from S or from any function for its gradient", () => {
    const scheme = diamond({ dt: 0.1, stages: 3 });
    const expected = simulate(
      wave({ ...line, potential: "1 - cos(u)", u: z.u, ut: z.v }),
      scheme,
    ).step(20);
    const sine = [Math.sin];
    const [fromS, fromGradient] = [
      { S: "1 - cos(u) + (v^2 - w^2) / 2" },
      { gradient: ({ u, v, w }) => [sine[0](u), v, -w] },
    ].map((density) =>
      simulate(multisymplectic({ ...line, ...waveMatrices, z, ...density }), scheme).step(20),
    );
    for (const { state } of [fromS, fromGradient]) expectClose(state.u, expected.state.u, 1e-12);
    const [found, { energy, momentum }] = [fromS.invariants(), expected.invariants()];
    expectClose([found.energy, found.momentum], [energy, momentum], 1e-4);
  });

  test("a string whose tension is strongly nonlinear has order r", () => {
    const [coarse, fine, finest] = [1, 2, 4].map((m) => {
      const S = "v^2 / 2 - w^2 / 2 - w^4";
      const problem = multisymplectic({ ...line, ...waveMatrices, points: 40 * m, S, z });
      const { u } = simulate(problem, diamond({ dt: 0.04 / m })).advanceTo(0.4).state;
      return u.filter((_, i) => i % m === 0);
    });
    expect(Math.log2(gap(coarse, fine) / gap(fine, finest))).toBeGreaterThan(2);
  });

  // i a_t + i a_x = b and i b_t - i b_x = a, in real and imaginary parts.
  const turn = (sign) => [
    [0, -1, 0, 0],
    [1, 0, 0, 0],
    [0, 0, 0, -sign],
    [0, 0, sign, 0],
  ];

  test.each([1, 2, 3])("Dirac's equation has order r + 1 with %d stages", (stages) => {
    const [cos, sin] = ["cos", "sin"].map((f) => `${f}(x - sqrt(2) * t)`);
    const exact = [cos, sin, `(sqrt(2) - 1) * ${cos}`, `(sqrt(2) - 1) * ${sin}`];
    const [p, q, r, s] = exact;
    for (const start of ["triangle", "exact"]) {
      const [coarse, fine] = [16, 32].map((points) => {
        const given = {
          ...line,
          points,
          K: turn(1),
          L: turn(-1),
          S: "p * r + q * s",
          z: { p, q, r, s },
        };
        const scheme = diamond({ dt: Math.PI / points, stages, start, edges: true });
        return edgeError(
          simulate(multisymplectic(given), scheme)
            .step(points / 2)
            .diagnostics(),
          exact,
        );
      });
      expectClose(Math.log2(coarse / fine), stages + 1, 0.3);
    }
  });

  test.each([1, 2, 3, 4, 5])("the KdV equation is singular with %d stages", (stages) => {
    const problem = multisymplectic({
      ...line,
      // prettier-ignore
      K: [[0, 0.5, 0, 0], [-0.5, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]],
      // prettier-ignore
      L: [[0, 0, 0, 1], [0, 0, -1, 0], [0, 1, 0, 0], [-1, 0, 0, 0]],
      S: "v^2 / 2 - u * w + u^3",
      z: { phi: "sin(x)", u: "cos(x)", v: "-sin(x)", w: 0 },
    });
    expectError(() => simulate(problem, diamond({ dt: 0.01, stages })), "SINGULAR_MATRIX", /KdV/);
  });

  test("bad systems are refused", () => {
    const make = (changes) => () =>
      multisymplectic({ ...line, ...waveMatrices, z, S: "v^2", ...changes });
    expectError(make({ K: [[0]] }), "INVALID_INPUT", /3 rows/);
    expectError(
      make({ L: waveMatrices.L.map((row) => row.map(Math.abs)) }),
      "INVALID_INPUT",
      /skew/,
    );
    expectError(make({ S: undefined }), "INVALID_INPUT", /gradient/);
    const phantom = diamond({ dt: 0.1, start: "phantom" });
    expectError(
      () => simulate(make({ S: "v^2 - w^2" })(), phantom),
      "INVALID_INPUT",
      /needs a wave/,
    );
  });
});

describe("edges", () => {
  test("a failed solve names the diamond and the time", () => {
    const problem = wave({ potential: "-u^4", domain: [0, 8], points: 16, u: "sech(x - 3)" });
    const sim = simulate(problem, diamond({ dt: 0.1 }));
    expectError(() => sim.step(100), "NO_CONVERGENCE", /t = .*diamond at x = (2.75|3)/);
  });

  test("the exact start needs a solution in time", () => {
    for (const u of ["sin(x)", [0, 1, 2]]) {
      const problem = wave({ domain: [0, 3], points: 3, u });
      expectError(
        () => simulate(problem, diamond({ dt: 0.1, start: "exact" })),
        "INVALID_INPUT",
        /exact/,
      );
    }
  });

  test("Amdahl's law is recovered from its own times", () => {
    const timings = [1, 3, 20, 350].map((workers) => ({
      workers,
      time: 80 * (0.004 + 0.996 / workers),
    }));
    const { serialFraction, serialTime } = fitAmdahl(timings);
    expectRelative([serialFraction, serialTime], [0.004, 80], 1e-12);
  });
});
