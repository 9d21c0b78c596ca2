import { check, type Checked, type Schema } from "../core/options.js";

/**
 * `check` for a function that is called in a loop. Options that are numbers and strings, and the
 * same as last time, are not checked again, and give the same object. `out` is the caller's to
 * check and to read from its input.
 */
export function quickCheck<S extends Schema>(
  schema: S,
): (where: string, input: unknown) => Omit<Checked<S>, "out"> {
  let last: { keys: string[]; values: unknown[]; checked: Checked<S> } | undefined;
  const isLast = (input: Record<string, unknown>): boolean => {
    const { keys, values } = last as NonNullable<typeof last>;
    let count = 0;
    for (const key in input) {
      if (key !== keys[count] || (key !== "out" && input[key] !== values[count])) return false;
      count++;
    }
    return count === keys.length;
  };
  return (where, input) => {
    const given = input as Record<string, unknown>;
    if (last && typeof input === "object" && input !== null && isLast(given)) return last.checked;
    const checked = { ...(check(where, schema, input) as object), out: undefined } as Checked<S>;
    const keys = Object.keys(given);
    const values = keys.map((key) => (key === "out" ? undefined : given[key]));
    const isPlain = Object.getPrototypeOf(input) === Object.prototype;
    if (isPlain && values.every((value) => Object(value) !== value))
      last = { keys, values, checked };
    return checked;
  };
}
