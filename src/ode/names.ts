// Types that know the user's own names, so that the type checker finds a misspelt one.
import type { AnnotatedFunction, Formula, VectorFormula } from "../formula/options.js";

/** Named numbers and arrays. */
export type Values = Readonly<Record<string, number | ArrayLike<number>>>;

/** Coordinates as they are given: by name, or as one number or array. */
export type Given = number | ArrayLike<number> | Values;

/** The same by name, where a bare number or array has the name `Bare`. */
export type NamedOf<G, Bare extends string> = [G] extends [number | ArrayLike<number>]
  ? Readonly<Record<Bare, G>>
  : [number] extends [G]
    ? Values
    : G;

/** An object with the keys of `Known` and the time, each an `Entry`. */
export type ByName<Known, Entry> = { readonly [Name in keyof Known | "t"]: Entry };

/** A coordinate or a parameter, as a user's function sees it: a number or an array. */
type Entry = number & readonly number[];

/** The arguments of `({ x, px, m }) => ...` or of `(q, p, t) => ...`. */
export type PointArguments<Known> = [
  first: Entry & ByName<Known, Entry>,
  ...rest: (Entry & ByName<Known, Entry>)[],
];

export type TypedFormula<Known> = Formula<PointArguments<NoInfer<Known>>> | AnnotatedFunction;
export type TypedVector<Known> = VectorFormula<PointArguments<NoInfer<Known>>> | AnnotatedFunction;

/** A formula under each of the names `Extra`. */
export type Measured<Extra extends string, Known> = Readonly<Record<Extra, TypedFormula<Known>>>;
