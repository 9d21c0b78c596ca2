import { simulate } from "phaseflow";
import {
  atoms,
  calculator,
  frameOf,
  langevin,
  molecules,
  readXyz,
  relax,
  withoutDrift,
  writeXyz,
} from "phaseflow/atoms";
import { event } from "phaseflow/events";
import { verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray } from "../support/index.js";
import { ARGON, cubic, rockSalt } from "./crystals.js";

const argon = (more) =>
  atoms({ species: "Ar", ...cubic(5.26), potential: { ...ARGON, onset: 6, cutoff: 7 }, ...more });
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const series = (sim, count, stride) =>
  Array.from({ length: count }, () => sim.step(stride).diagnostics());
const bath = { dt: 8, temperature: 40, friction: 2e-3, pressure: 1e-4 };

describe("the ensemble", () => {
  const gas = {
    position: randomArray(9),
    cell: [2, 2, 2],
    skin: 1,
    species: "A",
    units: "consistent",
  };
  const point = { mass: 1, inertia: [1, 2, 2.5], sites: [{ position: [0, 0, 0] }] };
  test.each([
    [
      "atoms",
      atoms({ ...gas, mass: [1, 2, 5], potential: { type: "pair", energy: 0, cutoff: 0.01 } }),
    ],
    ["molecules", molecules({ ...gas, models: { A: point }, cutoff: 0.01 })],
  ])("the volume of three free %s has the gamma distribution", (_, problem) => {
    const scheme = langevin({
      dt: 0.05,
      temperature: 2,
      friction: 1,
      pressure: 0.5,
      pressureTime: 1,
    });
    const sim = simulate(problem, scheme);
    const volumes = Array.from({ length: 3000 }, () => sim.step(80).state.cell[0] ** 3);
    // Its mean is (N + 1) k T / P, and its variance that times k T / P.
    expectRelative(mean(volumes), 16, 0.04);
    expectRelative(mean(volumes.map((v) => (v - 16) ** 2)), 64, 0.12);
  });

  test("the mean of the total pressure is the one asked for, in any units", () => {
    const sim = simulate(argon({ repeat: [2, 2, 1] }), langevin({ ...bath, pressure: 1e-3 })).step(
      500,
    );
    const figures = series(sim, 1200, 10);
    // The noise on the piston leaves a standard error of 0.8%, and the kinetic part is 10%.
    expectRelative(mean(figures.map((f) => f.totalPressure)), 1e-3, 0.03);
    expectRelative(mean(figures.map((f) => f.temperature)), 40, 0.04);
    const [length, mass, time] = [1e-10, 1.66053907e-27, 1e-15];
    const energy = (mass * length ** 2) / time ** 2 / 103.6426965;
    const inSi = atoms({
      ...{ species: "Ar", units: "consistent", mass: 39.948 * mass, ...cubic(5.26 * length) },
      potential: {
        type: "lennardJones",
        sigma: 3.405 * length,
        epsilon: 0.01042 * energy,
        onset: 6 * length,
        cutoff: 7 * length,
      },
    });
    const scaled = {
      dt: 8 * time,
      temperature: 40 * 8.617333262e-5 * energy,
      friction: 2e-3 / time,
      pressure: (1e-4 * energy) / length ** 3,
    };
    const { cell } = simulate(inSi, langevin(scaled)).step(200).state;
    expectRelative(
      cell.map((x) => x / length),
      simulate(argon(), langevin(bath)).step(200).state.cell,
      1e-9,
    );
  });

  test("a cold salt settles in its relaxed cell, however thin the skin", () => {
    const potential = [
      { type: "pair", energy: "1000 * exp(-r / 0.33)", onset: 6, cutoff: 7 },
      { type: "coulomb" },
    ];
    const { cell } = relax(atoms({ ...rockSalt(2.9), potential }), { pressure: 0.01 });
    const scheme = langevin({
      dt: 8,
      temperature: 0,
      friction: 0.01,
      pressure: 0.01,
      pressureTime: 400,
    });
    const sim = simulate(atoms({ ...rockSalt(2.9), potential, skin: 0.05 }), scheme).step(400);
    expectClose(sim.state.cell, cell, 5e-5);
  });
});

test.each(["ewald", "mesh"])(
  "the Coulomb sum by %s holds in a cell that has grown or shrunk",
  (method) => {
    const potential = [
      { type: "pair", energy: "3 / r^2", onset: 5, cutoff: 6 },
      { type: "coulomb", tolerance: 1e-7, method },
    ];
    for (const [charge, pressure] of [
      [0.01, 1e-4],
      [0.1, 3],
    ]) {
      const problem = atoms({
        ...rockSalt(2.8),
        charge: { Na: 2 * charge, Cl: -charge },
        potential,
        temperature: 900,
      });
      const scheme = langevin({
        dt: 1,
        temperature: 900,
        friction: 0.01,
        pressure,
        pressureTime: 100,
      });
      const sim = simulate(problem, scheme, { onWarning() {} }).step(400);
      expect(Math.abs(Math.log(sim.state.cell[0] / 5.6))).toBeGreaterThan(0.25);
      const fresh = simulate(problem, verlet({ dt: 1 }), { onWarning() {} }).set(sim.state);
      for (const name of ["potentialEnergy", "pressure"])
        expectRelative(sim.diagnostics()[name], fresh.diagnostics()[name], 1e-7);
      expectRelative(sim.invariants().energy, fresh.invariants().energy, 1e-7);
    }
  },
);

test("the moving cell reaches the parameters, frames, the calculator, events, checkpoints and set", () => {
  const problem = argon({ temperature: 40 });
  const events = [event({ when: "t - 100" })];
  const sim = simulate(problem, langevin(bath), { events });
  const sample = [...sim.sample({ until: 2400, every: 1200 })].at(-1);
  const { cell } = sim.state;
  const { volume, potentialEnergy, kineticEnergy, stress } = sim.diagnostics();
  expect(Math.abs(cell[0] - 5.26)).toBeGreaterThan(1e-3);
  expectRelative(volume, cell[0] ** 3, 1e-14);
  expect(sim.parameters.cell).toEqual(cell);
  for (const at of [sim, sample])
    expect(readXyz(writeXyz(frameOf(problem, at)))[0].cell).toEqual(cell);
  expectRelative(calculator(problem).stress(sim.state), stress, 1e-10);
  expectRelative(sim.invariants().energy, potentialEnergy + kineticEnergy, 1e-12);
  const resumed = simulate(problem, langevin(bath), { events, resume: sim.checkpoint() });
  expect(resumed.events).toEqual(sim.events);
  const free = simulate(problem, verlet({ dt: 8 })).set(sim.state);
  expectRelative(free.diagnostics().potentialEnergy, potentialEnergy, 1e-12);
  expect(resumed.step(50).state).toEqual(sim.step(50).state);
  expect(sim.set({ velocity: sample.state.velocity }).parameters.cell).toEqual(resumed.state.cell);
});

test("after set, the calculator has the cell and the parameters of the simulation", () => {
  const potential = { type: "pair", energy: "k * (r - 7)^4", cutoff: 7 };
  const problem = argon({ potential, parameters: { k: 1e-3 } });
  const [sim, model] = [simulate(problem, verlet({ dt: 8 })), calculator(problem)];
  expect(Object.keys(sim.state)).toEqual(["position", "velocity"]);
  const before = model.evaluate(sim.state).energy;
  sim.set({ parameters: { cell: [5.5, 0, 0, 0, 5.4, 0, 0, 0.2, 5.3] } });
  expectRelative(model.evaluate(sim.state).energy, sim.diagnostics().potentialEnergy, 1e-13);
  expectRelative(model.evaluate(sim.state).stress, sim.diagnostics().stress, 1e-12);
  sim.set({ parameters: { k: 2e-3 } });
  expectRelative(model.evaluate(sim).energy, sim.diagnostics().potentialEnergy, 1e-13);
  expectRelative(model.evaluate().energy, before, 1e-13);
});

test("a bath heats every freedom, and the drift that it leaves is no heat", () => {
  const problem = argon();
  const warm = simulate(problem, langevin({ dt: 5, temperature: 100, friction: 0.05 })).step(200);
  expectRelative(mean(series(warm, 2000, 15).map((f) => f.temperature)), 100, 0.025);
  const [drifting, still] = [warm.state, withoutDrift(problem, warm.state)].map((state) =>
    simulate(problem, verlet({ dt: 5 })).set(state),
  );
  expectClose(still.invariants().momentum, [0, 0, 0], 1e-15);
  expectRelative(drifting.diagnostics().temperature, still.diagnostics().temperature, 1e-12);
});

test("what cannot be held at a pressure is refused, or fails with a good state", () => {
  const start = (more, scheme = bath) =>
    simulate(argon(more), langevin(scheme), { onWarning() {} });
  expectError(() => start({ periodic: [true, true, false] }), "INVALID_INPUT", /all three/);
  expectError(() => start({ fixed: [0] }), "INVALID_INPUT", /fixed/);
  expectError(() => langevin({ ...bath, pressure: undefined, pressureTime: 9 }), "INVALID_INPUT");
  const crushed = start({}, { ...bath, pressure: 1e5 });
  expectError(() => crushed.step(100), "UNSTABLE_STEP", /collapsing.*energy per volume/s);
  expect(crushed.state.cell[0]).toBe(5.26);
});
