// Aydın (2011).
import { simulate } from "phaseflow";
import {
  invariantDrift,
  observedOrder,
  reversibilityDefect,
  symplecticDefect,
} from "phaseflow/diagnostics";
import { composition, gaussLegendre, implicitMidpoint } from "phaseflow/ode";
import { exactRotation, liePoisson, rigidBody, satellite } from "phaseflow/rigid";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";

const example = {
  inertia: [1.1, 2.1, 2.5],
  orbitalRate: 1,
  momentum: [-10, 0.1, 0.2],
  radial: [0.1, -0.3, 0.94898],
  normal: [0.6993786, 0.6993786, 0.14744],
};
const body = satellite(example);
const ORDERS = [1, 2, 4];
const flat = ({ momentum, radial, normal }) => [...momentum, ...radial, ...normal];
const drift = (options, until) =>
  invariantDrift(body, liePoisson(options), { until, every: options.dt });
const reference = (problem, t) =>
  simulate(problem, gaussLegendre({ stages: 5, dt: 0.01 })).advanceTo(t).state;

test.each([
  ["midpoint", 10, [0.7418, 9.199e-2, 2.024e-3]],
  ["oneStage", 10, [0.7418, 9.199e-2, 2.024e-3]],
  ["midpoint", 20, [0.3414, 2.159e-2, 1.138e-4]],
  ["midpoint", 40, [0.1582, 5.37e-3, 6.98e-6]],
  ["midpoint", 80, [0.0764, 1.337e-3, 4.337e-7]],
  ["midpoint", 160, [0.03756, 3.34e-4, 2.71e-8]],
  ["twoStage", 10, [0.7517, 8.712e-2, 2.111e-3]],
  ["twoStage", 20, [0.335, 2.027e-2, 1.186e-4]],
  ["twoStage", 40, [0.1589, 4.962e-3, 7.271e-6]],
  ["twoStage", 80, [0.07653, 1.234e-3, 4.516e-7]],
  ["twoStage", 160, [0.03761, 3.084e-4, 2.825e-8]],
  ["exact", 10, [0.74798, 8.6189e-2, 2.1373e-3]],
])("Table 1: %s at a step of 1/%i", (rule, steps, errors) => {
  ORDERS.forEach((order, k) => {
    const { energy } = drift({ dt: 1 / steps, order, rule }, 32);
    expectRelative(energy.absolute, errors[k], order === 4 && steps === 160 ? 0.01 : 0.001);
  });
});

test("the paper's numbering of the parts does not give its table", () => {
  const sequence = ["K1", "K2", "K3", "C1", "C2", "C3", "V1", "V2", "V3"];
  const errors = ORDERS.map((order) => drift({ dt: 0.1, order, sequence }, 32).energy.absolute);
  expectRelative(errors, [0.8214, 9.454e-2, 2.093e-3], 0.001);
});

test("the energy, and one Strang step", () => {
  const sim = simulate(body, liePoisson({ dt: 0.1 }));
  expectClose(sim.invariants().energy, 56.036397948426, 1e-11);
  const { momentum, radial } = sim.step(1).state;
  expectClose(momentum, [-10.057923513595, -0.036006323304, 0.185240450735], 1e-11);
  expectClose(radial, [0.163302316554, -0.943905880857, 0.287987989146], 1e-11);
});

test("errors in the state", () => {
  const exact = reference(body, 1);
  expectClose(exact.momentum, [-10.0302352195, 0.4521524221, -0.3957562553], 1e-9);
  const errors = ORDERS.flatMap(
    (order) =>
      observedOrder(body, (dt) => liePoisson({ dt, order }), {
        dt: 1 / 80,
        until: 1,
        levels: 2,
        exact,
      }).errors,
  );
  expectRelative(errors, [1.467e-2, 6.763e-3, 1.627e-3, 4.07e-4, 7.17e-8, 4.481e-9], 0.02);
});

test.each([
  [6, (dt) => liePoisson({ dt, order: 6 }), 0.025],
  [8, (dt) => liePoisson({ dt, order: 8 }), 0.1],
  [4, (dt) => composition({ dt, order: 4 }), 0.025],
])("order %i by composition", (order, scheme, dt) => {
  expectClose(observedOrder(body, scheme, { dt, until: 1, levels: 2 }).order, order, 0.25);
});

test.each([
  [1, 0.34236],
  [2, 2.1798e-2],
  [4, 1.1465e-4],
])("order %i until t = 1000", (order, error) => {
  const { energy, ...casimirs } = drift({ dt: 1 / 20, order }, 1000);
  expectRelative(energy.absolute, error, 0.01);
  expectClose(
    Object.values(casimirs).map(({ absolute }) => absolute),
    [0, 0, 0],
    1e-11,
  );
});

test.each(["midpoint", "twoStage", "exact"])(
  "%s gives Poisson maps, symmetric from order 2",
  (rule) => {
    for (const order of ORDERS) {
      const scheme = liePoisson({ dt: 0.1, order, rule });
      expect(symplecticDefect(body, scheme)).toBeLessThan(1e-6);
      if (order > 1) expect(reversibilityDefect(body, scheme)).toBeLessThan(1e-12);
      else if (rule === "midpoint") expectRelative(reversibilityDefect(body, scheme), 0.0912, 0.02);
    }
  },
);

test("the unsplit midpoint rule keeps every invariant, and is not a Poisson map", () => {
  const scheme = implicitMidpoint({ dt: 0.1 });
  for (const { absolute } of Object.values(invariantDrift(body, scheme, { until: 32, every: 0.1 })))
    expect(absolute).toBeLessThan(1e-11);
  expectRelative(symplecticDefect(body, scheme), 1.73e-3, 0.02);
});

describe("pitch libration", () => {
  const pitched = (a) =>
    satellite({
      inertia: [1, 2, 2.5],
      orbitalRate: 0.5,
      momentum: [0, 0, 1.25],
      radial: [Math.cos(a), Math.sin(a), 0],
      normal: [0, 0, 1],
    });

  test("has the period that 3 Ω² gives", () => {
    const dt = Math.PI / (0.5 * Math.sqrt(3 / 2.5)) / 200;
    const { radial } = simulate(pitched(1e-4), liePoisson({ dt, order: 4 })).step(200).state;
    expectClose(radial[1] / 1e-4, -0.999999998, 1e-6);
  });

  test("only the exact rule keeps the equilibrium", () => {
    const shift = (rule) => {
      const sim = simulate(pitched(0), liePoisson({ dt: 0.1, rule }));
      return gap(flat(sim.state), flat(sim.advanceTo(100).state));
    };
    expect(shift("exact")).toBeLessThan(1e-12);
    expectRelative(shift("midpoint"), 2.4e-4, 0.05);
  });
});

describe("the user's own satellite", () => {
  test("a step that is too long shows in the energy alone", () => {
    const { energy, radialSquared } = drift({ dt: 0.5 }, 1000);
    expect(energy.absolute).toBeGreaterThan(50);
    expect(radialSquared.absolute).toBeLessThan(1e-11);
  });

  test("without an orbit it is a free body", () => {
    const { inertia, momentum } = example;
    const free = simulate(rigidBody({ inertia, momentum }), exactRotation({ dt: 1 })).step(1).state;
    const sim = simulate(
      satellite({ inertia, momentum, orbitalRate: 0 }),
      liePoisson({ dt: 0.01, order: 8 }),
    );
    expectClose(
      flat(sim.advanceTo(1).state),
      [...free.momentum, ...free.attitude.slice(0, 3), ...free.attitude.slice(6)],
      1e-11,
    );
  });

  test("a tensor, an attitude, a further potential and another gravity gradient", () => {
    const own = satellite({
      inertia: [
        [2, 0.1, 0.2],
        [0.1, 3, -0.3],
        [0.2, -0.3, 4],
      ],
      orbitalRate: 0.7,
      angularVelocity: [0.3, -1, 0.5],
      attitude: [0.1, 0.2, 0.3, 0.9],
      gravityGradient: 2.1,
      potential: (radial, normal, { dipole }) =>
        dipole * normal[0] + Math.sin(radial[1] * normal[2]),
      parameters: { dipole: 0.4 },
    });
    const scheme = liePoisson({ dt: 0.02, order: 6 });
    expectClose(flat(simulate(own, scheme).advanceTo(2).state), flat(reference(own, 2)), 1e-10);
    expect(invariantDrift(own, scheme, { until: 20 }).energy.absolute).toBeLessThan(1e-10);
    expect(symplecticDefect(own, liePoisson({ dt: 0.2 }))).toBeLessThan(1e-8);
  });

  test("directions are made orthonormal only on request", () => {
    const casimirs = (normalize) =>
      Object.values(
        simulate(satellite({ ...example, normalize }), liePoisson({ dt: 1 })).invariants(),
      ).slice(1);
    expectClose(casimirs(false)[0], 1.000563, 1e-6);
    expectClose(casimirs(true), [1, 1, 0], 1e-15);
  });

  test("bad input is refused", () => {
    const make = (change) => () => satellite({ ...example, ...change });
    expectError(make({ inertia: [1, -2, 3] }), "INVALID_INPUT", /above 0/);
    expectError(make({ radial: [1, NaN, 0] }), "INVALID_INPUT", /radial/);
    expectError(make({ normal: undefined }), "INVALID_INPUT", /both radial and normal/);
    expectError(make({ normal: example.radial, normalize: true }), "INVALID_INPUT", /parallel/);
    expectError(
      () => liePoisson({ dt: 1, sequence: Array(9).fill("K1") }),
      "INVALID_INPUT",
      /"K2" is missing/,
    );
  });
});
