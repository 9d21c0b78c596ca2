import fc from "fast-check";
import { PhaseflowError, simulate } from "phaseflow";
import {
  atoms,
  calculator,
  frameOf,
  molecules,
  readXyz,
  streamXyz,
  structureOf,
  writeXyz,
} from "phaseflow/atoms";
import { verlet } from "phaseflow/ode";
import { expect, test } from "vitest";
import { expectError, expectRelative, seeded } from "../support/index.js";
import { ARGON, cubic } from "./crystals.js";

const FILE = `2
Lattice="8 0 0 1 9 0 0 0.5 10" Properties=species:S:1:pos:R:3:momenta:R:3:tag:I:1:fixed:L:1:site:S:1 energy=-1.5e-2 note="a \\"b\\" é" pbc="T T F"
Ar 0.0 0.0 0.0 1.0 0.0 0.0 7 T left
Kr 3.7e0 0.25 -0.5 0.0 2.0 0.0 -1 F right
1
a plain title, isn't it
He 1 2 3 ignored
`;

async function streamed(chunks) {
  const frames = [];
  for await (const frame of streamXyz(chunks)) frames.push(frame);
  return frames;
}

test("columns and keys are kept, and read back the same", () => {
  const frames = readXyz(FILE);
  expect(frames).toEqual([
    {
      species: ["Ar", "Kr"],
      position: Float64Array.of(0, 0, 0, 3.7, 0.25, -0.5),
      cell: Float64Array.of(8, 0, 0, 1, 9, 0, 0, 0.5, 10),
      periodic: [true, true, false],
      columns: {
        momenta: { type: "real", width: 3, values: Float64Array.of(1, 0, 0, 0, 2, 0) },
        tag: { type: "integer", width: 1, values: Float64Array.of(7, -1) },
        fixed: { type: "logical", width: 1, values: [true, false] },
        site: { type: "string", width: 1, values: ["left", "right"] },
      },
      info: { energy: -0.015, note: 'a "b" é' },
    },
    {
      species: ["He"],
      position: Float64Array.of(1, 2, 3),
      periodic: [false, false, false],
      columns: {},
      info: { comment: "a plain title, isn't it" },
    },
  ]);
  expect(readXyz(writeXyz(frames))).toEqual(frames);
});

test.each([
  ["CRLF", FILE.replaceAll("\n", "\r\n")],
  ["CR", FILE.replaceAll("\n", "\r")],
  ["a byte-order mark", `\uFEFF${FILE}`],
  ["UTF-16", Buffer.from(`\uFEFF${FILE}`, "utf16le")],
  ["tabs", FILE.replace(/ (?=[-\d])/g, "\t")],
  ["blank lines at the end", `${FILE}\n \n`],
  ["no last line end", FILE.trimEnd()],
  ["Fortran exponents", FILE.replace("3.7e0", "0.37D+01").replace("1.5e-2", "1.5d-2")],
  ["other letter cases", FILE.replace("Ar", "AR").replace("Kr", "kr").replace("Latt", "latt")],
  ["atomic numbers", FILE.replace("He", "2")],
  ["a matrix", FILE.replace(/"8 .*?"/, " [[8, 0, 0], [1, 9, 0], [0, 0.5, 10]]")],
  ["braces", FILE.replace('"T T F"', "{True true FALSE}")],
])("a file with %s reads the same, whole or a byte at a time", async (_, contents) => {
  expect(readXyz(contents)).toEqual(readXyz(FILE));
  const bytes = [...Buffer.from(contents)].map((byte) => Uint8Array.of(byte));
  expect(await streamed(bytes)).toEqual(readXyz(FILE));
});

test.each([
  ["", /line 1: the file has no frames/],
  ["3\n\nH 0 0 0\n", /line 4: the file ends after 1 of the 3 atoms/],
  ["1\n\nH 0 0 0\nH 1 0 0\n", /line 4: .*too low/],
  ["1\n\nH 0 0\n", /line 3: .*needs 4 columns/],
  ["1\n\nH 0 0,5 0\n", /line 3: column 3 .*"0,5"/],
  ["1\n\nH 0 nan 0\n", /line 3: .*finite/],
  ['1\nLattice="1 0 0 0 1\nH 0 0 0\n', /line 2: a quotation mark/],
  ["1\nLattice=1 0 0 0 1 0 0 0 1\nH 0 0 0\n", /line 2: Lattice/],
  ["1\nProperties=species:S:1:pos:X:3\nH 0 0 0\n", /line 2: Properties/],
  ["1\nProperties=species:S:1\nH\n", /line 2: .*no pos/],
])("%j is refused with its line", async (text, message) => {
  expectError(() => readXyz(text), "BAD_FILE", message);
  await expect(streamed([text])).rejects.toThrow(message);
});

test("absurd sizes are refused, and a stream is read only as far as it is asked", async () => {
  expectError(() => readXyz("99999999999\n\n"), "LIMIT_EXCEEDED", /line 1/);
  function* endless(text) {
    for (;;) yield text;
  }
  await expect(streamed(endless("x".repeat(1e5)))).rejects.toThrow(/longer than/);
  expect((await streamXyz(endless(FILE)).next()).value).toEqual(readXyz(FILE)[0]);
});

test("a frame becomes atoms, with momenta in ASE's unit of time", () => {
  const structure = structureOf(readXyz(FILE)[0]);
  expectRelative(
    structure.velocity,
    [1 / 39.948 / 10.1805, 0, 0, 0, 2 / 83.798 / 10.1805, 0],
    1e-6,
  );
  expect(calculator(atoms({ ...structure, potential: ARGON })).evaluate().energy).toBeLessThan(0);
  const [frame] = readXyz(writeXyz({ species: "H", position: [0, 0, 0], velocity: [1, 2, 3] }));
  expectRelative(structureOf(frame, { timeUnit: 1000 }).velocity, [1e-3, 2e-3, 3e-3], 1e-15);
});

test("the writer keeps every bit, and refuses what could not be read back", () => {
  const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
  const info = { names: ["a b", "1"], matrix: [[1], [2]], one: [3], "a=b": "x\ny\\", none: "" };
  fc.assert(
    fc.property(fc.array(doubles, { minLength: 3, maxLength: 3 }), (position) => {
      const [frame] = readXyz(writeXyz({ species: "Si", position, info }));
      expect([[...frame.position], frame.info]).toEqual([position, info]);
    }),
    seeded(),
  );
  const frame = { species: "Si", position: [0, 0, 0, 1, 1, 1] };
  for (const bad of [{ species: "a b" }, { columns: { q: [1, 2, 3] } }, { info: { pbc: true } }]) {
    expectError(() => writeXyz({ ...frame, ...bad }), "INVALID_INPUT");
  }
});

test("a damaged file gives frames or a PhaseflowError", () => {
  const pieces = [..."\"'[]{}=:,\\ \n-.019eDTx", "", "__proto__", "1e999", "\0", "\r"];
  const edit = fc.tuple(fc.nat(FILE.length), fc.nat(8), fc.constantFrom(...pieces));
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
      const text = edits.reduce(
        (s, [at, cut, put]) => s.slice(0, at) + put + s.slice(at + cut),
        FILE,
      );
      try {
        const frames = readXyz(text);
        for (const frame of frames) structureOf(frame);
        expect(readXyz(writeXyz(frames)).map((f) => f.position)).toEqual(
          frames.map((f) => f.position),
        );
      } catch (error) {
        expect(error, error.stack).toBeInstanceOf(PhaseflowError);
      }
    }),
    seeded(1500),
  );
});

test("damaged bytes give the same frames or the same error, whole or in pieces", async () => {
  const edit = fc.tuple(fc.nat(FILE.length), fc.nat(255));
  const outcome = async (read) => {
    try {
      return await read();
    } catch (error) {
      expect(error, error.stack).toBeInstanceOf(PhaseflowError);
      return [error.code, error.details.line];
    }
  };
  const cuts = [fc.nat(FILE.length + 40), fc.nat(FILE.length)];
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { maxLength: 4 }), ...cuts, async (edits, end, cut) => {
      const bytes = Uint8Array.from(Buffer.from(FILE)).slice(0, end);
      for (const [at, byte] of edits) bytes[at] = byte;
      const pieces = [bytes.slice(0, cut), bytes.slice(cut)];
      expect(await outcome(() => streamed(pieces))).toEqual(await outcome(() => readXyz(bytes)));
    }),
    seeded(1000),
  );
});

/** What ASE computes from a frame's momenta. */
function kineticEnergyIn({ columns }, masses = columns.masses.values) {
  return columns.momenta.values.reduce((sum, p, i) => sum + (p * p) / 2 / masses[(i / 3) | 0], 0);
}

test.each([
  ["eV", 1, {}],
  ["kcal/mol", 0.0433641, {}],
  ["consistent", 1, { mass: 2, temperature: 0.01 }],
])(
  "a frame in %s has what ASE reads: momenta, energy, forces and a full stress",
  (units, eV, more) => {
    const given = { species: "Ar", ...cubic(5.3), temperature: 80, potential: ARGON, units };
    const problem = atoms({ ...given, ...more });
    const sim = simulate(problem, verlet({ dt: 0.5 })).step(5);
    const [frame] = readXyz(writeXyz(frameOf(problem, sim)));
    const { energy, forces, stress } = calculator(problem).evaluate(sim.state);
    const [xx, yy, zz, yz, xz, xy] = stress.map((x) => eV * x);
    expectRelative(kineticEnergyIn(frame), eV * sim.diagnostics().kineticEnergy, 1e-6);
    expectRelative(frame.info.energy, eV * energy, 1e-6);
    expectRelative(frame.info.stress, [xx, xy, xz, xy, yy, yz, xz, yz, zz], 1e-6);
    expectRelative(
      frame.columns.forces.values,
      forces.map((f) => eV * f),
      1e-6,
    );
    expect(structureOf(frame).velocity).toEqual(sim.state.velocity);
  },
);

test("the sites of molecules move with their molecules", () => {
  const water = molecules({
    species: "tip4p",
    position: [0, 0, 0, 3, 0, 0],
    attitude: "random",
    temperature: 300,
  });
  const sim = simulate(water, verlet({ dt: 1e-4 }));
  const [before, now, after] = [0, 1, 2].map(() => frameOf(water, sim.step()));
  const slopes = after.position.map((x, i) => (x - before.position[i]) / 2e-4);
  expectRelative(now.velocity, slopes, 1e-6);
  expect(after.info.energy).toBe(sim.diagnostics().potentialEnergy);
});

test("momenta count where ASE has left our velocities behind", () => {
  const moving = { species: "Ar", position: [0, 0, 0], velocity: [0.01, 0, 0] };
  const [{ columns }] = readXyz(writeXyz(moving));
  const momenta = columns.momenta.values.map((p) => -2 * p);
  const [frame] = readXyz(writeXyz({ ...moving, columns: { momenta } }));
  expectRelative(structureOf(frame).velocity, [-0.02, 0, 0], 1e-14);
});

test("the types of a LAMMPS dump are not elements", () => {
  const [frame] = readXyz("2\nAtoms. Timestep: 0\n1 0 0 0\n2 2.63 2.63 0\n");
  expect(readXyz(writeXyz(frame))[0].species).toEqual(["1", "2"]);
  const problem = () => atoms({ ...structureOf(frame), potential: ARGON });
  expectError(problem, "INVALID_INPUT", /"1" is not a known element/);
  expect(structureOf(frame, { types: ["Ar", "Kr"] }).species).toEqual(["Ar", "Kr"]);
  expectError(() => structureOf(frame, { types: ["Ar"] }), "INVALID_INPUT", /type 2/);
  expectError(() => readXyz("ITEM: TIMESTEP\n0\n"), "BAD_FILE", /dump xyz/);
});

test.each([
  "fcc argon, lattice = 5.26",
  'lattice="fcc" a=5.26',
  "it's a lattice=5.26 crystal",
  "run with pbc=xyz",
  "properties = none yet",
])("%j is a title", (comment) => {
  const [{ info, cell }] = readXyz(`1\n${comment}\nAr 0 0 0\n`);
  expect([info, cell]).toEqual([{ comment }, undefined]);
});

test("molecules of QM9 are read, with their exponents and closing lines", () => {
  const molecule =
    "1\ngdb 1\t1.0\t2.0\nC\t0.5\t2.5*^-6\t0.\t-0.1\n1341.3\t1341.4\nC\tC\nInChI=1S/C\tInChI=1S/C\n";
  const positions = readXyz(molecule + molecule).map(({ position }) => [...position]);
  expect(positions).toEqual([0, 1].map(() => [0.5, 2.5e-6, 0]));
});

test("every element has a mass", () => {
  const [frame] = readXyz("2\n\n97 0 0 0\nog 9 0 0\n");
  const sim = simulate(atoms({ ...structureOf(frame), potential: ARGON }), verlet({ dt: 1 }));
  expect([frame.species, Math.round(sim.invariants().mass)]).toEqual([["Bk", "Og"], 247 + 294]);
});
