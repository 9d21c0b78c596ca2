import fc from "fast-check";
import { simulate } from "phaseflow";
import {
  invariantDrift,
  observedOrder,
  reversibilityDefect,
  symplecticDefect,
} from "phaseflow/diagnostics";
import { fourierMidpoint, kdv, kdvSoliton, preissman, zabuskyKruskal } from "phaseflow/waves";
import { describe, expect, test } from "vitest";
import { add, combine, highest, shifted, subtract } from "../support/fields.js";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";
import { randomArray, seeded } from "../support/index.js";

const line = (points) => ({ domain: [-20, 20], points });
const exact = (points, speed = 1, center = 0) => kdvSoliton({ ...line(points), speed, center });
const soliton = (points) => kdv({ ...line(points), ...exact(points).at(0) });
const twoSolitons = () =>
  kdv({ ...line(200), u: add(exact(200, 2, -10).at(0).u, exact(200, 0.5).at(0).u) });
const short = (options = {}) =>
  simulate(soliton(101), preissman({ dt: 0.02, ...options })).step(50);
const errorAt2 = (points, scheme) =>
  gap(simulate(soliton(points), scheme).advanceTo(2).state.u, exact(points).at(2).u);

const A = (u) => add(shifted(u, 1), u);
const B = (u) => subtract(shifted(u, 1), u);

/** Equation 4.13, times 4 dt. */
function eightPointResidual(before, after, { dt, dx, delta, flux }) {
  const both = add(before, after);
  return combine(
    (a, b, c) => a + 4 * dt * ((delta ** 2 * b) / dx ** 3 + c / dx),
    A(A(A(subtract(after, before)))),
    B(B(B(both))),
    A(B(A(both).map((x) => flux(x / 4)))),
  );
}

describe("the forms of the box scheme", () => {
  test.each([
    ["implicit", [0.36053805098, 0.49728931141]],
    ["lagged", [0.36254503602, 0.50102723913]],
  ])("the %s flux on a soliton", (flux, values) => {
    const { u } = short({ flux }).state;
    expectClose([u[50], u[53]], values, 1e-9);
  });

  test.each([
    ...["threeLevel", "full", "pq", "q", "z"].map((form) => [form, "implicit"]),
    ["pq", "lagged"],
    ["q", "lagged"],
  ])("%s with the %s flux gives the same u", (form, flux) => {
    expectClose(short({ form, flux }).state.u, short({ flux }).state.u, 1e-8);
  });

  test("the 8-point levels solve the 12-point equation", () => {
    const sim = short();
    const [a, b, c] = [sim.state.u, sim.step(1).state.u, sim.step(1).state.u];
    const grid = { dt: 0.02, dx: 40 / 101, delta: 1, flux: (u) => 3 * u * u };
    const residual = add(eightPointResidual(a, b, grid), eightPointResidual(b, c, grid));
    expect(highest(residual.map(Math.abs)) / (16 * grid.dt)).toBeLessThan(1e-11);
  });

  test("the pin moves phi and leaves u alone", () => {
    const [free, pinned] = [0, 7].map((pin) => short({ form: "full", pin }));
    expectClose(pinned.state.u, free.state.u, 1e-8);
    const phi = free.diagnostics().phi.map((x) => x + 7);
    expectClose(pinned.diagnostics().phi, phi, 1e-8);
  });

  test("the fields of the full box solve its four equations", () => {
    const [dt, dx] = [0.02, 40 / 101];
    const sim = short({ form: "full" });
    const read = () => ({ ...sim.state, ...sim.diagnostics() });
    const [old, now] = [read(), (sim.step(1), read())];
    const mean = (name) => A(add(old[name], now[name])).map((x) => x / 4);
    const slope = (name) => B(add(old[name], now[name])).map((x) => x / (2 * dx));
    const rate = (name) => A(subtract(now[name], old[name])).map((x) => x / (2 * dt));
    const zeros = new Float64Array(101);
    expectClose(
      combine((ut, wx) => ut / 2 + wx, rate("u"), slope("w")),
      zeros,
      1e-8,
    );
    const w = combine((t, vx, u) => t / 2 + vx + 3 * u * u, rate("phi"), slope("v"), mean("u"));
    expectClose(w, mean("w"), 1e-8);
    expectClose(slope("u"), mean("v"), 1e-10);
    // phi jumps by the mass in the last cell.
    expectClose(slope("phi").slice(0, -1), mean("u").slice(0, -1), 1e-10);
  });

  test("without a pin, the matrix of the full box has rank 4 N - 1", () => {
    const [n, dt, dx] = [101, 0.02, 40 / 101];
    // The linear terms of the four equations above, at the left and right node of a cell.
    const [mean, slope, rate] = [
      [0.25, 0.25],
      [-0.5 / dx, 0.5 / dx],
      [0.25 / dt, 0.25 / dt],
    ];
    const minus = mean.map((x) => -x);
    const equations = [
      { u: rate, w: slope },
      { phi: rate, v: slope, w: minus },
      { u: slope, v: minus },
      { phi: slope, u: minus },
    ];
    const rows = equations.flatMap((terms) =>
      Array.from({ length: n }, (_, i) => {
        const row = new Float64Array(4 * n);
        ["phi", "u", "v", "w"].forEach((name, k) =>
          terms[name]?.forEach((x, side) => (row[k * n + ((i + side) % n)] = x)),
        );
        return row;
      }),
    );
    let rank = 0;
    for (let column = 0; column < 4 * n; column++) {
      rows.sort((a, b) => Math.abs(a[column]) - Math.abs(b[column]));
      if (Math.abs(rows.at(-1)[column]) < 1e-8) continue;
      const pivot = rows.pop();
      rank++;
      for (const row of rows) {
        const factor = row[column] / pivot[column];
        if (factor) for (let k = column; k < 4 * n; k++) row[k] -= factor * pivot[k];
      }
    }
    expect(rank).toBe(403);
  });

  test("a given second level is used", () => {
    const next = { dt: 0.02, ...simulate(soliton(101), preissman({ dt: 0.02 })).step(1).state };
    const problem = kdv({ ...line(101), ...exact(101).at(0), next });
    for (const form of ["threeLevel", "q"]) {
      const sim = simulate(problem, preissman({ dt: 0.02, form }));
      expectClose(sim.step(50).state.u, short().state.u, 1e-9);
    }
    expect(simulate(problem, preissman({ dt: 0.02 })).warnings.join()).toMatch(/one level/);
    expectError(() => simulate(problem, zabuskyKruskal({ dt: 0.01 })), "INVALID_INPUT", /next.dt/);
  });

  test("any grid, step, direction and flux solve equation 4.13", () => {
    const cases = fc.record({
      points: fc.integer({ min: 4, max: 45 }),
      dt: fc.constantFrom(1e-4, 0.003, 0.05),
      delta: fc.constantFrom(0.05, 1, -3),
      sign: fc.constantFrom(1, -1),
    });
    fc.assert(
      fc.property(cases, ({ points, dt, delta, sign }) => {
        const u = randomArray(points, points).map((x) => 0.2 * x);
        const problem = kdv({ domain: [0, points], points, delta, u, flux: "u^3 + sin(u)" });
        const after = simulate(problem, preissman({ dt })).step(sign).state.u;
        const grid = { dt: sign * dt, dx: 1, delta, flux: (x) => x ** 3 + Math.sin(x) };
        expectClose(eightPointResidual(u, after, grid), new Float64Array(points), 1e-12);
      }),
      seeded(60),
    );
  });
});

describe("accuracy on a soliton", () => {
  test.each([
    ["implicit", [6.995e-3, 1.709e-3, 4.373e-4, 1.097e-4]],
    ["lagged", [1.462e-2, 6.832e-3, 3.393e-3, 1.702e-3]],
  ])("the box with the %s flux", (flux, errors) => {
    const found = [100, 200, 400, 800].map((n) => errorAt2(n, preissman({ dt: 4 / n, flux })));
    expectRelative(found, errors, 0.01);
  });

  test("the baselines", () => {
    expectRelative(errorAt2(200, zabuskyKruskal({ dt: 0.002 })), 1.227e-3, 0.01);
    const found = [0.02, 0.01].map((dt) => errorAt2(200, fourierMidpoint({ dt })));
    expectRelative(found, [1.141e-5, 2.847e-6], 0.02);
  });

  test.each([
    ["preissman", preissman, 1.5031],
    ["fourierMidpoint", fourierMidpoint, 1.5031],
    ["zabuskyKruskal", zabuskyKruskal, 1.52],
  ])("%s has order 2", (_, scheme, until) => {
    const problem = kdv({ domain: [0, 20], points: 41, u: "0.2 * sin(pi*x/10)" });
    const { order } = observedOrder(problem, (dt) => scheme({ dt }), { dt: 0.02, until });
    expectClose(order, 2, 0.1);
  });

  test("the modified equation carries its own soliton", () => {
    const wave = (t) => exact(400).x.map((x) => 1 / Math.cosh(x - t));
    const problem = kdv({ ...line(400), flux: (u) => 2 * u ** 3, u: wave(0) });
    for (const [scheme, tolerance] of [
      [preissman({ dt: 0.005 }), 1e-2],
      [fourierMidpoint({ dt: 0.005 }), 1e-4],
      [zabuskyKruskal({ dt: 2e-4 }), 1e-2],
    ]) {
      const sim = simulate(problem, scheme);
      expectRelative(sim.invariants().energy, -1 / 3, 0.01);
      expectClose(sim.advanceTo(1).state.u, wave(1), tolerance);
    }
  });

  test("a flux that calls JavaScript gives the same u", () => {
    const strength = { value: 3 };
    const flux = (u) => strength.value * u * u;
    const sim = simulate(kdv({ ...line(101), ...exact(101).at(0), flux }), preissman({ dt: 0.02 }));
    expect(sim.backend).not.toBe("wasm");
    expectClose(sim.step(50).state.u, short().state.u, 1e-12);
  });
});

describe("structure", () => {
  test("two solitons keep their invariants", () => {
    const drift = invariantDrift(twoSolitons(), preissman({ dt: 0.02 }), { until: 100 });
    expect(drift.mass.relative).toBeLessThan(1e-12);
    expectRelative([drift.momentum.relative, drift.energy.relative], [8.7e-4, 4.25e-5], 0.05);
  });

  test("a cosine breaks into Zabusky and Kruskal's eight solitons", () => {
    const problem = kdv({ domain: [0, 2], points: 200, eta: 1, delta: 0.022, u: "cos(pi*x)" });
    const { u } = simulate(problem, preissman({ dt: 3.6e-3 / Math.PI })).step(1000).state;
    expect(u.filter((x, i) => x > u.at(i - 1) && x > u[(i + 1) % 200])).toHaveLength(8);
    expect(u.indexOf(highest(u))).toBe(64);
    expectClose(highest(u), 2.28766, 1e-4);
  });

  test("the implicit flux gives a reversible Poisson map, and the lagged one does not", () => {
    const n = 15;
    const problem = kdv({ domain: [0, 2 * Math.PI], points: n, u: "0.5*sin(x) + 0.2*cos(2*x)" });
    // Row i of the circulant B S / A³, by its Fourier series.
    const entry = (apart) =>
      Array.from({ length: n }, (_, k) => (Math.PI * k) / n).reduce(
        (total, a) => total - (Math.sin(a) * Math.sin(2 * a * apart)) / (4 * n * Math.cos(a) ** 3),
        0,
      );
    const matrix = Array.from({ length: n * n }, (_, at) => entry(Math.floor(at / n) - (at % n)));
    const bracket = { fields: ["u"], matrix: matrix.map((x) => x / highest(matrix)) };
    const [implicit, lagged] = ["implicit", "lagged"].map((flux) => preissman({ dt: 0.05, flux }));
    expect(symplecticDefect(problem, implicit, { bracket })).toBeLessThan(1e-7);
    expect(symplecticDefect(problem, lagged, { bracket })).toBeGreaterThan(1e-3);
    expect(reversibilityDefect(problem, implicit, { steps: 20 })).toBeLessThan(1e-11);
    expect(reversibilityDefect(problem, lagged, { steps: 20 })).toBeGreaterThan(0.01);
  });

  test.each([
    ...["threeLevel", "full", "pq", "q", "z"].map((form) => [form, preissman({ dt: 0.02, form })]),
    ["zabuskyKruskal", zabuskyKruskal({ dt: 0.02 })],
    ["fourierMidpoint", fourierMidpoint({ dt: 0.02 })],
  ])("%s is reversible and keeps mass", (_, scheme) => {
    expect(reversibilityDefect(soliton(61), scheme, { steps: 21 })).toBeLessThan(1e-10);
    const { mass } = invariantDrift(soliton(61), scheme, { until: 4, every: 1 });
    expect(mass.relative).toBeLessThan(1e-12);
  });
});

describe("edges", () => {
  test.each([
    ["equation 4.6", () => soliton(101), { form: "q", flux: "unstable" }, 10_000],
    ["the lagged flux", twoSolitons, { flux: "lagged" }, 600],
  ])("%s blows up, and stops cleanly", (_, problem, options, steps) => {
    const sim = simulate(problem(), preissman({ dt: 0.02, ...options }));
    expectError(() => sim.step(steps), "NON_FINITE", /flux "implicit"/);
    expect(sim.steps).toBeGreaterThan(steps / 4);
    expect(sim.state.u.every(Number.isFinite)).toBe(true);
  });

  test("grids that make a form singular are refused", () => {
    for (const form of ["full", "pq", "q", "z"])
      expectError(
        () => simulate(soliton(100), preissman({ dt: 0.02, form })),
        "INVALID_INPUT",
        /odd/,
      );
    expectError(() => kdv({ ...line(100), delta: 0, u: 0 }), "INVALID_INPUT", /odd/);
    expectError(() => kdv({ ...line(3), u: 0 }), "INVALID_INPUT", /points/);
    expectError(() => kdv({ ...line(1e9), u: 0 }), "LIMIT_EXCEEDED", /points/);
  });

  test("without dispersion an odd grid still runs", () => {
    const problem = kdv({ domain: [0, 1], points: 41, delta: 0, flux: "u", u: "sin(2*pi*x)" });
    const sim = simulate(problem, preissman({ dt: 5e-4 }));
    const before = sim.state.u;
    expectClose(sim.advanceTo(1).state.u, before, 2e-2);
  });

  test("large steps take more sweeps, and then fail", () => {
    const sweeps = (dt) =>
      simulate(soliton(200), preissman({ dt })).step(1).diagnostics().iterations;
    expect(sweeps(1)).toBeGreaterThan(2 * sweeps(0.2));
    const sim = simulate(soliton(200), preissman({ dt: 4 }));
    expectError(() => sim.step(5), "NO_CONVERGENCE", /step \d.*smaller dt/);
    expect(sim.state.u.every(Number.isFinite)).toBe(true);
  });

  test("a tolerance below round-off does not pile up sweeps", () => {
    const sim = simulate(soliton(200), preissman({ dt: 0.02, tolerance: 0, maxIterations: 30 }));
    expect(sim.step(500).diagnostics().iterations).toBeLessThan(25);
  });

  test("leapfrog refuses a step past its limit", () => {
    expect(errorAt2(200, zabuskyKruskal({ dt: 0.003 }))).toBeLessThan(2e-3);
    expectError(
      () => simulate(soliton(200), zabuskyKruskal({ dt: 0.0031 })),
      "UNSTABLE_STEP",
      /0\.00307/,
    );
  });
});
