import { check, type Checked, type Schema } from "./options.js";
import {
  type Fields,
  internals,
  type Method,
  type Model,
  type Nothing,
  type Problem,
  type Quantities,
  type Recipe,
  type Scheme,
  type SchemeFacts,
} from "./types.js";

/** Checks a user's options and makes the problem that `build` describes. */
export function makeProblem<O extends Schema, S extends Fields, I extends Quantities, Abilities>(
  type: string,
  schema: O,
  input: unknown,
  build: (options: Checked<O>) => Model<S, I> & { readonly abilities: Abilities },
): Problem<S, I, Abilities> {
  const remake = (options: Checked<O>): Problem<S, I, Abilities> => {
    const model = build(options);
    const recipe = { schema, options, remake } as Recipe;
    return Object.freeze({ type, [internals]: { ...recipe, model, abilities: model.abilities } });
  };
  return remake(check(type, schema, input));
}

/** Checks a user's options and makes the scheme that `build` describes. */
export function makeScheme<O extends Schema, Needs, J extends Quantities = Nothing>(
  type: string,
  schema: O,
  input: unknown,
  build: (options: Checked<O>) => SchemeFacts & Method<Needs, J>,
): Scheme<Needs, J> {
  const remake = (options: Checked<O>): Scheme<Needs, J> => {
    const method = build(options);
    return Object.freeze({
      type,
      order: method.order,
      preserves: Object.freeze([...method.preserves]),
      reference: method.reference,
      [internals]: { ...({ schema, options, remake } as Recipe), method },
    });
  };
  return remake(check(type, schema, input));
}

/** A problem or scheme as data: the name of its function, and that function's options. */
export interface Spec {
  readonly type: string;
  readonly [option: string]: unknown;
}

/** A family's entry in the registry. */
export interface Catalog {
  /** Each function by its name, with the schema of its options. */
  readonly problems: Readonly<Record<string, readonly [(options: never) => Problem, Schema]>>;
  readonly schemes: Readonly<
    Record<string, readonly [(options: never) => Scheme<never, Quantities>, Schema]>
  >;
}
