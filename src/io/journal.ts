// The results of a sweep as they come in. They are kept on the disk, so that memory stays flat and
// a stopped sweep loses nothing.
import { rmSync } from "node:fs";
import type { MemberResult } from "../ensemble/member.js";
import { parseResult } from "../ensemble/results.js";
import { toJson } from "../scenario/json.js";
import { checksumOf, fileError, withFile } from "./files.js";
import { HeldFile, type Notice } from "./held-file.js";

const NEWLINE = 10;

export interface JournalSettings {
  readonly members: number;
  /** Whether to replace a file that is of another sweep. */
  readonly overwrite: boolean;
  /** Whether a result from an earlier start stands. */
  readonly accept: (result: MemberResult) => boolean;
  readonly notice: Notice;
}

export class Journal {
  ended = 0;
  failures = 0;
  warned = 0;
  private readonly file: HeldFile;
  /** Where each member's line starts, its length and its checksum. */
  private readonly places: Float64Array;
  private end = 0;
  private synced = 0;

  /** Takes up the file if it begins with this `header`. */
  constructor(
    readonly path: string,
    private readonly header: string,
    { members, overwrite, accept, notice }: JournalSettings,
  ) {
    this.places = new Float64Array(3 * members);
    this.file = new HeldFile(path, "either", notice);
    const first = Buffer.from(`${header}\n`);
    const found = this.file.read(0, first.length);
    if (found.equals(first)) this.recover(first.length, accept);
    else if (!overwrite && !found.equals(first.subarray(0, found.length)))
      throw fileError("continue", path, "it is from another sweep. Give --force to start again");
    this.file.truncate(this.end);
    if (this.end === 0) this.write(first);
  }

  /** Reads whole lines, up to one that a crash has cut. */
  private recover(from: number, accept: JournalSettings["accept"]): void {
    this.end = from;
    let parts: Buffer[] = [];
    for (let rest of this.file.chunks(from, this.file.size)) {
      for (let length; (length = rest.indexOf(NEWLINE) + 1) > 0; rest = rest.subarray(length)) {
        const line = Buffer.concat([...parts, rest.subarray(0, length)]);
        parts = [];
        try {
          const result = parseResult(line.toString());
          if (!this.has(result.index) && accept(result)) this.note(result, this.end, line);
        } catch {
          return;
        }
        this.end += line.length;
      }
      parts.push(rest);
    }
  }

  private note({ index, error, warnings }: MemberResult, start: number, line: Buffer): void {
    this.places.set([start, line.length, checksumOf([line])], 3 * index);
    this.ended++;
    if (error) this.failures++;
    if (warnings?.length) this.warned++;
  }

  private write(line: Buffer): void {
    try {
      this.file.write(this.end, line);
    } catch (error) {
      this.file.truncate(this.end);
      throw error;
    }
    this.end += line.length;
  }

  has(index: number): boolean {
    return this.places[3 * index + 1] > 0;
  }

  add(result: MemberResult): void {
    const [start, line] = [this.end, Buffer.from(`${toJson(result)}\n`)];
    this.write(line);
    this.note(result, start, line);
  }

  /** Makes sure that the results so far are on the disk, under the journal's name. */
  secure(): void {
    this.file.requireInPlace(this.end);
    if (this.synced < this.end) this.file.sync();
    this.synced = this.end;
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
    for (let at = 0; at < this.places.length; at += 3) {
      const [start, length, checksum] = this.places.subarray(at, at + 3);
      const line = this.file.read(start, length);
      if (length === 0 || checksumOf([line]) !== checksum) throw this.file.changed();
      yield line;
    }
  }

  remove(): void {
    this.file.close();
    withFile("write", this.path, () => rmSync(this.path, { force: true }));
  }
}
