import { simulate } from "phaseflow";
import {
  atoms,
  calculator,
  densityOfStates,
  equationOfState,
  fitVinet,
  greenKubo,
  phonons,
  relax,
  thermalConductivity,
} from "phaseflow/atoms";
import { verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, random, randomArray } from "../support/index.js";
import { ARGON, COPPER, crystal, cubic, primitive } from "./crystals.js";

const REDUCED = { species: "A", mass: 1, units: "consistent" };
const SPRING = { type: "pair", energy: "(r - 1)^2 / 2", cutoff: 1.5 };

describe("relax", () => {
  test("13 Lennard-Jones atoms find the icosahedron of Wales and Doye (1997)", () => {
    const draw = random(3);
    const corners = [1, -1].flatMap((a) => [1.6, -1.6].flatMap((b) => [0, a, b, a, b, 0, b, 0, a]));
    const position = [0, 0, 0, ...corners].map((x) => 0.6 * x + 0.05 * draw());
    const potential = { type: "lennardJones", sigma: 1, epsilon: 1, onset: 4, cutoff: 5 };
    const cluster = atoms({ ...REDUCED, position, potential });
    const result = relax(cluster);
    expectClose(result.energy, -44.326801, 1e-6);
    expect(result.cell).toBeUndefined();
    expectError(() => relax(cluster, { maxIterations: 2 }), "NO_CONVERGENCE", /maxIterations/);
    expectError(() => relax(cluster, { pressure: 0 }), "INVALID_INPUT", /volume/);
  });

  test.each([
    [3.4e-10, 1.65e-21],
    [1e10, 1e30],
  ])("the default tolerance suits lengths of %d and energies of %d", (sigma, epsilon) => {
    const pair = (potential) =>
      relax(atoms({ ...REDUCED, position: [0, 0, 0, 0.3 * sigma, 0, 0], potential })).position;
    const range = { onset: 2 * sigma, cutoff: 3 * sigma };
    const well = pair({ type: "lennardJones", sigma, epsilon, ...range });
    expectRelative(well[3] - well[0], 2 ** (1 / 6) * sigma, 1e-8);
    const spring = pair({ type: "pair", energy: `${epsilon} * (r / ${sigma} - 1)^2`, ...range });
    expectRelative(spring[3] - spring[0], sigma, 1e-8);
  });

  test("a strained crystal comes to rest under a pressure", () => {
    const options = crystal(3, 2.55, COPPER);
    const { position, cell } = relax(atoms(options), { pressure: 0.05 });
    const { forces, stress } = calculator(atoms({ ...options, position, cell })).evaluate();
    expectClose(forces, new Float64Array(81), 2e-8);
    expectClose(stress, [-0.05, -0.05, -0.05, 0, 0, 0], 1e-8);
  });

  test("a slab is strained only in its plane", () => {
    const options = {
      species: "Cu",
      ...cubic(3.6),
      periodic: [true, true, false],
      potential: COPPER,
    };
    const { position, cell } = relax(atoms(options), { pressure: 0 });
    expect([...cell.slice(6)]).toEqual([0, 0, 3.6]);
    expectClose(
      calculator(atoms({ ...options, position, cell })).stress(),
      new Float64Array(6),
      1e-8,
    );
  });
});

describe("fitVinet", () => {
  const volume = [1.1, 0.8, 0.9, 0.95, 1.05, 1.2].map((x) => 2e-29 * x);
  const pressure = volume.map((v) => {
    const x = Math.cbrt(v / 2e-29);
    return ((3e11 * (1 - x)) / x ** 2) * Math.exp(1.5 * 4.5 * (1 - x));
  });

  test("recovers its own curve, in any units and order", () => {
    const fit = fitVinet({ volume, pressure });
    expectRelative(
      [fit.volume, fit.bulkModulus, fit.bulkModulusDerivative],
      [2e-29, 1e11, 5.5],
      1e-10,
    );
  });

  test("needs five points around a minimum", () => {
    const few = { volume: volume.slice(2), pressure: pressure.slice(2) };
    expectError(() => fitVinet(few), "INVALID_INPUT", /5 or more/);
    expectError(() => fitVinet({ volume, energy: volume }), "INVALID_INPUT", /both sides/);
    expectError(() => fitVinet({ volume }), "INVALID_INPUT", /energy or the pressure/);
  });

  test("the atoms relax inside each cell", () => {
    const shaken = atoms(crystal(2, 2.55, COPPER));
    const [stiff, relaxed] = [false, true].map((relax) =>
      equationOfState(shaken, { relax, points: 3 }),
    );
    relaxed.energy.forEach((energy, k) => expect(energy).toBeLessThan(stiff.energy[k] - 0.01));
  });
});

describe("phonons", () => {
  test("a chain of two masses has its two branches", () => {
    const chain = atoms({
      ...REDUCED,
      position: [0, 0, 0, 7, 0, 0],
      mass: [1, 3],
      cell: [2, 0, 0],
      periodic: [true, false, false],
      potential: SPRING,
    });
    const root = Math.sqrt(16 / 9 - (4 / 3) * Math.sin(Math.PI * 0.3) ** 2);
    const branches = [4 / 3 - root, 4 / 3 + root].map(
      (square) => Math.sqrt(square) / (2 * Math.PI),
    );
    expectRelative(phonons(chain).frequencies([0.3, 0, 0]).slice(4), branches, 1e-8);
  });

  test("the modes of a supercell are those of the cell, folded", () => {
    const copper = { species: "Cu", position: [0, 0, 0], cell: primitive(2.55), potential: COPPER };
    const cell = phonons(atoms(copper));
    const folded = [0, 1, 2].flatMap((k) => [...cell.frequencies([(0.2 + k) / 3, 0.1, 0])]);
    const supercell = phonons(atoms({ ...copper, repeat: [3, 1, 1] }));
    expectClose(supercell.frequencies([0.2, 0.1, 0]), Float64Array.from(folded).sort(), 1e-6);
  });
});

test.each([256, 255])("the spectrum of %i samples of a dimer peaks at its normal mode", (count) => {
  const dimer = { species: ["Ar", "Kr"], position: [0, 0, 0, 3.822, 0, 0], potential: ARGON };
  const mode = phonons(atoms(dimer)).frequencies()[5];
  const sim = simulate(atoms({ ...dimer, position: [0, 0, 0, 3.83, 0, 0] }), verlet({ dt: 10 }));
  const velocities = Array.from({ length: count }, () => sim.step(10).state.velocity);
  const { frequency, density } = densityOfStates({
    velocities,
    every: 100,
    mass: sim.parameters.mass,
  });
  const moment = (power) =>
    density.reduce((sum, g, k) => sum + g * frequency[k] ** power, 0) * frequency[1];
  expectClose(moment(0), 1, 1e-6);
  expectRelative(moment(1), mode, 1e-3);
});

describe("greenKubo", () => {
  const settings = { every: 0.5, volume: 2, temperature: 3, units: "consistent" };

  test("equals the sums that define it", () => {
    const flux = randomArray(3 * 41).map((x) => x + 5);
    const centred = [0, 1, 2].map((k) => {
      const values = flux.filter((_, i) => i % 3 === k);
      return values.map((x) => x - values.reduce((a, b) => a + b) / 41);
    });
    const curve = (a, b) => {
      const correlation = (lag) =>
        centred[a].slice(0, 41 - lag).reduce((sum, x, n) => sum + x * centred[b][n + lag], 0) /
        (41 - lag);
      const integral = (lag) =>
        lag < 0
          ? -integral(-lag)
          : lag && integral(lag - 1) + (correlation(lag - 1) + correlation(lag)) / 4;
      const smooth = (lag) => [-2, -1, 0, 1, 2].reduce((sum, k) => sum + integral(lag + k), 0) / 5;
      return Array.from({ length: 20 }, (_, lag) => smooth(lag) / 18);
    };
    const diagonal = [0, 1, 2].map((k) => curve(k, k));
    const ends = diagonal.map((c) => c.findIndex((_, lag) => c[lag + 1] <= c[lag - 1]));
    const result = greenKubo({ ...settings, fluxes: [flux], smoothing: 2 });
    expectClose(
      result.integral,
      diagonal[0].map((x, n) => (x + diagonal[1][n] + diagonal[2][n]) / 3),
      1e-15,
    );
    expectClose(
      result.tensor.slice(0, 2),
      [diagonal[0][ends[0]], curve(0, 1)[Math.max(ends[0], ends[1])]],
      1e-15,
    );
    expect([result.converged, result.standardError]).toEqual([true, undefined]);
  });

  test("finds the integral of a known correlation, within its error bar", () => {
    const draw = random(5);
    const fluxes = Array.from({ length: 12 }, () => {
      const flux = new Float64Array(3 * 8000);
      flux.forEach((_, i) => (flux[i] = 0.8 * (flux[i - 3] ?? 0) + draw()));
      return flux;
    });
    const { conductivity, standardError } = greenKubo({ ...settings, fluxes });
    const exact = ((1 / 3 / (1 - 0.64)) * (1 / 0.2 - 0.5) * 0.5) / 18;
    expectClose(conductivity, exact, 4 * standardError);
    expect(standardError).toBeLessThan(0.03 * exact);
  });

  test("says when the integral is still rising, and refuses a run that is too short", () => {
    const flux = Float64Array.from({ length: 60 }, (_, i) => [1, 0, -1][Math.floor(i / 20)]);
    expect(greenKubo({ ...settings, fluxes: [flux], smoothing: 5 }).converged).toBe(false);
    expectError(
      () => greenKubo({ ...settings, fluxes: [flux], smoothing: 9 }),
      "INVALID_INPUT",
      /needs 36/,
    );
  });
});

test("thermalConductivity is the same in eV and in kcal/mol", () => {
  const run = (units, epsilon) => {
    const potential = { ...ARGON, epsilon, onset: 5, cutoff: 6 };
    const argon = atoms({ species: "Ar", ...cubic(5.376), repeat: [2, 2, 2], potential, units });
    const times = { dt: 10, friction: 2e-3, equilibration: 1000, duration: 3000, smoothing: 200 };
    return thermalConductivity(argon, { ...times, temperature: 70, runs: 2 });
  };
  const [eV, kcal] = [run("eV", 0.01042), run("kcal/mol", 0.01042 / 103.6426965 / 4.184e-4)];
  expect(eV.standardError).toBeGreaterThan(0);
  expectRelative(kcal.conductivity, eV.conductivity, 1e-6);
});
