import { simulate } from "phaseflow";
import { atoms, calculator, phonons, readEam } from "phaseflow/atoms";
import { observedOrder } from "phaseflow/diagnostics";
import { verlet } from "phaseflow/ode";
import { readScenario, simulateScenario } from "phaseflow/scenario";
import { expect, test } from "vitest";
import { fuzzReader } from "../support/fuzz.js";
import { expectClose, expectError, expectRelative } from "../support/index.js";
import { ARGON, crystal, networkOf, primitive } from "./crystals.js";
import { formulasOf, funcfl, setfl } from "./tables.js";

const alloy = (potential, n = 3) => {
  const options = crystal(n, 2.7, potential);
  return { ...options, species: options.species.map((name) => (name === "A" ? "Cu" : "Ag")) };
};
const model = (options) => calculator(atoms(options));

function expectSame(a, b, tolerance) {
  const [ours, theirs] = [a.evaluate(), b.evaluate()];
  for (const name of ["energies", "forces", "stress"])
    expectClose(ours[name], theirs[name], tolerance);
  expectClose(ours.heatFlux.total, theirs.heatFlux.total, tolerance / 100);
}

test.each([
  ["setfl", setfl(false), false],
  ["Finnis-Sinclair", setfl(true), true],
  ["a list of funcfl", [funcfl(1), funcfl(0, 701)], false],
])("%s gives what the formulas of its tables give", (_, file, isFinnisSinclair) => {
  const [ours, theirs] = [readEam(file), formulasOf(isFinnisSinclair)].map((p) => model(alloy(p)));
  expectSame(ours, theirs, 1e-6);
  expectClose(ours.atomicStress(), theirs.atomicStress(), 1e-8);
  expectClose(ours.pairForces().forces, theirs.pairForces().forces, 1e-6);
});

test("one element, one atom, other units, and a density past the end of the table", () => {
  const copper = (d, potential, units) => ({
    species: "Cu",
    position: [0, 0, 0],
    cell: primitive(d),
    potential,
    units,
  });
  const energyOf = (...args) => model(copper(...args)).evaluate().energy;
  const table = readEam(funcfl(0));
  expectRelative(energyOf(2.5, table), energyOf(2.5, formulasOf(false)), 1e-8);
  expectRelative(energyOf(2.5, table, "kcal/mol"), 23.0605478 * energyOf(2.5, table), 1e-8);
  const [ours, theirs] = [table, formulasOf(false)].map((p) =>
    phonons(atoms(copper(2.3, p))).frequencies([0.1, 0.5, 0.3]),
  );
  expectRelative(ours, theirs, 1e-3);
  const dense = model(copper(1.2, table));
  expectRelative(dense.stress()[0], dense.stress(undefined, { form: "finiteDifference" })[0], 1e-6);
});

test("tables are summed with pairs and with deep networks", () => {
  const network = networkOf(2);
  const deep = { ...network, embedding: { Cu: network.embedding.A, Ag: network.embedding.B } };
  for (const other of [{ ...ARGON, sigma: 2.3, onset: 5, cutoff: 6 }, deep]) {
    const [ours, theirs] = [readEam(setfl(true)), formulasOf(true)].map((p) =>
      model(alloy([p, other], 2)),
    );
    expectSame(ours, theirs, 1e-6);
    expectClose(ours.atomicStress(), theirs.atomicStress(), 1e-7);
  }
});

test("a run has order 2, and a scenario reads the tables beside a structure", () => {
  const problem = atoms(alloy(readEam(setfl(true)), 2));
  expectClose(observedOrder(problem, (dt) => verlet({ dt }), { until: 40, dt: 4 }).order, 2, 0.05);
  const files = { "a.xyz": "2\n\nCu 0 0 0\nAg 2.4 0 0\n", "a.eam.fs": setfl(true) };
  const from = [
    { type: "xyz", file: "a.xyz" },
    { type: "eam", file: "a.eam.fs" },
  ];
  const text = JSON.stringify({
    problem: { type: "atoms", from },
    scheme: { type: "verlet", dt: 1 },
    until: 9,
  });
  const dimer = atoms({
    species: ["Cu", "Ag"],
    position: [0, 0, 0, 2.4, 0, 0],
    potential: readEam(setfl(true)),
  });
  const stored = simulateScenario(readScenario(text, { readFile: (path) => files[path] }));
  expect(stored.step(9).state).toEqual(simulate(dimer, verlet({ dt: 1 })).step(9).state);
});

test("other ways of writing a file give the same tables", () => {
  for (const text of [funcfl(0, 7), setfl(false, 7), setfl(true, 7)]) {
    const variants = [
      `\uFEFF${text.replaceAll("\n", "\r\n")}\r\n\x1a`,
      text.replace(/e([+-])/g, "D$1"),
      text.replace(/(e.\d+) /g, "$1\n\n"),
      text.replace(/(e.\d+)\n(?=\S+e)/g, "$1\t"),
      Buffer.from(text.trimEnd(), "utf16le"),
    ];
    for (const variant of variants) expect(readEam(variant)).toEqual(readEam(text));
  }
});

test("a cut or malformed file gives its line", () => {
  const lines = setfl(true, 10).split("\n");
  const edited = (line, text) => lines.map((old, k) => (k + 1 === line ? text : old)).join("\n");
  const cases = [
    [
      lines.slice(0, 22).join("\n"),
      /line 22: the file ends after 5 of the 10 values of the pair Ag-Cu/,
    ],
    [
      edited(16, "1 2 oops 4 5"),
      /line 16: value 3 of the density of Ag must be a number; got "oops"/,
    ],
    [edited(4, "3 Cu Ag"), /line 4: this must be the number of elements/],
    [edited(5, "10 0.1 10 -1 5"), /line 5: this must be Nrho/],
    [edited(5, "10 0.1 10 0.1 5"), /line 5: the cutoff, 5, is past the end/],
    [`${setfl(true, 10)}1 2 3\n`, /line 26: the file goes on with "1"/],
    [funcfl(0, 10).split("\n").slice(0, 2).join("\n"), /line 2: the file ends before the sizes/],
    [
      funcfl(0, 10).split("\n").slice(0, 6).join("\n"),
      /line 6: the file ends after 5 .* effective charge/,
    ],
    [`UNITS: real ${funcfl(0, 10)}`, /line 1: the units must be "metal"/],
    ["", /line 1: the file is empty/],
    [edited(5, "10 0.1 10 1 5 0.5"), /line 5: the line has a sixth number/],
  ];
  for (const [text, message] of cases) expectError(() => readEam(text), "BAD_FILE", message);
  expectError(() => readEam([funcfl(0), setfl(false)]), "INVALID_INPUT", /funcfl/);
  expectError(
    () => atoms(alloy(readEam(funcfl(0)))),
    "INVALID_INPUT",
    /no entry for the species "Ag"/,
  );
  const short = { ...readEam(setfl(false)), pair: [[1, 2, 3, 4, 5]] };
  expectError(() => atoms(alloy(short)), "INVALID_INPUT", /potential.pair must have 3 tables/);
});

test("a damaged file gives tables or a PhaseflowError", () => {
  for (const text of [funcfl(0, 6), setfl(true, 6)]) fuzzReader(readEam, text, 500);
});
