// Checks on arrays for functions that are called in a hot loop, where a schema's copy costs too much.
import { invalid, PhaseflowError, show } from "./errors.js";
import { isArrayLike, MAX_ARRAY_LENGTH } from "./options.js";
import { flattenVectors } from "./vectors.js";

/** An array that a result can be written to. */
export type NumberArray = Float64Array | Float32Array | number[];

export function requireNumbers(
  where: string,
  name: string,
  value: unknown,
  length?: number,
): asserts value is ArrayLike<number> {
  const isPlainly =
    value instanceof Float64Array &&
    value.length <= MAX_ARRAY_LENGTH &&
    (length === undefined || value.length === length);
  if (!isPlainly) inspectNumbers(where, name, value, length);
}

/** As `requireNumbers`, for vectors in any of their forms. It returns them end to end. */
export function readVectors(
  where: string,
  name: string,
  value: unknown,
  length?: number,
  width = 3,
): ArrayLike<number> {
  const flat = value instanceof Float64Array ? value : flattenVectors(value, width);
  requireNumbers(where, name, flat, length);
  return flat;
}

function inspectNumbers(where: string, name: string, value: unknown, length?: number): void {
  if (!isArrayLike(value))
    throw invalid(where, `${name} must be an array of numbers; got ${show(value)}.`);
  if (length !== undefined && value.length !== length) {
    throw invalid(where, `${name} must have length ${length}; it has length ${value.length}.`);
  }
  if (value.length > MAX_ARRAY_LENGTH) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${where}: ${name} has ${value.length} entries; the limit is ${MAX_ARRAY_LENGTH}.`,
    );
  }
  const unchecked = Array.isArray(value) ? value.length : Math.min(1, value.length);
  for (let i = 0; i < unchecked; i++) {
    if (typeof value[i] !== "number")
      throw invalid(where, `${name}[${i}] must be a number; got ${show(value[i])}.`);
  }
}

export function requireOut(where: string, name: string, out: unknown, length: number): void {
  if (out !== undefined && !(out instanceof Float64Array && out.length === length))
    inspectOut(where, name, out, length);
}

function inspectOut(where: string, name: string, out: unknown, length: number): void {
  if (
    !(out instanceof Float64Array) &&
    !Array.isArray(out) &&
    !(isArrayLike(out) && /^Float(32|64)/.test(out.constructor.name))
  ) {
    throw invalid(
      where,
      `${name} must be a Float64Array, a Float32Array or a plain array; got ${show(out)}.`,
    );
  }
  const { length: given } = out as ArrayLike<unknown>;
  if (given !== length)
    throw invalid(where, `${name} must have length ${length}; it has length ${given}.`);
}

/** Refuses the first entry that is not finite. Kernels call it once a result has shown that there is one. */
export function requireFinite(
  where: string,
  arrays: Readonly<Record<string, ArrayLike<number>>>,
): void {
  for (const [name, values] of Object.entries(arrays)) {
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i]))
        throw invalid(where, `${name}[${i}] is ${values[i]}; it must be finite.`, { index: i });
    }
  }
}

/** Copies a view of wasm memory into the caller's array, or into a new one. */
export function deliver<Out extends NumberArray = Float64Array>(
  view: Float64Array,
  out: Out | undefined,
): Out {
  if (out === undefined) return view.slice() as Out;
  if (Array.isArray(out)) for (let i = 0; i < view.length; i++) out[i] = view[i];
  else out.set(view);
  return out;
}
