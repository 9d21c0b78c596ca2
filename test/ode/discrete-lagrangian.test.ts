import { simulate } from "phaseflow";
import { invariantDrift, reversibilityDefect, symplecticDefect } from "phaseflow/diagnostics";
import { event } from "phaseflow/events";
import { discreteLagrangian, eulerLagrange, hamiltonian, implicitMidpoint } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray } from "../support/index.js";

const run = (options, more) => simulate(discreteLagrangian(options), eulerLagrange(), more);

describe("a fixed step", () => {
  test.each([1, 2, 3, 5, 8])("the midpoint L of %i driven masses is the implicit midpoint", (n) => {
    const parameters = { m: randomArray(n, 3).map((x) => 2 + x) };
    const V = (q, t) =>
      `sum(i, 0, ${n - 1}, (${q("i")} - ${q(`(i + 1) % ${n}`)}/2)^4 - cos(${q("i")} - ${t}))`;
    const H = `sum(i, 0, ${n - 1}, p[i]^2/(2*m[i])) + ${V((i) => `q[${i}]`, "t")}`;
    const reference = simulate(
      hamiltonian({ H, q: randomArray(n, 1), p: randomArray(n, 2), parameters }),
      implicitMidpoint({ dt: 0.1 }),
      { t0: 2 },
    );
    const start = { q: [reference.state.q, reference.step().state.q] };
    const L =
      `sum(i, 0, ${n - 1}, m[i]*(q1[i] - q0[i])^2)/(2*dt) - ` +
      `dt*${V((i) => `(q0[${i}] + q1[${i}])/2`, "t - dt/2")}`;
    const sim = run({ L, start, dt: 0.1, parameters }, { t0: 2 });
    expectClose(sim.step(50).state.q.slice(n), reference.step(50).state.q, 1e-11);
    expectClose(sim.step(-50).state.q.slice(0, n), start.q[0], 1e-11);
  });

  test("a light body is solved as well as a heavy one, in any units", () => {
    const orbit = (M, m, size) =>
      run({
        L: ({ a0, a1, b0, b1, M, m, GM, dt }) => {
          const square = (p, q) => (p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2;
          const middle = (p, q) => [(p[0] + q[0]) / 2, (p[1] + q[1]) / 2];
          const r = Math.sqrt(square(middle(a0, a1), middle(b0, b1)));
          return (M * square(a0, a1) + m * square(b0, b1)) / (2 * dt) + (dt * GM * m) / r;
        },
        start: {
          a: [
            [0, 0],
            [0.01 * size, 0],
          ],
          b: [
            [size, 0],
            [1.005 * size, 0.1 * size],
          ],
        },
        dt: 0.1,
        parameters: { M, m, GM: size ** 3 },
      })
        .step(200)
        .state.b.map((x) => x / size);
    expectClose(orbit(2e30, 500, 1.5e11), orbit(1, 1e-20, 1), 1e-9);
    expectClose(orbit(1e-7, 1e-30, 1e-10), orbit(1, 1e-20, 1), 1e-9);
  });

  test("an entry that is only rounding does not stall the solve", () => {
    const sim = run({
      L: "((a1 - a0)^2 + 3*(b1 - b0)^2 + (c1 - c0)^2)/(2*dt) - dt*(cosh(a0 - b0) + cosh(b0 + 0.3 - (c0 + 0.1 + 0.2)))",
      start: { a: [1, 1], b: [0, 0], c: [-1, -1] },
      dt: 0.1,
    });
    expectClose(sim.step(500).state.b, [0, 0], 1e-9);
  });

  const charged = {
    L: "m*((x1 - x0)^2 + (y1 - y0)^2)/(2*dt) + B*(x0*y1 - x1*y0)/2 - dt*(x0^2 + y0^2)^2",
    start: { x: [1, 1], y: [0, 0.05] },
    dt: 0.05,
    parameters: { m: 3, B: 2 },
    symmetries: { angularMomentum: { x: "-y", y: "x" } },
  };

  test("a magnetic term keeps its charge, also between steps, and is reversible", () => {
    const problem = discreteLagrangian(charged);
    const { angularMomentum } = invariantDrift(problem, eulerLagrange(), {
      until: 100,
      every: 0.777,
    });
    expect(angularMomentum.relative).toBeLessThan(1e-12);
    expect(reversibilityDefect(problem, eulerLagrange(), { steps: 100 })).toBeLessThan(1e-11);
    expectClose(run(charged).invariants().angularMomentum, 3 + 1, 1e-14);
  });

  test("a pendulum keeps dx0 ∧ dx1, and events and parameters work", () => {
    const pendulum = {
      L: (x0, x1, dt, t, { m }) =>
        (m * (x1 - x0) ** 2) / (2 * dt) + (dt * (Math.cos(x0) + Math.cos(x1))) / 2,
      start: { x: [1e-3, 1e-3 * Math.cos(0.005)] },
      dt: 0.01,
      parameters: { m: 4 },
    };
    const bracket = { fields: ["x"], matrix: [0, 1, -1, 0] };
    const swinging = discreteLagrangian({ ...pendulum, start: { x: [2, 2.01] } });
    expect(symplecticDefect(swinging, eulerLagrange(), { steps: 9, bracket })).toBeLessThan(1e-7);
    const sim = run(pendulum, { events: [event({ when: "x0", stop: true })] }).advanceTo(10);
    expectRelative(sim.t, Math.PI, 1e-5);
    const light = run(pendulum).set({ x: [0, 1e-5], parameters: { m: 1 } });
    expectRelative(light.advanceTo(1.234).state.x[0], 1e-3 * Math.sin(1.234), 1e-4);
  });

  test("a gradient may stand in for L, even as a callback", () => {
    const outside = (x) => x;
    const gradient = ({ x0, y0, x1, y1, m, B, dt }) => {
      const pull = outside(4 * dt * (x0 ** 2 + y0 ** 2));
      const [px, py] = [(m * (x1 - x0)) / dt, (m * (y1 - y0)) / dt];
      return [
        (B * y1) / 2 - px - pull * x0,
        -(B * x1) / 2 - py - pull * y0,
        px - (B * y0) / 2,
        py + (B * x0) / 2,
      ];
    };
    const [given, derived] = [run({ ...charged, L: undefined, gradient }), run(charged)];
    expect(given.backend).toMatch(/^callback/);
    for (const steps of [40, -60])
      expectClose(given.step(steps).state.x, derived.step(steps).state.x, 1e-12);
    expectClose(given.invariants().angularMomentum, 4, 1e-12);
    const L = ({ x0, x1, y0, y1 }) => outside(x0 * x1 + y0 * y1);
    expectError(() => run({ ...charged, L }), "BAD_FORMULA", /outside/);
  });

  test("an L of three points may depend on the time", () => {
    // A beam under the load 24 + 120 t, on which fourth differences are exact.
    const shape = (t) => t ** 4 + t ** 5;
    const options = {
      L: "(w2 - 2*w1 + w0)^2/(2*dt^3) - dt*(24 + 120*(t + dt))*w1",
      start: { w: [1, 1.25, 1.5, 1.75].map(shape) },
      dt: 0.25,
    };
    const sim = run(options, { t0: 1 });
    for (const t of [3, -2]) expectClose(sim.advanceTo(t).state.w[0], shape(t), 1e-9);
  });
});

test.each([0.03, 1e-3, 1e-4])("a varied mesh of %d is solved through its rounding noise", (h) => {
  const sim = run({
    L: "m*((a1 - a0)^2 + (b1 - b0)^2)/(2*(x1 - x0)) + 2*m*(x1 - x0)/hypot(a0 + a1, b0 + b1)",
    start: { x: [0, h], a: [1, 1 - (h * h) / 2], b: [0, 1.1 * h] },
    parameters: { m: 7 },
    mesh: "x",
    symmetries: { energy: { x: -1 } },
  });
  const { energy } = sim.invariants();
  expectRelative(energy, 7 * (1.21 / 2 - 1), 0.01);
  expectRelative(sim.step(20_000).invariants().energy, energy, 1e-11 / h);
});

describe("frames", () => {
  test("a user's own frame restores a symmetry, and its absence is a warning", () => {
    const options = {
      L: "((x1 - x0)^2 + (y1 - y0)^2)/(2*dt) - dt*(x0^4 + y0^4)",
      start: { x: [1, 0.98], y: [0.5, 0.55] },
      dt: 0.05,
      symmetries: { spin: { x: "-y", y: "x" } },
    };
    const frame = {
      element: { angle: "-atan2(y0, x0)" },
      action: { x: "x*cos(angle) - y*sin(angle)", y: "x*sin(angle) + y*cos(angle)" },
    };
    expect(run(options).warnings).toEqual([expect.stringMatching(/spin changes L/)]);
    const framed = run({ ...options, frame });
    const radial = run({ ...options, L: options.L.replace("x0^4 + y0^4", "(x0^2 + y0^2)^2") });
    expect(framed.warnings).toEqual([]);
    expectClose(framed.step(200).state.x, radial.step(200).state.x, 1e-10);
    expectClose(framed.invariants().spin, (0.55 - 0.49) / 0.05, 1e-12);
  });

  test("SE(2) takes differences along and across the first edge", () => {
    const at = (L) =>
      run({ L, start: { a: [1, -2, -2, 0], b: [1, 5, 7, 9] }, frame: "SE(2)" }).diagnostics()
        .lagrangian;
    expectClose(at("a1 + 10*b2 + a0*a2 + b0*b1"), 5 + 10 * -1.2, 1e-14);
  });
});

describe("failures", () => {
  const free = { L: "(x1 - x0)^2", start: { x: [0, 1] } };

  test.each([
    [{ L: undefined }, /give L/],
    [{ start: {} }, /at least one/],
    [{ start: { x: [0, 1, 2] } }, /start.x has 3/],
    [{ start: { x: [[0], [1, 2]] } }, /one length/],
    [{ start: { t: [0, 1] } }, /reserved/],
    [{ start: { x: [0, 1, 2, 3] } }, /does not link x at point 0 with point 2/],
    [{ start: { x: [0, 1], y: [0, 1] } }, /does not link y/],
    [{ mesh: "X" }, /Did you mean "x"/],
    [{ mesh: "x", start: { x: [1, 1] } }, /rises, or falls/],
    [{ symmetries: { shift: { y: 1 } } }, /symmetries.shift names "y"/],
    [{ frame: "SE(2)" }, /acts on the numbers/],
    [{ frame: { element: { x: 1 }, action: {} } }, /both/],
  ])("%j is refused", (change, message) => {
    expectError(() => run({ ...free, ...change }), "INVALID_INPUT", message);
  });

  test("too many variables are refused", () => {
    const start = { x: [new Float64Array(201), new Float64Array(201)] };
    expectError(() => run({ ...free, start }), "LIMIT_EXCEEDED", /200/);
  });

  test.each([
    ["(x1 - x0)^2/(2*dt) + dt*((x0 + x1)/2)^3", "NO_CONVERGENCE"],
    ["(x1 - x0)^2/(2*dt) + dt*x0^4", "NON_FINITE"],
    ["(x1 - x0)^2/(2*dt) - dt*sqrt(3 - x0)", "NON_FINITE"],
  ])("the end of %s gives the time and keeps a good state", (L, code) => {
    const options = { L, start: { x: [1, 1.05] }, dt: 0.05 };
    const sim = run(options);
    const error = expectError(() => sim.step(1000), code);
    expect(error.message).toContain(`t = ${sim.t}`);
    expect(sim.steps).toBeGreaterThan(10);
    expect(sim.state).toEqual(run(options).step(sim.steps).state);
  });

  test("free flight leaves a varied mesh undetermined", () => {
    const sim = run({ L: "(u1 - u0)^2/(x1 - x0)", start: { x: [0, 1], u: [0, 2] }, mesh: "x" });
    expectError(() => sim.step(), "SINGULAR_MATRIX", /do not fix/);
  });
});
