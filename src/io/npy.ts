// NumPy's format 1.0: a matrix of little-endian doubles. Its columns are named in a file beside it.
import { existsSync } from "node:fs";
import { extname } from "node:path";
import { fileError, isStream, openParts, writeAtomically } from "./files.js";

export const isNpy = (path: string): boolean => extname(path).toLowerCase() === ".npy";

export function npyHeader(rows: number, columns: number): Uint8Array {
  const shape = `{'descr': '<f8', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
  return Buffer.from(`\x93NUMPY\x01\x00\x76\x00${shape.padEnd(117)}\n`, "latin1");
}

export const namesPath = (path: string): string => `${path.slice(0, -4)}.columns.json`;

/** A list of names is replaced along with its array, but no other file is unasked. */
export function requireRoomForNames(path: string, overwrite: boolean): void {
  const names = namesPath(path);
  if (overwrite || !existsSync(names) || isStream(names)) return;
  const start = Buffer.from(openParts(names).read(0, 16)).toString();
  if (!/^\[\n"(t|index)"/.test(start)) throw fileError("write", names, "EEXIST");
}

function* listOf(names: Iterable<string>): Generator<string> {
  let separator = "[";
  for (const name of names) {
    yield `${separator}\n${JSON.stringify(name)}`;
    separator = ",";
  }
  yield "\n]\n";
}

export function writeNames(path: string, names: Iterable<string>, overwrite: boolean): void {
  requireRoomForNames(path, overwrite);
  writeAtomically(namesPath(path), listOf(names));
}
