import { PhaseflowError, suggest } from "../core/errors.js";

export type Arrays = Readonly<Record<string, ArrayLike<number> | undefined>>;

/** The largest difference between two arrays. */
export function largestGap(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let gap = 0;
  for (let i = 0; i < a.length; i++) gap = Math.max(gap, Math.abs(a[i] - b[i]));
  return gap;
}

export function requireFields(where: string, fields: readonly string[], state: Arrays): void {
  const unknown = fields.find((name) => !Object.hasOwn(state, name));
  if (unknown === undefined) return;
  throw new PhaseflowError(
    "UNKNOWN_OPTION",
    `${where}: the state has no field "${unknown}". ${suggest(unknown, Object.keys(state))}`,
  );
}

/** The largest difference between two states, over some of their fields. */
export const stateGap = (a: Arrays, b: Arrays, fields: readonly string[]): number =>
  Math.max(...fields.map((name) => largestGap(a[name] ?? [], b[name] ?? [])));
