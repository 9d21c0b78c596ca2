// The options of one problem, scheme, event or source, in the words of the JSON Schema.
import { PhaseflowError, show, suggest } from "../core/errors.js";
import type { Schema } from "../core/options.js";
import { toJson } from "../scenario/json.js";
import { jsonSchemaOf } from "../scenario/json-schema.js";
import { events, problems, schemes } from "../scenario/registry.js";
import { sources } from "../scenario/sources.js";
import { say, table } from "./terminal.js";

interface Shape {
  readonly type?: string | readonly string[];
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Shape[];
  readonly items?: Shape;
  readonly maxItems?: number;
  readonly minItems?: number;
  readonly properties?: Readonly<Record<string, Shape>>;
  readonly additionalProperties?: Shape | boolean;
  readonly required?: readonly string[];
  readonly default?: unknown;
}

/** Nothing for a form that JSON cannot hold, such as a function. */
function outline(shape: Shape): string {
  const { type = [], anyOf, items, minItems, maxItems, properties, required } = shape;
  if (shape.enum) return shape.enum.map(toJson).join(" | ");
  if (anyOf) return [...new Set(anyOf.map(outline).filter(Boolean))].join(" | ");
  if (items)
    return `[${outline(items)}${maxItems && minItems === maxItems ? ` x ${maxItems}` : ", ..."}]`;
  if (properties) {
    const keys = Object.entries(properties).map(([key, entry]) =>
      key === "type" ? `type: ${outline(entry)}` : required?.includes(key) ? key : `${key}?`,
    );
    return `{ ${keys.join(", ")} }`;
  }
  if (typeof shape.additionalProperties === "object")
    return `{ NAME: ${outline(shape.additionalProperties)} }`;
  return [type].flat().join(" | ");
}

export function describe(name: string): void {
  const known = new Map<string, Schema>([
    ...Object.entries({ ...problems, ...schemes, ...events }).map(
      ([type, [, schema]]) => [type, schema] as const,
    ),
    ...Object.entries(sources).map(([type, { schema }]) => [type, schema] as const),
  ]);
  const schema = known.get(name);
  if (!schema) {
    const message = `There is no problem or scheme ${show(name)}. ${suggest(name, [...known.keys()])}`;
    throw new PhaseflowError("UNKNOWN_OPTION", message);
  }
  const { properties = {}, required } = jsonSchemaOf(schema) as Shape;
  const rows = Object.entries(properties).map(([key, shape]) => [
    key,
    required?.includes(key) ? "required" : shape.default === undefined ? "" : toJson(shape.default),
    outline(shape),
  ]);
  say(table([["OPTION", "DEFAULT", "FORM"], ...rows]));
}
