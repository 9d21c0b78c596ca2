// A file that stays open for a whole run, while anything may happen to its name.
import * as fs from "node:fs";
import { extname } from "node:path";
import { fileError, isStream, withFile, writeAll } from "./files.js";

const FLAGS = {
  new: "wx+",
  overwrite: "w+",
  existing: "r+",
  either: fs.constants.O_RDWR | fs.constants.O_CREAT,
} as const;
const CHUNK = 2 ** 20;

export type Notice = (line: string) => void;

export class HeldFile {
  /** A pipe or a device takes its bytes in order, and cannot be read back. */
  readonly isStream: boolean;
  private file: number;

  constructor(
    readonly path: string,
    opening: keyof typeof FLAGS,
    private readonly notice: Notice,
  ) {
    this.isStream = this.guard(() => isStream(path));
    this.file = this.guard(() => fs.openSync(path, this.isStream ? "w" : FLAGS[opening]));
  }

  get size(): number {
    return this.guard(() => fs.fstatSync(this.file).size);
  }

  write(position: number, bytes: Uint8Array): void {
    this.guard(() => writeAll(this.file, bytes, this.isStream ? undefined : position));
  }

  /** Fewer bytes if the file ends before. */
  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    const count = withFile("read", this.path, () =>
      fs.readSync(this.file, bytes, 0, length, position),
    );
    return bytes.subarray(0, count);
  }

  *chunks(from: number, to: number): Generator<Buffer> {
    for (let at = from; at < to; at += CHUNK) yield this.read(at, Math.min(CHUNK, to - at));
  }

  truncate(size: number): void {
    if (!this.isStream) this.guard(() => fs.ftruncateSync(this.file, size));
  }

  sync(): void {
    if (!this.isStream) this.guard(() => fs.fsyncSync(this.file));
  }

  /**
   * Makes sure that the name leads to this file, and that it has `size` bytes. A file that was
   * deleted or moved is put back. One whose name another file has taken is saved beside it.
   */
  requireInPlace(size: number): void {
    if (this.isStream) return;
    const { path } = this;
    const own = this.guard(() => fs.fstatSync(this.file, { bigint: true }));
    if (Number(own.size) !== size) throw this.changed();
    const named = this.guard(() => fs.statSync(path, { bigint: true, throwIfNoEntry: false }));
    if (named?.ino === own.ino && named.dev === own.dev) return;
    if (!named) {
      const copy = this.copyTo(path, size);
      fs.closeSync(this.file);
      this.file = copy;
      return this.notice(`${JSON.stringify(path)} was deleted or moved, and is written again.`);
    }
    const ending = extname(path);
    const nameFor = (k: number): string =>
      `${path.slice(0, path.length - ending.length)}.rescued${k > 1 ? k : ""}${ending}`;
    let k = 1;
    while (fs.existsSync(nameFor(k))) k++;
    fs.closeSync(this.copyTo(nameFor(k), size));
    const advice = `What was written is in ${JSON.stringify(nameFor(k))}: move that back`;
    throw fileError("write", path, `another file has taken its place. ${advice}`);
  }

  changed(): Error {
    return fileError("write", this.path, "another program has changed it");
  }

  close(): void {
    this.guard(() => fs.closeSync(this.file));
  }

  private copyTo(path: string, size: number): number {
    return withFile("write", path, () => {
      const copy = fs.openSync(path, "wx+");
      for (const chunk of this.chunks(0, size)) writeAll(copy, chunk);
      fs.fsyncSync(copy);
      return copy;
    });
  }

  private guard<Result>(work: () => Result): Result {
    return withFile("write", this.path, work);
  }
}
