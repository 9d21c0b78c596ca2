// Names and properties that can be assigned, and the objects that a function makes.
import { read, type Variable } from "../expression.js";
import type { Builder } from "./builder.js";
import { commonType, NOTHING, type ObjectValue, type Reference, type Value } from "./values.js";

export const fixed = (b: Builder, value: Value, what: string): Reference => ({
  get: () => value,
  set: () => b.refuse(`it assigns to ${what}`),
});

/** Holds values of one kind, which its first value settles. */
export class Slot implements Reference {
  private value: Value | undefined;
  private variable: Variable | undefined;
  /** The stretch of straight code in which it is surely undefined. */
  private emptyIn = -1;

  /** One that `joins` takes the results of several branches, and is read only after them all. */
  constructor(
    private readonly b: Builder,
    private readonly joins = false,
  ) {}

  /** A slot whose variables already hold this value. */
  static of(b: Builder, value: Value): Slot {
    const slot = new Slot(b);
    slot.value = value;
    if (value.kind === "scalar") slot.variable = value.value.variable;
    return slot;
  }

  get(): Value {
    if (this.emptyIn === this.b.straight) return NOTHING;
    if (this.value) return this.value;
    if (this.joins || !this.variable) return NOTHING;
    return (this.value = { kind: "scalar", type: "number", value: read(this.variable) });
  }

  set(given: Value): void {
    const { b, value } = this;
    const changesKind = (): never => b.refuse("one name or result takes values of different kinds");
    const empty = this.emptyIn === b.straight;
    this.emptyIn = given === NOTHING && !this.joins ? b.straight : -1;
    if (value && value.kind !== given.kind) changesKind();
    if (given.kind === "scalar") {
      this.variable ??= b.variable(true);
      b.assign(this.variable, given.value);
      if (given.type === "undefined") return;
      const type = value?.kind === "scalar" ? commonType(value.type, given.type) : given.type;
      if (value?.kind === "scalar" && type !== value.type && !this.joins) changesKind();
      this.value = { kind: "scalar", type, value: read(this.variable) };
    } else if (this.joins && this.variable) {
      changesKind();
    } else if (given.kind === "array") {
      if (value?.kind === "array" && value.element !== given.element) changesKind();
      if (value?.kind === "array") value.origin.join(given.origin);
      else if (this.variable && !empty) given.origin.join(given.origin);
      const parts =
        value?.kind === "array" ? value.parts : given.parts.map(() => read(b.variable(true)));
      parts.forEach((part, k) => b.assign(part.variable as Variable, given.parts[k]));
      this.value ??= { ...given, parts };
    } else if (!value && (!this.variable || empty)) {
      this.value = given;
    } else if (value !== given) {
      b.refuse("a name is given another object, function or text");
    }
  }

  /** For a name that is declared without a value. */
  cleared(): this {
    this.set(NOTHING);
    return this;
  }
}

export function slotOf(b: Builder, value: Value): Slot {
  const slot = new Slot(b);
  slot.set(value);
  return slot;
}

/** An object or a list whose properties are these. */
export function objectOf(
  b: Builder,
  properties: ReadonlyMap<string, Reference>,
  isList: boolean,
): ObjectValue {
  const length: Value = {
    kind: "scalar",
    type: "number",
    value: { op: "constant", args: [], value: properties.size },
  };
  const property = (key: string): Reference => {
    if (isList && key === "length") return fixed(b, length, "the length of a list");
    if (!properties.has(key) && key in (isList ? [] : {}))
      b.refuse(`it uses "${key}" of a plain ${isList ? "array" : "object"}`);
    return properties.get(key) ?? fixed(b, NOTHING, "a new property");
  };
  return { kind: "object", isList, keys: [...properties.keys()], property };
}

/** The result of a function with several returns. Objects that each makes afresh are merged. */
export class Results {
  private readonly slot: Slot;
  private fields: Map<string, Results> | undefined;
  private isList = false;
  private plain = false;

  constructor(private readonly b: Builder) {
    this.slot = new Slot(b, true);
  }

  add(value: Value, fresh: boolean): void {
    const merges = value.kind === "object" && fresh;
    if (merges ? this.plain : this.fields) this.b.refuse("it returns values of different kinds");
    if (!merges) {
      this.plain = true;
      return this.slot.set(value);
    }
    const keys = value.keys ?? [];
    this.fields ??= new Map(keys.map((key) => [key, new Results(this.b)]));
    if (String(keys) !== String([...this.fields.keys()]))
      this.b.refuse("it returns objects of different shapes");
    this.isList = value.isList;
    for (const [key, field] of this.fields) field.add(value.property(key).get(), false);
  }

  get(): Value {
    if (!this.fields) return this.slot.get();
    const slots = [...this.fields].map(
      ([key, field]) => [key, slotOf(this.b, field.get())] as const,
    );
    return objectOf(this.b, new Map(slots), this.isList);
  }
}
