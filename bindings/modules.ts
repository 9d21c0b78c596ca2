// The wasm modules behind the functions that routines hold. A function belongs to one memory and
// one thread, but its module can be instantiated again for any other.
import { instantiateSync } from "@assemblyscript/loader";
import { PhaseflowError } from "./errors.js";
import { heap, isShared, MAX_PAGES } from "./heap.js";
import type { Routine } from "./record.js";

type Run = Routine["run"];
type Bytes = Uint8Array<ArrayBuffer>;

function leb128(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...leb128(value >>> 7)];
}

/** The end of the number that starts at `at`, and its value. */
function readLeb128(bytes: Bytes, at: number): [end: number, value: number] {
  let value = 0;
  for (let shift = 0; ; shift += 7) {
    value |= (bytes[at] & 127) << shift;
    if (bytes[at++] < 128) return [at, value];
  }
}

const IMPORT_SECTION = 2;
/** The name "memory", the kind of import, and the flag of a memory with no maximum. */
const MEMORY_IMPORT = [6, 109, 101, 109, 111, 114, 121, 2, 0];
const SHARED_FLAGS = 3;

/** The same module, importing its memory as a shared one. */
function withSharedMemory(bytes: Bytes): Bytes {
  let section = 8;
  let [start, size] = readLeb128(bytes, section + 1);
  while (bytes[section] !== IMPORT_SECTION)
    [start, size] = readLeb128(bytes, (section = start + size) + 1);
  const imports = [...bytes.subarray(start, start + size)];
  const found = imports.findIndex((_, at) =>
    MEMORY_IMPORT.every((byte, k) => imports[at + k] === byte),
  );
  if (found < 0) return bytes;
  const flags = found + MEMORY_IMPORT.length - 1;
  const [end] = readLeb128(bytes, start + flags + 1);
  imports[flags] = SHARED_FLAGS;
  imports.splice(end - start, 0, ...leb128(MAX_PAGES));
  const head = [...bytes.subarray(0, section + 1), ...leb128(imports.length), ...imports];
  const result = new Uint8Array(head.length + bytes.length - start - size);
  result.set(head);
  result.set(bytes.subarray(start + size), head.length);
  return result;
}

export function compile(bytes: Bytes): WebAssembly.Module {
  try {
    return new WebAssembly.Module(bytes);
  } catch (error) {
    throw new PhaseflowError(
      "UNSUPPORTED_RUNTIME",
      "phaseflow could not compile its WebAssembly. It needs SIMD and, under a content " +
        `security policy, 'wasm-unsafe-eval'. The engine said: ${String(error)}`,
    );
  }
}

const origins = new WeakMap<object, { readonly module: Module; readonly name: string }>();
let moduleCount = 0;

export class Module {
  readonly id = moduleCount++;
  private instance: { memory: WebAssembly.Memory; exports: WebAssembly.Exports } | undefined;

  /** `pool` is the address of its constants, and `math` the module whose functions it imports. */
  constructor(
    readonly bytes: Bytes,
    readonly pool = 0,
    readonly math?: Module,
  ) {}

  /** Its bytes for a memory that threads share. */
  get sharedBytes(): Bytes {
    return withSharedMemory(this.bytes);
  }

  /** Its functions on today's memory. */
  get exports(): WebAssembly.Exports {
    const { memory, table } = heap();
    if (this.instance?.memory === memory) return this.instance.exports;
    const imports = { env: { memory, table, pool: this.pool }, math: this.math?.exports ?? {} };
    const compiled = compile(isShared() ? this.sharedBytes : this.bytes);
    const { exports } = instantiateSync(compiled, imports as WebAssembly.Imports).instance;
    for (const [name, run] of Object.entries(exports)) origins.set(run, { module: this, name });
    this.instance = { memory, exports };
    return exports;
  }
}

/** The module and the name of a kernel. A callback has none. */
export const originOf = (run: Run): { module: Module; name: string } | undefined =>
  origins.get(run);

/** A function as it is on today's memory: one from before the memory was shared has a successor. */
export function current(run: Run): Run {
  const origin = isShared() && origins.get(run);
  return origin ? (origin.module.exports[origin.name] as Run) : run;
}
