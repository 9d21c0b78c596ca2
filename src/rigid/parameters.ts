import { invalid } from "../core/errors.js";
import type { Quantities } from "../core/types.js";

/** A problem's own settings that were given, with the user's `parameters`, which may not clash. */
export function withParameters(
  where: string,
  own: Readonly<Record<string, number | Float64Array | undefined>>,
  parameters: Quantities = {},
): Quantities {
  const given = Object.entries(own).filter(([, value]) => value !== undefined);
  const clash = given.find(([name]) => Object.hasOwn(parameters, name));
  if (clash) throw invalid(where, `"${clash[0]}" is an option, so it cannot be in parameters too.`);
  return { ...(Object.fromEntries(given) as Quantities), ...parameters };
}

/** A text that two problems share when these parts of them are the same. */
export const signatureOf = (...parts: readonly unknown[]): string =>
  JSON.stringify(parts, (_, part: unknown) => (typeof part === "function" ? String(part) : part));

/** The names and lengths of parameters, which a program depends on where their values do not. */
export const shapesOf = (parameters: Quantities): unknown =>
  Object.entries(parameters).map(([name, x]) => [name, typeof x === "number" ? 0 : x.length]);
