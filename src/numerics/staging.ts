// Moving a caller's arrays through wasm memory, for kernels that need no workspace.
import { heap } from "../../bindings/heap.js";
import { scratch, Workspace } from "../../bindings/workspace.js";
import { deliver, type NumberArray, requireFinite } from "../core/arrays.js";
import { PhaseflowError } from "../core/errors.js";

/** The addresses of scratch arrays of these lengths, each with six spare doubles or more. */
export function stage(...lengths: number[]): number[] {
  const room = (length: number): number => 8 * Math.ceil(length / 8) + 8;
  let next = scratch(lengths.reduce((total, length) => total + room(length), 0));
  return lengths.map((length) => (next += 8 * room(length)) - 8 * room(length));
}

/** Copies values in, and clears the spare doubles that a last, odd lane reads. */
export function copyIn(address: number, values: ArrayLike<number>): void {
  const { f64 } = heap();
  f64.set(values, address / 8);
  for (let i = 0, end = address / 8 + values.length; i < 3; i++) f64[end + i] = 0;
}

export function copyOut<Out extends NumberArray = Float64Array>(
  address: number,
  length: number,
  out?: Out,
): Out {
  return deliver(heap().f64.subarray(address / 8, address / 8 + length), out);
}

/** Blames a result that is not finite on a bad input if there is one, and else on overflow. */
export function refuseNonFinite(
  where: string,
  inputs: Readonly<Record<string, ArrayLike<number>>>,
): never {
  requireFinite(where, inputs);
  throw new PhaseflowError("NON_FINITE", `${where}: the result overflows. Rescale the input.`);
}

/** Layouts past this size are not worth keeping alive between calls. */
const KEPT_BYTES = 2 ** 24;

/** Remembers the last few layouts of a kernel, so that calls in a loop skip the set-up. */
export function layoutCache<Layout>(): (
  key: string,
  build: (memory: Workspace) => Layout,
) => Layout {
  const kept = new Map<string, Layout>();
  return (key, build) => {
    const known = kept.get(key);
    if (known) return known;
    const memory = new Workspace();
    const layout = build(memory);
    if (memory.bytes < KEPT_BYTES) kept.set(key, layout);
    if (kept.size > 4) kept.delete(kept.keys().next().value as string);
    return layout;
  };
}
