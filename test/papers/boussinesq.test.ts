import fc from "fast-check";
import { simulate } from "phaseflow";
import {
  invariantDrift,
  observedOrder,
  reversibilityDefect,
  symplecticDefect,
} from "phaseflow/diagnostics";
import { boussinesq, boussinesqSoliton, preissman } from "phaseflow/waves";
import { tanhSeries, threeLevelTheta } from "phaseflow/waves";
import { describe, expect, test } from "vitest";
import { add, combine, highest, lowest, rangeOver, shifted } from "../support/fields.js";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";
import { randomArray, seeded } from "../support/index.js";

const fifteenPoint = (options) => preissman({ ...options, form: "threeLevel" });

describe("the tanh schemes on the linear equation", () => {
  const ring = { domain: [0, 2 * Math.PI], points: 80, nonlinearity: 0, u: "sin(x)" };
  const [dt, dx] = [Math.PI ** 2 / 1600, Math.PI / 40];
  const errorsOf = (problem, options) => {
    const { state, t } = simulate(problem, tanhSeries({ dt, ...options })).step(10_000);
    return state.u.map((u, j) => Math.sin(j * dx) * Math.cos(Math.SQRT2 * t) - u);
  };

  test("Table 1", () => {
    const problem = boussinesq({ ...ring, next: { dt, u: "sin(x) * cos(sqrt(2) * t)" } });
    const errors = errorsOf(problem, {});
    const table = [0.30658, 0.9122, 1.4954, 2.0417, 2.5378, 2.9713, 3.3317, 3.6101, 3.7996, 3.8955];
    expectRelative(
      table.map((_, row) => 1e4 * errors[2 * row + 1]),
      table,
      5e-5,
    );
    expectRelative(errorsOf(problem, { spaceOrder: 2 })[1], 1.8195e-3, 1e-3);
  });

  test.each([
    [2, [3.908e-4, 3.8696e-4, 4.5603e-4]],
    [4, [2.2244e-5, 1.8415e-5, 8.7435e-5]],
  ])("the three forms at order %i", (order, errors) => {
    const found = [1, 2, 3].map((form) => errorsOf(boussinesq(ring), { order, form })[20]);
    expectRelative(found, errors, 1e-3);
  });

  test.each([
    [2, [5.905e-3, 1.458e-3]],
    [4, [4.593e-5, 2.896e-6]],
    [6, [3.718e-7, 5.861e-9]],
  ])("order %i in time", (order, errors) => {
    const symbol = (weights) =>
      weights.reduce((s, w, k) => s + (k ? 2 : 1) * w * Math.cos(k * dx), 0);
    const squared =
      symbol([30, -16, 1]) / (12 * dx ** 2) + symbol([56, -39, 12, -1]) / (6 * dx ** 4);
    const found = [0.2, 0.1].map((h) => {
      const { u } = simulate(boussinesq(ring), tanhSeries({ dt: h, order })).advanceTo(2).state;
      return Math.abs(u[20] - Math.cos(2 * Math.sqrt(squared)));
    });
    expectRelative(found, errors, 0.01);
  });

  test.each([2, 4, 6, 8])("order %i in space, in every form", (spaceOrder) => {
    for (const form of [1, 2, 3]) {
      const [coarse, fine] = [24, 48].map((points) => {
        const scheme = tanhSeries({ dt: 0.01, order: 8, spaceOrder, form });
        const { u } = simulate(boussinesq({ ...ring, points }), scheme).advanceTo(1).state;
        return Math.abs(u[points / 4] - Math.cos(Math.SQRT2));
      });
      expectClose(Math.log2(coarse / fine), spaceOrder, 0.1);
    }
  });

  test("form 1 is symplectic", () => {
    const n = 16;
    const matrix = new Float64Array(4 * n * n);
    for (let i = 0; i < n; i++) [matrix[2 * n * i + n + i], matrix[2 * n * (n + i) + i]] = [1, -1];
    const problem = boussinesq({ ...ring, points: n });
    const options = { nudge: 1, bracket: { fields: ["u", "ut"], matrix } };
    for (const order of [2, 4, 6])
      expect(symplecticDefect(problem, tanhSeries({ dt: 0.05, order }), options)).toBeLessThan(
        1e-11,
      );
  });

  test.each([1, 2, 3])(
    "each mode of form %i keeps its area, and any dt keeps the energy",
    (form) => {
      const small = { ...ring, points: 16 };
      const scheme = tanhSeries({ dt: 0.05, order: 4, form });
      for (let k = 1; k < 8; k++) {
        const [a, b] = [{ u: `cos(${k}*x)` }, { u: 0, ut: `cos(${k}*x)` }].map(
          (start) => simulate(boussinesq({ ...small, ...start }), scheme).step(1).state,
        );
        expectClose(a.u[0] * b.ut[0] - a.ut[0] * b.u[0], 1, 1e-13);
      }
      const rough = boussinesq({ ...small, u: randomArray(16), ut: "sin(3*x)" });
      const drift = invariantDrift(rough, tanhSeries({ dt: 7, form }), { until: 7e6, every: 7e5 });
      expect(drift.energy.relative).toBeLessThan(1e-13);
    },
  );

  test("what a form cannot hold is refused", () => {
    const start = (given, options) => () =>
      simulate(boussinesq({ ...ring, ...given }), tanhSeries({ dt, ...options }));
    for (const form of [2, 3]) expectError(start({ ut: 1 }, { form }), "INVALID_INPUT", /mean/);
    expectError(start({ ut: "cos(40*x)" }, { form: 3 }), "INVALID_INPUT", /sawtooth/);
    expectError(start({ points: 6 }), "INVALID_INPUT", /7 points/);
    expectError(start({ nonlinearity: "u^2" }), "INCOMPATIBLE_SCHEME", /preissman/);
    expectRelative(start({ ut: 1 })().advanceTo(3).invariants().mass, 6 * Math.PI, 1e-12);
  });
});

describe("solitons", () => {
  const gridOf = (dx) => ({ domain: [-60, 60], points: 120 / dx });
  const exact = (dx) => boussinesqSoliton({ ...gridOf(dx), amplitude: 0.5 });
  const oneLevel = (dx) => boussinesq({ ...gridOf(dx), ...exact(dx).at(0) });
  const twoLevels = (dx) =>
    boussinesq({
      ...gridOf(dx),
      u: exact(dx).at(0).u,
      next: { dt: dx / 4, u: exact(dx).at(dx / 4).u },
    });

  test.each([
    ["the fifteen-point scheme", twoLevels, fifteenPoint, [1.0824e-3, 2.6811e-4, 6.7474e-5]],
    ["the theta scheme", twoLevels, threeLevelTheta, [5.8511e-3, 1.4513e-3, 3.6199e-4]],
    ["the one-step form", oneLevel, preissman, [1.1106e-3, 2.7523e-4]],
  ])("%s", (_, problem, scheme, errors) => {
    const found = [0.5, 0.25, 0.125].slice(0, errors.length).map((dx) => {
      const sim = simulate(problem(dx), scheme({ dt: dx / 4 }));
      return gap(sim.advanceTo(10).state.u, exact(dx).at(10).u);
    });
    expectRelative(found, errors, 0.01);
  });

  test("both forms of the box give one u and one ut", () => {
    const [one, three] = [preissman, fifteenPoint].map(
      (scheme) => simulate(oneLevel(0.5), scheme({ dt: 0.125 })).advanceTo(10).state,
    );
    expectClose(three.u, one.u, 1e-9);
    expectClose(three.ut, one.ut, 1e-9);
    expectClose(one.ut, exact(0.5).at(10).ut, 1e-3);
  });

  test.each([
    ["preissman", preissman],
    ["the fifteen-point scheme", fifteenPoint],
    ["threeLevelTheta", threeLevelTheta],
  ])("%s has order 2 in u and ut, and is reversible", (_, scheme) => {
    const problem = boussinesq({
      domain: [0, 20],
      points: 40,
      u: "0.2 * sin(pi*x/10)",
      ut: "0.1 * sin(pi*x/5)",
    });
    const { order } = observedOrder(problem, (dt) => scheme({ dt }), { dt: 0.02, until: 2.04 });
    expectClose(order, 2, 0.1);
    expect(reversibilityDefect(oneLevel(1), scheme({ dt: 0.1 }), { steps: 31 })).toBeLessThan(
      1e-11,
    );
  });

  test("ut from two levels stays near the true one", () => {
    for (const scheme of [fifteenPoint, threeLevelTheta]) {
      const sim = simulate(twoLevels(0.25), scheme({ dt: 0.0625 }));
      for (const t of [0, 5, 10])
        expectClose(sim.advanceTo(t).state.ut, exact(0.25).at(t).ut, 1e-3);
    }
  });

  test("10,000 steps leave a clean soliton", () => {
    const sim = simulate(twoLevels(0.5), fifteenPoint({ dt: 0.125 }));
    const rows = Array.from({ length: 1000 }, () => {
      const { u } = sim.step(10).state;
      return { trough: lowest(u), ripple: highest(u), ...sim.invariants() };
    });
    const range = (name) => [lowest, highest].map((pick) => pick(rows.map((row) => row[name])));
    expectClose(range("trough"), [-0.49985, -0.49643], 1e-4);
    expect(range("ripple")[1]).toBeLessThan(1e-3);
    expectClose(range("energy"), [0.811072, 0.8110727], 6e-7);
    expectClose(range("mass"), [-3.4641016, -3.4641016], 1e-7);
  });

  function collision(amplitude) {
    const grid = { domain: [-100, 100], points: 400 };
    const right = boussinesqSoliton({ ...grid, amplitude, center: -50 });
    const left = boussinesqSoliton({ ...grid, amplitude, direction: "left" });
    const level = (t) => ({ u: add(right.at(t).u, left.at(t).u) });
    const problem = boussinesq({ ...grid, ...level(0), next: { dt: 0.125, ...level(0.125) } });
    return simulate(problem, fifteenPoint({ dt: 0.125 }));
  }

  test("two solitons pass through each other", () => {
    const [deepest] = rangeOver(collision(0.369), 400, 1, (sim) => lowest(sim.state.u));
    expectClose(deepest, -1.23687, 1e-3);
    expect(lowest(collision(0.369).advanceTo(32.625).state.u)).toBe(deepest);
    const sim = collision(0.369);
    const [least, most] = rangeOver(sim, 1000, 10, () => sim.invariants().energy);
    expectClose([least, most], [1.17333, 1.17343], 2e-5);
    expectClose(lowest(sim.state.u), -0.37028, 2e-3);
  });

  test("deeper ones blow up, and the run stops there", () => {
    expect(collision(0.38).advanceTo(60).t).toBe(60);
    const sim = collision(0.4);
    expectError(() => sim.advanceTo(60), "NO_CONVERGENCE", /blow up/);
    expectClose(sim.t, 37.4, 0.3);
    expect(sim.state.u.every(Number.isFinite)).toBe(true);
  });

  test("amplitudes and grids out of range are refused", () => {
    for (const amplitude of [0, -1, 1.6])
      expectError(
        () => boussinesqSoliton({ ...gridOf(1), amplitude }),
        "INVALID_INPUT",
        /amplitude/,
      );
    expectError(() => boussinesq({ domain: [0, 1], points: 4, u: 0 }), "INVALID_INPUT", /points/);
    const explicit = threeLevelTheta({ dt: 0.125, theta: 0 });
    expectError(() => simulate(oneLevel(0.5), explicit), "UNSTABLE_STEP", /0\.121/);
  });
});

test("any grid, step and nonlinearity solve equation 8", () => {
  const cases = fc.record({
    points: fc.integer({ min: 5, max: 45 }),
    dt: fc.constantFrom(0.01, 0.3, 1, 4),
    dx: fc.constantFrom(0.2, 1, 2, 5),
  });
  fc.assert(
    fc.property(cases, ({ points, dt, dx }) => {
      const [u, ut] = [1, 2].map((seed) => randomArray(points, seed).map((x) => 0.05 * x));
      const problem = boussinesq({ domain: [0, points * dx], points, u, ut, nonlinearity: "u^3" });
      const sim = simulate(problem, preissman({ dt }));
      const [b, c] = [sim.step(1).state.u, sim.step(1).state.u];
      const three = (f) => (v) => combine(f, shifted(v, -1), v, shifted(v, 1));
      const second = three((l, m, r) => (l - 2 * m + r) / dx ** 2);
      const mean = three((l, m, r) => (l + 2 * m + r) / 4);
      const cells = (v) => add(v, shifted(v, 1)).map((x) => (x / 4 + (x / 4) ** 3) / 4);
      const force = add(cells(add(u, b)), cells(add(b, c)));
      const residual = combine(
        (inertia, bending, pull) => inertia + dt * dt * (bending / 4 - pull),
        mean(combine((x, y, z) => x - 2 * y + z, u, b, c)),
        second(second(add(u, b, b, c))),
        second(add(force, shifted(force, -1))),
      );
      expectClose(residual, new Float64Array(points), 1e-13 * (1 + (dt / dx ** 2) ** 2));
    }),
    seeded(60),
  );
});
