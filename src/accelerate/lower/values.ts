// What an expression of the source stands for while it is lowered. Only numbers, truth values and
// arrays exist at run time; everything else is known here.
import type { AnyNode } from "acorn";
import { type ArrayType, constant, type Expression, UNDEFINED } from "../expression.js";

export interface Scalar {
  readonly kind: "scalar";
  /** `1 && true` is "mixed", which will do in arithmetic and in tests but cannot be compared. */
  readonly type: "number" | "boolean" | "mixed" | "undefined";
  readonly value: Expression;
}

export interface ArrayValue extends ArrayType {
  readonly kind: "array";
  /** Its address, its length, and its number among the arrays of the call. */
  readonly parts: readonly Expression[];
  /** Whether it is of a subclass, such as `Buffer`, whose methods may differ. */
  readonly subclass?: boolean;
}

/** Something that can be read and assigned: a name, a property or an element. */
export interface Reference {
  get(): Value;
  set(value: Value): void;
}

export interface ObjectValue {
  readonly kind: "object";
  readonly isList: boolean;
  property(key: string): Reference;
  /** The keys of an object that the function makes. */
  readonly keys?: readonly string[];
  /** The probe that finds an object of the caller's. */
  readonly probe?: number;
}

export interface FunctionValue {
  readonly kind: "function";
  call(args: readonly Value[], self?: Value): Value;
}

export interface Text {
  readonly kind: "text";
  readonly value: string | null;
}

export type Value = Scalar | ArrayValue | ObjectValue | FunctionValue | Text;

export const number = (value: Expression | number): Scalar => ({
  kind: "scalar",
  type: "number",
  value: typeof value === "number" ? constant(value) : value,
});

export const boolean = (value: Expression | boolean): Scalar => ({
  kind: "scalar",
  type: "boolean",
  value: typeof value === "boolean" ? constant(+value) : value,
});

export const NOTHING: Scalar = { kind: "scalar", type: "undefined", value: UNDEFINED };

export const callable = (call: FunctionValue["call"]): FunctionValue => ({
  kind: "function",
  call,
});

export function commonType(a: Scalar["type"], b: Scalar["type"]): Scalar["type"] {
  if (a === "undefined" || b === "undefined") return a === "undefined" ? b : a;
  return a === b ? a : "mixed";
}

/** The names of one block or function, and what lies around it. */
export class Scope {
  readonly names = new Map<string, Reference | undefined>();

  constructor(
    readonly parent: Scope | undefined,
    /** The function that it is in, as messages name it, and the text that holds its source. */
    readonly source: { readonly owner: string; readonly text: string },
    /** Finds an expression in the list of outside values. */
    readonly outside: (node: AnyNode, scope: Scope) => Value | undefined,
  ) {}

  inner(): Scope {
    return new Scope(this, this.source, this.outside);
  }

  holder(name: string): Scope | undefined {
    return this.names.has(name) ? this : this.parent?.holder(name);
  }
}
