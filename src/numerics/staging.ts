// Moving a caller's arrays through wasm memory, for kernels that need no workspace.
import { heap } from "../../bindings/heap.js";
import { scratch, Workspace } from "../../bindings/workspace.js";
import { deliver, type NumberArray, requireFinite } from "../core/arrays.js";
import { PhaseflowError } from "../core/errors.js";

/** The bytes of a scratch array, with six spare doubles or more. */
export const room = (length: number): number => 64 * (((length + 7) >> 3) + 1);

/** The addresses of scratch arrays of these lengths. */
export function stage(...lengths: number[]): number[] {
  let next = scratch(lengths.reduce((total, length) => total + room(length), 0) / 8);
  return lengths.map((length) => (next += room(length)) - room(length));
}

/** Below this length a loop is faster than a call of `set`. */
const SHORT = 16;

/** Copies values in, and clears the spare doubles that a last, odd lane reads. */
export function copyIn(address: number, values: ArrayLike<number>): void {
  const { f64 } = heap();
  const at = address >>> 3;
  const end = at + values.length;
  if (values.length < SHORT) for (let i = at; i < end; i++) f64[i] = values[i - at];
  else f64.set(values, at);
  f64[end] = f64[end + 1] = f64[end + 2] = 0;
}

/** The view that was copied from last. A call in a loop asks for the same one again. */
let source = {
  of: new Float64Array(0) as Float64Array,
  at: 0,
  view: new Float64Array(0) as Float64Array,
};

export function copyOut<Out extends NumberArray = Float64Array>(
  address: number,
  length: number,
  out?: Out,
): Out {
  const { f64 } = heap();
  const at = address >>> 3;
  if (out && length < SHORT) {
    for (let i = 0; i < length; i++) out[i] = f64[at + i];
    return out;
  }
  if (source.of !== f64 || source.at !== at || source.view.length !== length)
    source = { of: f64, at, view: f64.subarray(at, at + length) };
  return deliver(source.view, out);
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
  key: string | number,
  build: (memory: Workspace) => Layout,
) => Layout {
  const kept = new Map<string | number, Layout>();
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
