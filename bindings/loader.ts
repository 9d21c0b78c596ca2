import { PhaseflowError } from "./errors.js";
import { Module } from "./modules.js";

/** Modules are embedded in hexadecimal, which gzips a fifth smaller than base64. */
function decode(hex: string): Uint8Array<ArrayBuffer> {
  // Node's own decoder saves milliseconds at start-up.
  const { Buffer } = globalThis as Partial<typeof globalThis>;
  if (Buffer) return Buffer.from(hex, "hex");
  const digit = (at: number): number => (hex.charCodeAt(at) & 15) + 9 * (hex.charCodeAt(at) >> 6);
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = 16 * digit(2 * i) + digit(2 * i + 1);
  return bytes;
}

/** The room for constants: from `Address.Constants` to `Address.Records` of the core module. */
const pools = { next: 16, end: 65536 };

/** Gives the functions of an embedded module, which is compiled when they are first asked for. */
export interface LazyKernels<Kernels> {
  (): Kernels;
  module(): Module;
  /** Its bytes as text, which the script of a worker takes from here in place of a copy. */
  readonly hex: string;
}

/** `poolBytes` is the size of the module's constants. */
export function lazyKernels<Kernels>(poolBytes: number, hex: string): LazyKernels<Kernels> {
  let loaded: Module | undefined;
  const load = (): Module => {
    if (pools.next + poolBytes > pools.end)
      throw new PhaseflowError("INTERNAL", "No room for constants.");
    return new Module(decode(hex), (pools.next += poolBytes) - poolBytes);
  };
  const module = (): Module => (loaded ??= load());
  return Object.assign(() => module().exports as Kernels, { module, hex });
}

// (module (import "host" "run" (func (param i32) (result i32))) (export "run" (func 0)))
const TRAMPOLINE = "0061736d0100000001060160017f017f020c0104686f73740372756e00000707010372756e0000";
let trampoline: WebAssembly.Module | undefined;

/** A JavaScript function as one that a wasm table accepts. */
export function asWasmFunction(run: (argument: number) => number): (argument: number) => number {
  trampoline ??= new WebAssembly.Module(decode(TRAMPOLINE));
  return new WebAssembly.Instance(trampoline, { host: { run } }).exports.run as typeof run;
}
