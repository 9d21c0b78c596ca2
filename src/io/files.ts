// Files, with errors that a person can act on.
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import * as zlib from "node:zlib";
import { crc32 } from "../core/checkpoint/checksum.js";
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
  EPIPE: "its reader has gone",
  EIO: "the disk or the connection to it has failed",
  ENOTDIR: "a part of the path is not a folder",
  ENAMETOOLONG: "the name is too long",
  ELOOP: "its links go round in a circle",
  EMFILE: "too many files are open",
  ESTALE: "the server no longer has it",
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

/** Whether a path is a pipe or a device, where writing replaces nothing. */
export function isStream(path: string): boolean {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** The one name of a file, whatever links lead to it. It need not exist, but its folder must. */
export const realPath = (path: string): string =>
  fs.existsSync(path) && !isStream(path)
    ? fs.realpathSync(path)
    : join(fs.realpathSync(dirname(path)), basename(path));

/** The name of a file of ours that belongs to another. */
export function hiddenBeside(path: string, role: string): string {
  const target = realPath(path);
  return join(dirname(target), `.${basename(target)}.phaseflow-${role}`);
}

/** Where a file's next contents are made. What a kill leaves there, its next owner removes. */
export const temporaryOf = (path: string): string => hiddenBeside(path, "next");

/** Refuses a path that exists, or that lies in no folder we can write to, before any work is done. */
export function requireWritable(path: string, overwrite: boolean): void {
  withFile("write", path, () => {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw fileError("write", path, "EISDIR");
    if (stats && !overwrite && !isStream(path)) throw fileError("write", path, "EEXIST");
    fs.accessSync(stats ? path : dirname(path), fs.constants.W_OK);
  });
}

/** The contents of a file, or of a part of it, that need not fit in memory. */
export type Pieces = Iterable<string | Uint8Array>;

const BLOCK = 2 ** 18;

/** The same bytes, with small pieces joined. Only the last block may be small. */
export function* blocksOf(pieces: Pieces): Generator<Uint8Array> {
  let parts: Uint8Array[] = [];
  let [text, length] = ["", 0];
  const take = (): Uint8Array => {
    const all = text ? [...parts, Buffer.from(text)] : parts;
    [parts, text, length] = [[], "", 0];
    return all.length === 1 ? all[0] : Buffer.concat(all);
  };
  for (const piece of pieces) {
    if (typeof piece === "string") text += piece;
    else {
      if (text) parts.push(Buffer.from(text));
      parts.push(piece);
      text = "";
    }
    if ((length += piece.length) >= BLOCK) yield take();
  }
  if (length > 0) yield take();
}

/** Node has a faster CRC-32 of its own from 20.15. */
const fastCrc32 = (zlib as { crc32?: typeof crc32 }).crc32 ?? crc32;

export function checksumOf(pieces: Pieces, previous = 0): number {
  let sum = previous;
  for (const block of blocksOf(pieces)) sum = fastCrc32(block, sum);
  return sum;
}

/** A disk that is filling up may take only some of the bytes without an error. */
export function writeAll(file: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length;) {
    const at = position === undefined ? null : position + done;
    done += fs.writeSync(file, bytes, done, Math.min(bytes.length - done, 2 ** 30), at);
  }
}

function writePieces(path: string, pieces: Pieces): void {
  const file = fs.openSync(path, "w");
  try {
    for (const block of blocksOf(pieces)) writeAll(file, block);
    if (fs.fstatSync(file).isFile()) fs.fsyncSync(file);
  } finally {
    fs.closeSync(file);
  }
}

/** Unlike a rename, a link never replaces a file. Some file systems have no links. */
function moveToNewName(from: string, to: string): void {
  try {
    fs.linkSync(from, to);
  } catch {
    if (fs.existsSync(to)) throw fileError("write", to, "EEXIST");
    fs.renameSync(from, to);
  }
}

/** Writes a file that the caller owns, so that a crash leaves the old one or the new one, whole. */
export function writeAtomically(path: string, pieces: Pieces, overwrite = true): void {
  withFile("write", path, () => {
    // A device or a pipe is written to, and a link is followed: neither is replaced.
    if (isStream(path)) return writePieces(path, pieces);
    const temporary = temporaryOf(path);
    try {
      writePieces(temporary, pieces);
      if (overwrite) fs.renameSync(temporary, realPath(path));
      else moveToNewName(temporary, path);
    } finally {
      fs.rmSync(temporary, { force: true });
    }
  });
}

/** Opens a file of any size for reading by parts. It stays open until the command ends. */
export function openParts(path: string): {
  readonly size: number;
  read(offset: number, length: number): Uint8Array;
} {
  const file = withFile("read", path, () => fs.openSync(path, "r"));
  return {
    size: fs.fstatSync(file).size,
    read: (offset, length) => {
      const bytes = new Uint8Array(length);
      const count = withFile("read", path, () => fs.readSync(file, bytes, 0, length, offset));
      return bytes.subarray(0, count);
    },
  };
}
