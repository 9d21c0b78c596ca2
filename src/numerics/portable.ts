// The vector maths of `assembly/math`, for set-up code and for compiled formulas. Whatever
// feeds a simulation takes its sines and logarithms from here: those of `Math` differ
// between engines in the last bit.
import { kernels } from "../../bindings/generated/math.js";
import { heap } from "../../bindings/heap.js";
import { scratch } from "../../bindings/workspace.js";

export const UNARY = [
  "sin",
  "cos",
  "tan",
  "exp",
  "expm1",
  "log",
  "log1p",
  "sinh",
  "cosh",
  "tanh",
  "asin",
  "acos",
  "asinh",
  "acosh",
  "atanh",
  "cbrt",
] as const;
export type LibraryName = (typeof UNARY)[number] | "pow" | "atan2";

/** One value of a library function, the same in every engine. */
export function portable(name: LibraryName, a: number, b = 0): number {
  const row = kernels()[`${name}Row`];
  const at = scratch(6);
  const { f64 } = heap();
  f64[at / 8] = f64[at / 8 + 1] = a;
  f64[at / 8 + 2] = f64[at / 8 + 3] = b;
  row(at + 32, 1, at, at + 16);
  return f64[at / 8 + 4];
}
