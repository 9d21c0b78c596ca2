import * as fs from "node:fs";
import { crc32 } from "../core/checkpoint/checksum.js";
import { fileError, withFile } from "./files.js";

/** How much of a file is safely written, and the checksum of that part after its header. */
export interface Mark {
  readonly bytes: number;
  readonly checksum: number;
}

const BUFFER = 2 ** 18;

/** A file that grows at its end, in flat memory, and that can be taken up again from a mark. */
export class OutputFile {
  private readonly file: number;
  private pending: Uint8Array[] = [];
  private pendingBytes = 0;
  private written: Mark;

  /** `header` may be rewritten later, at the same length. */
  constructor(
    private readonly path: string,
    header: Uint8Array,
    from: Mark | "new" | "overwrite",
  ) {
    const resumed = typeof from === "object";
    this.file = withFile("write", path, () =>
      fs.openSync(path, resumed ? "r+" : from === "new" ? "wx" : "w"),
    );
    this.written = resumed ? from : { bytes: header.length, checksum: 0 };
    if (resumed) withFile("write", path, () => this.rewind(header.length, from));
    else withFile("write", path, () => fs.writeFileSync(this.file, header));
  }

  /** Cuts off what came after the mark, once it is sure that this is the file that was marked. */
  private rewind(start: number, { bytes, checksum }: Mark): void {
    const chunk = new Uint8Array(BUFFER);
    let [at, sum] = [start, 0];
    for (let count = 1; at < bytes && count > 0; at += count) {
      count = fs.readSync(this.file, chunk, 0, Math.min(BUFFER, bytes - at), at);
      sum = crc32(chunk.subarray(0, count), sum);
    }
    if (at < bytes || sum !== checksum)
      throw fileError("continue", this.path, "it has changed since the checkpoint");
    fs.ftruncateSync(this.file, bytes);
  }

  append(bytes: Uint8Array): void {
    this.pending.push(bytes);
    if ((this.pendingBytes += bytes.length) >= BUFFER) this.flush();
  }

  /** Puts all that was appended on the disk. */
  mark(header: Uint8Array): Mark {
    this.flush();
    this.writeAt(0, header);
    withFile("write", this.path, () => fs.fstatSync(this.file).isFile() && fs.fsyncSync(this.file));
    return this.written;
  }

  private flush(): void {
    const bytes = Buffer.concat(this.pending);
    this.writeAt(this.written.bytes, bytes);
    this.written = {
      bytes: this.written.bytes + bytes.length,
      checksum: crc32(bytes, this.written.checksum),
    };
    this.pending = [];
    this.pendingBytes = 0;
  }

  private writeAt(position: number, bytes: Uint8Array): void {
    withFile("write", this.path, () => {
      for (let done = 0; done < bytes.length;)
        done += fs.writeSync(this.file, bytes, done, bytes.length - done, position + done);
    });
  }
}
