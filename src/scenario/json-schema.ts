// The JSON Schema of scenarios, derived from the schemas that check the options.
import type { Description, JsonSchema, Schema } from "../core/options.js";
import { scenarioEntries } from "./format.js";
import { events, type Makers, problems, schemes } from "./registry.js";
import { sources } from "./sources.js";

/** The parts of a valibot schema that are read here. */
interface Shape extends Description {
  readonly type: string;
  readonly wrapped?: Schema;
  readonly default?: unknown;
  readonly options?: readonly Schema[];
  readonly entries?: Readonly<Record<string, Schema>>;
}

export function jsonSchemaOf(schema: Schema): JsonSchema {
  const {
    type,
    json,
    items,
    values,
    wrapped,
    options,
    entries,
    default: fallback,
  } = schema as Shape;
  if (json)
    return {
      ...json,
      ...(items && { items: jsonSchemaOf(items) }),
      ...(values && { additionalProperties: jsonSchemaOf(values) }),
    };
  if (wrapped)
    return {
      ...jsonSchemaOf(wrapped),
      ...(fallback !== undefined && typeof fallback !== "function" && { default: fallback }),
    };
  if (options) return { anyOf: options.map(jsonSchemaOf) };
  if (!entries) return {};
  return {
    type: "object",
    properties: Object.fromEntries(
      Object.entries(entries).map(([name, entry]) => [name, jsonSchemaOf(entry)]),
    ),
    required: Object.keys(entries).filter((name) => entries[name].type !== "optional"),
    additionalProperties: type !== "strict_object",
  };
}

/** An object whose `type` picks the schema of its other keys. With `from`, none of them is required. */
function tagged(schemas: Readonly<Record<string, Schema>>, takesFrom = false): JsonSchema {
  const cases = Object.entries(schemas).map(([type, schema]) => {
    const { properties, required, ...rest } = jsonSchemaOf(schema);
    const source = { $ref: "#/definitions/source" };
    const from = takesFrom && { from: { anyOf: [source, { type: "array", items: source }] } };
    const needs = takesFrom ? { anyOf: [{ required }, { required: ["from"] }] } : { required };
    return {
      if: { properties: { type: { const: type } } },
      then: { ...rest, properties: { type: {}, ...from, ...(properties as object) }, ...needs },
    };
  });
  return {
    type: "object",
    required: ["type"],
    properties: { type: { enum: Object.keys(schemas) } },
    allOf: cases,
  };
}

const schemasOf = (makers: Makers<unknown>): Record<string, Schema> =>
  Object.fromEntries(Object.entries(makers).map(([type, [, schema]]) => [type, schema]));

export const scenarioJsonSchema = (): JsonSchema => ({
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "A phaseflow scenario, version 1",
  ...jsonSchemaOf(scenarioEntries),
  definitions: {
    problem: tagged(schemasOf(problems), true),
    scheme: tagged(schemasOf(schemes)),
    event: tagged(schemasOf(events)),
    source: tagged(
      Object.fromEntries(Object.entries(sources).map(([type, { schema }]) => [type, schema])),
    ),
  },
});
