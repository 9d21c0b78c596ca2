// The one memory and the one function table that all wasm modules share. A browser allows
// only about a hundred memories, so a simulation cannot have its own.
import { PhaseflowError } from "./errors.js";

const PAGE = 65536;
/** Lanes may read, and discard, a little past the end of an array. */
const SLACK = 1024;
/** Keeps every address a positive i32. */
const MAX_BYTES = 2 ** 31 - 2 ** 20;

/**
 * Once any wasm memory has grown, V8 adds a check to every typed-array access in the process,
 * which slows the user's own loops by up to a half. So the memory starts large enough for most
 * work. Pages take no room until they are written, and from 64 MiB the start costs a collection.
 */
export const FIRST_BYTES = 48 * 2 ** 20;

export interface Heap {
  readonly memory: WebAssembly.Memory;
  readonly table: WebAssembly.Table;
  /** These views are replaced when the memory grows: read them afresh after `reserve`. */
  u8: Uint8Array;
  i32: Int32Array;
  f64: Float64Array;
}

const views = ({ buffer }: WebAssembly.Memory): Pick<Heap, "u8" | "i32" | "f64"> => ({
  u8: new Uint8Array(buffer),
  i32: new Int32Array(buffer),
  f64: new Float64Array(buffer),
});

let present: Heap | undefined;
let shared = false;
/** The bytes that have ever been in use; those below the workspaces always are. */
let reserved = 2 ** 17;

function firstMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: FIRST_BYTES / PAGE });
  } catch {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      "The system refused phaseflow its WebAssembly memory, for which the engine reserves 10 GiB of " +
        "addresses. Under ulimit -v, raise the limit, or set NODE_OPTIONS=--disable-wasm-trap-handler.",
    );
  }
}

export function heap(): Heap {
  if (present) return present;
  if (typeof WebAssembly === "undefined") {
    throw new PhaseflowError(
      "UNSUPPORTED_RUNTIME",
      "phaseflow needs WebAssembly, which is off here.",
    );
  }
  const memory = firstMemory();
  const table = new WebAssembly.Table({ element: "anyfunc", initial: 64 });
  return (present = { memory, table, ...views(memory) });
}

export const MAX_PAGES = 2 ** 31 / PAGE;

export const isShared = (): boolean => shared;

/**
 * Moves everything to a memory that threads can share, for good, and tells whether it could.
 * JavaScript copies to and from such a memory at half the speed, so it is made only on request.
 */
export function shareHeap(): boolean {
  const { u8, table: old } = heap();
  let memory: WebAssembly.Memory;
  try {
    memory = new WebAssembly.Memory({
      initial: u8.length / PAGE,
      maximum: MAX_PAGES,
      shared: true,
    });
  } catch {
    return false;
  }
  const table = new WebAssembly.Table({ element: "anyfunc", initial: old.length });
  present = { memory, table, ...views(memory) };
  present.u8.set(u8.subarray(0, reserved + SLACK));
  return (shared = true);
}

const refusal = (bytes: number, why: string): PhaseflowError =>
  new PhaseflowError(
    "LIMIT_EXCEEDED",
    `This needs ${Math.ceil(bytes / 2 ** 20)} MiB of working memory, ${why}. Use a smaller size.`,
    { bytes },
  );

export function requireWithinLimit(bytes: number): void {
  if (!(bytes <= MAX_BYTES)) throw refusal(bytes, "and the limit is 2047 MiB");
}

/** Makes the first `bytes` bytes of the memory usable. */
export function reserve(bytes: number): Heap {
  const current = heap();
  requireWithinLimit(bytes);
  reserved = Math.max(reserved, bytes);
  const missing = bytes + SLACK - current.u8.length;
  if (missing <= 0) return current;
  try {
    current.memory.grow(Math.ceil(missing / PAGE));
  } catch {
    throw refusal(bytes, "which the system refused");
  }
  return Object.assign(current, views(current.memory));
}
