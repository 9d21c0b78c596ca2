import { simulate } from "phaseflow";
import { atoms, calculator, molecules, phonons, relax } from "phaseflow/atoms";
import { observedOrder, reversibilityDefect } from "phaseflow/diagnostics";
import { verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap, randomArray } from "../support/index.js";
import { columnSums, COPPER, primitive, rockSalt } from "./crystals.js";

const MADELUNG = 1.7475645946331822;
const METHODS = ["ewald", "mesh"];
const REDUCED = { mass: 1, units: "consistent" };
const quiet = { onWarning() {} };
const coulomb = (tolerance, method) => ({ type: "coulomb", tolerance, method });
const evaluate = (options) => calculator(atoms({ ...REDUCED, ...options })).evaluate();
const rms = (values) => Math.hypot(...values) / Math.sqrt(values.length / 3);

/** A neutral jumble of unequal charges, one to a unit of volume, in an oblique cell. */
function jumble(count) {
  const edge = Math.cbrt(count);
  const drawn = randomArray(count, 3);
  const mean = drawn.reduce((a, b) => a + b) / count;
  return {
    species: "A",
    position: randomArray(3 * count, 4).map((x) => 2 * edge * x),
    cell: [1.25, 0, 0, 0.4, 1, 0, -0.5, 0.3, 0.8].map((x) => edge * x),
    charge: drawn.map((q) => Math.sqrt(3) * (q - mean)),
  };
}

describe.each(METHODS)("by the method %s", (method) => {
  test.each([1e-3, undefined, 1e-8, 1e-12])(
    "rock salt has its Madelung constant to %s",
    (tolerance) => {
      const oblique = {
        ...rockSalt(1),
        species: ["Na", "Cl"],
        position: [0, 0, 0, 1, 0, 0],
        cell: primitive(Math.SQRT2),
      };
      for (const cell of [oblique, { ...rockSalt(1), repeat: [2, 1, 3] }]) {
        const { energy, energies, stress } = evaluate({
          ...cell,
          potential: coulomb(tolerance, method),
        });
        expectRelative((-2 * energy) / energies.length, MADELUNG, tolerance ?? 1e-5);
        expectClose(
          stress,
          [1, 1, 1, 0, 0, 0].map((x) => (x * MADELUNG) / 6),
          3 * (tolerance ?? 1e-5),
        );
      }
    },
  );

  test.each([2, 7, 65])("the forces on %i charges meet the tolerance, and add up to 0", (count) => {
    const exact = evaluate({ ...jumble(count), potential: coulomb(1e-11, "ewald") });
    for (const tolerance of [1e-2, 1e-4, 1e-7]) {
      const { forces, energies } = evaluate({
        ...jumble(count),
        potential: coulomb(tolerance, method),
      });
      expect(rms(forces.map((f, i) => f - exact.forces[i]))).toBeLessThan(tolerance);
      expectClose(energies, exact.energies, 2 * tolerance);
      expectClose(columnSums(forces, 3), [0, 0, 0], 1e-10);
    }
  });

  test("forces and stress are the derivatives of the energy, with a net charge too", () => {
    const options = { ...jumble(5), charge: [1, -1, 2, 0, 0.5], potential: coulomb(1e-9, method) };
    const model = calculator(atoms({ ...REDUCED, ...options }));
    const moved = (by) =>
      model.evaluate({ position: options.position.map((x, i) => x + by * (i === 7)) }).energy;
    expectRelative(model.evaluate().forces[7], (moved(-1e-6) - moved(1e-6)) / 2e-6, 1e-6);
    expectRelative(model.stress(), model.stress(undefined, { form: "finiteDifference" }), 1e-6);
  });

  test("a lone charge has the energy of Wigner's cubic lattice, and a warning", () => {
    const options = { ...REDUCED, species: "A", position: [0.3, 0, 0], cell: [2, 2, 2], charge: 1 };
    const sim = simulate(
      atoms({ ...options, potential: coulomb(1e-8, method) }),
      verlet({ dt: 1 }),
      quiet,
    );
    expectRelative(sim.invariants().energy, -2.837297479 / 4, 1e-8);
    expect(sim.warnings.join()).toMatch(/net charge of 1,/);
  });
});

const REPULSION = { type: "pair", energy: "1000 * exp(-r / 0.33)", onset: 6, cutoff: 7 };
const salt = (more) => ({ ...rockSalt(2.8), potential: [REPULSION, coulomb(1e-7)], ...more });

test("open space has the plain sum over pairs", () => {
  const { energy, forces } = evaluate({
    species: "A",
    position: [0, 0, 0, 3, 0, 0, 0, 400, 0],
    charge: [1, -2, 4],
    potential: coulomb(),
  });
  expectRelative(energy, -2 / 3 + 4 / 400 - 8 / Math.hypot(3, 400), 1e-14);
  expectRelative(forces.slice(0, 3), [2 / 9, -4 / 160_000, 0], 1e-14);
});

test("charges are summed with layers, and a salt relaxes and runs", () => {
  const options = salt({ position: rockSalt(2.8).position.map((x, i) => x + 0.1 * Math.sin(i)) });
  const [both, ...parts] = [[COPPER, coulomb(1e-9)], COPPER, coulomb(1e-9)].map((potential) =>
    calculator(
      atoms({ ...options, potential, charge: potential === COPPER ? undefined : options.charge }),
    ).evaluate(),
  );
  for (const name of ["energies", "forces", "stress"])
    expectClose(
      both[name],
      parts[0][name].map((x, i) => x + parts[1][name][i]),
      1e-8,
    );
  const { cell, position } = relax(atoms(salt()), { pressure: 0 });
  expectClose(calculator(atoms(salt())).stress({ cell, position }), new Array(6).fill(0), 1e-7);
  const warm = atoms(salt({ temperature: 600 }));
  expectClose(observedOrder(warm, (dt) => verlet({ dt }), { until: 40, dt: 4 }).order, 2, 0.05);
  expect(reversibilityDefect(warm, verlet({ dt: 4 }), { steps: 20 })).toBeLessThan(1e-12);
});

test("what a long range does not allow is refused", () => {
  const problem = atoms(salt({ temperature: 300 }));
  const model = calculator(problem);
  expect(model.evaluate().heatFlux).toBeUndefined();
  expect(simulate(problem, verlet({ dt: 1 })).diagnostics()).not.toHaveProperty("heatFlux");
  for (const act of [model.heatFlux, model.atomicStress, model.pairForces, () => phonons(problem)])
    expectError(() => act(), "INVALID_INPUT", /short range/);
  expectError(() => atoms(salt({ charge: undefined })), "INVALID_INPUT", /needs the option charge/);
  expectError(() => atoms(salt({ charge: { Na: 1 } })), "INVALID_INPUT", /charge has no entry/);
  expectError(() => atoms(salt({ periodic: [true, true, false] })), "INVALID_INPUT", /slab/);
  expectError(
    () => atoms(salt({ potential: { type: "coulomb", cutoff: 1e-3 } })),
    "LIMIT_EXCEEDED",
  );
  expect(
    simulate(atoms(salt({ potential: REPULSION })), verlet({ dt: 1 }), quiet).warnings.join(),
  ).toMatch(/no effect/);
});

describe("molecules", () => {
  const ion = (charge) => ({
    mass: 23,
    inertia: [1, 1, 1],
    sites: [{ position: [0, 0, 0], charge }],
  });
  const { species, position, cell } = rockSalt(2.82);
  const ions = { species, position, cell, models: { Na: ion(1), Cl: ion(-1) }, cutoff: 9 };

  test("ions with a plain cut-off are warned of, and have their Madelung energy with the sum", () => {
    const [cut, summed] = [undefined, coulomb()].map((potential) =>
      simulate(molecules({ ...ions, potential }), verlet({ dt: 1 }), quiet),
    );
    expect(cut.warnings.join()).toMatch(/Coulomb sum.*type: "coulomb"/);
    expect(summed.warnings).toEqual([]);
    expectRelative(summed.invariants().energy / 4, (-MADELUNG * 14.399645) / 2.82, 1e-5);
  });

  const water = (species, more) => ({
    species,
    position: [0, 0, 0, 2.9, 0.3, 0.2, 0.4, 3, 1],
    attitude: "random",
    temperature: 300,
    ...more,
  });

  test.each(["spce", "tip4p"])("%s in a huge cell moves as it does in open space", (species) => {
    const boxed = water(species, { cell: [400, 400, 400], cutoff: 40, potential: coulomb(1e-7) });
    const [a, b] = [boxed, water(species)].map((x) =>
      simulate(molecules(x), verlet({ dt: 1 })).step(20),
    );
    expectClose(a.invariants().energy, b.invariants().energy, 1e-6);
    expect(gap(a.state.attitude, b.state.attitude)).toBeLessThan(1e-6);
  });

  test.each(METHODS)(
    "the stress by %s is the derivative of the energy by a strain of the centres",
    (method) => {
      const at = (strain) => {
        const stretch = (x, i) => x * (1 + strain * (i % 3 === 1));
        const { position } = water();
        const options = {
          position: position.map(stretch),
          cell: [6, 6, 6].map(stretch),
          cutoff: 6,
        };
        const potential = [coulomb(1e-10, method), "0 * z"];
        return simulate(
          molecules(water("spce", { ...options, potential })),
          verlet({ dt: 1 }),
        ).diagnostics();
      };
      expectRelative(
        216 * at(0).stress[1],
        (at(1e-4).potentialEnergy - at(-1e-4).potentialEnergy) / 2e-4,
        1e-5,
      );
    },
  );
});
