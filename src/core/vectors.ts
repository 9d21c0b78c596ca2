// Vectors as other libraries hold them, flattened to the x, y, z by vector that we work on.

/** A vector with named parts, such as a `Vector3` of three.js. */
export interface Xyz {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

/** Vectors end to end, or a list of them, each an array or an object with x, y, z. */
export type Vectors = ArrayLike<number> | Xyz | readonly (ArrayLike<number> | Xyz)[];

const PARTS = ["x", "y", "z", "w"];

/** The parts of one vector, if it is one. A quaternion has `width` 4. */
function partsOf(value: unknown, width: number): ArrayLike<unknown> | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if ("length" in value) return value.length === width ? (value as ArrayLike<unknown>) : undefined;
  const names = PARTS.slice(0, width);
  return names.every((name) => name in value)
    ? names.map((name): unknown => Reflect.get(value, name))
    : undefined;
}

/** Vectors as one array. Anything else is returned as it is, for the caller's own check to refuse. */
export function flattenVectors(value: unknown, width = 3): unknown {
  if (ArrayBuffer.isView(value)) return value;
  if (!Array.isArray(value)) return partsOf(value, width) ?? value;
  if (typeof value[0] !== "object") return value;
  const flat: unknown[] = [];
  for (const item of value) {
    const parts = partsOf(item, width);
    if (!parts) return value;
    for (let k = 0; k < width; k++) flat.push(parts[k]);
  }
  return flat;
}
