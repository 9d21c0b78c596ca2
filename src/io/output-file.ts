import { existsSync } from "node:fs";
import { PhaseflowError } from "../core/errors.js";
import { blocksOf, checksumOf, fileError, type Pieces } from "./files.js";
import { HeldFile, type Notice } from "./held-file.js";

/** How much of a file is safely written, and the checksum of that part after its header. */
export interface Mark {
  readonly bytes: number;
  readonly checksum: number;
  /** Whole rows that the disk did not take, in base 64. */
  readonly unwritten?: string;
}

export interface Header {
  /** Of one length, however many rows there are. */
  header(rows: number): Pieces;
  /** Whether it holds the number of rows. */
  readonly counts?: boolean;
}

const BUFFER = 2 ** 18;

/** An output is not as its checkpoint remembers it. */
export class ChangedOutput extends PhaseflowError {
  constructor(path: string, what: string) {
    const advice = "Put it back, or give --force to run again from the start";
    super("IO_ERROR", fileError("continue", path, `${what}. ${advice}`).message, { path });
  }
}

/** A file that grows by whole rows, in flat memory, and that can be taken up again from a mark. */
export class OutputFile {
  private readonly file: HeldFile;
  private readonly headerBytes: number;
  private pending: Uint8Array[] = [];
  private pendingBytes = 0;
  private written: Mark;

  /** `rows` is how many there are at the mark. */
  constructor(
    readonly path: string,
    private readonly format: Header,
    from: Mark | "new" | "overwrite",
    notice: Notice,
    private rows = 0,
  ) {
    const resumed = typeof from === "object";
    if (resumed && !existsSync(path)) throw new ChangedOutput(path, "it is missing");
    this.file = new HeldFile(path, resumed ? "existing" : from, notice);
    const continues = resumed && !this.file.isStream;
    this.headerBytes = continues ? this.headerLength() : this.writeHeader();
    const { bytes, checksum } = continues ? from : { bytes: this.headerBytes, checksum: 0 };
    this.written = { bytes, checksum };
    if (continues) this.rewind();
    if (resumed && from.unwritten) this.keep(Buffer.from(from.unwritten, "base64"));
  }

  /** Adds a row, or leaves the file without it if a write fails. */
  append(row: Pieces): void {
    if (this.pendingBytes >= BUFFER) this.flush();
    let first: Uint8Array | undefined;
    let end: Mark | undefined;
    for (const block of blocksOf(row)) {
      if (!first) first = block;
      else {
        if (!end) this.flush();
        end = this.put(block, end ?? this.put(first, this.written));
      }
    }
    if (end) this.written = end;
    else if (first) this.keep(first);
    this.rows++;
  }

  /** Adds a row that cannot be made again. It waits in memory for the next `flush`. */
  hold(row: Pieces): void {
    for (const block of blocksOf(row)) this.keep(block);
    this.rows++;
  }

  get isFull(): boolean {
    return this.pendingBytes >= BUFFER;
  }

  /** Hands all rows to the system, so that other programs see them and a kill does not lose them. */
  flush(): void {
    this.file.requireInPlace(this.written.bytes);
    this.written = this.put(Buffer.concat(this.pending), this.written);
    [this.pending, this.pendingBytes] = [[], 0];
    if (this.format.counts) this.writeHeader();
  }

  /** Puts all rows on the disk. */
  sync(): void {
    this.flush();
    this.file.sync();
  }

  get mark(): Mark {
    if (this.pendingBytes === 0) return this.written;
    return { ...this.written, unwritten: Buffer.concat(this.pending).toString("base64") };
  }

  /** Reads the whole file back, and refuses it unless it is what was written. */
  verify(): void {
    this.sync();
    if (this.file.isStream) return;
    const header = checksumOf(this.file.chunks(0, this.headerBytes));
    if (header !== checksumOf(this.format.header(this.rows)) || !this.isIntact())
      throw this.file.changed();
  }

  private keep(bytes: Uint8Array): void {
    this.pending.push(bytes);
    this.pendingBytes += bytes.length;
  }

  private put(bytes: Uint8Array, at: Mark): Mark {
    try {
      this.file.write(at.bytes, bytes);
    } catch (error) {
      this.file.truncate(this.written.bytes);
      throw error;
    }
    return { bytes: at.bytes + bytes.length, checksum: checksumOf([bytes], at.checksum) };
  }

  private headerLength(): number {
    let length = 0;
    for (const block of blocksOf(this.format.header(0))) length += block.length;
    return length;
  }

  private writeHeader(): number {
    let at = 0;
    for (const block of blocksOf(this.format.header(this.rows))) {
      this.file.write(at, block);
      at += block.length;
    }
    return at;
  }

  private isIntact(): boolean {
    const { bytes, checksum } = this.written;
    const { file, headerBytes } = this;
    return file.size >= bytes && checksumOf(file.chunks(headerBytes, bytes)) === checksum;
  }

  /** Cuts off what came after the mark, once it is sure that this is the file that was marked. */
  private rewind(): void {
    const { file, format, headerBytes, written } = this;
    const isOurs = (): boolean =>
      format.counts
        ? file.read(0, 6).toString("latin1") === "\x93NUMPY"
        : checksumOf(file.chunks(0, headerBytes)) === checksumOf(format.header(0));
    if (!this.isIntact() || !isOurs())
      throw new ChangedOutput(this.path, "it has changed since the checkpoint");
    if (format.counts) this.writeHeader();
    file.truncate(written.bytes);
  }
}
