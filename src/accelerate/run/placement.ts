// Puts the arrays of a call in one wasm memory. Those of an arena are there already; of the others,
// only what the call reads is copied in, and only what it writes is copied back.
import {
  ArenaMemory,
  MAX_ARENA_BYTES,
  type Whereabouts,
  whereabouts,
} from "../../../bindings/arena.js";
import type { Span, Use } from "../analysis/footprint.js";
import type { TypedArray } from "../elements.js";
import type { CallArray } from "../lower/builder.js";

/** Nanoseconds to start a copy, and for each byte of it, within the caches and beyond them. */
const COPY_TIME = 60;
const BYTE_TIME = 0.03;
const CACHED_BYTES = 2 ** 23;
const LEAST_STAGE = 2 ** 22;
/** A larger stage is kept only until the garbage collector wants it. */
const KEPT_STAGE = 2 ** 26;
const GAP = 320;

let stage: { deref(): ArenaMemory | undefined } | undefined;

/** The memory for calls with no arena. A larger one replaces it, since growth slows all typed arrays. */
function stageFor(bytes: number): ArenaMemory {
  const current = stage?.deref();
  if (current && current.end - current.spare >= bytes) return current;
  const larger = new ArenaMemory(0, Math.max(LEAST_STAGE, 2 * bytes));
  stage = larger.end <= KEPT_STAGE ? { deref: () => larger } : new WeakRef(larger);
  return larger;
}

const entries = ({ start, end }: Span): number => Math.max(0, end - start);

export class Placement {
  /** The caller's arrays, with gaps for those that the function makes. */
  readonly given: (TypedArray | undefined)[];
  readonly addresses: number[] = [];
  /** Whether two arrays share memory that is written. */
  overlapping = false;
  /** Whether another thread may write to an array while its copy is in use. */
  shared = false;
  copiedBytes = 0;
  copyTime = 0;
  private readonly places: (Whereabouts | undefined)[];
  private home: ArenaMemory | undefined;
  private room = 0;

  constructor(
    private readonly arrays: readonly CallArray[],
    values: readonly unknown[],
    private readonly uses: readonly Use[],
    inPlace: boolean,
  ) {
    this.given = arrays.map(({ probe }) =>
      probe === undefined ? undefined : (values[probe] as TypedArray),
    );
    const places = (this.places = this.given.map((array) => array && whereabouts(array)));
    let most = -1;
    for (let k = 0; k < places.length; k++) {
      const place = places[k];
      if (!place) continue;
      const bytes = this.bytes(k);
      if (inPlace && place.arena && bytes > most) [this.home, most] = [place.arena, bytes];
      for (let j = 0; j < k; j++) {
        const other = places[j];
        if (
          other?.buffer !== place.buffer ||
          entries(uses[j].written) + entries(uses[k].written) === 0
        )
          continue;
        this.overlapping ||=
          place.byteOffset < other.byteOffset + this.bytes(j) &&
          other.byteOffset < place.byteOffset + bytes;
      }
    }
    this.layOut();
    if (this.home && this.room > this.home.end - this.home.spare) {
      this.home = undefined;
      this.layOut();
    }
  }

  private bytes(k: number): number {
    return this.uses[k].length * this.arrays[k].element.bytes;
  }

  private isCopied(k: number): boolean {
    return !this.home || this.places[k]?.arena !== this.home;
  }

  /** Gives each copied array an offset in the spare room. Overlapping ones keep their distances. */
  private layOut(): void {
    const { places, addresses, uses } = this;
    let copies = 0;
    this.room = this.copiedBytes = 0;
    for (let k = 0; k < places.length; k++) {
      const place = places[k];
      if (!this.isCopied(k)) {
        addresses[k] = place?.byteOffset ?? 0;
        continue;
      }
      const leader =
        place && this.overlapping
          ? places.findIndex((other) => other?.buffer === place.buffer)
          : -1;
      if (leader >= 0 && leader < k)
        addresses[k] =
          addresses[leader] - (places[leader]?.byteOffset ?? 0) + (place?.byteOffset ?? 0);
      else {
        addresses[k] = this.room + (leader === k ? (place?.byteOffset ?? 0) : 0);
        this.room +=
          64 * Math.ceil((leader === k ? (place?.buffer.byteLength ?? 0) : this.bytes(k)) / 64) +
          GAP;
      }
      if (!place) continue;
      const [read, written] = [entries(uses[k].copiedIn), entries(uses[k].written)];
      this.copiedBytes += (read + written) * this.arrays[k].element.bytes;
      copies += Math.sign(read) + Math.sign(written);
      this.shared ||= written > 0 && place.buffer[Symbol.toStringTag] === "SharedArrayBuffer";
    }
    this.copyTime =
      copies * COPY_TIME + this.copiedBytes * BYTE_TIME * (this.copiedBytes > CACHED_BYTES ? 2 : 1);
  }

  get fits(): boolean {
    return this.room < MAX_ARENA_BYTES;
  }

  /** A part of an array where it lies in the memory. */
  view(memory: ArenaMemory, k: number, { start, end }: Span): TypedArray {
    const { View, bytes } = this.arrays[k].element;
    return new View(memory.buffer, this.addresses[k] + start * bytes, end - start);
  }

  copyIn(): ArenaMemory {
    const memory = this.home ?? stageFor(this.room);
    for (let k = 0; k < this.given.length; k++) {
      if (!this.isCopied(k)) continue;
      this.addresses[k] += memory.spare;
      const [array, { copiedIn: span }] = [this.given[k], this.uses[k]];
      if (!array || entries(span) === 0) continue;
      this.view(memory, k, span).set(
        entries(span) === array.length ? array : array.subarray(span.start, span.end),
      );
    }
    return memory;
  }

  copyOut(memory: ArenaMemory): void {
    for (let k = 0; k < this.given.length; k++) {
      const { written } = this.uses[k];
      if (this.isCopied(k) && entries(written) > 0)
        this.given[k]?.set(this.view(memory, k, written), written.start);
    }
  }
}
