// The formats that samples are streamed in.
import { extname } from "node:path";
import type { Simulation } from "../core/api.js";
import { bytesOf } from "../core/checksum.js";
import { invalid } from "../core/errors.js";
import type { Quantities } from "../core/types.js";
import type { Scenario } from "../scenario/format.js";
import { columnNames, rowOf } from "./columns.js";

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

const FORMATS: Readonly<Record<string, typeof csv>> = { ".csv": csv, ".npy": npy };

export function formatFor(path: string, scenario: Scenario, sim: Simulation): Format {
  const format = FORMATS[extname(path).toLowerCase()];
  if (!format)
    throw invalid(
      "--out",
      `the name must end in ${Object.keys(FORMATS).join(", ")}; got ${JSON.stringify(path)}.`,
    );
  return format(scenario, sim);
}
