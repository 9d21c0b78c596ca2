import { instantiateSync } from "@assemblyscript/loader";
import { PhaseflowError } from "./errors.js";
import { heap } from "./heap.js";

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

/** Compiles a module and links it to the shared memory and table. */
export function instantiate(
  bytes: Uint8Array<ArrayBuffer>,
  imports: WebAssembly.Imports = {},
): WebAssembly.Exports {
  const { memory, table } = heap();
  let module: WebAssembly.Module;
  try {
    module = new WebAssembly.Module(bytes);
  } catch (error) {
    throw new PhaseflowError(
      "UNSUPPORTED_RUNTIME",
      "phaseflow could not compile its WebAssembly. It needs SIMD and, under a content " +
        `security policy, 'wasm-unsafe-eval'. The engine said: ${String(error)}`,
    );
  }
  return instantiateSync(module, { ...imports, env: { ...imports.env, memory, table } }).instance
    .exports;
}

/** The room for constants: from `Address.Constants` to `Address.Records` of the core module. */
const pools = { next: 16, end: 65536 };

/** An embedded module with `poolBytes` of constants, compiled when first asked for. */
export function lazyKernels<Kernels>(poolBytes: number, hex: string): () => Kernels {
  let kernels: Kernels | undefined;
  const load = (): Kernels => {
    if (pools.next + poolBytes > pools.end)
      throw new PhaseflowError("INTERNAL", "No room for constants.");
    const exports = instantiate(decode(hex), { env: { pool: pools.next } });
    pools.next += poolBytes;
    return exports as Kernels;
  };
  return () => (kernels ??= load());
}

// (module (import "host" "run" (func (param i32) (result i32))) (export "run" (func 0)))
const TRAMPOLINE = "0061736d0100000001060160017f017f020c0104686f73740372756e00000707010372756e0000";
let trampoline: WebAssembly.Module | undefined;

/** A JavaScript function as one that a wasm table accepts. */
export function asWasmFunction(run: (argument: number) => number): (argument: number) => number {
  trampoline ??= new WebAssembly.Module(decode(TRAMPOLINE));
  return new WebAssembly.Instance(trampoline, { host: { run } }).exports.run as typeof run;
}
