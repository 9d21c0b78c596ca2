// Sound problems run, defaults are safe, and what a scheme says of itself is true.
import { simulate } from "phaseflow";
import { invariantDrift } from "phaseflow/diagnostics";
import { compile } from "phaseflow/formula";
import * as odes from "phaseflow/ode";
import { rigidBody } from "phaseflow/rigid";
import { implicitLieEuler, magneticSlab } from "phaseflow/spin";
import { evolutionProjection } from "phaseflow/transport";
import * as waves from "phaseflow/waves";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative } from "../support/index.js";

const { hamiltonian, linearlyImplicit, ode, rungeKutta, verlet } = odes;
const { rod, staggeredRheology, wave } = waves;
const largest = (values) => Math.max(...values.map(Math.abs));

describe("on the edge of stability", () => {
  const bar = { domain: [0, 1], points: 101, left: "fixed", right: "fixed", velocity: "x" };

  test("a rod's default step is safe between fixed ends, and the limit itself warns", () => {
    const sim = simulate(rod(bar), staggeredRheology()).advanceTo(100);
    expect(largest(sim.state.stress)).toBeLessThan(1.5);
    expect(sim.warnings).toEqual([]);
    expect(simulate(rod(bar), staggeredRheology({ courant: 1 })).warnings[0]).toMatch(/limit/);
  });

  test("a viscous rod turns its kinetic energy into as much heat", () => {
    const problem = rod({ ...bar, left: "free", viscosity: 5, relaxationTime: 1.25 });
    const sim = simulate(problem, staggeredRheology()).advanceTo(100);
    expectRelative(sim.diagnostics().thermal, 1 / 6, 0.03);
  });

  test.each([
    ["squares", "neumann", waves.variationalCells({ dt: 0.02, cell: "square" })],
    ["triangles", "neumann", waves.variationalCells({ dt: 1 / 21 })],
    ["leapfrog", "periodic", waves.leapfrog({ dt: 1 / 22 })],
    ["verlet", "periodic", verlet({ dt: 1 / 22 })],
  ])("%s grow no sawtooth", (_, boundary, scheme) => {
    const ut = boundary === "neumann" ? "x - 0.5" : "x - 21/44";
    const sim = simulate(wave({ domain: [0, 1], points: 22, boundary, u: 0, ut }), scheme);
    expect(largest(sim.advanceTo(1e3).state.u)).toBeLessThan(0.13);
  });

  test("the central difference suggests a step that is stable", () => {
    const problem = odes.harmonicOscillator({ frequency: 2, z: 1, velocity: 1 });
    const start = (dt) =>
      simulate(problem, odes.coherentDifference({ dt, coefficient: "central" }));
    const { largestDt } = expectError(() => start(1), "UNSTABLE_STEP").details;
    expect(largest(start(largestDt).step(1e5).state.z)).toBeLessThan(2);
  });

  test("a one-sided box is refused on a coarse grid, or told its limit", () => {
    const start = (dx, dt) =>
      simulate(
        waves.camassaHolm({ domain: [0, 20 * dx], points: 20, u: `1 + sin(pi*x/${10 * dx})/10` }),
        waves.eulerBox({ dt, form: "rightward" }),
      );
    expectError(() => start(3, 0.1), "INVALID_INPUT", /dx is below 2/);
    const { largestDt } = expectError(() => start(1.9, 0.1), "UNSTABLE_STEP").details;
    expect(largest(start(1.9, largestDt).step(2000).state.u)).toBeLessThan(1.2);
  });
});

describe("what is claimed", () => {
  test("a projection leaves leapfrog of order 1", () => {
    const orders = [{}, { projection: "none" }, { mesh: "fixed" }].map(
      (options) => evolutionProjection({ dt: 1, stepping: "leapfrog", ...options }).order,
    );
    expect(orders).toEqual([1, 2, 2]);
  });

  test("KdV's energy is that of the scheme at work", () => {
    const problem = waves.kdv({
      domain: [0, 2],
      points: 128,
      eta: 1,
      delta: 0.022,
      u: "cos(pi*x)",
    });
    const drift = (scheme) => invariantDrift(problem, scheme, { until: 1, every: 0.1 });
    expect(drift(waves.fourierMidpoint({ dt: 5e-4 })).energy.absolute).toBeLessThan(1e-6);
    expect(drift(waves.zabuskyKruskal({ dt: 5e-4 })).momentum.relative).toBeLessThan(1e-5);
  });

  test("a fitted basis that is dependent, or has underflowed, is named", () => {
    const decay = ode({ y: 1, f: "-y" });
    const start = (basis, t0) => simulate(decay, odes.fittedRungeKutta({ basis, dt: 0.1 }), { t0 });
    expectError(() => start(["t", "2*t"], 0), "SINGULAR_MATRIX", /independent/);
    expectError(
      () => start(["t", "exp(-50*t)"], 20).step(),
      "OUT_OF_DOMAIN",
      /underflow.*exponents/,
    );
    expectClose(start(["t", "t^2", "t^3"], 1e4).step(10).state.y, Math.exp(-1), 1e-9);
  });
});

describe("implicit solves", () => {
  const heat = (n, offset, asCallback) => {
    const rate = { k: (n / (2 * Math.PI)) ** 2 };
    const y = Array.from({ length: n }, (_, i) => offset + Math.sin((2 * Math.PI * i) / n));
    const second = (u, i) => rate.k * (u[(i + 1) % n] - 2 * u[i] + u[(i + n - 1) % n]);
    const text = (_, i) => `k*(y[${(i + 1) % n}] - 2*y[${i}] + y[${(i + n - 1) % n}])`;
    const f = asCallback ? (_, u) => Array.from(u, (__, i) => second(u, i)) : y.map(text);
    return ode({ y, f, parameters: rate });
  };
  const schemes = [
    rungeKutta({ dt: 0.1, tableau: "radau", solver: "newton" }),
    rungeKutta({ dt: 0.1, tableau: "backwardEuler" }),
    odes.implicitMidpoint({ dt: 0.1 }),
    linearlyImplicit({ dt: 0.1 }),
  ];

  test.each([
    [32, false],
    [32, true],
    [204, false],
  ])("hold entries near 0, of %d (callback: %s)", (n, asCallback) => {
    const [plain, raised] = [0, 2].map((offset) => heat(n, offset, asCallback));
    for (const scheme of n > 100 ? schemes.slice(1) : schemes) {
      const [u, v] = [plain, raised].map((problem) => simulate(problem, scheme).step(10).state.y);
      expectClose(
        u,
        v.map((x) => x - 2),
        1e-6,
      );
      expectClose(u[n / 4], Math.exp(-1), 0.02);
    }
  });

  test("Strauss and Vázquez's scheme takes a large amplitude", () => {
    const problem = wave({ potential: "u^4/4", domain: [0, 10], points: 20, u: "5*sin(pi*x/5)" });
    const { energy } = invariantDrift(problem, waves.straussVazquez({ dt: 0.5 }), {
      until: 50,
      every: 5,
    });
    expect(energy.relative).toBeLessThan(1e-12);
  });

  test("a stiff slab relaxes as a coarse one does", () => {
    const [fine, coarse] = [300, 100].map((points) => {
      const slab = magneticSlab({
        points,
        spin: ["cos(x)", "sin(x)", 0],
        exchange: 1,
        damping: 0.1,
      });
      return simulate(slab, implicitLieEuler({ dt: 0.1 }))
        .step(5)
        .invariants().energy;
    });
    expectRelative(fine, coarse, 0.02);
  });

  test.each([
    [9.1e-31, 1e15, 1e-10],
    [6e24, 2e-7, 1e11],
  ])("adaptive sqq follows an oscillator of mass %d", (m, w, size) => {
    for (const [x, p] of [
      [size, 0],
      [0, m * w * size],
    ]) {
      const H = "p^2/(2*m) + m*w^2*x^2/2";
      const problem = hamiltonian({ H, q: { x }, p: { p }, parameters: { m, w } });
      const { state } = simulate(problem, odes.sqq({ dt: 0.1 / w, adaptive: true })).advanceTo(
        20 / w,
      );
      expectClose(state.q[0] / size, x ? Math.cos(20) : Math.sin(20), 1e-7);
    }
  });
});

describe("formulas", () => {
  test.each(["-50/(1 + exp(2*x))", "-sech(x)^2", "-1/cosh(x)^2"])("%s is flat far out", (V) => {
    const problem = hamiltonian({ H: `p^2/2 + ${V}`, q: { x: 340 }, p: { p: 10 } });
    for (const scheme of [verlet({ dt: 0.01 }), linearlyImplicit({ dt: 0.01 })])
      expectClose(simulate(problem, scheme).advanceTo(50).state.q, 840, 1e-8);
  });

  test.each(["w*hypot(u, w)", "w*abs(w)^0.5*sqrt(abs(w))", "w*abs(w)^0.3*abs(w)^0.7"])(
    "the drag %s has a slope at rest",
    (drag) => {
      const problem = ode({ y: { u: 0, w: 0 }, f: ["0", `-1 - ${drag}`] });
      const { y } = simulate(problem, linearlyImplicit({ dt: 0.001 })).advanceTo(1).state;
      expectClose(y[1], -Math.tanh(1), 1e-6);
    },
  );

  test("a sum of many terms compiles", () => {
    const [sum] = compile("sum(i, 1, 20000, sin(i*x))").evaluate({ x: [0.3] });
    expectClose(sum, (Math.sin(3000) * Math.sin(3000.15)) / Math.sin(0.15), 1e-8);
  });
});

test("a Noether generator may use the time", () => {
  // L is the same in a frame that moves, if the velocity y moves with it.
  const problem = odes.discreteLagrangian({
    L: "((x1 - x0) - dt*(y0 + y1)/2)^2/(2*dt) + (y1 - y0)^2/(2*dt)",
    start: { x: [0, 0.2], y: [1, 1.05] },
    dt: 0.1,
    symmetries: { boost: { x: "t", y: "1" } },
  });
  const { boost } = invariantDrift(problem, odes.eulerLagrange(), { until: 5, every: 1 });
  expect([boost.conserved, boost.relative < 1e-10]).toEqual([true, true]);
});

test("a torque may come with its own potential", () => {
  const top = { inertia: [1, 2, 3], momentum: [1, -2, 3] };
  const own = rigidBody({ ...top, torque: "[R32, -R31, 0]", torquePotential: "R33" });
  const [a, b] = [own, rigidBody({ ...top, potential: "R33" })].map(
    (problem) =>
      simulate(problem, verlet({ dt: 0.01 }))
        .step(300)
        .invariants().energy,
  );
  expectClose(a, b, 1e-12);
});

test("a mistake within one form of an option is named", () => {
  const make = () => rod({ domain: [0, 1], points: 11, left: { stress: [0, 1, 2] } });
  expectError(make, "INVALID_INPUT", /left\.stress must be a formula/);
});
