// Langer, Frank and Knoop (2023): the Green-Kubo method, on solid argon.
import { simulate } from "phaseflow";
import { atoms, langevin, thermalConductivity } from "phaseflow/atoms";
import { verlet } from "phaseflow/ode";
import { expect, test } from "vitest";
import { ARGON, cubic } from "../atoms/crystals.js";
import { expectClose } from "../support/index.js";

const argon = atoms({ species: "Ar", ...cubic(5.376), repeat: [4, 4, 4], potential: ARGON });
const bath = { dt: 8, temperature: 70, friction: 1e-3 };

test("256 atoms at 70 K conduct 0.31 W/(m K)", () => {
  const result = thermalConductivity(argon, {
    ...bath,
    equilibration: 12e3,
    duration: 160e3,
    runs: 11,
  });
  expectClose(result.conductivity, 0.31, 0.08);
  expect(result.standardError).toBeLessThan(0.04);
  expect(result.converged).toBe(true);
});

test("their energy stays within 2e-5 eV an atom for 160 ps", () => {
  const { state } = simulate(argon, langevin(bath)).advanceTo(12e3);
  const sim = simulate(argon, verlet({ dt: 8 })).set(state);
  const energies = Array.from({ length: 1000 }, () => sim.step(20).invariants().energy / 256);
  expect(Math.max(...energies) - Math.min(...energies)).toBeLessThan(2e-5);
});
