// A run that has lost its accuracy says so, and one that is sound does not.
import { simulate } from "phaseflow";
import { atoms, langevin, molecules } from "phaseflow/atoms";
import { invariantDrift } from "phaseflow/diagnostics";
import { nbody, wisdomHolman } from "phaseflow/gravity";
import * as odes from "phaseflow/ode";
import { rigidBody } from "phaseflow/rigid";
import { compactLeapfrog, diamond, leapfrog, wave } from "phaseflow/waves";
import { describe, expect, test, vi } from "vitest";
import { warn } from "../../src/core/warnings.js";
import { expectClose, expectError } from "../support/index.js";

const { composition, hamiltonian, linearlyImplicit, ode, rungeKutta, sqq, verlet } = odes;
const spring = (H = "(p^2 + x^2)/2") => hamiltonian({ H, q: { x: 1 }, p: { p: 0 } });
const atRest = (x) => ({ mass: 1, position: [x, 0, 0], velocity: [0, 0, 0] });
const planet = (semiMajorAxis) => ({ mass: 2e-3, orbit: { semiMajorAxis } });
const robertson = ode({
  y: { a: 1, b: 0, c: 0 },
  f: ["-0.04*a + 1e4*b*c", "0.04*a - 1e4*b*c - 3e7*b^2", "3e7*b^2"],
});
const kink = { potential: "1 - cos(u)", domain: [-10, 10], points: 100, u: "4*atan(exp(x))" };

/** The warnings that reach `onWarning`, with nobody reading `warnings`. */
function heard(problem, scheme, until) {
  const messages = [];
  simulate(problem, scheme, { onWarning: (message) => messages.push(message) }).advanceTo(until);
  return messages;
}

describe("a warning", () => {
  test.each([
    ["an unstable oscillator", spring(), verlet({ dt: 2.1 }), 210, /By t = .*energy.*below 2\.1/],
    ["one with a constant added", spring("1e9 + (p^2 + x^2)/2"), verlet({ dt: 1.9 }), 60, /energy/],
    ["a fall", nbody({ G: 1, bodies: [atRest(0), atRest(1)] }), verlet({ dt: 0.01 }), 3, /energy/],
    [
      "a close encounter",
      nbody({ G: 1, bodies: [atRest(0), planet(1), planet(1.15)] }),
      wisdomHolman({ dt: 0.3 }),
      1e5,
      /energy/,
    ],
    [
      "a step of many orbits",
      hamiltonian({
        H: "(px^2 + py^2)/2 - 1/hypot(x, y)",
        q: { x: 0.4, y: 0.1 },
        p: { px: -0.2, py: 1.7 },
      }),
      sqq({ dt: 30 }),
      30,
      /energy/,
    ],
    [
      "a pole",
      wave({ force: "u^3", domain: [0, 5], points: 5, u: 1 }),
      compactLeapfrog({ dt: 0.05 }),
      2,
      /energy/,
    ],
    ["a jump at the seam", wave(kink), diamond({ dt: 0.1 }), 0, /periodic, but u jumps/],
    ["a stiff start", robertson, linearlyImplicit({ dt: 1 }), 400, /half the step changes y/],
    [
      "an invariant of the user's",
      ode({ y: { x: 1, v: 0 }, f: ["v", "-x"], invariants: { radius: "x^2 + v^2" } }),
      rungeKutta({ dt: 0.01, tableau: "euler" }),
      50,
      /radius/,
    ],
  ])("comes for %s", (_, problem, scheme, until, message) => {
    expect(heard(problem, scheme, until).join("\n")).toMatch(message);
  });

  test.each([
    ["a drive", spring("(p^2 + x^2)/2 - x*cos(t)"), verlet({ dt: 0.1 })],
    ["an energy of 0", spring("p^2/2 - cos(x) + cos(1)"), verlet({ dt: 0.3 })],
    [
      "damping",
      ode({ y: { x: 1, v: 0 }, f: ["v", "-x - v/9"], invariants: { energy: "x^2 + v^2" } }),
      rungeKutta({ dt: 0.1 }),
    ],
    [
      "drag",
      nbody({ G: 1, bodies: [atRest(0), planet(1)], acceleration: "[-vx/999, -vy/999, 0]" }),
      wisdomHolman({ dt: 0.05 }),
    ],
    [
      "a start by an unstable point",
      hamiltonian({ H: "p^2/2 - x^2/2 + x^4/4", q: { x: 1e-3 }, p: { p: 0 } }),
      rungeKutta({ dt: 0.05 }),
    ],
    ["a stiff scheme", robertson, rungeKutta({ dt: 1, tableau: "radau" })],
  ])("does not come for %s", (_, problem, scheme) => {
    expect(heard(problem, scheme, 300)).toEqual([]);
  });

  test("is heard once, is there when read, and survives set", () => {
    const onWarning = vi.fn();
    const sim = simulate(spring(), rungeKutta({ dt: 0.22, tableau: "euler" }), { onWarning })
      .step()
      .step(2);
    expect(onWarning).not.toHaveBeenCalled();
    expect(sim.warnings).toHaveLength(1);
    expect(sim.step(100).set({}).step(100).warnings).toHaveLength(1);
    expect(onWarning.mock.calls).toEqual([[sim.warnings[0], { kind: expect.any(String) }]]);
  });

  test("goes to the console once for each kind", () => {
    const spy = vi.spyOn(console, "warn").mockImplementation(() => {});
    for (const message of ["a trial at 1.5", "a trial at -2e-7", "another trial"]) warn(message);
    expect(spy.mock.calls).toEqual([["phaseflow: a trial at 1.5"], ["phaseflow: another trial"]]);
    spy.mockRestore();
  });
});

describe("maxDrift", () => {
  const drift = (sim) => Math.abs(sim.invariants().energy / 0.5 - 1);

  test.each([1, -1])("stops at the last step within it, in direction %d", (direction) => {
    const scheme = rungeKutta({ dt: 0.3 });
    const [whole, cut] = [0, 1].map(() => simulate(spring(), scheme, { maxDrift: 0.01 }));
    const { details } = expectError(() => whole.step(direction * 1e5), "DRIFT_EXCEEDED", /energy/);
    expectError(() => [...cut.sample({ until: direction * 1e4, every: 7 })], "DRIFT_EXCEEDED");
    const plain = simulate(spring(), scheme).step(whole.steps);
    expect([details.t, whole.state, cut.state]).toEqual([whole.t, plain.state, plain.state]);
    expect(drift(plain)).toBeLessThanOrEqual(0.01);
    expect(drift(plain.step(direction))).toBeGreaterThan(0.01);
  });

  test("holds under an adaptive scheme, and after a checkpoint", () => {
    const start = (options) =>
      simulate(spring(), odes.dormandPrince({ tolerance: 1e-5 }), { maxDrift: 1e-3, ...options });
    const sim = start({ resume: start().advanceTo(1).checkpoint() });
    expectError(() => sim.advanceTo(1e6), "DRIFT_EXCEEDED", /tolerance/);
    expectClose(drift(sim), 0.99e-3, 1e-5);
  });

  test("says when there is nothing to hold", () => {
    const sim = simulate(robertson, rungeKutta({ dt: 1e-4 }), { maxDrift: 1e-3 });
    expect(sim.warnings[0]).toMatch(/no effect/);
  });
});

describe("a blow-up is named, and leaves a sane state", () => {
  const argon = atoms({
    species: "Ar",
    position: [0, 0, 0],
    cell: [0, 2.63, 2.63, 2.63, 0, 2.63, 2.63, 2.63, 0],
    repeat: [4, 4, 4],
    temperature: 40,
    potential: { type: "lennardJones", sigma: 3.405, epsilon: 0.01042, onset: 9, cutoff: 10.5 },
  });
  const water = molecules({
    species: "tip4p",
    position: [0, 0, 0],
    cell: [3.1, 3.1, 3.1],
    repeat: [3, 3, 3],
    attitude: "random",
    temperature: 297,
    cutoff: 4.5,
  });
  test.each([
    ["argon", argon, verlet({ dt: 150 })],
    ["argon in a bath", argon, langevin({ dt: 200, temperature: 40, friction: 1e-3 })],
    ["water", water, verlet({ dt: 15 })],
  ])("%s", (_, problem, scheme) => {
    const sim = simulate(problem, scheme);
    const { message } = expectError(() => sim.step(5000), "UNSTABLE_STEP", /blow up/);
    expect(message).not.toMatch(/coincide/);
    expect(sim.diagnostics().temperature).toBeLessThan(1e4);
  });

  test("an oscillator", () => {
    const sim = simulate(spring(), verlet({ dt: 2.1 }));
    expectError(() => sim.step(1e4), "NON_FINITE", /blow up.*dt well below 2\.1/);
    expect(sim.invariants().energy).toBeLessThanOrEqual(1);
  });
});

describe("invariantDrift", () => {
  test("takes a start near 0 for no scale", () => {
    const problem = wave({ ...kink, u: "sech(x - 1.234)", ut: "sech(x - 1.234)" });
    const { momentum } = invariantDrift(problem, leapfrog({ dt: 0.05 }), { until: 5 });
    expect(momentum.relative).toBeLessThan(1e-8);
  });

  test("lists only what is conserved", () => {
    const top = rigidBody({ inertia: [1, 2, 3], momentum: [1, 0, 2], weightMoment: [0, 0, 1] });
    const drifts = invariantDrift(top, composition({ order: 4, dt: 0.05 }), { until: 2 });
    expect(Object.keys(drifts)).toEqual(["energy"]);
    expect(drifts.angularMomentum.conserved).toBe(false);
    const driven = spring("(p^2 + x^2)/2 - x*cos(t)");
    expect(Object.keys(invariantDrift(driven, verlet({ dt: 0.1 }), { until: 1 }))).toEqual([]);
  });
});
