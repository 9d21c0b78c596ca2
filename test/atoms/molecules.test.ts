import fc from "fast-check";
import { simulate } from "phaseflow";
import { frameOf, langevin, molecules } from "phaseflow/atoms";
import { verlet } from "phaseflow/ode";
import { rigidBody } from "phaseflow/rigid";
import { expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray, seeded } from "../support/index.js";
import { DIMER } from "./water.js";

const AXES = [0, 1, 2];
const INERTIA = [2, 0.1, 0.2, 0.1, 3, -0.3, 0.2, -0.3, 4];
const site = (species, position, more) => ({ species, position, ...more });
const MODELS = {
  bent: {
    sites: [
      site("A", [0.1, 0.2, 0], { mass: 2, charge: 0.4, sigma: 0.9, epsilon: 0.3 }),
      site("B", [0.3, 0, 0.2], { mass: 1, charge: -0.5 }),
      site("C", [-0.2, 0.1, 0.3], { mass: 3, sigma: 0.7, epsilon: 0.1 }),
    ],
  },
  ion: { mass: 2, inertia: INERTIA, sites: [site("D", [0, 0.1, 0], { charge: 0.3 })] },
};
const SITES = Object.fromEntries(
  Object.values(MODELS).flatMap(({ sites }) =>
    sites.map((s) => [s.species, { charge: 0, sigma: 0, epsilon: 0, ...s }]),
  ),
);

/** A row of molecules of two kinds, in a cell far narrower than the cut-off. */
const mixture = (count, seed, more = {}) => ({
  models: MODELS,
  units: "consistent",
  species: Array.from({ length: count }, (_, i) => (i % 3 === 1 ? "ion" : "bent")),
  position: randomArray(3 * count, seed).map((x, i) => 0.1 * x + (i % 3 ? 0 : 0.6 * i)),
  cell: [1.8 * count, 0, 0, 0.4, 1.9, 0, 0.2, -0.3, 2],
  attitude: "random",
  temperature: 0.1,
  onset: 4,
  cutoff: 6,
  seed,
  ...more,
});

function directEnergy(options, sim) {
  const { species, position, columns } = frameOf(molecules(options), sim);
  const [owner, centres, { cell }] = [columns.molecule.values, sim.state.position, options];
  const shifts = [-4, -3, -2, -1, 0, 1, 2, 3, 4];
  let total = 0;
  for (const n of shifts.flatMap((a) => shifts.flatMap((b) => shifts.map((c) => [a, b, c])))) {
    const shift = AXES.map((k) => n[0] * cell[k] + n[1] * cell[3 + k] + n[2] * cell[6 + k]);
    const distance = (x, i, j) =>
      Math.hypot(...AXES.map((k) => x[3 * j + k] + shift[k] - x[3 * i + k]));
    species.forEach((_, i) =>
      species.forEach((__, j) => {
        const apart = distance(centres, owner[i], owner[j]);
        if (apart === 0 || apart >= 6) return;
        const [a, b, r] = [SITES[species[i]], SITES[species[j]], distance(position, i, j)];
        const [x, s] = [Math.max(0, (apart - 4) / 2), ((a.sigma + b.sigma) / 2 / r) ** 6];
        const u = (a.charge * b.charge) / r + 4 * Math.sqrt(a.epsilon * b.epsilon) * s * (s - 1);
        total += (u / 2) * (1 - 10 * x ** 3 + 15 * x ** 4 - 6 * x ** 5);
      }),
    );
  }
  return total;
}

test("the energy of a mixture is the direct sum over sites and images", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 5 }), fc.nat(1000), (count, seed) => {
      const options = mixture(count, seed);
      const sim = simulate(molecules(options), verlet({ dt: 0.002 })).step(20);
      expectClose(sim.diagnostics().potentialEnergy, directEnergy(options, sim), 1e-11);
    }),
    seeded(8),
  );
});

test.each([1, 2, 5])("forces and torques on %i molecules are those of the energy", (count) => {
  const potential = "k * (x - y * z) * R12 + R[5]^2 / 10";
  const problem = molecules(
    mixture(count, 2, { field: [0.1, -0.2, 0.3], potential, parameters: { k: 0.05 } }),
  );
  const [coarse, fine] = [2e-3, 1e-3].map((dt) => {
    const sim = simulate(problem, verlet({ dt }));
    return sim.invariants().energy - sim.advanceTo(0.5).invariants().energy;
  });
  expectRelative(coarse / fine, 4, 0.01);
});

test("the pressure is the slope of the energy as the centres move apart", () => {
  const options = mixture(4, 3);
  const at = (stretch) => {
    const sim = simulate(molecules(options), verlet({ dt: 1 }));
    const [position, cell] = [options.position, options.cell].map((v) => v.map((x) => stretch * x));
    return sim.set({ position, parameters: { cell } }).diagnostics();
  };
  const slope = (at(1 + 1e-6).potentialEnergy - at(1 - 1e-6).potentialEnergy) / 2e-6;
  expectRelative(at(1).pressure, -slope / (3 * 7.2 * 1.9 * 2), 1e-7);
});

test("one molecule with an inertia tensor moves as a rigid body, by formula or by callback", () => {
  const turning = { momentum: [1, -2, 0.5], attitude: [0.1, 0.2, 0.3, 0.9] };
  const lone = {
    models: MODELS,
    units: "consistent",
    species: "ion",
    position: [1, 0, 0],
    ...turning,
  };
  const run = (problem) => simulate(problem, verlet({ dt: 0.05 }), { t0: 1 }).step(50);
  const body = run(rigidBody({ inertia: INERTIA, ...turning, potential: "t * R33" }));
  const written = run(molecules({ ...lone, potential: (x, y, z, R, t) => t * R[8] + x * x }));
  const force = ({ position: [x], attitude: R }, t) => ({
    force: [-2 * x, 0, 0],
    torque: [-t * R[5], t * R[2], 0],
    energy: t * R[8] + x * x,
  });
  const called = run(molecules({ ...lone, force }));
  for (const name of ["momentum", "attitude"])
    expectClose(written.state[name], body.state[name], 1e-12);
  for (const name in written.state) expectClose(called.state[name], written.state[name], 1e-12);
  expectClose(called.invariants().energy, written.invariants().energy, 1e-12);
  expect([written.backend, called.backend]).toEqual(["wasm", "callback: force runs as JavaScript"]);
  expectError(
    () => run(molecules({ ...lone, force: () => ({ force: [1] }) })),
    "INVALID_INPUT",
    /length 3/,
  );
});

test("a bath brings translation and rotation to its temperature", () => {
  const models = { inert: { mass: 2, inertia: INERTIA, sites: [{ position: [0, 0, 0] }] } };
  const gas = { models, species: "inert", position: randomArray(3 * 2001) };
  expectRelative(
    simulate(molecules({ ...gas, temperature: 50 }), verlet({ dt: 1 })).diagnostics().temperature,
    50,
    1e-12,
  );
  const sim = simulate(molecules(gas), langevin({ dt: 1, temperature: 300, friction: 0.5 })).step(
    20,
  );
  expectRelative(sim.diagnostics().temperature, 300, 0.04);
  const moving =
    (sim.state.velocity.reduce((sum, v) => sum + 2 * v * v, 0) * 103.6427) / 8.617333e-5;
  expectRelative(moving / (3 * 2001), 300, 0.05);
});

const rod = { sites: [site("C", [0, 0, 0]), site("O", [0.3, 0.7, 0.9])] };
const point = { mass: 1, inertia: [1, 1, 1], sites: [{ position: [0, 0, 1.5], charge: 1 }] };

test.each([
  [{ species: "tip4" }, "INVALID_INPUT", /Did you mean "tip4p"/],
  [{ species: "rod", models: { rod } }, "INVALID_INPUT", /linear rotor/],
  [{ species: "a", models: { a: { ...rod, mass: 1 } } }, "INVALID_INPUT", /both mass and inertia/],
  [{ attitude: new Array(18).fill(1) }, "INVALID_INPUT", /molecule 0 is not a rotation/],
  [{ attitude: [0, 0, 0, 1] }, "INVALID_INPUT", /each of 2 molecules/],
  [{ cell: [9, 9, 9] }, "INVALID_INPUT", /needs a cutoff/],
  [{ cutoff: 5, onset: 5 }, "INVALID_INPUT", /below the cutoff/],
  [{ units: "consistent" }, "INVALID_INPUT", /Å, fs and amu/],
  [
    { cell: [9, 9, 9], cutoff: 4, repeat: [100, 100, 100] },
    "LIMIT_EXCEEDED",
    /number of molecules/,
  ],
  [{ position: [1, 1, 1, 1, 1, 1] }, "COLLISION", /molecules 0 and 1 coincide/],
  [
    { species: "point", models: { point }, attitude: [0, 0, 0, 1, 1, 0, 0, 0] },
    "NON_FINITE",
    /site/,
  ],
])("%j is refused", (change, code, message) => {
  expectError(() => simulate(molecules({ ...DIMER, ...change }), verlet({ dt: 1 })), code, message);
});
