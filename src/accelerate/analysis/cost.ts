// Rough times in nanoseconds of optimised JavaScript. They only choose between ways to the same result.
import type { Expression, Op } from "../expression.js";

const TIMES: Partial<Record<Op, number>> = {
  ...{ constant: 0, undefined: 0, variable: 0, number: 0, carried: 0, counter: 0, result: 0 },
  ...{ load: 0.3, div: 1.2, sqrt: 2, mod: 2, select: 0.5, min: 0.5, max: 0.5, clamp: 1 },
  ...{ floor: 0.3, ceil: 0.3, trunc: 0.3, fround: 0.3, powerOfTwo: 2 },
};

export const STORE_TIME = 0.4;
export const BRANCH_TIME = 0.4;

/** The time of one operation, without its arguments. */
export function timeOf({ op, name }: Expression): number {
  if (op === "math") return name === "pow" ? 30 : 12;
  return TIMES[op] ?? 0.12;
}
