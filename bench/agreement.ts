import type { Work } from "./row.js";

export const asArray = (answer: ReturnType<Work>): number[] =>
  typeof answer === "number" ? [answer] : Array.from(answer);

export function requireSame(
  peer: string,
  ours: number[],
  theirs: number[],
  tolerance = 1e-10,
): void {
  const size = ours.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  const gap = ours.reduce((most, x, i) => Math.max(most, Math.abs(x - theirs[i])), 0);
  if (ours.length !== theirs.length || !(gap <= tolerance * size)) {
    throw new Error(`${peer} gives another answer: it is off by ${gap} of ${size}`);
  }
}
