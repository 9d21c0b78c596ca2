// States that are unit vectors, x, y, z by spin.
import { invalid, PhaseflowError } from "../core/errors.js";
import { either, list, numbers, type Schema, vectors } from "../core/options.js";
import type { Bracket, Model } from "../core/types.js";
import type { Vectors, Xyz } from "../core/vectors.js";
import { type CheckedFlatOrRows, flatten } from "../rigid/attitude.js";

export const MAX_SPINS = 2 ** 20;
/** How far from 1 a length may be: enough for single precision. */
const UNIT = 1e-6;

export const vectorsOption = (): Schema<Exclude<Vectors, Xyz>, CheckedFlatOrRows> =>
  either("x, y, z by vector, or a list of vectors", [numbers(), list(vectors(3), 1, MAX_SPINS)]);

export function requireSpinCount(
  where: string,
  count: number,
  limit = MAX_SPINS,
  advice = "",
): void {
  if (count <= limit) return;
  throw new PhaseflowError(
    "LIMIT_EXCEEDED",
    `${where}: ${count} spins are past the limit of ${limit}.${advice}`,
  );
}

/** Safe from overflow and underflow. */
function lengthAt(spin: Float64Array, at: number): number {
  const size = Math.max(Math.abs(spin[at]), Math.abs(spin[at + 1]), Math.abs(spin[at + 2]));
  const [x, y, z] = [spin[at] / size, spin[at + 1] / size, spin[at + 2] / size];
  return size && size * Math.sqrt(x * x + y * y + z * z);
}

/** Checks that vectors have length 1, or with `normalize` gives them that length. */
export function readUnitVectors(
  where: string,
  what: string,
  given: CheckedFlatOrRows,
  normalize: boolean,
): Float64Array {
  const spin = flatten(given).slice();
  if (spin.length === 0 || spin.length % 3 !== 0)
    throw invalid(where, `${what} must hold x, y, z by vector; it has ${spin.length} numbers.`);
  requireSpinCount(where, spin.length / 3);
  for (let at = 0; at < spin.length; at += 3) {
    const [index, length] = [at / 3, lengthAt(spin, at)];
    const name = spin.length > 3 ? `${what} ${index}` : what;
    if (!(length > 0))
      throw invalid(where, `${name} is zero or not finite, and has no direction.`, { index });
    if (normalize) for (let k = at; k < at + 3; k++) spin[k] /= length;
    else if (Math.abs(length - 1) > UNIT) {
      const advice = "Make the problem with normalize: true to rescale it.";
      throw invalid(where, `${name} has length ${length}, not 1. ${advice}`, { index });
    }
  }
  return spin;
}

/** The largest distance of a length from 1. */
export function normDefect(spin: Float64Array): number {
  let defect = 0;
  for (let at = 0; at < spin.length; at += 3) {
    const square = spin[at] * spin[at] + spin[at + 1] * spin[at + 1] + spin[at + 2] * spin[at + 2];
    defect = Math.max(defect, Math.abs(Math.sqrt(square) - 1));
  }
  return defect;
}

/** The area form of each sphere, as a bracket: {m_i, m_j} = -ε_ijk m_k. */
export function sphereBracket(spin: Float64Array): Bracket {
  const size = spin.length;
  const matrix = new Float64Array(size * size);
  spin.forEach((entry, k) => {
    const [i, j] = [1, 2].map((shift) => k - (k % 3) + ((k + shift) % 3));
    matrix[i * size + j] = -entry;
    matrix[j * size + i] = entry;
  });
  return { fields: ["spin"], matrix };
}

/** Lets events speak of `x`, `y` and `z`, those of the first spin. */
export const firstSpin = (prefix: string): Model["coordinates"] =>
  Object.fromEntries(
    ["x", "y", "z"].map((axis, index) => [prefix + axis, { field: "spin", index }]),
  );
