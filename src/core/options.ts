// Option schemas. One schema gives an option's run-time check, its TypeScript type and its
// JSON Schema. Checking copies arrays, so later changes by the caller do not reach us.
import * as v from "valibot";
import { type ErrorCode, PhaseflowError, show, suggest } from "./errors.js";
import { flattenVectors, type Vectors, type Xyz } from "./vectors.js";

export { optional } from "valibot";

export type Schema<In = unknown, Out = In> = v.GenericSchema<In, Out>;
/** What the user passes. */
export type Input<S extends Schema> = v.InferInput<S>;
/** What checking returns: copies, with defaults filled in. */
export type Checked<S extends Schema> = v.InferOutput<S>;
export type JsonSchema = Readonly<Record<string, unknown>>;

/** What a schema adds to valibot's own, for the JSON Schema to be derived. */
export interface Description {
  readonly json?: JsonSchema;
  readonly items?: Schema;
  readonly values?: Schema;
}

const LIMIT = "is past the limit of";
export const MAX_ARRAY_LENGTH = 2 ** 26;

/** A value that passes `test`; `wanted` completes the sentence "it must be". */
export function leaf<T>(
  wanted: string,
  json: JsonSchema,
  test: (value: unknown) => boolean,
): Schema<T> {
  return Object.assign(
    v.custom<T>(test, (issue) => `must be ${wanted}; got ${show(issue.input)}.`),
    { json },
  );
}

const number = (wanted: string, json: JsonSchema, test: (x: number) => boolean): Schema<number> =>
  leaf(wanted, { type: "number", ...json }, (x) => Number.isFinite(x) && test(x as number));

export const finite = (): Schema<number> => number("a finite number", {}, () => true);

export const positive = (): Schema<number> =>
  number("a finite number above 0", { exclusiveMinimum: 0 }, (x) => x > 0);

export const nonNegative = (): Schema<number> =>
  number("a finite number, 0 or more", { minimum: 0 }, (x) => x >= 0);

export const between = (minimum: number, maximum: number): Schema<number> =>
  number(
    `from ${minimum} to ${maximum}`,
    { minimum, maximum },
    (x) => x >= minimum && x <= maximum,
  );

export const integer = (minimum: number, maximum: number): Schema<number> =>
  number(
    `a whole number from ${minimum} to ${maximum}`,
    { type: "integer", minimum, maximum },
    (x) => Number.isInteger(x) && x >= minimum && x <= maximum,
  );

/** A count of things that take memory: too many is `LIMIT_EXCEEDED`. */
export const size = (minimum: number, maximum: number): Schema<number> =>
  limited(integer(minimum, maximum), maximum, (x) => (Number.isFinite(x) ? (x as number) : 0), {
    json: { type: "integer", minimum, maximum },
  });

export const flag = (): Schema<boolean> =>
  leaf("true or false", { type: "boolean" }, (x) => typeof x === "boolean");

export const text = (): Schema<string> =>
  leaf("a string", { type: "string" }, (x) => typeof x === "string");

export const callable = <F>(): Schema<F> =>
  leaf("a function", { not: {} }, (x) => typeof x === "function");

/** A choice of numbers takes the type `number` too, so that it can come from a loop or a slider. */
export function choice<const T extends number>(values: readonly T[]): Schema<number, T>;
export function choice<const T extends string | number>(values: readonly T[]): Schema<T>;
export function choice<T extends string | number>(values: readonly T[]): Schema<T> {
  const wanted = `one of ${values.map(show).join(", ")}`;
  return leaf(wanted, { enum: values }, (x) => values.includes(x as T));
}

export const isArrayLike = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));

const lengthOf = (value: unknown): number => (isArrayLike(value) ? value.length : 0);

function limited<In, Out>(
  schema: Schema<In, Out>,
  maximum: number,
  measure: (value: unknown) => number,
  description: Description,
): Schema<In, Out> {
  const guard = v.custom<In>(
    (value) => measure(value) <= maximum,
    (issue) => `${LIMIT} ${maximum}; got ${measure(issue.input)}.`,
  );
  return Object.assign(v.pipe(guard, schema), description);
}

/** Finite numbers in a plain or typed array, of a given length if there is one. */
export function numbers(length?: number): Schema<ArrayLike<number>, Float64Array> {
  const shape = leaf<ArrayLike<number>>(
    `an array of ${length === undefined ? "" : `${length} `}numbers`,
    {},
    (x) => isArrayLike(x) && (length === undefined || x.length === length),
  );
  const firstBad = (values: ArrayLike<number>): number => {
    for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return i;
    return -1;
  };
  const schema = v.pipe(
    shape,
    v.check(
      (values) => firstBad(values) < 0,
      ({ input }) =>
        `must hold finite numbers; entry ${firstBad(input)} is ${show(input[firstBad(input)])}.`,
    ),
    v.transform((values) => new Float64Array(values)),
  );
  const json = { type: "array", items: { type: "number" }, minItems: length, maxItems: length };
  return limited(schema, MAX_ARRAY_LENGTH, lengthOf, { json });
}

/** `numbers` that are vectors end to end, and may be given as a list of vectors or with x, y, z. */
export function vectors(length: 3): Schema<ArrayLike<number> | Xyz, Float64Array>;
export function vectors(length?: number): Schema<Vectors, Float64Array>;
export function vectors(length?: number): Schema<Vectors, Float64Array> {
  const flat = numbers(length);
  const number = { type: "number" };
  const triple = { type: "array", items: number, minItems: 3, maxItems: 3 };
  const xyz = {
    type: "object",
    properties: { x: number, y: number, z: number },
    required: ["x", "y", "z"],
  };
  const listed = { type: "array", items: { anyOf: [triple, xyz] } };
  const json = { anyOf: [(flat as Description).json, length === 3 ? xyz : listed] };
  const flatten = v.transform((value: Vectors) => flattenVectors(value) as ArrayLike<number>);
  return Object.assign(
    v.pipe(
      v.custom<Vectors>(() => true),
      flatten,
      flat,
    ),
    { json },
  );
}

export function list<S extends Schema>(
  items: S,
  minimum: number,
  maximum: number,
): Schema<readonly Input<S>[], Checked<S>[]> {
  const schema = v.pipe(
    v.array(items, (issue) => `must be an array; got ${show(issue.input)}.`),
    v.minLength(minimum, `must have at least ${minimum} ${minimum === 1 ? "entry" : "entries"}.`),
  ) as Schema<readonly Input<S>[], Checked<S>[]>;
  const json = { type: "array", minItems: minimum, maxItems: maximum };
  return limited(schema, maximum, lengthOf, { json, items });
}

/** An object whose keys are the user's own names. */
export function named<S extends Schema>(
  values: S,
): Schema<Readonly<Record<string, Input<S>>>, Record<string, Checked<S>>> {
  const schema = v.pipe(
    leaf<Record<string, unknown>>("an object of named values", {}, isPlainObject),
    v.check(
      (object) =>
        !["__proto__", "constructor", "prototype"].some((key) => Object.hasOwn(object, key)),
      'cannot use the names "__proto__", "constructor" and "prototype".',
    ),
    v.record(v.string(), values),
  );
  return Object.assign(schema, { json: { type: "object" }, values });
}

const isPlainObject = (value: unknown): boolean =>
  typeof value === "object" && value !== null && !isArrayLike(value);

/** One of several forms; `wanted` names them all. */
export function either<const Forms extends readonly Schema[]>(
  wanted: string,
  forms: Forms,
): Schema<Input<Forms[number]>, Checked<Forms[number]>> {
  return v.union(forms, (issue) => `must be ${wanted}; got ${show(issue.input)}.`);
}

/** One of several forms, which `pick` tells apart, so that an error speaks of the right one. */
export function picked<const Forms extends readonly Schema[]>(
  forms: Forms,
  pick: (value: Readonly<Record<string, unknown>> | undefined) => keyof Forms & number,
): Schema<Input<Forms[number]>, Checked<Forms[number]>> {
  const schema = v.lazy(
    (value) => forms[pick(isPlainObject(value) ? (value as never) : undefined)],
  );
  return Object.assign(schema, { options: forms });
}

const objectMessage = (known: readonly string[]) => (issue: v.BaseIssue<unknown>) => {
  if (issue.expected === "never") return `is not an option. ${suggest(String(issue.input), known)}`;
  return issue.expected === "Object"
    ? `must be an object; got ${show(issue.input)}.`
    : "is missing.";
};

/** An object with these keys and no others. */
export const options = <const E extends v.ObjectEntries>(
  entries: E,
): v.StrictObjectSchema<E, v.ErrorMessage<v.StrictObjectIssue>> =>
  v.strictObject(entries, objectMessage(Object.keys(entries)));

/** An object of data, whose other keys are the user's own and are ignored. */
export const data = <const E extends v.ObjectEntries>(
  entries: E,
): Schema<Open<Input<v.ObjectSchema<E, undefined>>>, Checked<v.ObjectSchema<E, undefined>>> =>
  v.object(entries, objectMessage([]));

/** The first form takes an interface, and the second a literal with further keys. */
type Open<T> = T | (T & Readonly<Record<string, unknown>>);

interface Problem {
  readonly path: readonly unknown[];
  readonly message: string;
}

/** Of an `either`, reports the form that the value came closest to, where there is one. */
function flatten(issue: v.BaseIssue<unknown>, parent: readonly unknown[]): Problem[] {
  const path = [...parent, ...(issue.path ?? []).map((item) => item.key)];
  const closer = (issue.issues ?? [])
    .filter((inner) => !(isArrayLike(issue.input) && typeof inner.path?.[0].key === "string"))
    .filter(
      (inner) => inner.path ?? (inner.kind === "validation" || inner.message.startsWith(LIMIT)),
    )
    .flatMap((inner) => flatten(inner, path));
  return closer.length > 0 ? closer : [{ path, message: issue.message }];
}

/** Checks a user's value. `where` is the function they called, `name` what they passed. */
export function check<S extends Schema>(
  where: string,
  schema: S,
  value: unknown,
  name = "",
): Checked<S> {
  const result = v.safeParse(schema, value);
  if (result.success) return result.output;
  const problems = result.issues.flatMap((issue) => flatten(issue, name ? [name] : []));
  // A misspelt key also leaves a key missing; the spelling is the cause.
  const isStray = ({ message }: Problem): boolean => message.startsWith("is not an option");
  // A key that only one form of an `either` lacks is no mistake, if another finds fault within it.
  const within = ({ path }: Problem): Problem | undefined =>
    problems.find((other) => !isStray(other) && path.every((key, i) => other.path[i] === key));
  const unknown = problems.find((problem) => isStray(problem) && !within(problem));
  const stray = problems.find(isStray);
  const { path: keys, message } = unknown ?? (stray && within(stray)) ?? problems[0];
  const path = keys
    .map((key, i) =>
      typeof key === "number" ? `[${key}]` : `${i ? "." : ""}${String(key).slice(0, 64)}`,
    )
    .join("");
  let code: ErrorCode = unknown ? "UNKNOWN_OPTION" : "INVALID_INPUT";
  if (message.startsWith(LIMIT)) code = "LIMIT_EXCEEDED";
  throw new PhaseflowError(code, `${where}: ${path || "the options"} ${message}`, { path });
}
