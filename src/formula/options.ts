// Schemas for the options that hold a user's maths.
import * as v from "valibot";
import { either, finite, isArrayLike, leaf, named, numbers, type Schema } from "../core/options.js";
import type { Quantities } from "../core/types.js";
import { withValuesRead } from "./snapshot.js";

/** A function of named values, `({ x, m }) => ...`, or of arguments in order, `(u) => ...`. */
export type FormulaFunction<
  Args extends unknown[] = [values: Readonly<Record<string, number>>],
  Result = number,
> = {
  call(...args: Args): Result;
}["call"];

/** Maths as text, `"p^2/2 - cos(x)"`, or as an ordinary function, whose source is compiled. */
export type Formula<Args extends unknown[] = [values: Readonly<Record<string, number>>]> =
  string | number | FormulaFunction<Args>;

/** Several numbers: a function that returns an array, a list of texts, or `"[y, -x]"`. */
export type VectorFormula<Args extends unknown[] = [values: Readonly<Record<string, number>>]> =
  string | readonly (string | number)[] | FormulaFunction<Args, ArrayLike<number>>;

/** The arguments of a formula of one number, such as `(u) => ...` or `({ u, m }) => ...`. */
export type OfNumber = [
  value: number & Readonly<Record<string, number>>,
  ...rest: (number & Readonly<Record<string, number>>)[],
];

/**
 * A function whose arguments have types of the user's own, as in `({ x }: { x: number }) => ...`.
 * It has no signature, so a function without such types still gets them from `Formula`.
 */
export type AnnotatedFunction = CallableFunction;

export type AnyFormula =
  string | number | readonly (string | number)[] | ((...args: never[]) => unknown);

const isText = (value: unknown): boolean => typeof value === "string" || Number.isFinite(value);
const TEXT = { type: ["string", "number"] };

/** Checking a captured function reads its outside values, as checking an array copies it. */
const formulaLeaf: typeof leaf = <T>(...parts: Parameters<typeof leaf>): Schema<T> =>
  Object.assign(v.pipe(leaf<T>(...parts), v.transform(withValuesRead<T>)), { json: parts[1] });

/** `Args` types the arguments of the user's function. */
export const formula = <Args extends unknown[] = OfNumber>(): Schema<
  Formula<Args> | AnnotatedFunction,
  Formula<Args>
> =>
  formulaLeaf<Formula<Args>>(
    "a formula: a string, a number or a function",
    TEXT,
    (x) => isText(x) || typeof x === "function",
  );

export const vectorFormula = <Args extends unknown[] = OfNumber>(): Schema<
  VectorFormula<Args> | AnnotatedFunction,
  VectorFormula<Args>
> =>
  formulaLeaf<VectorFormula<Args>>(
    "a function that returns an array, or a list of formulas",
    { anyOf: [{ type: "string" }, { type: "array", items: TEXT }] },
    (x) =>
      typeof x === "string" || typeof x === "function" || (Array.isArray(x) && x.every(isText)),
  );

/** The `parameters` of a problem: named numbers and arrays. */
export const parameterValues = (): Schema<
  Readonly<Record<string, number | ArrayLike<number>>>,
  Quantities
> => named(either("a finite number or an array of them", [finite(), numbers()]));

/** Values on a grid: an array, or a formula of the coordinates. */
export const fieldValues = <Args extends unknown[] = OfNumber>(): Schema<
  ArrayLike<number> | Formula<Args> | AnnotatedFunction,
  Float64Array | Formula<Args>
> => either("an array of numbers, a formula or a function", [numbers(), formula<Args>()]);

export const isValues = (field: unknown): field is Float64Array => isArrayLike(field);
