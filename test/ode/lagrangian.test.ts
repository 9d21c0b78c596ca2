import { capture, simulate } from "phaseflow";
import { observedOrder, reversibilityDefect, symplecticDefect } from "phaseflow/diagnostics";
import {
  composition,
  dormandPrince,
  gaussLegendre,
  hamiltonian,
  lagrangian,
  rattle,
  symplecticEuler,
  taylor,
  verlet,
} from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError } from "../support/index.js";

const endOf = (problem, scheme, t = 2) => simulate(problem, scheme).advanceTo(t).state;
const fine = gaussLegendre({ dt: 0.02, stages: 4 });

/** Each with its Hamiltonian, written by hand. */
const SYSTEMS = {
  "a double pendulum": [
    {
      L: "u^2 + w^2/2 + u*w*cos(a - b) + 2*cos(a) + cos(b)",
      q: { a: 1, b: -0.5 },
      v: { u: 0, w: 0 },
    },
    {
      H: "c = cos(a - b); (r^2 + 2*s^2 - 2*r*s*c)/(2*(2 - c^2)) - 2*cos(a) - cos(b)",
      q: { a: 1, b: -0.5 },
      p: { r: 0, s: 0 },
    },
  ],
  "a charge in a magnetic field that grows": [
    { L: "(u^2 + w^2)/2 + (1 + t)*x^2*w", q: { x: 1, y: 0 }, v: { u: 0.3, w: -0.5 } },
    { H: "(r^2 + (s - (1 + t)*x^2)^2)/2", q: { x: 1, y: 0 }, p: { r: 0.3, s: 0.5 } },
  ],
  "a relativistic oscillator": [
    { L: "-sqrt(1 - v^2) - q^2/2", q: 2, v: 0.6 },
    { H: "sqrt(1 + p^2) + q^2/2", q: 2, p: 0.75 },
  ],
  "an indefinite mass matrix": [
    { L: "u*w - x*y^3", q: { x: 1, y: 0.5 }, v: { u: 0.2, w: 0.1 } },
    { H: "r*s + x*y^3", q: { x: 1, y: 0.5 }, p: { r: 0.1, s: 0.2 } },
  ],
};

describe.each(Object.entries(SYSTEMS))("%s", (_, [given, twin]) => {
  const problem = lagrangian(given);

  test("follows its Hamiltonian under every kind of scheme", () => {
    const reference = simulate(hamiltonian(twin), fine).advanceTo(2);
    const schemes = [
      fine,
      taylor(),
      dormandPrince({ order: 8, tolerance: 1e-13 }),
      rattle({ dt: 0.02, order: 8 }),
      composition({ dt: 0.01, order: 6 }),
    ];
    for (const scheme of schemes) {
      const sim = simulate(problem, scheme).advanceTo(2);
      expectClose(sim.state.q, reference.state.q, 1e-11);
      expectClose(sim.invariants().energy, reference.invariants().energy, 1e-11);
    }
  });

  test("is moved symplectically, by steps as long as 0.2", () => {
    const dt = 0.2;
    for (const scheme of [
      verlet({ dt }),
      symplecticEuler({ dt }),
      gaussLegendre({ dt, stages: 1 }),
    ])
      expect(symplecticDefect(problem, scheme, { steps: 3 }), scheme.type).toBeLessThan(2e-8);
    expect(reversibilityDefect(problem, rattle({ dt, order: 4 }), { steps: 5 })).toBeLessThan(
      1e-13,
    );
  });
});

const pendulum = {
  L: "(vx^2 + vy^2)/2 - y",
  q: { x: Math.sin(1), y: -Math.cos(1) },
  v: { vx: 0, vy: 0 },
  constraints: ["x^2 + y^2 - 1"],
};

/** Rods of length 1 from a pivot at the origin, with their mass spread along them. */
const chain = (rods) =>
  lagrangian({
    L: ({ y, vx, vy }) => {
      const rod = (v, i) => (v[i] ** 2 + v[i] * (v[i - 1] ?? 0) + (v[i - 1] ?? 0) ** 2) / 6;
      return y.reduce((L, _, i) => L + rod(vx, i) + rod(vy, i) - (y[i] + (y[i - 1] ?? 0)) / 2, 0);
    },
    constraints: ({ x, y }) =>
      x.map((_, i) => (x[i] - (x[i - 1] ?? 0)) ** 2 + (y[i] - (y[i - 1] ?? 0)) ** 2 - 1),
    q: {
      x: Array.from({ length: rods }, (_, i) => 0.6 * (i + 1)),
      y: Array.from({ length: rods }, (_, i) => -0.8 * (i + 1)),
    },
    v: { vx: new Float64Array(rods), vy: new Float64Array(rods) },
  });

describe("constraints", () => {
  test.each([
    [2, 0.1],
    [4, 0.25],
    [6, 0.5],
    [8, 0.5],
  ])("rattle has order %i", (order, dt) => {
    const [angle] = endOf(lagrangian({ L: "v^2/2 + cos(q)", q: 1, v: 0 }), taylor()).q;
    const exact = { q: [Math.sin(angle), -Math.cos(angle)] };
    const scheme = (step) => rattle({ dt: step, order });
    const found = observedOrder(lagrangian(pendulum), scheme, {
      dt,
      until: 2,
      exact,
      levels: order === 8 ? 2 : 3,
    });
    expect(found.order).toBeGreaterThan(order - 0.25);
    // Kahan and Li made the leading error so small that the next is larger, down to round-off.
    if (order < 8) expectClose(found.order, order, 0.25);
  });

  test.each([1, 2, 3, 200])("a chain of %i rods keeps its lengths and their rates", (rods) => {
    const sim = simulate(chain(rods), rattle({ dt: 0.02 }));
    const { energy } = sim.invariants();
    sim.advanceTo(4.011);
    const [x, y, vx, vy] = ["x", "y", "vx", "vy"].map((name) => [0, ...sim.get(name)]);
    for (let i = 1; i <= rods; i++) {
      const [dx, dy] = [x[i] - x[i - 1], y[i] - y[i - 1]];
      expectClose(Math.hypot(dx, dy), 1, 4e-16 * rods);
      expectClose(dx * (vx[i] - vx[i - 1]) + dy * (vy[i] - vy[i - 1]), 0, 1e-13);
    }
    expectClose(sim.invariants().constraints, new Float64Array(rods), 1e-15 * rods);
    expectClose(sim.invariants().energy / energy, 1, 2e-4);
  });

  test("a moving pivot gives the driven pendulum, in any units", () => {
    const driven = lagrangian({ L: "v^2/2 + (1 - 0.4*cos(2*t))*cos(q)", q: 1, v: 0 });
    const [angle] = endOf(driven, taylor()).q;
    for (const unit of [1e-10, 1, 1e11]) {
      const problem = lagrangian({
        L: capture(
          ({ y, vx, vy }) => (vx * vx + vy * vy) / 2 - unit * y,
          () => [unit],
        ),
        q: { x: unit * Math.sin(1), y: unit * (0.1 - Math.cos(1)) },
        v: { vx: 0, vy: 0 },
        constraints: "hypot(x, y - 0.1*r*cos(2*t)) - r",
        parameters: { r: unit },
      });
      for (const scheme of [rattle({ dt: 0.05, order: 8 }), taylor(), fine])
        expectClose(endOf(problem, scheme).q[0] / unit, Math.sin(angle), 1e-12);
    }
  });

  test("a look just past a grid point does not jolt the velocities", () => {
    const problem = lagrangian({
      ...pendulum,
      q: { x: 0.6000001, y: -0.8 },
      v: { vx: 0.8, vy: 0.6 },
    });
    for (const t of [1e-200, 1e-17, 1e-13])
      expectClose(endOf(problem, rattle({ dt: 0.1, order: 4 }), t).v, [0.8, 0.6], 1e-6);
  });

  test.each([
    [{ q: { x: 0.7071, y: -0.7071 } }, /off the constraints: constraints\[0\] is -0.0000192/],
    [{ v: { vx: 1, vy: 0 } }, /velocities lead off.*constraints\[0\] changes at the rate 1.68/],
    [{ constraints: ["x^2 + y^2 - 1", "hypot(x, y) - 1"] }, /not independent.*constraints\[1\]/],
    [{ q: { x: 1, y: 0 }, constraints: ["(x^2 + y^2 - 1)^2"] }, /not independent.*is 0/],
    [{ constraints: ["vx - y*vy"] }, /constraints\[0\] uses a velocity/],
    [{ v: { vx: 0 } }, /q and v are paired/],
    [{ L: "vx^2 + vy^2 + sqrt(-x)" }, /not finite at the start/],
  ])("refuses %j", (changes, message) => {
    const start = () => simulate(lagrangian({ ...pendulum, ...changes }), rattle({ dt: 0.1 }));
    expectError(start, "INVALID_INPUT", message);
  });

  test("other mistakes name their cause, and keep the state", () => {
    const sim = simulate(lagrangian(pendulum), rattle({ dt: 0.1 }));
    expectError(() => sim.set({ x: 2 }), "INVALID_INPUT", /set: the start is off/);
    sim.set({ x: 0, y: -1, vx: 50 });
    expectError(() => sim.step(), "NO_CONVERGENCE", /within reach.*dt below 0.1/);
    expect(sim.get("vx")).toBe(50);
    expectError(
      () => simulate(lagrangian(pendulum), verlet({ dt: 1 })),
      "INCOMPATIBLE_SCHEME",
      /rattle/,
    );
    for (const L of ["vx^2 - y^2", "(vx + vy)^2 - y^2"]) {
      const flat = lagrangian({ ...pendulum, L, constraints: [] });
      expectError(() => simulate(flat, taylor()), "SINGULAR_MATRIX", /singular at y/);
    }
  });
});

describe("your own coefficients", () => {
  const problem = hamiltonian({ H: "p^2/2 - cos(q)", q: 1, p: 0 });
  const w = 1 / (2 - Math.cbrt(2));

  test.each([
    [[w, 1 - 2 * w, w], 4, true],
    [{ weights: [0.3, 0.7] }, 2, false],
    [{ kicks: [1], drifts: [0.5, 0.5] }, 2, true],
    [{ kicks: [7 / 24, 3 / 4, -1 / 24], drifts: [2 / 3, -2 / 3, 1] }, 3, false],
  ])("%j have order %i", (coefficients, order, symmetric) => {
    const scheme = (dt) => composition({ dt, coefficients });
    expect([scheme(1).order, scheme(1).preserves.includes("reversibility")]).toEqual([
      order,
      symmetric,
    ]);
    expectClose(observedOrder(problem, scheme, { dt: 0.05, until: 1 }).order, order, 0.1);
  });

  test("are refused when they are not what they claim", () => {
    const make = (options) => () => composition({ dt: 1, ...options });
    expectError(make({ coefficients: [w, 1 - 2 * w] }), "INVALID_INPUT", /sum to 1/);
    expectError(
      make({ coefficients: [1.35, -1.7, 1.35], order: 4 }),
      "INVALID_INPUT",
      /order 2, not 4/,
    );
    expectError(
      make({ coefficients: { kicks: [1], drifts: [1, 0, 0] } }),
      "INVALID_INPUT",
      /take turns/,
    );
  });
});
