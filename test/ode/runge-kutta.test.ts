import fc from "fast-check";
import { simulate } from "phaseflow";
import {
  invariantDrift,
  observedOrder,
  reversibilityDefect,
  symplecticDefect,
} from "phaseflow/diagnostics";
import { nbody } from "phaseflow/gravity";
import {
  analyseTableau,
  dormandPrince,
  gaussLegendre,
  hamiltonian,
  harmonicOscillator,
  implicitMidpoint,
  linearlyImplicit,
  ode,
  rungeKutta,
  secondOrderTaylor,
} from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap, seeded } from "../support/index.js";

const end = (problem, scheme, until, t0 = 0) =>
  simulate(problem, scheme, { t0 }).advanceTo(until).state.y;
const driven = ode({ y: { x: 1, v: 0.5 }, f: { x: "v", v: "cos(2*t)*x - sin(x) - v^3/5" } });
const circle = ode({ y: [1, 0], f: "[y[1], -y[0]]", invariants: { radius: "y[0]^2 + y[1]^2" } });
const robertson = {
  y: { a: 1, b: 0, c: 0 },
  f: ["1e4*b*c - 0.04*a", "0.04*a - 1e4*b*c - 3e7*b^2", "3e7*b^2"],
};

describe("ode", () => {
  test("text, functions, names and arrays give the same bits", () => {
    const forms = [
      { y: { x: 1, v: 0 }, f: { v: "t - k*x", x: "v" } },
      { y: { x: 1, v: 0 }, f: ({ t, x, v, k }) => [v, t - k * x] },
      { y: { x: [1], v: [0] }, f: { x: "v", v: ["t - k*x[0]"] } },
      { y: [1, 0], f: (t, y, { k }) => [y[1], t - k * y[0]] },
    ];
    const [first, ...others] = forms.map((form) =>
      end(ode({ ...form, parameters: { k: 3 } }), rungeKutta({ dt: 0.1 }), 2),
    );
    for (const other of others) expect(other).toEqual(first);
  });

  test("a closure runs as a callback, with or without its Jacobian", () => {
    const stiffness = [1e4];
    const f = (t, y) => [-stiffness[0] * (y[0] - Math.cos(t)) - Math.sin(t)];
    for (const jacobian of [undefined, () => [-stiffness[0]]]) {
      const sim = simulate(ode({ y: [1], f, jacobian }), rungeKutta({ tableau: "radau", dt: 0.1 }));
      expectClose(sim.advanceTo(1).state.y, Math.cos(1), 1e-8);
      expect(sim.backend).toMatch(/^callback/);
    }
  });

  test("bad systems are refused", () => {
    expectError(() => ode({ y: { x: 1, v: 0 }, f: { x: "v" } }), "INVALID_INPUT", /f\.v/);
    expectError(() => ode({ y: { x: 1 }, f: { xx: "x" } }), "UNKNOWN_OPTION", /mean "x"/);
    expectError(() => ode({ y: { t: 1 }, f: "t" }), "INVALID_INPUT", /time/);
    expectError(() => ode({ y: [], f: [] }), "INVALID_INPUT", /at least one/);
    expectError(() => ode({ y: [1, 2], f: "y[0]" }), "BAD_FORMULA", /2 numbers/);
    expectError(() => ode({ y: new Float64Array(1e5), f: "y" }), "LIMIT_EXCEEDED");
  });
});

describe("fixed steps", () => {
  const named = (tableau, dt) => [tableau, (h) => rungeKutta({ tableau, dt: h }), dt];
  test.each([
    ...["euler", "backwardEuler"].map((name) => named(name, 0.01)),
    ...["heun", "explicitMidpoint", "classical", "trapezoid"].map((name) => named(name, 0.05)),
    named("radau", 0.1),
    named({ nodes: [1 / 3, 1] }, 0.05),
    named({ a: [[], [0.5], [-1, 2]], b: [1 / 6, 2 / 3, 1 / 6] }, 0.02),
    ["midpoint", (dt) => implicitMidpoint({ dt }), 0.05],
    ["Gauss 2", (dt) => gaussLegendre({ dt }), 0.1],
    ["Gauss 3", (dt) => gaussLegendre({ stages: 3, dt }), 0.25],
    ["linearly implicit", (dt) => linearlyImplicit({ dt }), 0.02],
    ["Taylor", (dt) => secondOrderTaylor({ dt }), 0.02],
  ])("%j has the order that it states", (_, scheme, dt) => {
    const { order } = observedOrder(driven, scheme, { dt, t0: 1, until: 3 });
    expectClose(order, scheme(dt).order, 0.1);
  });

  test("order conditions tell a quadrature rule from a scheme", () => {
    const simpson = { a: [[], [0.5], [0, 1]], b: [1 / 6, 2 / 3, 1 / 6] };
    expect(analyseTableau(simpson)).toMatchObject({ order: 2, quadratureOrder: 4, stageOrder: 1 });
    expect(analyseTableau({ a: [[]], b: [1], c: [0.5] }).order).toBe(1);
    expect(analyseTableau({ nodes: [0.5] })).toMatchObject({ symplectic: true, symmetric: true });
    expectError(() => rungeKutta({ dt: 1, tableau: { a: [[]], b: [2] } }), "INVALID_INPUT", /sum/);
    expectError(() => analyseTableau({ a: [[]], b: [1, 0] }), "INVALID_INPUT", /2 by 2/);
    expectError(() => analyseTableau({ nodes: [1, 1] }), "INVALID_INPUT", /equal/);
    expectError(() => analyseTableau({ nodes: [1], mu: 1 }), "INVALID_INPUT", /exactly one/);
  });

  test.each([1, 2, 5, 16])("Gauss with %i stages is reversible and keeps a circle", (stages) => {
    const scheme = gaussLegendre({ stages, dt: 0.3 });
    expect(reversibilityDefect(driven, scheme, { steps: 5 })).toBeLessThan(1e-14);
    const drift = invariantDrift(circle, scheme, { until: 3000, every: 300 });
    expect(drift.radius.absolute).toBeLessThan(2e-14);
  });

  test("a stiff problem turns to Newton's method", () => {
    const sim = simulate(ode(robertson), rungeKutta({ tableau: "radau", dt: 0.1 })).advanceTo(40);
    expectRelative(sim.state.y, [0.7158270687, 9.185534765e-6, 0.2841637457], 1e-6);
    expect(sim.diagnostics().newtonSteps).toBe(400);
    const iterated = simulate(ode(robertson), gaussLegendre({ dt: 0.1, solver: "fixedPoint" }));
    expectError(() => iterated.step(), "NO_CONVERGENCE", /solver: "newton"/);
  });

  test("a stiff variable is solved beside one that is 1e30 times larger", () => {
    const problem = ode({ y: [1e15, 1e-15], f: "[-y[0], -30*y[1]]" });
    expectRelative(
      end(problem, implicitMidpoint({ dt: 0.1 }), 0.1),
      [1e15 * (0.95 / 1.05), -2e-16],
      1e-14,
    );
  });

  test.each([1, 2, 3, 7, 151])("a chain of %i, from rest, agrees under every solver", (n) => {
    const y = Array.from({ length: n }, (_, i) => Number(i === 0));
    const f = y.map((_, i) => `${i ? `y[${i - 1}]` : 0} - y[${i}]`);
    let term = Math.exp(-1);
    const exact = y.map((_, i) => (term /= i || 1));
    for (const scheme of [
      gaussLegendre({ stages: 4, dt: 0.1, solver: "fixedPoint" }),
      gaussLegendre({ stages: 3, dt: 0.05, solver: n < 10 ? "newton" : "auto" }),
      rungeKutta({ dt: 0.002 }),
      dormandPrince({ tolerance: 1e-13 }),
    ])
      expectClose(end(ode({ y, f }), scheme, 1), exact, 1e-11);
  });
});

test("units change nothing but round-off", () => {
  const unit = fc.integer({ min: -15, max: 15 }).map((power) => 10 ** power);
  const run = (L, P, T, scheme) => {
    const f = { x: "p/P*L/T", p: "-sin(x/L)*P/T" };
    const problem = ode({ y: { x: L, p: 0 }, f, parameters: { L, P, T } });
    const [x, p] = end(problem, scheme(T), 5.05 * T, 2 * T);
    return [x / L, p / P];
  };
  fc.assert(
    fc.property(unit, unit, unit, (L, P, T) => {
      for (const [scheme, tolerance] of [
        [(time) => gaussLegendre({ dt: 0.2 * time }), 1e-13],
        [(time) => gaussLegendre({ dt: 0.2 * time, solver: "newton" }), 1e-13],
        [(time) => linearlyImplicit({ dt: 0.2 * time }), 1e-13],
        [() => dormandPrince(), 1e-8],
      ])
        expectClose(run(L, P, T, scheme), run(1, 1, 1, scheme), tolerance);
    }),
    seeded(25),
  );
});

describe("dormandPrince", () => {
  test("the error follows the tolerance, and the steps its fifth root", () => {
    const [loose, tight] = [1e-6, 1e-11].map((tolerance) => {
      const sim = simulate(circle, dormandPrince({ tolerance })).advanceTo(20);
      expect(gap(sim.state.y, [Math.cos(20), -Math.sin(20)])).toBeLessThan(20 * tolerance);
      return sim.steps;
    });
    expectRelative(tight / loose, 10, 0.15);
  });

  test("samples backwards, and steps from between steps in both directions", () => {
    const sim = simulate(circle, dormandPrince({ tolerance: 1e-11 }), { t0: 2 });
    for (const { t, state } of sim.sample({ until: -3, every: 0.01 }))
      expectClose(state.y, [Math.cos(t - 2), -Math.sin(t - 2)], 1e-10);
    const direct = simulate(circle, dormandPrince({ tolerance: 1e-11 }), { t0: 2 }).advanceTo(-3);
    expect([sim.steps, sim.state]).toEqual([direct.steps, direct.state]);
    expect(sim.step(-1).t).toBeLessThan(-3);
    expect(direct.step(1).t).toBeGreaterThan(-3);
  });

  test("a blow-up gives its time and keeps a good state", () => {
    const sim = simulate(ode({ y: 1, f: "y^2" }), dormandPrince());
    expectClose(expectError(() => sim.advanceTo(2), "STEP_TOO_SMALL").details.t, 1, 1e-8);
    expect(sim.state.y[0]).toBeGreaterThan(1e10);
  });

  test("rounding noise, rest and a sudden force do not stall it", () => {
    const noisy = ode({ y: [1, 0, 0], f: "[y[1], -y[0], (y[0] + 0.1) - y[0] - 0.1]" });
    expect(simulate(noisy, dormandPrince()).advanceTo(10).steps).toBeLessThan(400);
    const pushed = ode({ y: 0, f: "t > 1 ? 1 : 0" });
    expectClose(end(pushed, dormandPrince(), 3), 2, 1e-8);
    expectClose(end(ode({ y: 0, f: "t^6" }), dormandPrince(), 1), 1 / 7, 1e-8);
  });

  test("a small variable is followed beside a large one", () => {
    const problem = ode({ y: [1e15, 1e-15], f: "[1, -y[1]]" });
    expectRelative(end(problem, dormandPrince(), 30)[1], 1e-15 * Math.exp(-30), 1e-7);
  });

  test("maxStep finds a short pulse", () => {
    const pulse = ode({ y: 1, f: "exp(-1e4*(t - 50)^2)" });
    const y = end(pulse, dormandPrince({ maxStep: 0.02 }), 100);
    expectClose(y, 1 + Math.sqrt(Math.PI) / 100, 1e-8);
  });
});

describe("on mechanical problems", () => {
  test("harmonic oscillators, with their frequencies changed on the way", () => {
    const problem = harmonicOscillator({ frequency: [1, 2, 0], z: 1 });
    const sim = simulate(problem, gaussLegendre({ stages: 6, dt: 0.1 })).advanceTo(Math.PI);
    const { z, velocity } = sim.set({ parameters: { frequency: [3, 4, 5] } }).step(10).state;
    expectClose(z, [-Math.cos(3), Math.cos(4), Math.cos(5)], 1e-13);
    expectClose(velocity, [3 * Math.sin(3), -4 * Math.sin(4), -5 * Math.sin(5)], 1e-13);
  });

  test("Gauss is symplectic where H does not separate, and the classical scheme is not", () => {
    const problem = hamiltonian({ H: "(1 + x^2)*p^2/2 - cos(x + t)", q: { x: 1 }, p: { p: 0.5 } });
    for (const scheme of [implicitMidpoint({ dt: 0.3 }), gaussLegendre({ stages: 3, dt: 0.3 })])
      expect(symplecticDefect(problem, scheme, { steps: 5 })).toBeLessThan(1e-8);
    expect(symplecticDefect(problem, rungeKutta({ dt: 0.3 }), { steps: 5 })).toBeGreaterThan(1e-5);
  });

  test("Gauss keeps the momenta of bodies in SI units, and their energy at a high order", () => {
    const problem = nbody({
      G: 6.674e-11,
      bodies: [
        { mass: 2e30, position: [0, 0, 0], velocity: [0, 0, 0] },
        { mass: 2e27, position: [1.5e11, 0, 0], velocity: [0, 3.3e4, 2e3] },
        { mass: 6e26, position: [0, -6e11, 0], velocity: [1.5e4, 0, 0] },
      ],
    });
    const drift = (scheme) => invariantDrift(problem, scheme, { until: 1e9, every: 1e8 });
    const coarse = drift(gaussLegendre({ dt: 1e6 }));
    expect(coarse.momentum.relative).toBeLessThan(1e-14);
    expect(coarse.angularMomentum.relative).toBeLessThan(1e-14);
    expect(drift(gaussLegendre({ stages: 6, dt: 1e6 })).energy.relative).toBeLessThan(1e-14);
    expect(drift(dormandPrince({ tolerance: 1e-12 })).energy.relative).toBeLessThan(1e-10);
  });

  test("a body held at a centre of symmetry feels only noise, and delays no solver", () => {
    const ring = [0, 1, 2].map((k) => {
      const [c, s] = [Math.cos((2 * Math.PI * k) / 3), Math.sin((2 * Math.PI * k) / 3)];
      return { mass: 1e-3, position: [c, s, 0], velocity: [-s, c, 0] };
    });
    const centre = { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] };
    const problem = nbody({ G: 1, bodies: [centre, ...ring] });
    const gauss = simulate(problem, gaussLegendre({ dt: 0.1, solver: "fixedPoint" })).step(200);
    expect(gauss.diagnostics().iterations / 200).toBeLessThan(20);
    expect(simulate(problem, dormandPrince()).advanceTo(20).steps).toBeLessThan(2000);
  });
});

describe("implicit solves at the limits of rounding", () => {
  const everyCount = Array.from({ length: 16 }, (_, i) => i + 1);

  test("a stiff spring, whose force is mostly cancellation", () => {
    const H = "(px^2 + py^2)/2 + 1e8/2*(hypot(x, y) - 1)^2 + y";
    const pendulum = hamiltonian({ H, q: { x: 1, y: 0 }, p: { px: 0, py: 0 } });
    for (const stages of everyCount) {
      const sim = simulate(pendulum, gaussLegendre({ stages, dt: 0.01 })).step(50);
      expectClose(sim.invariants().energy, 0, stages < 3 ? 1e-2 : 1e-11);
    }
  });

  test("an oscillator far from the origin, and a faint stiff one beside a slow one", () => {
    const pair = (centre, size) =>
      hamiltonian({
        H: "(p^2 + r^2 + x^2 + 1e4*(y - centre)^2)/2",
        q: { x: 1, y: centre + size },
        p: { p: 0, r: 0 },
        parameters: { centre },
      });
    for (const stages of everyCount) {
      const y = (...start) =>
        simulate(pair(...start), gaussLegendre({ stages, dt: 0.1 })).step(30).state.q[1];
      expectClose(y(1e9, 1) - 1e9, y(0, 1), 1e-3);
      expectClose(y(0, 1e-11) / 1e-11, y(0, 1), 1e-9);
    }
  });

  test("a step with no root nearby fails, and does not take a distant one", () => {
    const H = "(a^2 + b^2)/2 - 1/hypot(x, y)";
    const comet = hamiltonian({ H, q: { x: 0.1, y: 0 }, p: { a: 0, b: Math.sqrt(19) } });
    const sim = simulate(comet, gaussLegendre({ stages: 3, dt: 0.314 }));
    expectError(() => sim.step(1), "NO_CONVERGENCE", /smaller dt/);
  });

  test("a ring of bodies, whose pull on the centre is all noise", () => {
    const ring = Array.from({ length: 300 }, (_, i) => {
      const [c, s] = [Math.cos, Math.sin].map((f) => f((2 * Math.PI * i) / 300));
      return { mass: 1e-9, position: [c, s, 0], velocity: [-s, c, 0] };
    });
    const bodies = [{ mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] }, ...ring];
    const sim = simulate(nbody({ G: 1, bodies }), gaussLegendre({ stages: 8, dt: 0.1 })).step(40);
    expect(sim.diagnostics().iterations / 40).toBeLessThan(12);
  });

  test("a decay that underflows", () => {
    const y = end(ode({ y: 1, f: "-1000*y" }), rungeKutta({ tableau: "radau", dt: 1 }), 300);
    expectClose(y, [0], 1e-300);
  });
});
