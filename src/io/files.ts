// Files, with errors that a person can act on.
import * as fs from "node:fs";
import { dirname } from "node:path";
import { PhaseflowError } from "../core/errors.js";
import { MAX_TEXT } from "../core/text.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOSPC: "the disk is full. Free some space",
  EDQUOT: "the disk quota is used up. Free some space",
  EFBIG: "the file has reached the largest size allowed",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  EISDIR: "it is a folder",
  EEXIST: "it exists already. Choose another name, or give --force to overwrite it",
};

export const fileError = (verb: string, path: string, cause: string): PhaseflowError =>
  new PhaseflowError(
    "IO_ERROR",
    `Cannot ${verb} ${JSON.stringify(path)}: ${CAUSES[cause] ?? cause}.`,
    { path },
  );

export function withFile<Result>(verb: "read" | "write", path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    throw syscall && code ? fileError(verb, path, code) : error;
  }
}

export const readBytes = (path: string, limit = MAX_TEXT): Uint8Array =>
  withFile("read", path, () => {
    const stats = fs.statSync(path);
    if (stats.isCharacterDevice()) throw fileError("read", path, "it is a device");
    if (stats.size > limit)
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${JSON.stringify(path)} has ${stats.size} bytes; the limit is ${limit}.`,
      );
    return fs.readFileSync(path);
  });

/** Refuses a path that exists, or that lies in no folder we can write to, before any work is done. */
export function requireWritable(path: string, overwrite: boolean): void {
  withFile("write", path, () => {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw fileError("write", path, "EISDIR");
    if (stats && !overwrite) throw fileError("write", path, "EEXIST");
    fs.accessSync(stats ? path : dirname(path), fs.constants.W_OK);
  });
}

function writeParts(path: string, parts: Iterable<string | Uint8Array>): void {
  const file = fs.openSync(path, "w");
  try {
    for (const part of parts) fs.writeFileSync(file, part);
    if (fs.fstatSync(file).isFile()) fs.fsyncSync(file);
  } finally {
    fs.closeSync(file);
  }
}

/** Replaces a file so that a crash leaves the old one or the new one, whole. */
export function writeAtomically(path: string, parts: Iterable<string | Uint8Array>): void {
  withFile("write", path, () => {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    // A device or a pipe is written to, and a link is followed: neither is replaced.
    if (stats && !stats.isFile()) return writeParts(path, parts);
    const target = stats ? fs.realpathSync(path) : path;
    const temporary = `${target}.${process.pid}.tmp`;
    try {
      writeParts(temporary, parts);
      fs.renameSync(temporary, target);
    } finally {
      fs.rmSync(temporary, { force: true });
    }
  });
}
