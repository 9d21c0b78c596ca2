// What a formula may use and must give, and so what each argument of a function is handed.
import type { Quantities } from "../core/types.js";
import type { ParsedFunction } from "./parse/function.js";
import { FormulaFault } from "./parse/source.js";
import type { ArgumentUse } from "./parse/uses.js";

export type Shapes = Readonly<Record<string, number | "number">>;

export interface Signature {
  /** The function that the user called, and the option that holds the formula. */
  readonly where: string;
  readonly what: string;
  /** Each variable's length, or `"number"`. */
  readonly variables: Shapes;
  /** What a function takes as arguments in order, before the parameters. Default: all variables. */
  readonly order?: readonly string[];
  /** Whether the user chose that order, so that the names of the arguments say nothing. */
  readonly ownOrder?: boolean;
  /** What a function that takes one variable gets, if not the first. */
  readonly alone?: string;
  /** Whether a function always takes one object of named values. */
  readonly named?: true;
  /** Whether a condition gives a number that is above 0 where it holds, and below 0 elsewhere. */
  readonly signed?: true;
  readonly parameters?: Quantities;
  /** The length of the array that it gives. Left out for a single number. */
  readonly results?: number;
  /** Whether it may give a number or an array of any length. Then it cannot run as a callback. */
  readonly anyLength?: boolean;
}

export const shapesOf = (values: Quantities): Shapes =>
  Object.fromEntries(
    Object.entries(values).map(([name, x]) => [name, typeof x === "number" ? "number" : x.length]),
  );

/** An argument: one variable, an object of named values, or the array for the results. */
export type Handed =
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "object"; readonly names: readonly string[] }
  | { readonly kind: "results" };

export interface Call {
  readonly args: readonly Handed[];
  /** Set where an argument may not get what its name suggests. */
  readonly doubt?: string;
}

/** No minifier makes up a name of more letters than this. */
export const MINIFIED_LENGTH = 2;

const listed = (names: readonly string[]): string =>
  names.length > 8 ? `${names.slice(0, 8).join(", ")}, ...` : names.join(", ");

/**
 * The place of `dydt` in `(t, y, dydt) => { ... }`, or -1. It follows the variables, where the
 * parameters may stand too, so it is told from them by what the function does with it.
 */
function placeOfResults(
  { results, parameters = {} }: Signature,
  first: number,
  parsed: ParsedFunction | undefined,
  arity: number,
): number {
  if (results === undefined) return -1;
  const hasParameters = Object.keys(parameters).length > 0;
  if (!parsed) return arity > first && !hasParameters ? first : -1;
  const places = [first, first + 1].filter((i) => parsed.uses[i]?.needed && !parsed.uses[i].keys);
  const written = places.find((i) => parsed.uses[i].written);
  if (written !== undefined) return written;
  const handedOn = places.filter((i) => !parsed.uses[i].numeric);
  const isInPlace = !parsed.givesValue || !hasParameters || handedOn.length === 2;
  return isInPlace ? (handedOn[0] ?? -1) : -1;
}

/**
 * Arguments go by their places, because a minifier renames them. This refuses a function whose
 * arguments cannot be what they get, and doubts one whose names only suggest it.
 */
function vet(
  uses: readonly ArgumentUse[],
  args: readonly Handed[],
  order: readonly string[],
  known: readonly string[],
): string | undefined {
  const inOrder = uses.filter(({ needed, keys }) => needed && !keys);
  const isKnown = ({ name }: ArgumentUse): boolean => known.includes(name as string);
  const meant = inOrder.filter(isKnown).map(({ name }) => name as string);
  const form = `({ ${listed(meant.length > 0 ? meant : known)} }) => ...`;
  const rule =
    order.length > 0
      ? `Arguments come in the order (${listed(order)}), whatever their names. To take values by name, write ${form}`
      : `It must take its values by name, as in ${form}`;
  let doubt: string | undefined;
  for (const use of inOrder) {
    const place = uses.indexOf(use);
    const arg = args.at(place);
    if (arg?.kind === "results" || (arg?.kind === "variable" && arg.name === use.name)) continue;
    const gets =
      arg?.kind === "variable" ? arg.name : arg ? "an object of named values" : "nothing";
    const label = use.name ? `"${use.name}"` : `number ${place + 1}`;
    const message = `its argument ${label} gets ${gets}. ${rule}`;
    if (arg?.kind !== "variable") {
      if (use.numeric) throw new FormulaFault(message, use.at);
      if (isKnown(use)) doubt ??= message;
    } else if (isKnown(use)) {
      const { length } = use.name as string;
      if (length > MINIFIED_LENGTH) throw new FormulaFault(message, use.at);
      if (length > 1 || inOrder.every(isKnown)) doubt ??= message;
    }
  }
  return doubt;
}

/**
 * A function is called with the variables in order, and then the parameters. Any argument that is
 * read by name gets all the values as one object. `parsed` is left out if the source is unreadable.
 */
export function planCall(
  signature: Signature,
  parsed: ParsedFunction | undefined,
  arity: number,
): Call {
  const { named, variables, alone, parameters = {} } = signature;
  const uses = parsed?.uses ?? [];
  const known = [...Object.keys(variables), ...Object.keys(parameters)];
  const all: Handed = { kind: "object", names: known };
  if (named) return { args: [all], doubt: vet(uses, [all], [], known) };

  const order = signature.order ?? Object.keys(variables);
  const args = order.map((name): Handed => ({ kind: "variable", name }));
  args.push({ kind: "object", names: Object.keys(parameters) });
  const results = placeOfResults(signature, order.length, parsed, arity);
  if (results >= 0) args.splice(results, 0, { kind: "results" });
  uses.forEach(({ keys }, i) => keys && (args[i] = all));

  const takesOne = parsed
    ? uses[0]?.name !== undefined && uses.every(({ keys }, i) => Boolean(keys) === i > 0)
    : arity === 1;
  if (alone && takesOne && uses[0]?.name === order[0]) {
    const doubt = `a minifier would rename its one argument, which then gets ${alone}. Write ({ ${order[0]} }) => ...`;
    return { args, doubt };
  }
  if (alone && takesOne) args[0] = { kind: "variable", name: alone };
  return { args, doubt: vet(uses, args, order, signature.ownOrder ? [] : known) };
}
