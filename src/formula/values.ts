// What the tracer's variables can hold. Only numbers are symbolic: the shapes of arrays,
// objects and functions are all known while compiling.
import type { AnyNode } from "acorn";
import { suggest } from "../core/errors.js";
import { type Builtin, mathConstants, mathFunctions } from "./builtins.js";
import { type Graph, isConstant, type Node } from "./graph.js";
import { FormulaFault } from "./source.js";

export type Callable = (args: Value[], at: AnyNode) => Value;
export type Value = Node | Value[] | Map<string, Value> | Callable | undefined;

const MAX_ARRAY = 100_000;

export const isNode = (value: Value): value is Node => typeof value === "object" && "op" in value;

export const mistake = (message: string, at: AnyNode): FormulaFault =>
  new FormulaFault(message, at.start);
export const outside = (message: string, at: AnyNode): FormulaFault =>
  new FormulaFault(message, at.start, "outside");

/** Branches of different kinds. Minifiers make these where the value is not used. */
const MIXED: Callable = (_, at) => {
  throw outside("its branches give different kinds of value.", at);
};

export function asNode(value: Value, at: AnyNode): Node {
  if (isNode(value)) return value;
  if (value === MIXED) MIXED([], at);
  if (Array.isArray(value))
    throw outside("it uses an array as a number. Pick an entry, as in q[0].", at);
  if (typeof value === "function")
    throw outside("it uses a function as a number. Call it, as in sin(x).", at);
  throw outside(`it uses ${value ? "an object" : "an undefined value"} as a number.`, at);
}

export function asWhole(value: Value, what: string, at: AnyNode): number {
  if (isNode(value) && isConstant(value) && Number.isInteger(value.value)) return value.value;
  throw outside(`${what} is not a fixed whole number.`, at);
}

export const callableOf =
  (g: Graph, name: string, { arity, build }: Builtin): Callable =>
  (args, at) => {
    if (arity ? args.length < arity : args.length === 0) {
      throw mistake(
        `${name} takes ${arity || "at least 1"} argument${arity > 1 ? "s" : ""}; it got ${args.length}.`,
        at,
      );
    }
    return build(g, ...args.slice(0, arity || undefined).map((arg) => g.number(asNode(arg, at))));
  };

function newArray(g: Graph, [from]: Value[], at: AnyNode, filling: Value): Value[] {
  if (Array.isArray(from)) return [...from];
  const length = asWhole(from instanceof Map ? from.get("length") : from, "an array's length", at);
  if (length < 0 || length > MAX_ARRAY) throw outside(`it makes an array of length ${length}.`, at);
  return new Array<Value>(length).fill(filling && g.zero);
}

/** The globals of JavaScript that a function may use. */
export function globalValue(g: Graph, name: string): Value {
  switch (name) {
    case "Math":
      return new Map<string, Value>([
        ...[...mathFunctions].map(([key, builtin]) => [key, callableOf(g, key, builtin)] as const),
        ...[...mathConstants].map(([key, value]) => [key, g.constant(value)] as const),
      ]);
    case "Infinity":
    case "NaN":
      return g.constant(Number(name));
    case "Array":
      return (args, at) =>
        args.length === 1 && isNode(args[0]) ? newArray(g, args, at, undefined) : args;
    case "Float64Array":
      return (args, at) => newArray(g, args, at, g.zero);
    // esbuild wraps inner functions in this to keep their names.
    case "__name":
      return ([inner]) => inner;
    default:
      return undefined;
  }
}

/** `Array.from` and `Float64Array.from`. */
export const arrayFrom =
  (g: Graph): Callable =>
  (args, at) => {
    const array = newArray(g, args, at, undefined);
    return args[1] ? (arrayMethod(g, array, "map", true, at) as Callable)([args[1]], at) : array;
  };

/** A property of an array. It may change the array only if `certain`: under no condition. */
export function arrayMethod(
  g: Graph,
  array: Value[],
  name: string,
  certain: boolean,
  place: AnyNode,
): Value {
  const visit = (f: Value, at: AnyNode, i: number, ...before: Value[]): Value => {
    if (typeof f !== "function") throw outside(`${name} is not given a function.`, at);
    return f([...before, array[i], g.constant(i), array], at);
  };
  if (name === "length") return g.constant(array.length);
  if (name === "map" || name === "forEach")
    return ([f], at) => array.map((_, i) => visit(f, at, i));
  if (name === "slice")
    return (args, at) => array.slice(...args.map((arg) => asWhole(arg, "a bound of slice", at)));
  if (name === "reduce") {
    return ([f, ...initial], at) => {
      let total = initial.length > 0 ? initial[0] : array[0];
      for (let i = initial.length > 0 ? 0 : 1; i < array.length; i++)
        total = visit(f, at, i, total);
      return total;
    };
  }
  if (name === "push" && certain) return (args) => g.constant(array.push(...args));
  if (name === "fill" && certain) {
    return ([value, ...bounds], at) =>
      array.fill(value, ...bounds.map((arg) => asWhole(arg, "a bound of fill", at)));
  }
  throw outside(`it uses the array method "${name}".`, place);
}

export function entryOf(object: Map<string, Value>, name: string, at: AnyNode): Value {
  if (object.has(name)) return object.get(name);
  if (object.has("SQRT1_2"))
    throw outside(`it uses Math.${name}. ${suggest(name, [...object.keys()])}`, at);
  throw mistake(`"${name}" is not known. ${suggest(name, [...object.keys()])}`, at);
}

/** `yes` where the condition holds and `no` elsewhere, for values of one shape. */
export function merge(g: Graph, condition: Node, yes: Value, no: Value): Value {
  if (condition === g.yes || yes === no || no === undefined) return yes;
  if (condition === g.no || yes === undefined) return no;
  if (isNode(yes) && isNode(no)) return g.select(condition, yes, no);
  if (Array.isArray(yes) && Array.isArray(no) && yes.length === no.length) {
    // Frozen, because a write to it would have to reach one of the originals.
    return Object.freeze(yes.map((item, i) => merge(g, condition, item, no[i]))) as Value[];
  }
  return MIXED;
}

/** Variables, in nested blocks. */
export class Scope {
  readonly variables = new Map<string, Value>();

  constructor(
    readonly parent?: Scope,
    readonly isFunction = false,
  ) {}

  holder(name: string): Map<string, Value> | undefined {
    return this.variables.has(name) ? this.variables : this.parent?.holder(name);
  }

  /** Where `var` declares. */
  get hoisted(): Scope {
    return this.isFunction || !this.parent ? this : this.parent.hoisted;
  }
}
