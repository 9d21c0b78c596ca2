// Sums of potentials, plain cut-offs, fixed atoms, and molecules from atoms.
import { simulate } from "phaseflow";
import {
  atoms,
  calculator,
  frameOf,
  langevin,
  molecules,
  moleculesOf,
  readXyz,
  relax,
  writeXyz,
} from "phaseflow/atoms";
import { composition, verlet } from "phaseflow/ode";
import { readScenario, simulateScenario } from "phaseflow/scenario";
import { expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray } from "../support/index.js";
import { ARGON, COPPER, crystal, networkOf } from "./crystals.js";

const evaluate = (options) => calculator(atoms(options)).evaluate();

const PLAIN = {
  type: "lennardJones",
  sigma: { A: 3, "A-B": 2.4, B: 2.64 },
  epsilon: { A: 0.01, "A-B": 0.015, B: 0.005 },
  cutoff: { A: 7.5, "A-B": 6, B: 6.6 },
};

test("a list of potentials is their sum, whatever their depths and cut-offs", () => {
  for (const terms of [
    [PLAIN, ARGON],
    [COPPER, PLAIN, networkOf(2)],
  ]) {
    const [all, ...parts] = [terms, ...terms].map((potential) =>
      evaluate(crystal(2, 3.2, potential)),
    );
    for (const read of [
      (x) => x.energies,
      (x) => x.forces,
      (x) => x.stress,
      (x) => x.heatFlux.potential,
    ]) {
      const total = parts.map(read).reduce((a, b) => a.map((x, i) => x + b[i]));
      expectClose(read(all), total, 1e-11);
    }
  }
  expectError(
    () => evaluate(crystal(1, 3, [ARGON, { type: "pair" }])),
    "INVALID_INPUT",
    /potential\[1\]/,
  );
});

test("a plain cut-off shifts each pair of species to 0 at its own distance", () => {
  const u = (r) => 4 * 0.015 * ((2.4 / r) ** 12 - (2.4 / r) ** 6);
  const dimer = (r) =>
    evaluate({ species: ["A", "B"], mass: 1, position: [0, 0, 0, r, 0, 0], potential: PLAIN });
  expectRelative(dimer(3).energy, u(3) - u(6), 1e-13);
  expectRelative(dimer(5.9).forces[0], (u(5.9 + 1e-5) - u(5.9 - 1e-5)) / 2e-5, 1e-8);
  expect([dimer(6.1).energy, dimer(6.1).forces[0] + 0]).toEqual([0, 0]);
  expectError(
    () => evaluate(crystal(1, 3, { ...PLAIN, onset: 5 })),
    "INVALID_INPUT",
    /Leave the onset out/,
  );
});

test.each([{ ...ARGON, onset: undefined }, PLAIN])(
  "Lennard-Jones by itself moves atoms as it does in a sum (%#)",
  (term) => {
    const [alone, summed] = [term, [term, { type: "pair", energy: 0, cutoff: 1 }]].map(
      (potential) => simulate(atoms(crystal(3, 3.5, potential)), verlet({ dt: 8 })).step(20).state,
    );
    expectClose(alone.position, summed.position, 1e-12);
  },
);

test("fixed atoms stay where they are, in every scheme and in relax", () => {
  const options = { ...crystal(2, 3.7, ARGON), fixed: [0, 1] };
  const expectFixed = ({ position }) => {
    expect([...position.slice(0, 6)]).toEqual(options.position.slice(0, 6));
    expect(position[6]).not.toBe(options.position[6]);
  };
  const problem = atoms({ ...options, temperature: 50 });
  const schemes = [
    verlet({ dt: 4 }),
    composition({ dt: 8, order: 4 }),
    langevin({ dt: 8, temperature: 50, friction: 0.01 }),
  ];
  for (const scheme of schemes) {
    const sim = simulate(problem, scheme);
    expectRelative(sim.diagnostics().temperature, 50, 1e-12);
    expectFixed(sim.set({ velocity: options.velocity }).step(300).state);
    expect(sim.warnings).toEqual([]);
  }
  expectFixed(relax(problem));
  expectError(
    () => atoms({ ...options, fixed: [8] }),
    "INVALID_INPUT",
    /fixed\[0\] must be a whole number from 0 to 7/,
  );
});

const corner = (x, y, z) => ({ species: "H", position: [x, y, z].map((c) => 0.63 * c) });
const METHANE = {
  sites: [
    corner(1, 1, 1),
    corner(1, -1, -1),
    corner(-1, 1, -1),
    corner(-1, -1, 1),
    { species: "C", position: [0, 0, 0] },
  ],
};
const SODIUM = { mass: 23, inertia: [1, 1, 1], sites: [{ species: "Na", position: [0, 0, 0] }] };

test("molecules come back from their atoms, shuffled and folded into the cell", () => {
  const models = { methane: METHANE, sodium: SODIUM };
  const species = ["spce", "methane", "sodium"];
  const options = {
    species,
    models,
    position: [0, 0, 0, 0, 0, 4, 0, 0, 8],
    cell: [4, 4, 12],
    repeat: [2, 2, 1],
    cutoff: 4,
  };
  const first = molecules({ ...options, attitude: "random", temperature: 300 });
  const atomsOf = (problem) => frameOf(problem, simulate(problem, verlet({ dt: 1 })));
  const frame = atomsOf(first);
  const keys = randomArray(frame.species.length);
  const order = frame.species.map((_, i) => i).sort((a, b) => keys[a] - keys[b]);
  const shuffled = (values) => order.flatMap((i) => [...values.slice(3 * i, 3 * i + 3)]);
  const fold = (values) => values.map((x, i) => (x + 24) % [8, 8, 12][i % 3]);
  const [file] = readXyz(
    writeXyz({
      species: order.map((i) => frame.species[i]),
      cell: frame.cell,
      position: fold(shuffled(frame.position)),
      velocity: shuffled(frame.velocity),
    }),
  );
  const again = atomsOf(molecules({ ...moleculesOf(file, { species, models }), cutoff: 4 }));
  const sorted = ({ position, velocity }) =>
    order
      .map((_, i) => [
        ...fold([...position.slice(3 * i, 3 * i + 3)].map((x) => x + 1)),
        ...velocity.slice(3 * i, 3 * i + 3),
      ])
      .sort((a, b) => a[3] - b[3])
      .flat();
  expectClose(sorted(again), sorted(frame), 1e-10);
  expectError(
    () => moleculesOf(file, { species: "spce" }),
    "INVALID_INPUT",
    /atom \d+, of species "(C|H|Na)", is in no molecule/,
  );
});

test("SPC/E is laid on a water of another shape, and has its dipole", () => {
  const [frame] = readXyz("3\n\nH 0.757 0.586 0\nO 0 0 0\nH -0.757 0.586 0\n");
  const problem = molecules({ ...moleculesOf(frame, { species: "spce" }), field: [0, 1, 0] });
  // 2.35 debye, along y.
  expectRelative(simulate(problem, verlet({ dt: 1 })).invariants().energy, -2.35 * 0.20819, 1e-3);
  const from = { type: "xyzMolecules", file: "water.xyz", species: "spce" };
  const text = JSON.stringify({
    problem: { type: "molecules", from },
    scheme: { type: "verlet", dt: 1 },
    until: 1,
  });
  const { state } = simulateScenario(readScenario(text, { readFile: () => writeXyz(frame) }));
  expect(state.attitude).toEqual(simulate(problem, verlet({ dt: 1 })).state.attitude);
});
