import type { Fields } from "../core/types.js";

/** A step across the seam this many times the largest inside is a jump. */
const JUMP = 4;

/** Warns of fields on a periodic line whose two ends do not meet, as those of one kink do not. */
export function seamWarnings(where: string, fields: Fields): string[] {
  return Object.entries(fields).flatMap(([name, values]) => {
    const [first, last] = [values[0], values[values.length - 1]];
    let largest = 0;
    for (let i = 1; i < values.length; i++)
      largest = Math.max(largest, Math.abs(values[i] - values[i - 1]));
    if (!(Math.abs(first - last) > JUMP * largest)) return [];
    return [
      `${where}: the line is periodic, but ${name} jumps from ${last} at its right end to ${first} ` +
        "at its left. The grid cannot resolve that. Give periodic data, or other ends.",
    ];
  });
}
