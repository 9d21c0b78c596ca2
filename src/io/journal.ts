// The results of a sweep as they come in. They are kept on the disk, so that memory stays flat and
// a stopped sweep loses nothing.
import * as fs from "node:fs";
import type { MemberResult } from "../ensemble/member.js";
import { parseResult } from "../ensemble/results.js";
import { fileError, withFile } from "./files.js";

export class Journal {
  ended = 0;
  failures = 0;
  private readonly file: number;
  /** Where each member's line starts, and its length. */
  private readonly places: Float64Array;
  private end = 0;

  /** Takes up the file if it begins with this `header`; anything else there needs `overwrite`. */
  constructor(
    private readonly path: string,
    private readonly header: string,
    members: number,
    overwrite: boolean,
  ) {
    this.places = new Float64Array(2 * members);
    this.file = withFile("write", path, () => fs.openSync(path, "a+"));
    withFile("write", path, () => {
      const { size } = fs.fstatSync(this.file);
      this.recover();
      if (this.end === 0 && size > 0 && !overwrite)
        throw fileError("continue", path, "it is from another sweep. Give --force to start again");
      fs.ftruncateSync(this.file, this.end);
      if (this.end === 0) this.write(header);
    });
  }

  /** Reads whole lines, up to one that a crash has cut. */
  private recover(): void {
    const chunk = Buffer.alloc(2 ** 20);
    for (
      let rest = Buffer.alloc(0), count;
      (count = fs.readSync(this.file, chunk, 0, chunk.length, this.end + rest.length)) > 0;
    ) {
      rest = Buffer.concat([rest, chunk.subarray(0, count)]);
      for (let length; (length = rest.indexOf("\n") + 1) > 0; rest = rest.subarray(length)) {
        const line = rest.toString("utf8", 0, length - 1);
        if (this.end === 0 && line !== this.header) return;
        try {
          if (this.end > 0) this.note(parseResult(line), length);
        } catch {
          return;
        }
        this.end += length;
      }
    }
  }

  private note({ index, error }: { index: number; error?: unknown }, length: number): void {
    this.places.set([this.end, length], 2 * index);
    this.ended++;
    if (error) this.failures++;
  }

  private write(line: string): void {
    withFile("write", this.path, () => fs.writeFileSync(this.file, `${line}\n`));
    this.end += Buffer.byteLength(line) + 1;
  }

  has(index: number): boolean {
    return this.places[2 * index + 1] > 0;
  }

  add(result: { index: number; error?: unknown }, line: string): void {
    this.note(result, Buffer.byteLength(line) + 1);
    this.write(line);
  }

  /** The header, and then the members in input order. */
  *lines(): Generator<string | Uint8Array> {
    yield `${this.header}\n`;
    yield* this.members();
  }

  *results(): Generator<MemberResult> {
    for (const line of this.members()) yield parseResult(line.toString());
  }

  private *members(): Generator<Buffer> {
    for (let at = 0; at < this.places.length; at += 2) {
      const line = Buffer.allocUnsafe(this.places[at + 1]);
      fs.readSync(this.file, line, 0, line.length, this.places[at]);
      yield line;
    }
  }

  remove(): void {
    fs.closeSync(this.file);
    fs.rmSync(this.path);
  }
}
