// The formats that samples are streamed in.
import { extname } from "node:path";
import { frameOf, isDepicted } from "../atoms/xyz/frame-of.js";
import { writeXyz, type XyzInput } from "../atoms/xyz/write.js";
import type { Simulation } from "../core/api.js";
import { bytesOf } from "../core/checksum.js";
import { invalid } from "../core/errors.js";
import type { Quantities } from "../core/types.js";
import { build } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";
import { bodyNames, columnNames, rowOf } from "./columns.js";

export interface Format {
  /** Of one length, however many rows there are. */
  header(rows: number): Uint8Array;
  row(invariants: Quantities): Uint8Array;
}

/** A name as a CSV cell. An apostrophe keeps a spreadsheet from running it as a formula. */
export function csvText(name: string): string {
  const text = /^(\s*[=+\-@]|[\t\r])/.test(name) ? `'${name}` : name;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csv(scenario: Scenario, sim: Simulation): Format {
  const header = Buffer.from(`${columnNames(scenario, sim).map(csvText).join(",")}\n`);
  return {
    header: () => header,
    row: (invariants) => Buffer.from(`${rowOf(sim, invariants).join(",")}\n`),
  };
}

/** NumPy's format 1.0: a matrix of little-endian doubles, with the columns of the CSV. */
function npy(_: Scenario, sim: Simulation): Format {
  const columns = rowOf(sim, sim.invariants()).length;
  return {
    header: (rows) => {
      const shape = `{'descr': '<f8', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
      return Buffer.from(`\x93NUMPY\x01\x00\x76\x00${shape.padEnd(117)}\n`, "latin1");
    },
    row: (invariants) => bytesOf(rowOf(sim, invariants)),
  };
}

/**
 * Points that are not atoms take the dummy species X, which viewers know. Bodies keep their names;
 * the points of a problem without bodies lie on a line, with its other fields as columns.
 */
function pointsOf(scenario: Scenario, sim: Simulation): () => XyzInput {
  if (!("position" in sim.state)) {
    throw invalid(
      "--out",
      `.xyz needs a position, and ${scenario.problem.type} has none. Use .csv or .npy.`,
    );
  }
  const values = bodyNames(scenario).map((name) => name.replace(/\s+/g, "_") || "_");
  const columns = { name: { type: "string", width: 1, values } } as const;
  return () => {
    const { position, ...others } = sim.state;
    if (values.length > 0) return { species: "X", position, velocity: others.velocity, columns };
    const alike = Object.entries(others).filter(([, { length }]) => length === position.length);
    return {
      species: "X",
      position: [...position].flatMap((x) => [x, 0, 0]),
      columns: Object.fromEntries(alike),
    };
  };
}

/** Extended XYZ, a frame a sample. Readers take `energy` for the potential energy, so ours is renamed. */
function xyz(scenario: Scenario, sim: Simulation): Format {
  const { problem } = build(scenario);
  const frame = isDepicted(problem) ? () => frameOf(problem, sim) : pointsOf(scenario, sim);
  return {
    header: () => new Uint8Array(0),
    row: ({ energy }) => {
      const info = { Time: sim.t, ...(typeof energy === "number" && { total_energy: energy }) };
      return Buffer.from(writeXyz({ ...frame(), info }));
    },
  };
}

const FORMATS: Readonly<Record<string, typeof csv>> = {
  ".csv": csv,
  ".npy": npy,
  ".xyz": xyz,
  ".extxyz": xyz,
};

export function formatFor(path: string, scenario: Scenario, sim: Simulation): Format {
  const format = FORMATS[extname(path).toLowerCase()];
  if (!format)
    throw invalid(
      "--out",
      `the name must end in ${Object.keys(FORMATS).join(", ")}; got ${JSON.stringify(path)}.`,
    );
  return format(scenario, sim);
}
