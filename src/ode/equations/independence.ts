import { innerProduct, maxNorm } from "../../numerics/sums.js";

/** What is left of a vector beyond the span of the others, if it is not rounding. */
const LEFT_OVER = 1e-11;

/** Whether these vectors are finite and independent, by Gram and Schmidt's method. */
export function areIndependent(vectors: readonly Float64Array[]): boolean {
  const units: Float64Array[] = [];
  return vectors.every((vector) => {
    const largest = maxNorm(vector);
    let rest = vector.map((x) => x / largest);
    for (const unit of [...units, ...units]) {
      const along = innerProduct(unit, rest);
      rest = rest.map((x, i) => x - along * unit[i]);
    }
    const length = Math.sqrt(innerProduct(rest, rest));
    units.push(rest.map((x) => x / length));
    return length > LEFT_OVER;
  });
}
