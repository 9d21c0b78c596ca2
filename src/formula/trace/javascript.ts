// The globals of JavaScript and the methods of its arrays, as far as a compiled function may use them.
import type { AnyNode } from "acorn";
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import {
  asNode,
  asWhole,
  type Callable,
  isNode,
  type Language,
  outside,
  truthOf,
  type Value,
} from "./values.js";

const MAX_ARRAY = 100_000;

function requireLength(length: number, at: AnyNode): number {
  if (length < 0 || length > MAX_ARRAY) throw outside(`it makes an array of length ${length}.`, at);
  return length;
}

function newArray(from: Value, at: AnyNode, filling?: Value): Value[] {
  if (Array.isArray(from)) return [...from];
  const length = asWhole(from instanceof Map ? from.get("length") : from, "an array's length", at);
  return new Array<Value>(requireLength(length, at)).fill(filling);
}

const statics = new WeakMap<Callable, ReadonlyMap<string, Value>>();

function withStatics(f: Callable, members: Record<string, Value>): Callable {
  statics.set(f, new Map(Object.entries(members)));
  return f;
}

function global(g: Graph, name: string): Value {
  const ofNumber =
    (f: (x: Node) => Node): Callable =>
    ([x], at) =>
      f(g.number(asNode(x, at)));
  const isNaN = ofNumber((x) => g.not(g.compare("eq", x, x)));
  const isFinite = ofNumber((x) => g.compare("lt", g.round("abs", x), g.constant(Infinity)));
  const makers = (filling?: Value): Record<string, Callable> => ({
    of: (items) => items,
    from: ([from, f], at) => {
      const array = newArray(from, at, filling);
      return f ? (arrayMethod(g, array, "map", true) as Callable)([f], at) : array;
    },
  });
  // esbuild wraps inner functions in __name to keep their names, and may write ** as __pow.
  switch (name.replace(/^(__name|__pow)\d+$/, "$1")) {
    case "Infinity":
    case "NaN":
      return g.constant(Number(name));
    case "isNaN":
      return isNaN;
    case "isFinite":
      return isFinite;
    case "Number": {
      const limits = ["EPSILON", "MAX_VALUE", "MIN_VALUE", "POSITIVE_INFINITY"] as const;
      const constants = limits.map((key) => [key, g.constant(Number[key])] as const);
      const convert = ofNumber((x) => x);
      return withStatics(convert, { isNaN, isFinite, ...Object.fromEntries(constants) });
    }
    case "Array":
      return withStatics(
        (args, at) => (args.length === 1 && isNode(args[0]) ? newArray(args[0], at) : args),
        makers(),
      );
    case "Float64Array":
      return withStatics(([from], at) => newArray(from, at, g.zero), makers(g.zero));
    case "__name":
      return ([inner]) => inner;
    case "__pow":
      return ([a, b], at) => g.pow(g.number(asNode(a, at)), g.number(asNode(b, at)));
    default:
      return undefined;
  }
}

function arrayMethod(
  g: Graph,
  array: Value[],
  name: string,
  certain: boolean,
): Callable | undefined {
  const visit = (f: Value, at: AnyNode, i: number, ...before: Value[]): Value => {
    if (typeof f !== "function") throw outside(`${name} is not given a function.`, at);
    return f([...before, array[i], g.constant(i), array], at);
  };
  const map = ([f]: Value[], at: AnyNode): Value[] => array.map((_, i) => visit(f, at, i));
  const tests = (args: Value[], at: AnyNode): Node[] => map(args, at).map((x) => truthOf(g, x, at));
  const wholes = (args: Value[], at: AnyNode): number[] =>
    args.map((arg) => asWhole(arg, `an argument of ${name}`, at));
  const flat = (items: Value[], at: AnyNode): Value[] => {
    const sizes = items.map((item) => (Array.isArray(item) ? item.length : 1));
    requireLength(
      sizes.reduce((a, b) => a + b, 0),
      at,
    );
    return items.flat();
  };
  const reduce: Callable = ([f, ...initial], at) => {
    const order = name === "reduce" ? [...array.keys()] : [...array.keys()].reverse();
    const first = initial.length > 0 ? initial[0] : array[order.shift() as number];
    return order.reduce<Value>((total, i) => visit(f, at, i, total), first);
  };
  const reading: Record<string, Callable> = {
    map,
    forEach: map,
    reduce,
    reduceRight: reduce,
    flatMap: (args, at) => flat(map(args, at), at),
    flat: (args, at) => {
      if (args.length > 0) throw outside("it gives flat a depth.", at);
      return flat(array, at);
    },
    concat: (args, at) => flat([array, ...args], at),
    slice: (args, at) => array.slice(...wholes(args, at)),
    subarray: (args, at) => {
      // A write to either would have to reach the other.
      Object.freeze(array);
      return Object.freeze(array.slice(...wholes(args, at))) as Value[];
    },
    at: (args, at) => array.at(wholes(args, at)[0]),
    toReversed: () => [...array].reverse(),
    keys: () => array.map((_, i) => g.constant(i)),
    entries: () => array.map((item, i) => [g.constant(i), item]),
    some: (args, at) => tests(args, at).reduce((a, b) => g.or(a, b), g.no),
    every: (args, at) => tests(args, at).reduce((a, b) => g.and(a, b), g.yes),
    filter: (args, at) => {
      const kept = tests(args, at);
      if (kept.some((test) => test.op !== "truth"))
        throw outside("what filter keeps depends on a variable or a parameter.", at);
      return array.filter((_, i) => kept[i] === g.yes);
    },
  };
  const writing: Record<string, Callable> = {
    push: (args, at) => g.constant(requireLength(array.push(...args), at)),
    fill: ([value, ...bounds], at) => array.fill(value, ...wholes(bounds, at)),
    set: ([from, ...offset], at) => {
      const [start = 0] = wholes(offset, at);
      if (!Array.isArray(from) || start < 0 || start + from.length > array.length)
        throw outside("what it gives to set does not fit.", at);
      from.forEach((item, i) => (array[start + i] = item));
      return undefined;
    },
    reverse: () => array.reverse(),
  };
  if (Object.hasOwn(reading, name)) return reading[name];
  return certain && Object.hasOwn(writing, name) ? writing[name] : undefined;
}

export const javascript: Language = {
  global,
  member: (g, object, name, certain) => {
    if (Array.isArray(object)) return arrayMethod(g, object, name, certain);
    return typeof object === "function" ? statics.get(object)?.get(name) : undefined;
  },
};
