import { check, finite, numbers, optional, options, type Schema } from "./options.js";
import type { Fields, Model, Quantities, Start } from "./types.js";

/** New values for some fields of the state, some parameters, or both. */
export type Changes<S extends Fields = Fields> = {
  readonly [Name in keyof S | "parameters"]?: Name extends "parameters"
    ? ParameterChanges
    : string extends Name
      ? ArrayLike<number> | ParameterChanges
      : ArrayLike<number>;
};
type ParameterChanges = Readonly<Record<string, number | ArrayLike<number>>>;

const entriesLike = (values: Quantities): Record<string, Schema> =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [
      name,
      optional(typeof value === "number" ? finite() : numbers(value.length)),
    ]),
  );

const given = (values: object = {}): Quantities =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));

const changeOptions = ({ state, parameters }: Start): Schema<unknown, Record<string, object>> =>
  options({
    ...entriesLike(state),
    parameters: optional(options(entriesLike(parameters))),
  }) as Schema<unknown, Record<string, object>>;

/** Lengths never change within a problem, and a control loop may call `set` at every step. */
const schemas = new WeakMap<Model, ReturnType<typeof changeOptions>>();

/** Checks a user's changes to the state and the parameters, and applies them to `present`. */
export function applyChanges(model: Model, present: Start, changes: unknown): Start {
  const schema = schemas.get(model) ?? changeOptions(present);
  schemas.set(model, schema);
  const { parameters, ...fields } = check("set", schema, changes);
  const changed = given(fields) as Fields;
  const start = {
    state: { ...present.state, ...changed },
    parameters: { ...present.parameters, ...given(parameters) },
    t: present.t,
    original: false,
  };
  return { ...start, state: model.accept?.(start, Object.keys(changed)) ?? start.state };
}

export const originalStart = (model: Model, t: number): Start => ({
  state: model.initial(t),
  parameters: model.parameters,
  t,
  original: true,
});
