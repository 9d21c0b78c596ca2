import { simulate } from "phaseflow";
import { fit, lyapunovSpectrum, periodicOrbit, sensitivity } from "phaseflow/analysis";
import { gaussRadau, nbody, wisdomHolman } from "phaseflow/gravity";
import {
  composition,
  dormandPrince,
  gaussLegendre,
  hamiltonian,
  ode,
  radauIIA,
  rungeKutta,
  taylor,
  verlet,
} from "phaseflow/ode";
import { rigidBody } from "phaseflow/rigid";
import { describe, expect, test, vi } from "vitest";
import { eigenvalues } from "../../src/numerics/spectrum.js";
import { expectClose, expectError, expectRelative, random, randomArray } from "../support/index.js";

const flat = (state) => Object.values(state).flatMap((field) => [...field]);
const pendulum = ({ x = 1, px = 0.2, k = 1.3 } = {}) =>
  hamiltonian({ H: "px^2/2 - k*cos(x) + 0.1*x*sin(t)", q: { x }, p: { px }, parameters: { k } });
const planets = ({ mass = 1e-3, speed = 1 } = {}) =>
  nbody({
    G: 1,
    bodies: [
      { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
      { mass: 1e-4, position: [1, 0, 0], velocity: [0, speed, 0.05] },
      { mass, position: [0, 1.6, 0], velocity: [-0.8, 0, 0] },
    ],
  });
const lorenz = ode({
  y: { x: 1, y: 1, z: 20 },
  f: ["10*(y - x)", "x*(28 - z) - y", "x*y - 8/3*z"],
});
const vanDerPol = (x = 2) => ode({ y: { x, v: 0 }, f: ["v", "(1 - x^2)*v - x"] });

function difference(make, name, value, scheme, until, h = 1e-6) {
  const [above, below] = [h, -h].map((d) =>
    flat(simulate(make({ [name]: value + d }), scheme).advanceTo(until).state),
  );
  return above.map((x, i) => (x - below[i]) / (2 * h));
}

describe("sensitivity", () => {
  test("of an oscillator is its exact solution's", () => {
    const problem = ode({ y: { x: 1, v: 0 }, f: ["v", "-w^2*x"], parameters: { w: 2 } });
    const { state, byStart, byParameter } = sensitivity(problem, taylor(), {
      until: 3,
      parameters: ["w"],
    });
    const [c, s] = [Math.cos(6), Math.sin(6)];
    expectClose(state.y, [c, -2 * s], 1e-15);
    expectClose(byStart, [c, s / 2, -2 * s, c], 1e-15);
    expectClose(byParameter.w, [-3 * s, -s - 6 * c], 4e-15);
  });

  test.each([
    verlet({ dt: 0.3 }),
    composition({ dt: 0.7, order: 4 }),
    rungeKutta({ dt: 0.5 }),
    gaussLegendre({ dt: 0.5 }),
    dormandPrince({ tolerance: 1e-13 }),
    radauIIA({ tolerance: 1e-11 }),
    taylor(),
  ])("under $type is that of the scheme's own steps", (scheme) => {
    const { state, byStart, byParameter } = sensitivity(pendulum(), scheme, {
      until: 5.2,
      parameters: ["k"],
    });
    expectClose(flat(state), flat(simulate(pendulum(), scheme).advanceTo(5.2).state), 1e-9);
    expectClose([byStart[0], byStart[2]], difference(pendulum, "x", 1, scheme, 5.2, 1e-4), 1e-6);
    expectClose(byParameter.k, difference(pendulum, "k", 1.3, scheme, 5.2, 1e-4), 1e-6);
    if (scheme.preserves.includes("symplectic form"))
      expectClose(byStart[0] * byStart[3] - byStart[1] * byStart[2], 1, 1e-13);
  });

  test.each([taylor(), verlet({ dt: 0.1 }), gaussRadau(), wisdomHolman({ dt: 0.01 })])(
    "of planets to a mass of 0 under $type",
    (scheme) => {
      const { byStart, byParameter } = sensitivity(planets({ mass: 1e-6 }), scheme, {
        until: 4,
        parameters: ["mass", "G"],
      });
      const column = (matrix, j) => matrix.filter((_, i) => i % (matrix.length / 18) === j);
      const byMass = difference(planets, "mass", 1e-6, scheme, 4);
      expectClose(column(byParameter.mass, 2), byMass, 2e-4);
      expectClose(
        column(byStart, 13),
        difference((o) => planets({ ...o, mass: 1e-6 }), "speed", 1, scheme, 4),
        2e-4,
      );
      const massless = sensitivity(planets({ mass: 0 }), scheme, {
        until: 4,
        parameters: ["mass[2]"],
      });
      expectClose(massless.byParameter["mass[2]"], byMass, 1e-3);
    },
  );

  test("refuses what it cannot do, and warns of jumps", () => {
    const run =
      (problem, parameters, scheme = taylor()) =>
      () =>
        sensitivity(problem, scheme, { until: 1, parameters });
    expectError(run(pendulum(), ["kk"]), "INVALID_INPUT", /"kk".*no parameter/);
    expectError(run(planets(), ["mass[3]"]), "INVALID_INPUT", /3 entries/);
    expectError(run(planets(), ["mass", "mass[1]"]), "INVALID_INPUT", /already/);
    expectError(
      run(hamiltonian({ H: "(q*p)^2", q: 1, p: 1 }), [], verlet({ dt: 0.1 })),
      "INCOMPATIBLE_SCHEME",
      /separable/,
    );
    expectError(
      run(rigidBody({ inertia: [1, 2, 3], momentum: [1, 1, 1] }), [], dormandPrince()),
      "INCOMPATIBLE_SCHEME",
      /rigidBody/,
    );
    expectError(run(ode({ y: 2, f: "y^2" }), []), "STEP_TOO_SMALL");
    const heard = vi.spyOn(console, "warn").mockImplementation(() => {});
    run(hamiltonian({ H: "p^2/2 + abs(q)", q: 1, p: 0 }), [])();
    expect(heard.mock.calls[0][0]).toMatch(/jump/);
    heard.mockRestore();
  });
});

describe("lyapunovSpectrum", () => {
  test.each([taylor(), dormandPrince({ tolerance: 1e-7 }), rungeKutta({ dt: 0.005 })])(
    "of Lorenz's attractor under $type",
    (scheme) => {
      const exponents = lyapunovSpectrum(lorenz, scheme, { until: 1000, transient: 20 });
      expectClose(exponents, [0.9056, 0, -14.5723], 0.02);
      expectClose(exponents[0] + exponents[1] + exponents[2], -41 / 3, 1e-3);
    },
  );

  test("of a linear system is exact, and the largest is found along any axis", () => {
    const problem = ode({ y: [0, 0, 0], f: ["-30*y[0]", "0.1*y[1]", "2*y[2]"] });
    expectClose(lyapunovSpectrum(problem, taylor(), { until: 500.3 }), [2, 0.1, -30], 1e-11);
    expectClose(lyapunovSpectrum(problem, taylor(), { until: -7 }), [30, -0.1, -2], 1e-11);
    expectClose(
      lyapunovSpectrum(problem, taylor(), { until: 50, transient: 20, count: 1 }),
      [2],
      1e-11,
    );
    expectError(
      () => lyapunovSpectrum(problem, taylor(), { until: 1, count: 4 }),
      "INVALID_INPUT",
      /only 3/,
    );
    expectError(
      () => lyapunovSpectrum(problem, taylor(), { until: 0 }),
      "INVALID_INPUT",
      /beyond t0/,
    );
    expectError(
      () => lyapunovSpectrum(ode({ y: 1, f: "y^2" }), taylor(), { until: 2 }),
      "STEP_TOO_SMALL",
      /at t = (1|0.99)/,
    );
  });

  test("of a Hamiltonian comes in opposite pairs, under kicks and drifts", () => {
    const problem = hamiltonian({
      H: "(px^2 + py^2 + x^2 + y^2)/2 + x^2*y - y^3/3",
      q: { x: 0, y: -0.15 },
      p: { px: 0.55, py: 0 },
    });
    const [a, b, c, d] = lyapunovSpectrum(problem, composition({ dt: 0.2, order: 4 }), {
      until: 2e4,
    });
    expectClose(a, 0.125, 0.02);
    expectClose([a + d, b, c], [0, 0, 0], 1e-3);
    expectClose(a + b + c + d, 0, 1e-10);
  });
});

describe("fit", () => {
  const times = Array.from({ length: 30 }, (_, k) => 0.3 * (k + 1));
  const observe = (problem, read, at = times) => {
    const sim = simulate(problem, taylor());
    return at.map((t) => read(sim.advanceTo(t).state));
  };

  test.each([taylor(), dormandPrince(), composition({ dt: 0.05, order: 6 })])(
    "recovers a parameter and a start under $type",
    (scheme) => {
      const data = {
        x: observe(pendulum(), ({ q }) => q[0]),
        "k*px": observe(pendulum(), ({ p }) => 1.3 * p[0]).map((x, k) => (k % 2 ? x : null)),
      };
      const { values, residual } = fit(pendulum({ x: 0.8, px: 0, k: 1.1 }), scheme, {
        vary: ["k", "x", "px"],
        times,
        data,
      });
      expectClose([values.k, values.x, values.px], [1.3, 1, 0.2], 1e-7);
      expect(residual).toBeLessThan(1e-7);
    },
  );

  test("gives the standard errors of a straight line, from times in any order", () => {
    const noise = random(3);
    const at = [...times].reverse();
    const observed = at.map((t) => 2e9 + 3e9 * t + 1e8 * noise());
    const line = ode({ y: 0, f: "slope", parameters: { slope: 1 } });
    const { values, errors, residual } = fit(line, taylor(), {
      vary: ["slope", "y"],
      times: at,
      data: { y: observed },
    });
    const spread = at.reduce((sum, t) => sum + (t - 4.65) ** 2, 0);
    expectRelative(
      values.slope,
      at.reduce((sum, t, k) => sum + (t - 4.65) * observed[k], 0) / spread,
      1e-9,
    );
    expectRelative(errors.slope, residual * Math.sqrt(30 / 28 / spread), 1e-9);
    const weighted = fit(line, taylor(), {
      vary: ["slope", "y"],
      times: at,
      data: { y: observed },
      uncertainty: { y: 5e7 },
    });
    expectRelative(weighted.errors.slope, 5e7 / Math.sqrt(spread), 1e-9);
  });

  test.each([taylor(), wisdomHolman({ dt: 0.02 })])(
    "finds a planet's mass under $type",
    (scheme) => {
      const data = {
        "position[3] - position[0]": observe(
          planets(),
          ({ position }) => position[3] - position[0],
        ),
      };
      const { values } = fit(planets({ mass: 0 }), scheme, { vary: ["mass[2]"], times, data });
      expectRelative(values["mass[2]"], 1e-3, 1e-3);
    },
  );

  test("names what is wrong", () => {
    const problem = ode({ y: 1, f: "-a*b*y", parameters: { a: 1, b: 2, idle: 1 } });
    const y = times.map((t) => Math.exp(-t));
    const run = (options) => () =>
      fit(problem, taylor(), { vary: ["a"], times, data: { y }, ...options });
    expectError(run({ vary: ["a", "b"] }), "SINGULAR_MATRIX", /cannot tell a and b apart/);
    expectError(run({ vary: ["a", "idle"] }), "SINGULAR_MATRIX", /do not depend on idle/);
    expectError(run({ maxIterations: 1 }), "NO_CONVERGENCE");
    expectError(run({ data: { y: y.slice(1) } }), "INVALID_INPUT", /30 times/);
    expectError(run({ data: { y: y.map(() => NaN) } }), "INVALID_INPUT", /finite/);
    expectError(run({ data: { z: y } }), "BAD_FORMULA");
    expectError(run({ data: {} }), "INVALID_INPUT", /observations/);
  });
});

describe("periodicOrbit", () => {
  test.each([
    [taylor(), 1e-12],
    [dormandPrince(), 1e-7],
  ])("finds Van der Pol's cycle (%#)", (scheme, tolerance) => {
    for (const [x, guess, fixed] of [
      [2, 6.5, ["v"]],
      [1.5, 6, []],
      [2.5, 7.3, []],
    ]) {
      const { period, multipliers } = periodicOrbit(vanDerPol(x), scheme, { period: guess, fixed });
      expectClose(period, 6.6632868593231, tolerance);
      expectClose(
        multipliers.flatMap(({ re, im }) => [re, im]),
        [1, 0, 8.5969506e-4, 0],
        Math.max(1e-10, tolerance),
      );
    }
  });

  test("holds an amplitude or a period within a family, and the period of a drive", () => {
    const swing = hamiltonian({ H: "p^2/2 - cos(q)", q: Math.PI / 2, p: 0 });
    expectClose(
      periodicOrbit(swing, taylor(), { period: 7, fixed: ["q", "p"] }).period,
      7.416298709205487,
      1e-13,
    );
    const { state, period } = periodicOrbit(swing, taylor(), { period: 8, fixed: ["period", "p"] });
    expect(period).toBe(8);
    expectClose(flat(simulate(swing, taylor()).set(state).advanceTo(8).state), flat(state), 1e-13);
    const driven = periodicOrbit(ode({ y: 0, f: "cos(t) - y" }), taylor(), { period: 2 * Math.PI });
    expectClose(
      [driven.state.y[0], driven.multipliers[0].re],
      [0.5, Math.exp(-2 * Math.PI)],
      1e-14,
    );
  });

  test("finds the figure of eight, which is stable", () => {
    const [x, y, u, v] = [0.97, -0.243, 0.466, 0.432];
    const bodies = [
      [x, y, u, v],
      [-x, -y, u, v],
      [0, 0, -2 * u, -2 * v],
    ].map(([a, b, c, d]) => ({ mass: 1, position: [a, b, 0], velocity: [c, d, 0] }));
    const problem = nbody({ G: 1, bodies });
    const { state, period, multipliers } = periodicOrbit(problem, taylor(), { period: 6.33 });
    const sim = simulate(problem, gaussRadau()).set(state).advanceTo(period);
    expectClose(flat(sim.state), flat(state), 1e-11);
    expectClose(period * (-sim.invariants().energy) ** 1.5, 9.2377, 1e-3);
    expectClose(
      multipliers.map(({ re, im }) => Math.hypot(re, im)),
      Array(18).fill(1),
      1e-4,
    );
  });

  test("finds a halo orbit, whose multiplier is 1900, from a rough guess", () => {
    const halo = hamiltonian({
      H: "(px^2 + py^2 + pz^2)/2 + y*px - x*py - (1 - mu)/hypot(x + mu, y, z) - mu/hypot(x - 1 + mu, y, z)",
      q: { x: 0.82, y: 0, z: 0.04 },
      p: { px: 0, py: 0.96, pz: 0 },
      parameters: { mu: 0.01215058561 },
    });
    const { state, period, multipliers } = periodicOrbit(halo, taylor(), {
      period: 2.7,
      fixed: ["y", "z", "px", "pz"],
    });
    expectClose(
      flat(
        simulate(halo, dormandPrince({ tolerance: 1e-14 }))
          .set(state)
          .advanceTo(period).state,
      ),
      flat(state),
      1e-9,
    );
    expectClose([state.q[0], multipliers[0].re / 1e4], [0.823565, 0.18716], 1e-5);
    expectClose(multipliers[0].re * multipliers[5].re, 1, 1e-8);
  });

  test("where there is none, it is an error", () => {
    const damped = ode({ y: [1, 0], f: ["y[1]", "-y[0] - 0.2*y[1]"] });
    expectError(
      () => periodicOrbit(damped, taylor(), { period: 6 }),
      "NO_CONVERGENCE",
      /point of rest/,
    );
    expectError(
      () => periodicOrbit(damped, taylor(), { period: 6, fixed: ["y[0]"] }),
      "NO_CONVERGENCE",
    );
    expectError(
      () => periodicOrbit(ode({ y: 0, f: "1" }), taylor(), { period: 1 }),
      "NO_CONVERGENCE",
    );
  });

  test("eigenvalues have the traces of the matrix's powers", () => {
    const cycle = Float64Array.from({ length: 16 }, (_, k) => Number(k % 4 === ((k >> 2) + 1) % 4));
    for (const matrix of [cycle, ...[1, 2, 3, 5, 8, 17].map((n) => randomArray(n * n, n))]) {
      const n = Math.sqrt(matrix.length);
      const values = eigenvalues(matrix);
      const total = (term) => values.reduce((sum, value) => sum + term(value), 0);
      const traces = [
        (x, k) => (k % (n + 1) ? 0 : x),
        (x, k) => x * matrix[(k % n) * n + Math.floor(k / n)],
      ];
      expectClose(
        [total(({ re }) => re), total(({ re, im }) => re * re - im * im)],
        traces.map((term) => matrix.reduce((sum, x, k) => sum + term(x, k), 0)),
        1e-12,
      );
    }
  });
});
