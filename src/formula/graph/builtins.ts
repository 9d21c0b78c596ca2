// The functions, constants and operators that a formula may use.
import { UNARY } from "../../numerics/portable.js";
import type { Graph } from "./graph.js";
import { isConstant, type Node } from "./node.js";

export interface Builtin {
  /** The number of arguments; 0 for one or more. */
  readonly arity: number;
  readonly build: (g: Graph, ...args: Node[]) => Node;
}

const unary = (build: (g: Graph, a: Node) => Node): Builtin => ({ arity: 1, build });
const logarithm = (lnBase: number): Builtin =>
  unary((g, a) => g.div(g.call("log", a), g.constant(lnBase)));
const extreme = (op: "min" | "max"): Builtin => ({
  arity: 0,
  build: (g, ...args) => args.reduce((a, b) => g.extreme(op, a, b)),
});

/** Adding a half first would round the number just below it upwards. */
function nearest(g: Graph, a: Node): Node {
  const below = g.round("floor", a);
  return g.add(below, g.number(g.compare("le", g.constant(0.5), g.sub(a, below))));
}

/** Those of `Math`. */
export const mathFunctions: ReadonlyMap<string, Builtin> = new Map<string, Builtin>([
  ...UNARY.map((name) => [name, unary((g, a) => g.call(name, a))] as const),
  ...(["sqrt", "abs", "floor", "ceil", "trunc"] as const).map(
    (name) => [name, unary((g, a) => g.round(name, a))] as const,
  ),
  ["atan", unary((g, a) => g.call("atan2", a, g.one))],
  ["log2", logarithm(Math.LN2)],
  ["log10", logarithm(Math.LN10)],
  ["sign", unary((g, a) => g.sign(a))],
  ["round", unary(nearest)],
  ["atan2", { arity: 2, build: (g, y, x) => g.call("atan2", y, x) }],
  ["pow", { arity: 2, build: (g, a, b) => g.pow(a, b) }],
  [
    "hypot",
    { arity: 0, build: (g, ...args) => g.round("sqrt", g.sum(args.map((a) => g.mul(a, a)))) },
  ],
  ["min", extreme("min")],
  ["max", extreme("max")],
]);

export const mathConstants: ReadonlyMap<string, number> = new Map(
  (["PI", "E", "LN2", "LN10", "LOG2E", "LOG10E", "SQRT2", "SQRT1_2"] as const).map((name) => [
    name,
    Math[name],
  ]),
);

/** What text may use besides. */
export const textFunctions: ReadonlyMap<string, Builtin> = new Map([
  ...mathFunctions,
  ["ln", logarithm(1)],
  ...Object.entries({
    sec: "cos",
    csc: "sin",
    cot: "tan",
    sech: "cosh",
    csch: "sinh",
    coth: "tanh",
  } as const).map(([name, of]) => [name, unary((g, a) => g.div(g.one, g.call(of, a)))] as const),
]);

export const textConstants: ReadonlyMap<string, number> = new Map([
  ["pi", Math.PI],
  ["π", Math.PI],
  ["PI", Math.PI],
  ["e", Math.E],
]);

const bitwise: Readonly<Record<string, (a: number, b: number) => number>> = {
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  ">>>": (a, b) => a >>> b,
};

/** A binary operator of JavaScript on numbers, if it has a meaning here. */
export function operate(g: Graph, operator: string, a: Node, b: Node): Node | undefined {
  const fixed = isConstant(a) && isConstant(b);
  switch (operator) {
    case "+":
      return g.add(a, b);
    case "-":
      return g.sub(a, b);
    case "*":
      return g.mul(a, b);
    case "/":
      return g.div(a, b);
    case "**":
      return g.pow(a, b);
    case "%":
      return fixed
        ? g.constant(a.value % b.value)
        : g.sub(a, g.mul(b, g.round("trunc", g.div(a, b))));
    case "<":
      return g.compare("lt", a, b);
    case "<=":
      return g.compare("le", a, b);
    case ">":
      return g.compare("lt", b, a);
    case ">=":
      return g.compare("le", b, a);
    default:
      return fixed && operator in bitwise
        ? g.constant(bitwise[operator](a.value, b.value))
        : undefined;
  }
}
