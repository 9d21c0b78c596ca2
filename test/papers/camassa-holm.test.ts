import fc from "fast-check";
import { simulate } from "phaseflow";
import { invariantDrift, observedOrder } from "phaseflow/diagnostics";
import { dormandPrince, gaussLegendre } from "phaseflow/ode";
import { camassaHolm, camassaHolmForm, camassaHolmWave, eulerBox } from "phaseflow/waves";
import { eulerBoxResidual, multipeakon, multipeakonProfile } from "phaseflow/waves";
import { peakon, peakonCollision, preissman } from "phaseflow/waves";
import { describe, expect, test } from "vitest";
import { add, combine, highest, lowest, shifted, subtract, sum } from "../support/fields.js";
import { expectClose, expectError, expectRelative } from "../support/index.js";
import { randomArray, seeded } from "../support/index.js";

const distance = (sim, exact) =>
  (exact.x[1] - exact.x[0]) * sum(subtract(sim.state.u, exact.at(sim.t).u).map(Math.abs));

function smooth(points) {
  const wave = camassaHolmWave({ points, speed: 3, constant: 3, start: 1 });
  const [grid, dx] = [{ domain: wave.domain, points }, wave.x[1]];
  const dt = 0.3 * dx;
  const oneLevel = camassaHolm({ ...grid, ...wave.at(0) });
  const twoLevels = camassaHolm({ ...grid, ...wave.at(0), next: { dt, ...wave.at(dt) } });
  return { wave, grid, dx, dt, oneLevel, twoLevels };
}

describe("the smooth wave", () => {
  const errorOf = (points, form, start = "twoLevels") => {
    const { wave, dt, [start]: problem } = smooth(points);
    return distance(simulate(problem, eulerBox({ dt, form })).step(Math.ceil(12 / dt)), wave);
  };

  test("its period and its heights", () => {
    const { wave } = smooth(64);
    expectClose(wave.domain, [0, 6.469546942499], 1e-12);
    expectClose([lowest(wave.at(0).u), highest(wave.at(0).u)], [1, 2], 1e-14);
  });

  test.each([
    ["Table 1", "centered", [2.5168e-3, 6.2909e-4, 1.5724e-4, 3.9311e-5], 1e-3],
    ["Table 2", "energy", [2.6017e-3, 6.5045e-4, 1.6256e-4, 4.0644e-5], 1e-3],
    ["equation 17", "rightward", [1.46e-2, 4.965e-3, 2.175e-3], 1e-2],
  ])("%s", (_, form, errors, tolerance) => {
    expectRelative(
      errors.map((_, k) => errorOf(256 << k, form)),
      errors,
      tolerance,
    );
  });

  test.each(["centered", "energy"])("the start-up step costs %s nothing", (form) => {
    expectRelative(errorOf(256, form, "oneLevel"), errorOf(256, form), 1e-3);
  });

  test("the box scheme", () => {
    const errors = [65, 129, 257].map((points) => {
      const { wave, dt, oneLevel } = smooth(points);
      const sim = simulate(oneLevel, preissman({ dt })).step(Math.ceil(1 / dt));
      expect(sim.diagnostics().iterations).toBeLessThanOrEqual(4);
      return distance(sim, wave);
    });
    expectRelative(errors, [3.21e-3, 8.118e-4, 2.039e-4], 0.01);
  });

  test("the leftward form mirrors the rightward one", () => {
    const { wave, grid, dt, twoLevels } = smooth(256);
    const mirror = ({ u }) => ({ u: u.map((_, i) => -u.at(-i)) });
    const mirrored = camassaHolm({
      ...grid,
      ...mirror(wave.at(0)),
      next: { dt, ...mirror(wave.at(dt)) },
    });
    const left = simulate(mirrored, eulerBox({ dt, form: "leftward" })).step(300);
    const right = simulate(twoLevels, eulerBox({ dt, form: "rightward" })).step(300);
    expectClose(left.state.u, mirror(right.state).u, 1e-11);
  });

  test.each([
    ["centered", (dt) => eulerBox({ dt, form: "centered" })],
    ["energy", (dt) => eulerBox({ dt })],
    ["preissman", (dt) => preissman({ dt })],
  ])("%s is reversible, of order 2, and keeps mass", (_, scheme) => {
    const { wave, oneLevel, dt } = smooth(65);
    const back = simulate(oneLevel, scheme(dt)).step(300).step(-300);
    expectClose(back.state.u, wave.at(0).u, 1e-11);
    expectClose(observedOrder(oneLevel, scheme, { dt: 0.01, until: 0.5031 }).order, 2, 0.1);
    const { mass } = invariantDrift(oneLevel, scheme(dt), { until: 100 * dt, every: 10 * dt });
    expect(mass.relative).toBeLessThan(1e-14);
  });

  test("the leapfrog limit", () => {
    const { wave, oneLevel, dx } = smooth(256);
    for (const form of ["energy", "centered", "rightward"]) {
      const sim = simulate(oneLevel, eulerBox({ dt: dx / 2, form }));
      expect(distance(sim.advanceTo(12), wave)).toBeLessThan(0.05);
      const past = eulerBox({ dt: 0.535 * dx, form });
      expectError(() => simulate(oneLevel, past), "UNSTABLE_STEP", /0\.0126/);
    }
  });

  test("the wrong one-sided form warns, and then stops", () => {
    const { oneLevel, dt } = smooth(256);
    const sim = simulate(oneLevel, eulerBox({ dt, form: "leftward" }));
    expect(sim.warnings.join()).toMatch(/u < 0.*"centered"/);
    expectError(() => sim.advanceTo(1), "NON_FINITE");
  });

  test("constants that give no smooth wave are refused", () => {
    const make = (speed, constant, start) => () =>
      camassaHolmWave({ points: 8, speed, constant, start });
    expectError(make(3, 0, 1), "INVALID_INPUT", /reaches the speed/);
    expectError(make(3, 3, 3), "INVALID_INPUT", /reaches the speed/);
    expectError(make(3, 30, 1), "INVALID_INPUT", /turning point/);
  });
});

describe("the invariants of a breaking wave", () => {
  const problem = camassaHolm({
    domain: [-Math.PI, Math.PI],
    points: 1496,
    u: "0.2 + 0.1*cos(2*x)",
  });
  test.each([
    ["centered", { energy: 1.14e-5, hamiltonian2: 4.8e-7 }],
    ["rightward", { energy: 2.2e-5, hamiltonian2: 8e-5 }],
    ["energy", { hamiltonian2: 2.4e-8, hamiltonian3: 3e-9 }],
  ])("%s", (form, changes) => {
    const drift = invariantDrift(problem, eulerBox({ dt: 0.004, form }), { until: 5, every: 0.02 });
    expect(drift.mass.absolute).toBeLessThan(1e-12);
    if (form === "energy") expect(drift.energy.absolute).toBeLessThan(1e-12);
    for (const name in changes) expectRelative(drift[name].absolute, changes[name], 0.1);
  });
});

describe("peakons on a grid", () => {
  test.each([
    ["centered", [2.676e-2, 1.368e-2, 6.921e-3]],
    ["energy", [4.105e-3, 1.56e-3, 5.841e-4]],
  ])("one peakon, %s", (form, errors) => {
    const found = [256, 512, 1024].map((points) => {
      const [grid, dt] = [{ domain: [0, 6], points }, (0.9 * 6) / points];
      const exact = peakon({ ...grid, speed: 1, center: 3 });
      const sim = simulate(camassaHolm({ ...grid, ...exact.at(0) }), eulerBox({ dt, form }));
      return distance(sim.step(Math.ceil(2 / dt)), exact);
    });
    expectRelative(found, errors, 0.02);
  });

  function collision(points, form = "energy") {
    const grid = { domain: [0, 20], points };
    const exact = peakonCollision(grid);
    const problem = camassaHolm({ ...grid, ...exact.at(0) });
    return { exact, problem, scheme: eulerBox({ dt: 3.6 / points, form }) };
  }

  test("the exact collision", () => {
    const { exact } = collision(200);
    expectClose(exact.collisionTime, 5.6928887148, 1e-8);
    expectRelative(exact.energy, 4 / Math.tanh(5), 1e-14);
    expectClose([exact.at(0).u[50], exact.at(0).u[150]], [1, -1], 1e-12);
    expectClose(exact.at(exact.collisionTime).u, new Float64Array(200), 1e-14);
    const long = peakonCollision({ domain: [0, 400], points: 400 });
    expectClose(long.collisionTime, 100 + Math.LN2, 1e-10);
    expectClose(long.at(50).u[150], 1, 1e-10);
  });

  test("the energy form passes through it", () => {
    const errors = [750, 1500, 3000].map((points) => {
      const { exact, problem, scheme } = collision(points);
      const sim = simulate(problem, scheme).advanceTo(12);
      const { u } = sim.state;
      if (points === 1500)
        expectClose([highest(u), exact.x[u.indexOf(highest(u))]], [0.9873, 15.6], 0.005);
      return distance(sim, exact);
    });
    expectRelative(errors, [0.2756, 0.1782, 0.1188], 0.03);
    const { problem, scheme } = collision(1500);
    const drift = invariantDrift(problem, scheme, { until: 12, every: 0.024 });
    expect(drift.energy.absolute).toBeLessThan(1e-12);
    expect(drift.hamiltonian2.absolute).toBeLessThan(1e-10);
    expect(drift.hamiltonian3.absolute).toBeLessThan(2e-5);
  });

  test("the centred form cannot, and says which can", () => {
    const { problem, scheme } = collision(1500, "centered");
    const sim = simulate(problem, scheme);
    expectError(() => sim.advanceTo(12), "NON_FINITE", /"energy"/);
    expectClose(sim.t, 5.9, 0.3);
    expect(sim.state.u.every(Number.isFinite)).toBe(true);
  });

  test("a formula gives the slope at a kink; samples bring a warning", () => {
    const grid = { domain: [0, 6], points: 64 };
    const exact = peakon({ ...grid, speed: 1, center: 3 }).at(0);
    const start = (u) => simulate(camassaHolm({ ...grid, u }), eulerBox({ dt: 0.01 }));
    const byFormula = start("cosh(3 - abs(x - 3)) / cosh(3)");
    expectClose(byFormula.state.energyDensity, exact.energyDensity, 1e-12);
    expect(byFormula.warnings).toEqual([]);
    expect(start(exact.u).warnings.join()).toMatch(/differences of u/);
  });
});

describe("multipeakons", () => {
  const accurate = dormandPrince({ tolerance: 1e-12 });

  test("the collision, against its closed form", () => {
    const sim = simulate(multipeakon({ period: 20, position: [5, 15], height: [1, -1] }), accurate);
    const exact = peakonCollision({ domain: [0, 20], points: 101 });
    for (const t of [3, 12, 20, 31]) {
      const { state } = sim.advanceTo(t);
      if (t === 12)
        expectClose([state.position[1], state.height[1]], [15.61421501, 0.99996121], 1e-6);
      expectClose(multipeakonProfile({ ...state, period: 20 }, exact.x).u, exact.at(t).u, 1e-6);
      expectRelative(sim.invariants().energy, exact.energy, 1e-13);
    }
  });

  test.each([1, 2, 3, 4, 7])("%i on the line follow Camassa and Holm's equations", (count) => {
    const q = Float64Array.from({ length: count }, (_, i) => 1.5 * i + 0.1 * i * i);
    const p = randomArray(count, count);
    const heightsOf = (y, m) =>
      y.map((a) => sum(y.map((b, j) => m[j] * Math.exp(-Math.abs(a - b)))));
    const pull = q.map(
      (a, i) => p[i] * sum(q.map((b, j) => p[j] * Math.sign(a - b) * Math.exp(-Math.abs(a - b)))),
    );
    const [height, h] = [heightsOf(q, p), 1e-6];
    const sim = simulate(multipeakon({ position: q, height }), gaussLegendre({ dt: h, stages: 2 }));
    const { mass, energy } = sim.invariants();
    expectClose([mass, energy], [2 * sum(p), 2 * sum(combine((a, b) => a * b, p, height))], 1e-13);
    const moved = (x, rate) => combine((a, b) => a + h * b, x, rate);
    expectClose(sim.step(1).state.height, heightsOf(moved(q, height), moved(p, pull)), 1e-11);
  });

  test("peaks that part far keep their speeds, and still collide rightly", () => {
    const sim = simulate(multipeakon({ position: [-5, 0, 4], height: [2, -1, 0.5] }), accurate);
    const { height, position } = sim.advanceTo(100).state;
    const moved = combine((y, u) => y + 200 * u, position, height);
    expectClose(sim.advanceTo(300).state.position, moved, 1e-7);
    const pair = multipeakon({ period: 100, position: [25, 75], height: [1, -1] });
    const exact = peakonCollision({ domain: [0, 100], points: 101 });
    const { state } = simulate(pair, accurate).advanceTo(1000);
    expectClose(multipeakonProfile({ ...state, period: 100 }, exact.x).u, exact.at(1000).u, 1e-7);
  });

  test("peaks must be in order, unless their energies are given", () => {
    const peaks = { period: 20, position: [10, 10], height: [0, 0] };
    expectError(() => multipeakon(peaks), "INVALID_INPUT", /ascend/);
    expectError(() => multipeakon({ ...peaks, position: [0, 21] }), "INVALID_INPUT", /ascend/);
    expectError(() => multipeakon({ ...peaks, height: [1] }), "INVALID_INPUT", /height/);
    const exact = peakonCollision({ domain: [0, 20], points: 4 });
    const sim = simulate(multipeakon({ ...peaks, intervalEnergy: [exact.energy, 0] }), accurate);
    const { position, height } = sim.advanceTo(exact.collisionTime).state;
    expectClose([...position, ...height], [5, 15, -1, 1], 1e-8);
  });
});

describe("the difference equations", () => {
  test("hold on any grid", () => {
    const cases = fc.record({
      points: fc.integer({ min: 5, max: 45 }),
      dx: fc.constantFrom(0.01, 0.5, 1, 3),
      form: fc.constantFrom("centered", "rightward", "preissman"),
    });
    fc.assert(
      fc.property(cases, ({ points, dx, form }) => {
        fc.pre(form !== "rightward" || dx < 2);
        const dt = 0.05 * dx;
        const a = randomArray(points).map((x) => 1 + 0.1 * x);
        const problem = camassaHolm({ domain: [0, points * dx], points, u: a });
        const sim = simulate(
          problem,
          form === "preissman" ? preissman({ dt }) : eulerBox({ dt, form }),
        );
        const [b, c] = [sim.step(1).state.u, sim.step(1).state.u];
        const slope = (to, from) => (v) =>
          subtract(shifted(v, to), shifted(v, from)).map((x) => x / ((to - from) * dx));
        const [D, F, B] = [slope(1, -1), slope(1, 0), slope(0, -1)];
        const m = (v) => add(v, shifted(v, 1)).map((x) => x / 2);
        const product = (v, w) => combine((x, y) => x * y, v, w);
        const squares = (v, w) => combine((x, y) => 1.5 * x * x + 0.5 * y * y, v, w);
        const flux = (outer, inner) =>
          outer(subtract(squares(b, inner(b)), outer(product(b, inner(b)))));
        const [change, late, early] = [subtract(c, a), subtract(c, b), subtract(b, a)];
        const middle = add(b, c).map((x) => x / 2);
        const [left, right] = {
          centered: [subtract(change, D(D(change))), flux(D, D).map((x) => -2 * dt * x)],
          rightward: [
            add(subtract(late, F(F(late))), subtract(shifted(early, 1), F(B(early)))),
            flux(F, B).map((x) => -2 * dt * x),
          ],
          preissman: [
            m(subtract(m(m(late)), F(F(late)))),
            subtract(F(F(product(m(middle), F(middle)))), m(F(squares(m(middle), F(middle))))).map(
              (x) => dt * x,
            ),
          ],
        }[form];
        expectClose(left, right, 1e-13 * (1 + 1 / dx ** 2));
      }),
      seeded(60),
    );
  });

  test("the box scheme warns of mixed signs, and names the scheme for them", () => {
    const problem = camassaHolm({ domain: [0, 2 * Math.PI], points: 513, u: "0.3 * sin(x)" });
    const sim = simulate(problem, preissman({ dt: 0.01 }));
    expect(sim.warnings.join()).toMatch(/changes sign/);
    expectError(() => sim.step(1), "SINGULAR_MATRIX", /eulerBox/);
  });

  test("the one-sided form is refused from a spacing of 2 on", () => {
    const problem = camassaHolm({ domain: [0, 16], points: 8, u: 1 });
    const scheme = eulerBox({ dt: 0.1, form: "rightward" });
    expectError(() => simulate(problem, scheme), "INVALID_INPUT", /dx is below 2/);
  });

  /** A multisymplectic form on a rising stretch of the exact wave f(x - c t). */
  function residualOn(points, name) {
    const { wave, dx } = smooth(points);
    const c = 3;
    const { u, energyDensity: alpha } = wave.at(0);
    const nu = combine((f, a) => Math.sqrt(Math.abs(a - f * f)), u, alpha);
    const integral = (v, total = 0) => v.map((x, i) => (total += i && (dx * (x + v[i - 1])) / 2));
    const P = u.map((f) => c * f - (f * f) / 2 - 1);
    const z = {
      velocity: {
        w: u.map((f) => 1 - (c * f) / 2),
        v: combine((f, s) => (f - c / 2) * s, u, nu),
        nu,
      },
      energy: {
        beta: integral(alpha),
        w: u.map((f) => (f * (f - c)) / 2),
        alpha,
        gamma: combine((f, a, p) => (f - c / 2) * a - f ** 3 + 2 * p * f, u, alpha, P),
        P,
        r: combine((f, s) => (c - f) * s, u, nu),
      },
    }[name];
    // One step in time is one node back in space.
    const levels = [1, 0, -1].map((by) =>
      Object.fromEntries(
        Object.entries({ ...z, u, phi: integral(u) }).map(([key, v]) => [
          key,
          v.slice(points / 8 + by, (3 * points) / 8 + by),
        ]),
      ),
    );
    return eulerBoxResidual({ ...camassaHolmForm(name), dx, dt: dx / c, levels });
  }

  test.each(["velocity", "energy"])("the exact wave solves the %s form to order 2", (name) => {
    const [coarse, fine] = [256, 512].map((points) => {
      const { residual, ...laws } = residualOn(points, name);
      // In the frame of the wave, each flux is the same everywhere.
      for (const law of ["energy", "momentum"]) {
        const flux = combine((f, d) => f - 3 * d, laws[`${law}Flux`], laws[`${law}Density`]);
        expectClose(highest(flux), lowest(flux), 1e-10);
      }
      return highest(Object.values(residual).map((v) => highest(v.map(Math.abs))));
    });
    expectClose(Math.log2(coarse / fine), 2, 0.1);
  });
});
