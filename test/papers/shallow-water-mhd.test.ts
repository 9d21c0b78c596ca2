// Kaptsov and Dorodnitsyn. Expected values are those of an independent implementation,
// test/reference/shallow-water-mhd.ts. The paper's b(x) is -gravity times the height of the bottom.
import fc from "fast-check";
import { simulate } from "phaseflow";
import { invariantDrift, observedOrder } from "phaseflow/diagnostics";
import { conservativeLagrangian, shallowWaterMhd, symmetryDefect } from "phaseflow/transport";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap, seeded } from "../support/index.js";

const h = 0.04;
const dt = 0.05 * h;
const plain = conservativeLagrangian({ dt });
const viscous = conservativeLagrangian({
  dt,
  linearViscosity: 1.5 * h,
  quadraticViscosity: (3 * (3.5 * h) ** 2) / (2 * Math.PI ** 2),
});
const dam = (options = {}) =>
  shallowWaterMhd({
    gravity: 2,
    magneticTension: 1.6,
    mass: 4,
    points: 101,
    depth: "0.5 + 0.25 * (1 - tanh((s - 2) / 0.1))",
    ...options,
  });
const SLOPE = { type: "inclined", slope: 0.05 };

describe("the dam break", () => {
  test.each([
    ["flat", {}, 10.8768135605, 2.6850586539],
    ["no field", { magneticTension: 0 }, 2.9999990524, 2.3678351303],
    ["a parabola as a formula", { bottom: "-0.0125 * (x - 2)^2" }, 10.5404090859, 2.6915673056],
    [
      "logarithmic",
      { bottom: { type: "logarithmic", scale: -0.05, origin: -2 } },
      10.3019647043,
      2.6952830844,
    ],
    [
      "a logarithm as a function",
      { bottom: (x) => -0.05 * Math.log(x + 2) },
      10.3019647043,
      2.6952830844,
    ],
  ])("keeps its energy: %s", (_, options, energy, middle) => {
    const sim = simulate(dam(options), plain).step(460);
    expectClose(sim.state.x[50], middle, 1e-8);
    expectClose(sim.invariants().energy, energy, 1e-9);
    expect(sim.diagnostics().iterations).toBeLessThanOrEqual(4);
    expect(invariantDrift(dam(options), plain, { until: 10 }).energy.relative).toBeLessThan(1e-12);
  });

  test.each([[{}], [{ bottom: SLOPE }], [{ endVelocities: [0.3, -0.1], gravity: 9.81 }]])(
    "balances momentum and the centre of mass: %o",
    (options) => {
      for (const scheme of [plain, viscous]) {
        const { momentum, centreOfMass } = invariantDrift(dam(options), scheme, { until: 2 });
        expect(Math.max(momentum.absolute, centreOfMass.absolute)).toBeLessThan(1e-12);
      }
    },
  );

  test.each([0.5, -0.5])("has two more laws over a parabola of curvature %f", (curvature) => {
    const problem = dam({ bottom: { type: "parabolic", curvature, centre: 3 } });
    const { modes, energy } = invariantDrift(problem, conservativeLagrangian({ dt: 0.02 }), {
      until: 1,
    });
    expect(Math.max(modes.absolute, energy.relative)).toBeLessThan(1e-10);
  });

  test("the growing law stays in range on a long run", () => {
    const problem = dam({
      points: 9,
      depth: 1,
      bottom: { type: "parabolic", curvature: -0.5, centre: 2.1 },
    });
    expect(
      invariantDrift(problem, conservativeLagrangian({ dt: 0.1 }), { until: 1000 }).modes.absolute,
    ).toBeLessThan(1e-9);
  });

  test.each([
    [1.6, [0.684298, 0.763626], [0.684435, 0.763193], 3.303],
    [0, [0.725931, 0.418586], [0.72692, 0.416921], 2.614],
  ])(
    "with viscosity it solves the Riemann problem at α² = %f",
    (magneticTension, expected, exact, shock) => {
      const sim = simulate(dam({ magneticTension }), viscous);
      for (let step = 0, last = Infinity; step < 459; step++) {
        const { energy } = sim.step().invariants();
        expect(energy).toBeLessThan(last);
        last = energy;
      }
      const { halfStepDepth: depth, halfStepVelocity: u } = sim.diagnostics();
      expectClose([depth[50], u[50]], expected, 1e-6);
      expectClose([depth[50], u[50]], exact, magneticTension ? 1e-3 : 2e-3);
      if (magneticTension) expectClose(sim.step().state.x[50], 2.6821489805, 1e-6);
      expectClose(h * depth.findIndex((value) => value < (exact[0] + 0.5) / 2), shock, h);
    },
  );

  test("commutes with a boost, with or without viscosity", () => {
    const boost = { symmetry: "boost", amount: 0.7, dt };
    for (const scheme of [plain, viscous])
      expect(symmetryDefect(dam({ bottom: SLOPE }), () => scheme, boost)).toBeLessThan(1e-13);
    expectError(
      () => symmetryDefect(dam({ bottom: "sin(x)" }), () => plain, boost),
      "INVALID_INPUT",
      /flat or inclined/,
    );
  });

  test("an incline is the flat run in a falling frame", () => {
    const [flat, inclined] = [{}, { bottom: SLOPE }].map((options) =>
      simulate(dam(options), plain).step(100).state.x.slice(35, 65),
    );
    expectClose(
      inclined,
      flat.map((x) => x - 0.05 * 0.2 ** 2),
      1e-12,
    );
  });

  test("the field speeds the collapse of a column", () => {
    const depth = "0.5 + 0.25 * (tanh((s - 1.5) / 0.1) - tanh((s - 2.5) / 0.1))";
    const crest = (magneticTension) =>
      Math.max(
        ...simulate(dam({ depth, magneticTension, bottom: SLOPE }), viscous)
          .step(149)
          .diagnostics().halfStepDepth,
      );
    expectClose([crest(1.6), crest(0)], [0.751677, 0.937504], 1e-5);
  });

  test("the stability monitor with c0 = 30 fails only in the first steps from rest", () => {
    const sim = simulate(dam(), plain);
    const failing = Array.from({ length: 200 }, () => sim.step().diagnostics().kineticGrowth > 30);
    expect([failing.lastIndexOf(true), failing.indexOf(false)]).toEqual([28, 29]);
  });
});

describe("smooth flow", () => {
  const ripple = (cells) => {
    const x = Array.from(
      { length: cells + 1 },
      (_, i) => i / cells + 0.03 * Math.sin((Math.PI * i) / cells),
    );
    return dam({
      mass: 1,
      points: cells + 1,
      depth: x.slice(1).map((right, i) => 1 / cells / (right - x[i])),
    });
  };

  test("has order 2", () => {
    const error = (n) =>
      Math.abs(
        simulate(ripple(n), conservativeLagrangian({ dt: 0.4 / n })).step(n).state.x[n / 2] -
          0.478142345784,
      );
    expectRelative([16, 32, 64, 128].map(error), [1.679e-4, 4.303e-5, 1.089e-5, 2.74e-6], 0.01);
    expectClose(
      observedOrder(ripple(15), (dt) => conservativeLagrangian({ dt }), { dt: 0.01, until: 0.4 })
        .order,
      2,
      0.05,
    );
  });

  test("data in x are placed by mass", () => {
    const { state } = simulate(
      shallowWaterMhd({ gravity: 1, domain: [1, 2], points: 8, depth: "exp(x)", u: "x" }),
      plain,
    );
    expectClose(
      state.x,
      state.x.map((_, i) => Math.log(Math.E + ((Math.E ** 2 - Math.E) * i) / 7)),
      1e-11,
    );
    expectClose(state.u.slice(1, -1), state.x.slice(1, -1), 0);
  });

  test("a lake stays at rest to order 2, so the bottom is a height", () => {
    const stir = (points) => {
      const lake = shallowWaterMhd({
        gravity: 9.81,
        domain: [0, 3],
        points,
        bottom: "0.3 * cos(2 * x)",
        depth: "1 - 0.3 * cos(2 * x)",
      });
      return Math.max(...simulate(lake, plain).advanceTo(0.1).state.u.map(Math.abs));
    };
    expectClose(Math.log2(stir(51) / stir(101)), 2, 0.1);
  });

  test("any size keeps its energy over any bottom", () => {
    const bottoms = fc.constantFrom(0, "a * sin(5 * x)", "a * abs(x - 0.4)", "100 + a * exp(-x^2)");
    const property = fc.property(
      fc.integer({ min: 3, max: 12 }),
      bottoms,
      fc.double({ min: -0.2, max: 0.2, noNaN: true }),
      (points, bottom, a) => {
        const problem = dam({
          mass: 1,
          points,
          bottom,
          parameters: { a },
          depth: "1 + s / 3",
          u: "sin(pi * s) / 5",
        });
        expect(
          invariantDrift(problem, conservativeLagrangian({ dt: 0.01 }), { until: 2 }).energy
            .relative,
        ).toBeLessThan(1e-12);
      },
    );
    fc.assert(property, seeded(30));
  });

  test("a channel far from the origin keeps its energy", () => {
    const channel = shallowWaterMhd({
      gravity: 9.81,
      domain: [1e7, 1e7 + 1000],
      points: 101,
      depth: 5,
      bottom: "sin(x / 50)",
    });
    expect(
      invariantDrift(channel, conservativeLagrangian({ dt: 0.1 }), { until: 20 }).energy.relative,
    ).toBeLessThan(1e-10);
  });

  test("a bottom in JavaScript comes with its slope", () => {
    const size = [0.1];
    const bottom = (x) => size[0] * Math.sin(x);
    const sim = simulate(dam({ bottom, bottomSlope: (x) => size[0] * Math.cos(x) }), plain).step(
      50,
    );
    expect(sim.backend).toMatch(/^callback/);
    expectClose(
      sim.state.x,
      simulate(dam({ bottom: "0.1 * sin(x)" }), plain).step(50).state.x,
      1e-13,
    );
    expectError(() => dam({ bottom }), "BAD_FORMULA", /size/);
  });

  test("set keeps the masses of the cells", () => {
    const sim = simulate(dam({ points: 5 }), plain).advanceTo(0.0111);
    expectClose(sim.set({ depth: [1, 2, 4, 1] }).state.x, [0, 1, 1.5, 1.75, 2.75], 1e-15);
    expectClose(sim.set({ x: [0, 2, 3, 4, 8] }).state.depth, [0.5, 1, 1, 0.25], 0);
    expectError(() => sim.set({ x: [0, 2, 1, 4, 8] }), "INVALID_INPUT", /cell 1/);
    expectClose(
      sim.set({ parameters: { endVelocities: [0, -1] } }).step(100).state.x[4],
      7.8,
      1e-12,
    );
  });
});

describe("the transverse fields", () => {
  const s = Float64Array.from({ length: 101 }, (_, i) => i * h);

  test.each([1.6, 1e-20, 0])("a standing wave over a shear, at α² = %f", (magneticTension) => {
    const [t, k, alpha] = [7.3011, Math.PI / 4, Math.sqrt(magneticTension)];
    const { v, fieldY } = simulate(
      dam({ magneticTension, depth: 1, v: "sin(pi * s / 4) + s / 10" }),
      plain,
    ).advanceTo(t).state;
    const swing = alpha ? Math.sin(k * alpha * t) / alpha : k * t;
    expectClose(
      v,
      s.map((at) => Math.sin(k * at) * Math.cos(k * alpha * t) + at / 10),
      1e-7,
    );
    expectClose(
      fieldY,
      s.map((at) => Math.cos(k * at) * swing + t / 10),
      1e-6,
    );
  });

  test("v + α H travels at -α", () => {
    const pulse = "exp(-16 * (s - 2.5)^2)";
    const { v } = simulate(
      dam({ magneticTension: 4, v: `2 * ${pulse}`, fieldY: pulse }),
      plain,
    ).advanceTo(0.5).state;
    expectClose(
      v,
      s.map((at) => 2 * Math.exp(-16 * (at - 1.5) ** 2)),
      1e-12,
    );
  });
});

describe("limits", () => {
  const still = (magneticTension, options) =>
    dam({ magneticTension, depth: "1 + 1e-6 * cos(77 * s)", ...options });

  test("only magnetic waves limit the step", () => {
    const calm = (problem, dt) =>
      gap(
        simulate(problem, conservativeLagrangian({ dt })).step(2000).state.depth,
        new Array(100).fill(1),
      );
    expect(calm(still(6), 0.49 * h)).toBeLessThan(1e-5);
    expect(calm(still(1.6), 10 * h)).toBeLessThan(1e-2);
    expectError(() => calm(still(6), 0.51 * h), "UNSTABLE_STEP", /cell \d+ at t = 0/);
    const sim = simulate(
      still(6, { endVelocities: [0, 0.1] }),
      conservativeLagrangian({ dt: 0.48 * h }),
    );
    expectError(() => sim.advanceTo(20), "UNSTABLE_STEP", /from t = .*cell \d+/);
  });

  test("a crushed layer names its node and time, and keeps a good state", () => {
    const sim = simulate(
      dam({ points: 4, depth: 1, endVelocities: [0, -1] }),
      conservativeLagrangian({ dt: 0.3 }),
    );
    expectError(() => sim.advanceTo(5), "OUT_OF_DOMAIN", /t = 3\..*node \d crosses/);
    expect(Math.min(...sim.state.depth)).toBeGreaterThan(0);
  });

  test("bad set-ups are refused", () => {
    expectError(() => dam({ depth: "2 - s" }), "INVALID_INPUT", /cell 50/);
    expectError(() => dam({ domain: [0, 1] }), "INVALID_INPUT", /either domain/);
    expectError(
      () => dam({ bottom: { type: "logarithmic", scale: 1, origin: 1 } }),
      "INVALID_INPUT",
      /node 0/,
    );
    expectError(
      () => dam({ bottom: { type: "inclind", slope: 1 } }),
      "INVALID_INPUT",
      /inclined, parabolic/,
    );
    expectError(() => dam({ points: 1e9 }), "LIMIT_EXCEEDED");
    expectError(
      () => simulate(dam(), conservativeLagrangian({ dt: 0.02, maxIterations: 1 })).step(),
      "NO_CONVERGENCE",
    );
  });
});
