/** Seeded numbers in [-1, 1). */
export function noise(length: number, seed = 1): Float64Array {
  return Float64Array.from(
    { length },
    () => (seed = (Math.imul(1664525, seed) + 1013904223) >>> 0) / 2 ** 31 - 1,
  );
}
