import { ArenaMemory } from "../../bindings/arena.js";
import { invalid, PhaseflowError, show } from "../core/errors.js";

const MAX_BYTES = 1792 * 2 ** 20;
/** Arrays from this size are set a few cache lines apart, or those of equal size would evict each other. */
const LARGE = 4096;
const GAP = 192;

/** Makes typed arrays, filled with zeros, that compiled code uses where they lie. */
export interface Arena {
  float64(length: number): Float64Array<ArrayBuffer>;
  float32(length: number): Float32Array<ArrayBuffer>;
  int32(length: number): Int32Array<ArrayBuffer>;
  uint8(length: number): Uint8Array<ArrayBuffer>;
}

function requireCount(where: string, what: string, value: number): void {
  if (!Number.isInteger(value) || value < 0)
    throw invalid(
      where,
      `${what} must be a whole number that is not negative; got ${show(value)}.`,
    );
}

/**
 * Room for `bytes` bytes of typed arrays, which accelerated functions and kernels use in place,
 * with no copy. They are real typed arrays that never go stale, and the garbage collector frees
 * the arena with the last of them.
 *
 * @example
 * const memory = arena(2 * 8 * 1000);
 * const [u, next] = [memory.float64(1000), memory.float64(1000)];
 */
export function arena(bytes: number): Arena {
  requireCount("arena", "bytes", bytes);
  if (bytes > MAX_BYTES)
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `arena: ${bytes} bytes were asked for; the limit is 1792 MiB.`,
      { bytes },
    );
  // The padding between arrays does not count against the user's bytes.
  const memory = new ArenaMemory(bytes + Math.ceil(bytes / 15) + 2 ** 20, bytes + 2 ** 22);
  let [next, left] = [memory.start, bytes];
  const maker =
    <View>(
      name: string,
      View: {
        new (buffer: ArrayBuffer, at: number, length: number): View;
        BYTES_PER_ELEMENT: number;
      },
    ) =>
    (length: number): View => {
      requireCount(`arena.${name}`, "the length", length);
      const size = length * View.BYTES_PER_ELEMENT;
      const alignment = size < LARGE ? (size < 256 ? View.BYTES_PER_ELEMENT : 16) : 64;
      const at = alignment * Math.ceil(next / alignment) + (size < LARGE ? 0 : GAP);
      if (size > left || at + size > memory.spare) {
        throw new PhaseflowError(
          "LIMIT_EXCEEDED",
          `arena.${name}: ${length} entries take ${size} bytes, and ${left} of the arena's ${bytes} are left. Make a larger arena.`,
          { bytes: size, left },
        );
      }
      [next, left] = [at + size, left - size];
      return new View(memory.buffer, at, length);
    };
  return {
    float64: maker<Float64Array<ArrayBuffer>>("float64", Float64Array),
    float32: maker<Float32Array<ArrayBuffer>>("float32", Float32Array),
    int32: maker<Int32Array<ArrayBuffer>>("int32", Int32Array),
    uint8: maker<Uint8Array<ArrayBuffer>>("uint8", Uint8Array),
  };
}
