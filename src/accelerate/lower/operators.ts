// JavaScript's operators on values that are already lowered.
import { constant, type Expression, make, type Op } from "../expression.js";
import type { Builder } from "./builder.js";
import { power } from "./builtins.js";
import { boolean, number, type Value } from "./values.js";

const ARITHMETIC: Readonly<Record<string, Op>> = {
  ...{ "+": "add", "-": "sub", "*": "mul", "/": "div", "%": "mod" },
  ...{ "&": "and", "|": "or", "^": "xor", "<<": "shl", ">>": "shr", ">>>": "ushr" },
};

/** Whether a value is `undefined` or `null`. */
export function isNullish(value: Value): Expression {
  if (value.kind === "scalar") return make("missing", value.value);
  return constant(+(value.kind === "text" && value.value === null));
}

function equal(b: Builder, x: Value, y: Value, strict: boolean): Expression {
  for (const [one, other] of [
    [x, y],
    [y, x],
  ]) {
    const isNull = one.kind === "text" && one.value === null;
    const isUndefined = one.kind === "scalar" && one.type === "undefined";
    if (!strict && (isNull || isUndefined)) return isNullish(other);
    if (isUndefined) return other.kind === "scalar" ? isNullish(other) : constant(0);
  }
  if (x.kind === "scalar" && y.kind === "scalar") {
    if (strict && (x.type !== y.type || x.type === "mixed"))
      b.refuse("it compares a number with a truth value");
    return make("eq", x.value, y.value);
  }
  if (x.kind === "text" && y.kind === "text") return constant(+(x.value === y.value));
  return strict && x.kind !== y.kind
    ? constant(0)
    : b.refuse("it compares arrays, objects or functions");
}

export function binary(b: Builder, operator: string, left: Value, right: Value): Value {
  if (/^[=!]==?$/.test(operator)) {
    const same = equal(b, left, right, operator.length === 3);
    return boolean(operator[0] === "!" ? make("not", same) : same);
  }
  if (/^in/.test(operator)) b.refuse(`it uses \`${operator}\``);
  const [x, y] = [b.numeric(left), b.numeric(right)];
  if (operator in ARITHMETIC) return number(make(ARITHMETIC[operator], x, y));
  if (operator === "**") return number(power(b, x, y));
  const op = operator.length === 1 ? "lt" : "le";
  return boolean(operator[0] === "<" ? make(op, x, y) : make(op, y, x));
}

function typeName(b: Builder, value: Value): string {
  if (value.kind === "text") return typeof value.value;
  if (value.kind !== "scalar") return value.kind === "function" ? "function" : "object";
  const {
    type,
    value: { op, variable },
  } = value;
  const known = op === "constant" || op === "undefined" || (variable && b.given.has(variable));
  return known ? type : b.refuse("it uses `typeof` on a computed value");
}

export function unary(b: Builder, operator: string, value: Value): Value {
  switch (operator) {
    case "!":
      return boolean(make("not", b.truth(value)));
    case "-":
      return number(make("neg", b.numeric(value)));
    case "+":
      return number(make("number", b.numeric(value)));
    case "~":
      return number(make("xor", b.numeric(value), constant(-1)));
    case "typeof":
      return { kind: "text", value: typeName(b, value) };
    default:
      return b.refuse(`it uses \`${operator}\``);
  }
}
