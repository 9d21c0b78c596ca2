import * as v from "valibot";
import { PhaseflowError, show, suggest } from "./errors.js";
import {
  check,
  finite,
  isArrayLike,
  numbers,
  optional,
  options,
  type Schema,
  vectors,
} from "./options.js";
import type { Fields, Model, NamesOf, Nothing, Quantities, Start } from "./types.js";
import type { Vectors } from "./vectors.js";

type Values = Readonly<Record<string, number | ArrayLike<number>>>;
/** A number where a number was given, `Many` where an array was, and either where that is not known. */
type Like<Given, Many> = Given extends number ? number : Many;
type Coordinates<S> = NamesOf<S, "coordinates", Nothing>;

type ParameterChanges<Known = Values> = {
  readonly [Name in keyof Known]?: Like<Known[Name], ArrayLike<number>>;
};

/** New values for some fields of the state, some named coordinates, and some parameters. */
export type Changes<S extends Fields = Fields> = {
  readonly [
    Name in Extract<keyof S | keyof Coordinates<S>, string> | "parameters"
  ]?: Name extends "parameters"
    ? ParameterChanges<NamesOf<S, "parameters", Values>>
    : string extends Name
      ? number | Vectors | ParameterChanges
      : | (Name extends keyof S ? Vectors : never)
        | (Name extends keyof Coordinates<S>
            ? Like<Coordinates<S>[Name], ArrayLike<number>>
            : never);
};

/** What `get` gives under each name: a coordinate hides a field. */
export type Readable<S extends Fields> = {
  readonly [Name in Exclude<Extract<keyof S, string>, keyof Coordinates<S>>]: string extends Name
    ? number | Float64Array
    : Float64Array;
} & { readonly [Name in keyof Coordinates<S>]: Like<Coordinates<S>[Name], Float64Array> };

const like = (length: number | undefined): Schema =>
  length === undefined ? finite() : numbers(length);

const given = (values: object = {}): Quantities =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));

/** Those of some values that are movable parameters, or with `false` those that are not. */
export const movableIn = ({ movable }: Model, values: Quantities, wanted = true): Fields =>
  Object.fromEntries(
    Object.entries(values).filter(([name]) => (movable?.includes(name) ?? false) === wanted),
  ) as Fields;

function changeOptions(
  model: Model,
  { state, parameters }: Start,
): Schema<unknown, Record<string, object>> {
  const { coordinates = {} } = model;
  const entries = new Map<string, Schema>();
  for (const [name, { length }] of Object.entries({ ...state, ...movableIn(model, parameters) }))
    entries.set(name, length % 3 === 0 ? vectors(length) : numbers(length));
  for (const [name, { length }] of Object.entries(coordinates)) {
    const field = entries.get(name);
    // A coordinate may have the name of a field. An array of the field's length is then the field.
    const isField = (value: unknown): boolean =>
      isArrayLike(value) && (value.length === state[name].length || length === undefined);
    entries.set(
      name,
      field ? v.lazy((value) => (isField(value) ? field : like(length))) : like(length),
    );
  }
  const constants = Object.entries(parameters).map(([name, x]) => [
    name,
    optional(like(typeof x === "number" ? undefined : x.length)),
  ]);
  entries.set("parameters", options(Object.fromEntries(constants)));
  const optionals = [...entries].map(([name, schema]) => [name, optional(schema)]);
  return options(Object.fromEntries(optionals)) as Schema<unknown, Record<string, object>>;
}

/** The fields that checked values change: those given whole, and then those with a coordinate given. */
function changedFields({ coordinates = {} }: Model, state: Fields, values: Quantities): Fields {
  const isField = (name: string): boolean =>
    Object.hasOwn(state, name) && (values[name] as Float64Array).length === state[name].length;
  const names = Object.keys(values);
  const changed = Object.fromEntries(
    names.filter(isField).map((name) => [name, values[name] as Float64Array]),
  );
  for (const name of names.filter((name) => !isField(name))) {
    const { field, index } = coordinates[name];
    const value = values[name];
    (changed[field] ??= state[field].slice()).set(
      typeof value === "number" ? [value] : value,
      index,
    );
  }
  return changed;
}

/** A named coordinate, or else a field, as a value that the caller owns. */
export function valueOf(
  { coordinates = {} }: Model,
  state: Fields,
  name: string,
): number | Float64Array {
  if (Object.hasOwn(coordinates, name)) {
    const { field, index, length } = coordinates[name];
    return length === undefined ? state[field][index] : state[field].slice(index, index + length);
  }
  if (Object.hasOwn(state, name)) return state[name].slice();
  const known = Object.keys({ ...coordinates, ...state });
  throw new PhaseflowError(
    "UNKNOWN_OPTION",
    `get: ${show(name)} is not a coordinate or a field of the state. ${suggest(String(name), known)}`,
  );
}

/** Lengths never change within a problem, and a control loop may call `set` at every step. */
const schemas = new WeakMap<Model, ReturnType<typeof changeOptions>>();

/** Checks a user's changes to the state and the parameters, and applies them to `present`. */
export function applyChanges(model: Model, present: Start, changes: unknown): Start {
  const schema = schemas.get(model) ?? changeOptions(model, present);
  schemas.set(model, schema);
  const { parameters, ...fields } = check("set", schema, changes);
  const before = { ...movableIn(model, present.parameters), ...present.state };
  const changed = changedFields(model, before, given(fields));
  const state = { ...before, ...changed };
  const start = {
    state: movableIn(model, state, false),
    parameters: { ...present.parameters, ...movableIn(model, state), ...given(parameters) },
    t: present.t,
    original: false,
    ledger: present.ledger,
  };
  return { ...start, state: model.accept?.(start, Object.keys(changed)) ?? start.state };
}

export const originalStart = (model: Model, t: number): Start => ({
  state: model.initial(t),
  parameters: model.parameters,
  t,
  original: true,
  ledger: {},
});

/** The same values, in arrays that nobody else holds. */
export const copyOf = (values: Quantities): Quantities =>
  Object.fromEntries(
    Object.entries(values).map(([k, x]) => [k, typeof x === "number" ? x : x.slice()]),
  );
