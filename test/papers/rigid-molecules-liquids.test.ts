// van Zon and Schofield (2007), interacting molecules. Figures are from an independent
// implementation, test/reference/rigid-molecules-liquids.ts. It does not regenerate 0.003018, which
// is one draw of a chaotic run.
import { simulate } from "phaseflow";
import { molecules } from "phaseflow/atoms";
import { observedOrder, reversibilityDefect, symplecticDefect } from "phaseflow/diagnostics";
import { rigidBody, splitRotation } from "phaseflow/rigid";
import { describe, expect, test } from "vitest";
import { DIMER, fluctuations, liquid, sier2, sier4 } from "../atoms/water.js";
import { expectClose, expectRelative, gap } from "../support/index.js";

const baseline = (freeStep) => (dt) => splitRotation({ dt, freeStep });

describe("the water dimer", () => {
  const dimer = molecules(DIMER);

  test("its energy at the start, and its place after 200 fs", () => {
    const sim = simulate(dimer, sier2(2));
    expectClose(sim.diagnostics().potentialEnergy, -2.9394894596, 1e-9);
    expectClose(
      sim.step(100).state.position.slice(0, 3),
      [0.24070472, 0.03171096, 0.25540033],
      1e-8,
    );
  });

  test.each([
    ["SIER2", 2, sier2, 1.283e-2],
    ["SIER2", 1, sier2, 3.198e-3],
    ["SIER4", 2, sier4, 7.458e-6],
    ["SIER4", 1, sier4, 4.773e-7],
  ])("%s at %i fs: the energy error, the momenta and the way back", (_, dt, scheme, expected) => {
    const sim = simulate(dimer, scheme(dt));
    const start = sim.invariants();
    let worst = 0;
    while (sim.t < 200) worst = Math.max(worst, gap(sim.step(1).invariants().energy, start.energy));
    expectRelative(worst, expected, 0.01);
    expectClose(sim.invariants().momentum, start.momentum, 1e-13);
    expectClose(sim.invariants().angularMomentum, start.angularMomentum, 1e-13);
    expect(reversibilityDefect(dimer, scheme(dt), { steps: 200 / dt })).toBeLessThan(1e-10);
  });

  test.each([
    ["SIER2", sier2, 2, true],
    ["SIER4", sier4, 4, true],
    ["MRDL", baseline("mclachlanReich2"), 2, true],
    ["SEJ4", baseline("magnus4"), 2, false],
  ])("%s: order and symplecticity", (_, scheme, order, symplectic) => {
    expectClose(observedOrder(dimer, scheme, { dt: 2, until: 40 }).order, order, 0.05);
    expect(symplecticDefect(dimer, scheme(20)) < 1e-7).toBe(symplectic);
  });
});

describe("one molecule in a field", () => {
  const dipole = 1.04 * (0.9572 * Math.cos((104.52 * Math.PI) / 360) - 0.15);
  const water = (nudge = 0) =>
    molecules({
      ...{ species: "tip4p", units: "kcal/mol", position: [0, 0, 0] },
      attitude: [Math.sin(0.5), 0, 0, Math.cos(0.5)],
      momentum: [0.012 * (1 + nudge), -0.02, 0.015],
      field: [0, 0, 1e-4 / 4.184e-4 / dipole],
    });
  const percent = (problem, scheme, steps) => 100 * fluctuations(problem, scheme, steps).ratio;

  test.each([
    ["MRDL", baseline("mclachlanReich2"), 0.1063],
    ["SEJ4", baseline("magnus4"), 0.1185],
    ["SIER2", sier2, 0.1185],
  ])("the energy error under %s", (_, scheme, expected) => {
    expectRelative(percent(water(), scheme(4.2), 1000), expected, 0.01);
  });

  test("SIER4 follows a single top under the same torque, until chaos parts them", () => {
    const { attitude, momentum } = simulate(water(), sier4(16.8)).state;
    const [oxygen, hydrogen, half] = [15.9994, 1.008, (104.52 * Math.PI) / 360];
    const reduced = (2 * hydrogen * oxygen) / (oxygen + 2 * hydrogen);
    const [x, z] = [
      reduced * (0.9572 * Math.cos(half)) ** 2,
      2 * hydrogen * (0.9572 * Math.sin(half)) ** 2,
    ];
    const top = rigidBody({ inertia: [x, x + z, z], attitude, momentum, potential: "-1e-4 * R33" });
    const [alone, molecule, nudged] = [top, water(), water(1e-15)].map((problem) =>
      simulate(problem, sier4(16.8)).step(250),
    );
    expectClose(molecule.state.attitude, alone.state.attitude, 1e-8);
    expectClose(molecule.state.attitude, nudged.state.attitude, 1e-9);
    expect(gap(molecule.step(750).state.attitude, nudged.step(750).state.attitude)).toBeGreaterThan(
      0.01,
    );
  });

  test("the reference for SIER4 is within 1% of a run whose start differs by round-off", () => {
    const found = Array.from({ length: 30 }, (_, i) =>
      percent(water(i * 1e-15), sier4(16.8), 1000),
    );
    expect(Math.min(...found.map((x) => Math.abs(x / 0.003018 - 1)))).toBeLessThan(0.01);
    expectRelative(
      found,
      found.map(() => 0.00285),
      0.08,
    );
  });
});

test("in a small liquid, SIER4 beats SIER2 at 1 fs a force and loses at 3", () => {
  const water = liquid(4, { onset: 5, cutoff: 6.2 }, 600);
  const [fine, coarse] = [1, 3].map((cost) => [
    fluctuations(water, sier2(cost), 20, 12 / cost).ratio,
    fluctuations(water, sier4(4 * cost), 20, 3 / cost).ratio,
  ]);
  expect(fine[0]).toBeLessThan(0.01);
  expect(fine[1]).toBeLessThan(fine[0] / 4);
  expect(coarse[1]).toBeGreaterThan(coarse[0]);
});
