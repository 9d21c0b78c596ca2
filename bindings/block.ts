import type { Heap } from "./heap.js";

/** The workspace that a block lies in. */
export interface Home {
  /** Brings the workspace into wasm memory. */
  enter(): Heap;
}

/**
 * An array of doubles in a workspace. Its address never changes, is a multiple of 16, and is
 * followed by at least two spare doubles, so a loop over lanes may run past an odd end.
 */
export class Block {
  constructor(
    private readonly home: Home,
    readonly address: number,
    readonly length: number,
  ) {}

  /** A window on the live numbers, valid until the next call into the library. Never keep it. */
  view(): Float64Array {
    const start = this.address / 8;
    return this.home.enter().f64.subarray(start, start + this.length);
  }

  /** The same bytes as 32-bit integers, under the same rule as `view`. */
  integers(): Int32Array {
    const start = this.address / 4;
    return this.home.enter().i32.subarray(start, start + 2 * this.length);
  }

  /** A copy that the caller owns. */
  read(): Float64Array {
    const start = this.address / 8;
    return this.home.enter().f64.slice(start, start + this.length);
  }

  write(values: ArrayLike<number>, offset = 0): this {
    if (offset + values.length > this.length) throw new RangeError("write past the end of a block");
    this.home.enter().f64.set(values, this.address / 8 + offset);
    return this;
  }

  get(index: number): number {
    return this.home.enter().f64[this.address / 8 + index];
  }

  set(index: number, value: number): void {
    this.home.enter().f64[this.address / 8 + index] = value;
  }

  /** A part of this block, sharing its memory; it has no padding of its own. */
  part(start: number, length = this.length - start): Block {
    return new Block(this.home, this.address + 8 * start, length);
  }
}
