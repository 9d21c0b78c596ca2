// The kinds of typed array that compiled code reads and writes.

export type TypedArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray;

export interface Element {
  readonly name: string;
  readonly View: new (buffer: ArrayBuffer, byteOffset?: number, length?: number) => TypedArray;
  readonly bytes: number;
  /** The least and the greatest value of an integer element. */
  readonly range?: { readonly low: number; readonly high: number };
  readonly clamped: boolean;
}

function element(View: Element["View"], bytes: number, low?: number): Element {
  const range = low === undefined ? undefined : { low, high: low + 256 ** bytes - 1 };
  return { name: View.name, View, bytes, range, clamped: View === Uint8ClampedArray };
}

export const ELEMENTS: ReadonlyMap<string, Element> = /* @__PURE__ */ new Map(
  [
    element(Float64Array, 8),
    element(Float32Array, 4),
    element(Int32Array, 4, -(2 ** 31)),
    element(Uint32Array, 4, 0),
    element(Int16Array, 2, -32768),
    element(Uint16Array, 2, 0),
    element(Int8Array, 1, -128),
    element(Uint8Array, 1, 0),
    element(Uint8ClampedArray, 1, 0),
  ].map((kind) => [kind.name, kind]),
);

/** The kind of a typed array, also of one from another realm, or of a Node `Buffer`. */
export const elementOf = (value: unknown): Element | undefined =>
  ArrayBuffer.isView(value) ? ELEMENTS.get((value as TypedArray)[Symbol.toStringTag]) : undefined;
