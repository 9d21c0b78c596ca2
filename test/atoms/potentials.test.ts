import fc from "fast-check";
import { simulate } from "phaseflow";
import { atoms, calculator, langevin } from "phaseflow/atoms";
import { observedOrder, reversibilityDefect, symplecticDefect } from "phaseflow/diagnostics";
import { verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray, seeded } from "../support/index.js";
import { ARGON, COPPER, crystal, cubic } from "./crystals.js";

const AXES = [0, 1, 2];
const REDUCED = { species: "A", mass: 1, units: "consistent" };
const SOFT = { type: "pair", energy: "(1 - r / 2)^3", cutoff: 2 };
const evaluate = (options) => calculator(atoms(options)).evaluate();

function expectSameResults(a, b, tolerance) {
  for (const name of ["energies", "forces", "stress"]) expectClose(a[name], b[name], tolerance);
  expectClose(a.heatFlux.total, b.heatFlux.total, tolerance);
}

describe("neighbour lists", () => {
  test("find every image, in any cell", () => {
    const flags = fc.tuple(fc.boolean(), fc.boolean(), fc.boolean());
    const sizes = [fc.integer({ min: 1, max: 7 }), fc.constantFrom(1.3, 3, 9), fc.nat(1e6)];
    fc.assert(
      fc.property(flags, ...sizes, (periodic, count, edge, seed) => {
        const cell = randomArray(9, seed).map((x, i) => edge * (0.2 * x + Number(i % 4 === 0)));
        const position = randomArray(3 * count, seed + 1).map((x) => edge * x);
        const [as, bs, cs] = periodic.map((p) =>
          p ? Array.from({ length: 13 }, (_, n) => n - 6) : [0],
        );
        let energy = 0;
        for (const [a, b, c] of as.flatMap((x) => bs.flatMap((y) => cs.map((z) => [x, y, z])))) {
          const shift = AXES.map((k) => a * cell[k] + b * cell[3 + k] + c * cell[6 + k]);
          for (let i = 0; i < 3 * count; i += 3) {
            for (let j = 0; j < 3 * count; j += 3) {
              const r = Math.hypot(
                ...AXES.map((k) => position[j + k] - position[i + k] + shift[k]),
              );
              if (r > 0 && r < 2) energy += (1 - r / 2) ** 3 / 2;
            }
          }
        }
        const layered = {
          type: "embeddedAtom",
          pair: SOFT.energy,
          density: 0,
          embedding: 0,
          cutoff: 2,
        };
        for (const potential of [SOFT, layered]) {
          expectClose(
            evaluate({ ...REDUCED, position, cell, periodic, potential }).energy,
            energy,
            1e-12,
          );
        }
      }),
      seeded(40),
    );
  });

  test("grow as a cloud falls together, and the skin changes only rounding", () => {
    const position = randomArray(3 * 301).map((x) => 30 * x);
    const cloud = { ...REDUCED, position, velocity: position.map((x) => -x), potential: SOFT };
    const [thin, thick] = [0, 3].map((skin) =>
      simulate(atoms({ ...cloud, skin }), verlet({ dt: 0.01 })).step(99),
    );
    expect(thin.diagnostics().potentialEnergy).toBeGreaterThan(1e4);
    expectClose(thin.state.velocity, thick.state.velocity, 1e-10);
    expectRelative(
      thin.diagnostics().potentialEnergy,
      thin.invariants().energy - thin.diagnostics().kineticEnergy,
      1e-12,
    );
  });

  test("hold atoms that are very far apart", () => {
    const position = [0, 0, 0, 1, 0, 0, 1e12, -1e12, 0, 1e12, -1e12, 1];
    expect(evaluate({ ...REDUCED, position, potential: SOFT }).energy).toBe(0.25);
  });
});

describe("the user's own potentials", () => {
  test("a pair formula with coefficients equals the built-in mixture", () => {
    const builtIn = { ...ARGON, sigma: { A: 3.4, B: 3.2 }, epsilon: { A: 0.01, B: 0.04 } };
    const own = {
      ...{ type: "pair", onset: 9, cutoff: 10.5 },
      energy: ({ r, s, e }) => 4 * e * ((s / r) ** 12 - (s / r) ** 6),
      coefficients: { s: { A: 3.4, B: 3.2, "A-B": 3.3 }, e: { A: 0.01, B: 0.04, "B-A": 0.02 } },
    };
    expectSameResults(evaluate(crystal(3, 3.7, own)), evaluate(crystal(3, 3.7, builtIn)), 1e-14);
  });

  test("an embedding formula with parameters equals Sutton-Chen", () => {
    const potential = {
      ...{ type: "embeddedAtom", onset: 4.5, cutoff: 5.5 },
      ...{ pair: "e * (a / r)^9", density: "(a / r)^6", embedding: "-e * 39.432 * sqrt(rho)" },
    };
    const own = { ...crystal(3, 2.55, potential), parameters: { e: 0.012382, a: 3.61 } };
    expectSameResults(evaluate(own), evaluate(crystal(3, 2.55, COPPER)), 1e-13);
    const lone = { species: "Cu", position: [0, 0, 0], parameters: own.parameters };
    for (const form of [potential, COPPER]) {
      const { energy, forces } = evaluate({ ...lone, potential: form });
      expectClose([energy, ...forces], [0, 0, 0, 0], 0);
    }
  });

  test("message passing has the derivatives of its energy", () => {
    const potential = {
      ...{ type: "messagePassing", onset: 2, cutoff: 3.2, features: { h: { A: 1, B: 0.5 } } },
      layers: [
        {
          messages: { rho: "h_j / r", px: "x / r", py: "y / r", pz: "z / r" },
          update: { h: "h + sin(rho) + px^2 + py^2 + pz^2" },
        },
        { messages: { bond: "h_i * h_j^2 * exp(-r)" } },
      ],
      energy: "bond * h",
    };
    const options = crystal(7, 2.55, potential);
    const model = calculator(atoms(options));
    const { forces, stress, heatFlux } = model.evaluate();
    const along = (h) =>
      model.evaluate({ position: options.position.map((x, i) => x + h * options.velocity[i]) })
        .energy;
    const power = forces.reduce((sum, f, i) => sum + f * options.velocity[i], 0);
    expectRelative((along(-0.01) - along(0.01)) / 0.02, power, 1e-6);
    expectClose(model.stress(undefined, { form: "finiteDifference" }), stress, 1e-8);
    expectRelative(
      model.heatFlux(undefined, { form: "minimumImage" }).total,
      heatFlux.total,
      1e-10,
    );
  });
});

describe("dynamics", () => {
  test("velocity Verlet has order 2, and is reversible and symplectic", () => {
    const copper = atoms(crystal(2, 2.55, COPPER));
    expectClose(observedOrder(copper, (dt) => verlet({ dt }), { dt: 2, until: 50 }).order, 2, 0.02);
    expect(reversibilityDefect(copper, verlet({ dt: 4 }), { steps: 100 })).toBeLessThan(1e-12);
    expect(symplecticDefect(copper, verlet({ dt: 4 }))).toBeLessThan(1e-9);
  });

  test("Langevin dynamics shares out the energy, and its seed sets the run", () => {
    const potential = { type: "pair", energy: "50 * (r - 1)^2", cutoff: 2 };
    const pairs = atoms({
      ...REDUCED,
      position: [0, 0, 0, 1, 0, 0],
      mass: [1, 4],
      cell: [50, 50, 50],
      repeat: [9, 9, 9],
      potential,
    });
    const start = (seed) =>
      simulate(pairs, langevin({ dt: 0.05, temperature: 0.1, friction: 2, seed }));
    const sim = start(1).step(200);
    const figures = Array.from({ length: 20 }, () => sim.step(20).diagnostics());
    const mean = (name) => figures.reduce((sum, f) => sum + f[name], 0) / 20;
    expectRelative(mean("potentialEnergy"), 729 * 0.05, 0.04);
    expectRelative(mean("temperature"), 0.1, 0.03);
    expect(start(1).step(3).state).toEqual(start(1).step(3).state);
    expect(start(2).step(3).state).not.toEqual(start(1).step(3).state);
  });
});

const argon = { species: "Ar", ...cubic(5.3), potential: ARGON };

test.each([
  [{ cell: [1, 0, 0, 2, 0, 0, 0, 0, 1] }, "INVALID_INPUT", /singular/],
  [{ position: [0, 0, 0, 5.3, 0, 0] }, "COLLISION", /coincide/],
  [{ species: "Xx" }, "INVALID_INPUT", /not a known element/],
  [{ potential: { ...ARGON, sigma: { Kr: 3 } } }, "INVALID_INPUT", /no entry for the species "Ar"/],
  [{ potential: { ...ARGON, onset: 10.5 } }, "INVALID_INPUT", /below the cutoff/],
  [{ potential: { type: "morse" } }, "INVALID_INPUT", /one of "lennardJones"/],
  [{ potential: { ...SOFT, energy: "log(-r)", cutoff: 4 } }, "NON_FINITE", /atom 0/],
  [{ cell: [1e-3, 1e-3, 1e-3] }, "LIMIT_EXCEEDED", /units of the cell/],
  [{ repeat: [1000, 1000, 1000] }, "LIMIT_EXCEEDED", /number of atoms/],
])("%j is refused", (change, code, message) => {
  expectError(() => evaluate({ ...argon, ...change }), code, message);
});

test("stress needs a volume, and the flux velocities", () => {
  const model = calculator(atoms({ ...argon, cell: undefined }));
  expectError(() => model.stress(), "INVALID_INPUT", /volume/);
  expectError(() => model.heatFlux(), "INVALID_INPUT", /velocity/);
});
