// A wasm memory of its own for arrays that the user holds. It never grows, so no view of it goes
// stale, and the garbage collector frees it with its last view.
//
// | constants, records and scratch, as in the main memory | frame | the user's arrays | spare |
import { PhaseflowError } from "./errors.js";
import { compile, type Module } from "./modules.js";

const PAGE = 65536;
/** Where an accelerated function keeps its variables between calls into wasm. */
export const FRAME_ADDRESS = 2 * PAGE;
const FIRST_ARRAY = 3 * PAGE;
/** Keeps every address a positive i32. */
export const MAX_ARENA_BYTES = 2 ** 31 - 2 ** 20;
/** Lanes may read, and discard, a little past the end of an array. */
const SLACK = 1024;

/** A kernel copies a shorter array in less time than it takes to find out where it lies. */
const LEAST_IN_PLACE = 64;

let anyArena = false;
const byBuffer = new WeakMap<ArrayBufferLike, ArenaMemory>();
const compiled = new WeakMap<Module, WebAssembly.Module>();

export class ArenaMemory {
  readonly memory: WebAssembly.Memory;
  readonly buffer: ArrayBuffer;
  readonly f64: Float64Array;
  readonly i32: Int32Array;
  /** The user's arrays lie from `start` to `spare`. From there to `end`, any call may write. */
  readonly start = FIRST_ARRAY;
  readonly spare: number;
  readonly end: number;
  private readonly instances = new WeakMap<Module, WebAssembly.Exports>();

  /** Pages take no room until they are written. The spare room is cut to what the limit leaves. */
  constructor(arrayBytes: number, spareBytes: number) {
    this.spare = FIRST_ARRAY + PAGE * Math.ceil(arrayBytes / PAGE);
    const pages = Math.ceil(Math.min(this.spare + spareBytes + SLACK, 2 ** 31) / PAGE);
    try {
      this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    } catch (error) {
      if (typeof WebAssembly === "undefined")
        throw new PhaseflowError(
          "UNSUPPORTED_RUNTIME",
          "phaseflow needs WebAssembly, which is off here.",
        );
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `The system refused a memory of ${Math.ceil(pages / 16)} MiB. A browser allows only about a ` +
          `hundred at a time, so put many arrays in one arena. The engine said: ${String(error)}`,
        { bytes: pages * PAGE },
      );
    }
    this.buffer = this.memory.buffer;
    this.end = this.buffer.byteLength - SLACK;
    this.f64 = new Float64Array(this.buffer);
    this.i32 = new Int32Array(this.buffer);
    byBuffer.set(this.buffer, this);
    anyArena ||= arrayBytes > 0;
  }

  /** The functions on this memory of a module that calls no routine. */
  exportsOf(module: Module): WebAssembly.Exports {
    let exports = this.instances.get(module);
    if (exports) return exports;
    if (!compiled.has(module)) compiled.set(module, compile(module.bytes));
    const env = {
      memory: this.memory,
      table: new WebAssembly.Table({ element: "anyfunc", initial: 64 }),
      pool: module.pool,
    };
    const imports = { env, math: module.math ? this.exportsOf(module.math) : {} };
    ({ exports } = new WebAssembly.Instance(
      compiled.get(module) as WebAssembly.Module,
      imports as WebAssembly.Imports,
    ));
    this.instances.set(module, exports);
    return exports;
  }
}

/** Where a typed array lies. Asking the array itself costs as much as a short loop. */
export interface Whereabouts {
  /** A number that no other array has. */
  readonly id: number;
  readonly buffer: ArrayBufferLike;
  readonly byteOffset: number;
  readonly arena: ArenaMemory | undefined;
}

let arrayCount = 0;
const found = new WeakMap<ArrayBufferView, Whereabouts>();

export function whereabouts(array: ArrayBufferView): Whereabouts {
  let known = found.get(array);
  if (!known) {
    const { buffer, byteOffset } = array;
    found.set(
      array,
      (known = { id: ++arrayCount, buffer, byteOffset, arena: byBuffer.get(buffer) }),
    );
  }
  return known;
}

/** The arena of a `Float64Array` that lies in one. Until there is an arena, this costs nothing. */
export const arenaOf = (array: unknown): ArenaMemory | undefined =>
  anyArena && array instanceof Float64Array && array.length >= LEAST_IN_PLACE
    ? whereabouts(array).arena
    : undefined;
