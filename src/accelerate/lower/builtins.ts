// The globals that compiled code may use.
import { ELEMENTS } from "../elements.js";
import { constant, type Expression, make, math, ONE, type Op, ZERO } from "../expression.js";
import { makeArray } from "./arrays.js";
import type { Builder } from "./builder.js";
import { fixed } from "./slot.js";
import { boolean, callable, NOTHING, number, type ObjectValue, type Value } from "./values.js";

const EXACT = ["abs", "sqrt", "floor", "ceil", "trunc", "fround", "clz32"];
const TRANSCENDENTAL = /^(a?(sin|cos|tan)h?|exp|expm1|log|log1p|log2|log10|cbrt)$/;

export function power(b: Builder, base: Expression, exponent: Expression): Expression {
  if (exponent.value !== 2) return math("pow", base, exponent);
  const x = b.hold(base);
  return make("mul", x, x);
}

/** With the largest size factored out, and a compensated sum. */
function hypot(b: Builder, args: readonly Expression[]): Expression {
  const sizes = args.map((arg) => b.hold(make("abs", arg)));
  const largest = b.hold(sizes.reduce((most, size) => make("max", most, size), ZERO));
  let [sum, lost] = [ZERO, ZERO];
  sizes.forEach((size, k) => {
    const ratio = b.hold(make("div", size, largest));
    const square = make("mul", ratio, ratio);
    const term = b.hold(k < 2 ? square : make("sub", square, lost));
    const next = k === 0 ? term : b.hold(make("add", sum, term));
    [sum, lost] = [next, make("sub", make("sub", next, sum), term)];
  });
  const infinite = sizes
    .map((size) => make("eq", size, constant(Infinity)))
    .reduce((any, one) => make("either", any, one));
  const finite = make(
    "select",
    make("eq", largest, ZERO),
    ZERO,
    make("mul", make("sqrt", sum), largest),
  );
  return make("select", infinite, constant(Infinity), finite);
}

function callMath(b: Builder, name: string, values: readonly Value[]): Expression {
  const args = values.map((value) => b.numeric(value));
  const [x, y] = [b.numeric(values[0]), b.numeric(values[1])];
  if (EXACT.includes(name)) return make(name as Op, x);
  if (TRANSCENDENTAL.test(name)) return math(name, x);
  switch (name) {
    case "min":
    case "max":
      if (args.length === 0) return constant(Math[name]());
      return args.length === 1
        ? make("number", x)
        : args.reduce((all, arg) => make(name, all, arg));
    case "imul":
      return make("imul", x, y);
    case "atan2":
      return math(name, x, y);
    case "pow":
      return power(b, x, y);
    case "hypot":
      return args.length === 0 ? ZERO : hypot(b, args);
    case "round": {
      const held = b.hold(x);
      const above = b.hold(make("ceil", held));
      return make("sub", above, make("lt", held, make("sub", above, constant(0.5))));
    }
    case "sign": {
      const held = b.hold(x);
      const rest = make("select", make("lt", held, ZERO), constant(-1), make("number", held));
      return make("select", make("lt", ZERO, held), ONE, rest);
    }
    default:
      return b.refuse(`Math.${name} is left to the engine`);
  }
}

export const mathFunction = (b: Builder, name: string): Value =>
  callable((args) => number(callMath(b, name, args)));

/** `Math` or `Number`: its constants, and the functions that `method` gives. */
function namespace(
  b: Builder,
  object: object,
  method: (key: string) => Value | undefined,
): ObjectValue {
  const member = (key: string): Value => {
    const value: unknown = Reflect.get(object, key);
    return typeof value === "number"
      ? number(value)
      : (method(key) ?? b.refuse(`it uses "${key}"`));
  };
  return { kind: "object", isList: false, property: (key) => fixed(b, member(key), "a built-in") };
}

/** The tests of `Number` are `strict`: they are false for all that is not a number. */
function numberTest(b: Builder, name: string, strict: boolean): Value | undefined {
  if (!/^is(NaN|Finite|Integer)$/.test(name)) return undefined;
  return callable(([value = NOTHING]) => {
    if (value.kind === "scalar" && value.type === "mixed")
      b.refuse("it tests a value of mixed kinds");
    if (strict && (value.kind !== "scalar" || value.type !== "number")) return boolean(false);
    const given = b.hold(b.numeric(value));
    const x = make("number", given);
    const finite = make("lt", make("abs", x), constant(Infinity));
    if (name === "isFinite") return boolean(finite);
    if (name === "isInteger") return boolean(make("both", finite, make("eq", make("floor", x), x)));
    const unordered = make("not", make("eq", x, x));
    return boolean(
      strict ? make("both", unordered, make("not", make("missing", given))) : unordered,
    );
  });
}

export function globalValue(b: Builder, name: string): Value | undefined {
  const element = ELEMENTS.get(name);
  if (element) return callable((args) => makeArray(b, element, args));
  // esbuild wraps inner functions in __name to keep their names, and may write ** as __pow.
  switch (name.replace(/^(__name|__pow)\d+$/, "$1")) {
    case "undefined":
      return NOTHING;
    case "NaN":
    case "Infinity":
      return number(Number(name));
    case "Math":
      return namespace(b, Math, (key) => mathFunction(b, key));
    case "Number":
      return namespace(b, Number, (key) => numberTest(b, key, true));
    case "isNaN":
    case "isFinite":
      return numberTest(b, name, false);
    case "__name":
      return callable(([inner]) => inner);
    case "__pow":
      return mathFunction(b, "pow");
    default:
      return undefined;
  }
}
