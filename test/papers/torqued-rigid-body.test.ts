// Celledoni and Säfström (2006).
import { simulate } from "phaseflow";
import { invariantDrift, reversibilityDefect, symplecticDefect } from "phaseflow/diagnostics";
import { composition } from "phaseflow/ode";
import { exactRotation, rigidBody, splitRotation } from "phaseflow/rigid";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";
import { excursion, history, mean } from "../support/rotations.js";

const split = (freeStep) => (dt) => splitRotation({ dt, freeStep });
const [MR, SEJ, SEJ4] = ["mclachlanReich2", "magnus2", "magnus4"].map(split);
const schemes = [MR, SEJ, SEJ4];
const energyError = (problem, scheme, every, until) =>
  invariantDrift(problem, scheme(every), { until, every }).energy;

function verticalDrift(problem, scheme, dt, until) {
  const steps = Math.round(until / dt);
  const values = history(
    simulate(problem, scheme(dt)),
    steps,
    (sim) => sim.invariants().angularMomentum[2],
  );
  return excursion(values) / Math.abs(values[0]);
}

describe("the free body", () => {
  const body = rigidBody({ inertia: [5, 4, 3], momentum: [-1, 0, 2] });
  const exact = simulate(body, exactRotation({ dt: 1 })).step(1).state;

  test("the exact momentum", () => {
    expectClose(exact.momentum, [-0.977908502401, 0.264408656233, 1.993434980992], 1e-12);
  });

  test.each([
    ["magnus2", undefined, [1.935e-4, 4.836e-5], undefined],
    ["magnus4", undefined, [1.085e-7, 6.778e-9], undefined],
    ["mclachlanReich2", [1.486e-3, 3.718e-4], [9.174e-4, 2.298e-4], 2.399e-3],
    ["mclachlanReich4", [1.495e-5, 9.292e-7], [1.431e-5, 9.019e-7], 6.455e-5],
    ["moserVeselov2", [1.926e-3, 4.763e-4], [2.685e-3, 6.65e-4], undefined],
    ["moserVeselov4", [1.384e-5, 8.554e-7], [1.144e-3, 2.815e-4], undefined],
    ["moserVeselov6", [9.95e-8, 1.538e-9], [1.116e-3, 2.798e-4], undefined],
  ])("%s", (name, momentum, attitude, energy) => {
    const ends = [1 / 4, 1 / 8].map((dt) => simulate(body, split(name)(dt)).advanceTo(1).state);
    const errors = (field) => ends.map((state) => gap(state[field], exact[field]));
    if (momentum) expectRelative(errors("momentum"), momentum, 0.02);
    else expectClose(errors("momentum"), [0, 0], 1e-14);
    expectRelative(errors("attitude"), attitude, 0.02);
    const drift = invariantDrift(body, split(name)(0.4), { until: 400, every: 0.4 });
    if (energy) expectRelative(drift.energy.absolute, energy, 0.02);
    else expect(drift.energy.absolute).toBeLessThan(1e-12);
    const { preserves } = split(name)(0.4);
    expect(drift.angularMomentum.absolute < 1e-12).toBe(preserves.includes("angular momentum"));
    expect(symplecticDefect(body, split(name)(0.8)) < 1e-8).toBe(
      preserves.includes("symplectic form"),
    );
    expect(reversibilityDefect(body, split(name)(0.4), { steps: 10 })).toBeLessThan(1e-13);
  });

  test("every step leaves a body at rest alone", () => {
    const still = rigidBody({ inertia: [5, 4, 3], momentum: [0, 0, 0] });
    for (const name of [
      "exact",
      "hermite3",
      "magnus2",
      "magnus4",
      "mclachlanReich4",
      "moserVeselov6",
    ]) {
      const sim = simulate(still, split(name)(1));
      const { attitude } = sim.state;
      expectClose(sim.step(3).state.attitude, attitude, 0);
    }
  });

  test("the Moser-Veselov iteration converges at a step of 1, and says so when it does not", () => {
    expect(simulate(body, split("moserVeselov2")(1)).step(100).t).toBe(100);
    const sim = simulate(body, split("moserVeselov2")(2));
    expectError(() => sim.step(100), "NO_CONVERGENCE", /Moser-Veselov.*smaller dt/);
    expect(sim.state.momentum.every(Number.isFinite)).toBe(true);
  });
});

const heavy = (options) => rigidBody({ weightMoment: [0, 0, 1], ...options });

describe("the large heavy top", () => {
  const top = heavy({ inertia: [1000, 5000, 6000], angularVelocity: [10, 10, 10] });

  test("energy", () => {
    const errors = (dt) => schemes.map((scheme) => energyError(top, scheme, dt, 100).absolute);
    expectClose(simulate(top, MR(1)).invariants().energy, 600001, 1e-9);
    expectRelative(errors(0.01), [31.47, 4.385e-3, 3.578e-3], 0.02);
    expectRelative(errors(0.05), [1273, 0.1159, 0.09191], 0.02);
    const [lost, ...kept] = errors(0.1);
    expect(lost).toBeGreaterThan(1e4);
    expectRelative(kept, [0.6157, 0.4265], 0.02);
  });

  test("the vertical angular momentum", () => {
    const [kept, ...lost] = schemes.map((scheme) => verticalDrift(top, scheme, 0.01, 100));
    expect(kept).toBeLessThan(1e-12);
    expectRelative(lost, [1.828e-3, 1.786e-6], 0.02);
  });

  test("attitude", () => {
    const { attitude } = simulate(top, composition({ order: 8, dt: 0.002 })).advanceTo(1).state;
    const errors = (dt) =>
      schemes.map((scheme) => gap(simulate(top, scheme(dt)).advanceTo(1).state.attitude, attitude));
    expectRelative(errors(0.02), [4.352e-2, 1.248e-2, 1.115e-4], 0.02);
    expectRelative(errors(0.01), [1.068e-2, 3.111e-3, 6.977e-6], 0.02);
    const [a, b] = [MR, SEJ].map((scheme) =>
      history(simulate(top, scheme(0.01)), 1e4, (sim) => sim.state.attitude.slice(6)),
    );
    const distances = a.map((gamma, k) => Math.hypot(...gamma.map((x, i) => x - b[k][i])));
    expectRelative(mean(distances), 0.248, 0.02);
  });
});

describe("the satellite", () => {
  const body = rigidBody({
    inertia: [1.7e4, 3.7e4, 5.4e4],
    angularVelocity: [15, -15, 15],
    gravityGradient: (3 * 3.986e14) / 1.5e5 ** 3,
  });

  test("energy", () => {
    const errors = (dt) => schemes.map((scheme) => energyError(body, scheme, dt, 400).relative);
    expectClose(simulate(body, MR(1)).invariants().energy, 12159566.4, 0.05);
    expectRelative(errors(0.05), [6.07e-3, 2.08e-4, 1.43e-4], 0.1);
    const [lost, sej, sej4] = errors(0.1);
    expect(lost).toBeGreaterThan(0.1);
    expectClose([sej / 1.26e-3, sej4 / 6.66e-4].map(Math.log2), [0, 0], 1);
  });

  test("a good energy hides the loss of the vertical momentum, which the exact step keeps", () => {
    expect(verticalDrift(body, SEJ, 0.1, 400)).toBeGreaterThan(0.4);
    expect(verticalDrift(body, SEJ4, 0.1, 400)).toBeGreaterThan(0.03);
    expect(verticalDrift(body, split("exact"), 0.1, 400)).toBeLessThan(1e-12);
  });
});

describe("the small heavy top", () => {
  const inertia = [1, 2, 3];

  test.each([
    [1, [5.26e-5, 5.394e-5]],
    [10, [0.3039, 5.759e-3]],
  ])("mean energy error at spin %i", (spin, expected) => {
    const top = heavy({ inertia, angularVelocity: [spin, 2 * spin, 3 * spin] });
    const errors = [MR, SEJ].map((scheme) => {
      const energies = history(simulate(top, scheme(0.01)), 1000, (sim) => sim.invariants().energy);
      return mean(energies.map((energy) => Math.abs(energy - energies[0])));
    });
    expectRelative(errors, expected, 0.02);
  });

  test.each([
    ["MR", MR, [-1.174148634, -3.5998977503, 9.1905216955]],
    ["SEJ", SEJ, [-1.2107452042, -3.5436505303, 9.208537316]],
    ["SEJ4", SEJ4, [-1.2097939216, -3.5468335144, 9.2069243801]],
  ])("ten steps of %s", (_, scheme, momentum) => {
    const top = heavy({ inertia, momentum: [1, 4, 9] });
    expectClose(simulate(top, scheme(0.1)).step(10).state.momentum, momentum, 1e-9);
    expect(reversibilityDefect(top, scheme(0.1))).toBeLessThan(1e-13);
  });

  test("the Magnus steps are not Poisson maps", () => {
    const top = heavy({
      inertia,
      momentum: [1, 4, 9],
      attitude: [1, 0, 0, 0, 0.8, -0.6, 0, 0.6, 0.8],
    });
    const [mr, sej, sej4, exact] = [...schemes, split("exact")].map((scheme) =>
      symplecticDefect(top, scheme(0.2)),
    );
    expect(Math.max(mr, exact)).toBeLessThan(1e-7);
    // Over all three rows of the attitude; the vertical alone gives these figures.
    expect(sej).toBeGreaterThan(0.98 * 5.66e-2);
    expect(sej4).toBeGreaterThan(0.98 * 2.37e-4);
  });
});
