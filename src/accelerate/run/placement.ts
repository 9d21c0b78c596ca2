// Puts the arrays of a call in one wasm memory. Those of an arena are there already; of the others,
// only what the call reads is copied in, and only what it writes is copied back.
import { ArenaMemory, MAX_ARENA_BYTES, type Whereabouts } from "../../../bindings/arena.js";
import type { Span, Use } from "../analysis/footprint.js";
import type { TypedArray } from "../elements.js";
import type { CallArray } from "../lower/builder.js";

/** Nanoseconds to start a copy, and for each byte of it, within the caches and beyond them. */
const COPY_TIME = 100;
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

/** Where each array of a call lies. One that the function makes lies nowhere. */
export type Places = readonly (Whereabouts | undefined)[];

const entries = ({ start, end }: Span): number => Math.max(0, end - start);

/** It holds no array, so it can be kept for later calls with the same ones. */
export class Placement {
  /** Whether two arrays share memory that is written. */
  overlapping = false;
  /** Whether another thread may write to an array while its copy is in use. */
  shared = false;
  copiedBytes = 0;
  copyTime = 0;
  /** The arrays that are not used in place. Their offsets count from the memory's spare room. */
  private copied: number[] = [];
  private readonly offsets: number[] = [];
  private readonly ids: readonly number[];
  /** An array whose arena is the memory of the call, or -1. */
  private host = -1;
  private room = 0;

  constructor(
    private readonly arrays: readonly CallArray[],
    places: Places,
    private readonly uses: readonly Use[],
    inPlace: boolean,
  ) {
    this.ids = places.map((place) => place?.id ?? 0);
    places.forEach((place, k) => {
      if (inPlace && place?.arena && (this.host < 0 || this.bytes(k) > this.bytes(this.host)))
        this.host = k;
      for (let j = 0; place && j < k; j++) {
        const other = places[j];
        if (
          other?.buffer !== place.buffer ||
          entries(uses[j].written) + entries(uses[k].written) === 0
        )
          continue;
        this.overlapping ||=
          place.byteOffset < other.byteOffset + this.bytes(j) &&
          other.byteOffset < place.byteOffset + this.bytes(k);
      }
    });
    const home = places[this.host]?.arena;
    this.layOut(places, home);
    if (!home || this.room <= home.end - home.spare) return;
    this.host = -1;
    this.layOut(places, undefined);
  }

  get fits(): boolean {
    return this.room < MAX_ARENA_BYTES;
  }

  serves(places: Places): boolean {
    for (let k = 0; k < places.length; k++) if (this.ids[k] !== (places[k]?.id ?? 0)) return false;
    return true;
  }

  private bytes(k: number): number {
    return this.uses[k].length * this.arrays[k].element.bytes;
  }

  /** Copies of arrays that overlap keep their distances. */
  private layOut(places: Places, home: ArenaMemory | undefined): void {
    const { offsets, uses } = this;
    const starts = new Map<ArrayBufferLike | undefined, number>();
    let copies = 0;
    [this.room, this.copiedBytes, this.copied] = [0, 0, []];
    places.forEach((place, k) => {
      offsets[k] = place?.byteOffset ?? 0;
      if (home && place?.arena === home) return;
      this.copied.push(k);
      const whole = this.overlapping ? place?.buffer : undefined;
      const known = whole && starts.get(whole);
      offsets[k] = (known ?? this.room) + (whole ? offsets[k] : 0);
      if (known === undefined) {
        starts.set(whole, this.room);
        this.room += 64 * Math.ceil((whole?.byteLength ?? this.bytes(k)) / 64) + GAP;
      }
      if (!place) return;
      const [read, written] = [entries(uses[k].copiedIn), entries(uses[k].written)];
      this.copiedBytes += (read + written) * this.arrays[k].element.bytes;
      copies += Math.sign(read) + Math.sign(written);
      this.shared ||= written > 0 && place.buffer[Symbol.toStringTag] === "SharedArrayBuffer";
    });
    this.copyTime =
      copies * COPY_TIME + this.copiedBytes * BYTE_TIME * (this.copiedBytes > CACHED_BYTES ? 2 : 1);
  }

  memory(places: Places): ArenaMemory {
    return this.host < 0 ? stageFor(this.room) : (places[this.host]?.arena as ArenaMemory);
  }

  address(memory: ArenaMemory, k: number): number {
    return this.offsets[k] + (this.copied.includes(k) ? memory.spare : 0);
  }

  /** A part of an array where it lies in the memory. */
  view(memory: ArenaMemory, k: number, { start, end }: Span): TypedArray {
    const { View, bytes } = this.arrays[k].element;
    return new View(memory.buffer, this.address(memory, k) + start * bytes, end - start);
  }

  copyIn(memory: ArenaMemory, values: readonly unknown[]): void {
    for (const k of this.copied) {
      const { probe } = this.arrays[k];
      const { copiedIn: span, length } = this.uses[k];
      if (probe === undefined || entries(span) === 0) continue;
      const array = values[probe] as TypedArray;
      this.view(memory, k, span).set(
        entries(span) === length ? array : array.subarray(span.start, span.end),
      );
    }
  }

  copyOut(memory: ArenaMemory, values: readonly unknown[]): void {
    for (const k of this.copied) {
      const { probe } = this.arrays[k];
      const { written } = this.uses[k];
      if (probe !== undefined && entries(written) > 0)
        (values[probe] as TypedArray).set(this.view(memory, k, written), written.start);
    }
  }
}
