// The formats that samples are streamed in.
import { extname } from "node:path";
import { frameOf, isDepicted } from "../atoms/xyz/frame-of.js";
import { writeXyz, type XyzInput } from "../atoms/xyz/write.js";
import type { EventRecord, Simulation } from "../core/api.js";
import { bytesOf } from "../core/checkpoint/checksum.js";
import { invalid } from "../core/errors.js";
import type { Fields, Problem, Quantities } from "../core/types.js";
import { bodyNames, columnNames, csvHeader, csvText, rowOf } from "./columns.js";

/** `Item` is what a row takes: the invariants of the present sample, or an event. */
export interface Format<Item = Quantities> {
  /** Of one length, however many rows there are. */
  header(rows: number): Uint8Array;
  row(item: Item): Uint8Array;
}

function csv(problem: Problem, sim: Simulation): Format {
  const names = columnNames(problem, sim.state, { invariant: sim.invariants() });
  const header = Buffer.from(csvHeader(names));
  return {
    header: () => header,
    row: (invariants) => Buffer.from(`${rowOf(sim.t, sim.state, invariants).join(",")}\n`),
  };
}

export function eventFormat(problem: Problem, like: Fields): Format<EventRecord> {
  const header = Buffer.from(csvHeader(["event", ...columnNames(problem, like)]));
  return {
    header: () => header,
    row: ({ name, t, state }) => Buffer.from(`${csvText(name)},${rowOf(t, state).join(",")}\n`),
  };
}

/** NumPy's format 1.0: a matrix of little-endian doubles, with the columns of the CSV. */
function npy(_: Problem, sim: Simulation): Format {
  const columns = rowOf(sim.t, sim.state, sim.invariants()).length;
  return {
    header: (rows) => {
      const shape = `{'descr': '<f8', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
      return Buffer.from(`\x93NUMPY\x01\x00\x76\x00${shape.padEnd(117)}\n`, "latin1");
    },
    row: (invariants) => bytesOf(rowOf(sim.t, sim.state, invariants)),
  };
}

/**
 * Points that are not atoms take the dummy species X, which viewers know. Bodies keep their names;
 * the points of a problem without bodies lie on a line, with its other fields as columns.
 */
function pointsOf(problem: Problem, sim: Simulation): () => XyzInput {
  if (!("position" in sim.state)) {
    throw invalid(
      "--out",
      `.xyz needs a position, and ${problem.type} has none. Use .csv or .npy.`,
    );
  }
  const values = bodyNames(problem).map((name) => name.replace(/\s+/g, "_") || "_");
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
function xyz(problem: Problem, sim: Simulation): Format {
  const frame = isDepicted(problem) ? () => frameOf(problem, sim) : pointsOf(problem, sim);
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

export function formatFor(path: string, problem: Problem, sim: Simulation): Format {
  const format = FORMATS[extname(path).toLowerCase()];
  if (!format)
    throw invalid(
      "--out",
      `the name must end in ${Object.keys(FORMATS).join(", ")}; got ${JSON.stringify(path)}.`,
    );
  return format(problem, sim);
}
