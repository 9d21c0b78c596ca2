import type { Bracket } from "./types.js";

/** {q_i, p_i} = weight(i), for two fields of `count` entries. */
export function canonicalBracket(
  q: string,
  p: string,
  count: number,
  weight: (i: number) => number = () => 1,
): Bracket {
  const matrix = new Float64Array(4 * count * count);
  for (let i = 0; i < count; i++) {
    matrix[i * 2 * count + count + i] = weight(i);
    matrix[(count + i) * 2 * count + i] = -weight(i);
  }
  return { fields: [q, p], matrix };
}
