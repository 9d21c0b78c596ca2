// Who has which part of the wasm memory.
//
// An allocation is a few ranges whose addresses never change. No finalizer runs inside a loop, so
// nothing tells us that a simulation is dead. Instead, under pressure, the allocation that has
// gone unused the longest is swapped out to ordinary arrays, which the garbage collector frees with
// their owner. If it is used again, it swaps out whatever lies in its ranges by then.
import { Address, kernels } from "./generated/core.js";
import { FIRST_BYTES, heap, requireWithinLimit, reserve } from "./heap.js";
import type { Routine } from "./record.js";
import { holdSlot, releaseSlot } from "./slots.js";

/** The most allocations in memory. It bounds what dead simulations keep alive. */
const MAX_RESIDENT = 512;
/** The memory may grow until it has room for this many of the largest allocation so far. */
const LARGEST_KEPT = 4;
const MAX_BUDGET = 2 ** 30;
/** Small blocks share ranges, which double in size from the first of these to the second. */
const [FIRST_RANGE, SHARED_RANGE] = [2 ** 13, 2 ** 18];
/** A smaller allocation is swapped out sooner than the memory is grown for it. */
const LARGE = 2 ** 22;
const CACHE_LINE = 64;

interface Range {
  readonly owner: Allocation;
  readonly start: number;
  readonly end: number;
  /** The end of the part in use. */
  top: number;
  resident: boolean;
  /** Its contents while it is swapped out. */
  swapped?: Uint8Array;
}

/** An i32 in memory that holds the table slot of a function. */
export interface Link {
  readonly address: number;
  readonly run: Routine["run"];
  readonly reusable: boolean;
}

/** The ranges in memory, by address. */
const ranges: Range[] = [];
/** The allocations that have a range in memory, least recently used first. */
const residents = new Set<Allocation>();
let latest: Allocation | undefined;
let largest = 0;
/** No range has ever reached past this address, so the memory there is still zero. */
let untouched: number = Address.FirstFree;

/** The index of the first range that ends after `address`. */
function search(address: number): number {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ranges[middle].end > address) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The lowest address with `bytes` free bytes. It may lie past the end of the memory. */
function firstGap(bytes: number): number {
  let at: number = Address.FirstFree;
  for (let i = 0; i < ranges.length && ranges[i].start - at < bytes; i++) at = ranges[i].end;
  return at;
}

/** While two of the largest allocation fit, swapping costs less than growing (see `FIRST_BYTES`). */
const budget = (): number =>
  largest > FIRST_BYTES / 2 ? Math.min(MAX_BUDGET, LARGEST_KEPT * largest) : 0;

/** Whether these bytes, less `slack` at their end, lie in the used part of a range. */
export function isAllocated(address: number, bytes: number, slack: number): boolean {
  return [search(address - slack), search(address)].some(
    (i) =>
      i < ranges.length && address >= ranges[i].start && address + bytes <= ranges[i].top + slack,
  );
}

export class Allocation {
  /** The bytes in use. */
  bytes = 0;
  private readonly own: Range[] = [];
  readonly links: Link[] = [];
  /** The range that small blocks go to. */
  private open: Range | undefined;
  private missing = 0;

  /** What is `disposable` is dropped under pressure, not swapped out. */
  constructor(private readonly disposable = false) {}

  /** Whether all of it is in memory. */
  get resident(): boolean {
    return this.missing === 0 && residents.has(this);
  }

  /** Brings all of it into memory, as the most recently used. */
  enter(): void {
    if (latest === this) return;
    const linked = residents.delete(this);
    residents.add(this);
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    latest = this;
    if (this.missing === 0) return;
    for (const range of this.own) if (!range.resident) this.swapIn(range);
    // Its functions may have other slots by now.
    if (linked) return;
    const { i32 } = heap();
    for (const { address, run } of this.links) i32[address / 4] = holdSlot(run);
  }

  /** The address of `bytes` bytes of zeros. `bytes` is a multiple of 16. */
  take(bytes: number): number {
    requireWithinLimit(this.bytes + bytes);
    this.enter();
    this.bytes += bytes;
    largest = Math.max(largest, this.bytes);
    const dirty = untouched;
    let range = this.open;
    if (!range || range.top + bytes > range.end) {
      const room = Math.min(SHARED_RANGE, Math.max(FIRST_RANGE, this.bytes - bytes));
      range = this.place(Math.max(bytes, room));
      if (bytes < room) this.open = range;
    }
    const address = range.top;
    range.top += bytes;
    if (address < dirty) kernels().clear(address, Math.min(range.top, dirty) - address);
    return address;
  }

  /** As `take`, but not cleared, and without swapping out the allocation in use. */
  borrow(bytes: number): number {
    requireWithinLimit(bytes);
    residents.add(this);
    const range = this.place(bytes);
    range.top += this.bytes = bytes;
    return range.start;
  }

  /** Keeps the table slot of `run` in the i32 at `address`. */
  link(address: number, run: Routine["run"], reusable: boolean): void {
    this.enter();
    this.links.push({ address, run, reusable });
    heap().i32[address / 4] = holdSlot(run);
  }

  /** Gives up its memory for good. */
  release(): void {
    for (const range of this.own) if (range.resident) ranges.splice(search(range.start), 1);
    this.leave();
    this.own.length = this.links.length = this.missing = this.bytes = 0;
    this.open = undefined;
  }

  private place(bytes: number): Range {
    // One more line keeps equal arrays from lying a whole number of pages apart.
    const size = CACHE_LINE * (Math.ceil(bytes / CACHE_LINE) + 1);
    let start = firstGap(size);
    for (const other of residents) {
      const fits = start + size <= heap().u8.length - FIRST_RANGE;
      const mayGrow = start + size <= budget();
      if ((fits || (mayGrow && this.bytes > LARGE)) && residents.size <= MAX_RESIDENT) break;
      // Small ones go first, while there is a way to keep a large one.
      const kept = fits ? other.bytes > SHARED_RANGE : mayGrow && other.bytes > LARGE;
      if (other === this || other === latest || kept) continue;
      for (const range of [...other.own]) if (range.resident) other.swapOut(range);
      other.leave();
      start = firstGap(size);
    }
    reserve(start + size);
    untouched = Math.max(untouched, start + size);
    const range = { owner: this, start, end: start + size, top: start, resident: true };
    ranges.splice(search(start), 0, range);
    this.own.push(range);
    return range;
  }

  private swapOut(range: Range): void {
    if (this.disposable) return this.release();
    const contents = heap().u8.subarray(range.start, range.top);
    if (range.swapped?.length === contents.length) range.swapped.set(contents);
    else range.swapped = contents.slice();
    ranges.splice(search(range.start), 1);
    range.resident = false;
    if (latest === this) latest = undefined;
    if (++this.missing === this.own.length) this.leave();
  }

  private swapIn(range: Range): void {
    let at = search(range.start);
    for (; at < ranges.length && ranges[at].start < range.end; at = search(range.start))
      ranges[at].owner.swapOut(ranges[at]);
    heap().u8.set(range.swapped as Uint8Array, range.start);
    ranges.splice(at, 0, range);
    range.resident = true;
    this.missing--;
  }

  private leave(): void {
    if (latest === this) latest = undefined;
    if (!residents.delete(this)) return;
    for (const { run, reusable } of this.links) releaseSlot(run, reusable);
  }
}
