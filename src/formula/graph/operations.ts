// All that is known of each operation of a graph: its value, its derivative and its code.
import { type LibraryName, portable } from "../../numerics/portable.js";
import type { Algebra, Node, Op } from "./node.js";

export interface Operation {
  /** Its value at constant arguments. A logical one gives 1 or 0. */
  readonly value: (a: number, b: number) => number;
  /** Its derivative by argument `i`. Left out where that is 0 wherever it exists. */
  readonly derivative?: (g: Algebra, node: Node, i: number) => Node;
  /** For one that picks either of two values: the condition for the first, and the two. */
  readonly branches?: (g: Algebra, node: Node) => readonly Node[];
  /** The opcode of its SIMD instruction, or else it calls the vector maths of its name. */
  readonly code: number | "library";
  /** Whether it gives a truth value, not a number. */
  readonly logical?: true;
}

/** Inputs, constants and callbacks are no operations. */
type Name = Exclude<Op, "constant" | "truth" | "input" | "callback" | "result">;

/** Reciprocals are shared between derivatives, because division is slow. */
const inverse = (g: Algebra, x: Node): Node => g.div(g.one, x);
const square = (g: Algebra, x: Node): Node => g.mul(x, x);
const oneLessSquare = (g: Algebra, x: Node): Node => g.mul(g.sub(g.one, x), g.add(g.one, x));
const inverseRoot = (g: Algebra, x: Node): Node => inverse(g, g.round("sqrt", x));

/** A library function y of x. */
const unary = (name: LibraryName, slope: (g: Algebra, x: Node, y: Node) => Node): Operation => ({
  value: (a) => portable(name, a),
  derivative: (g, node) => slope(g, node.args[0], node),
  code: "library",
});

const logical = (code: number, holds: (a: number, b: number) => unknown): Operation => ({
  value: (a, b) => (holds(a, b) ? 1 : 0),
  code,
  logical: true,
});

export const OPERATIONS: Readonly<Record<Name, Operation>> = {
  add: { value: (a, b) => a + b, derivative: (g) => g.one, code: 0xf0 },
  sub: { value: (a, b) => a - b, derivative: (g, _, i) => g.constant(i ? -1 : 1), code: 0xf1 },
  mul: { value: (a, b) => a * b, derivative: (_, { args }, i) => args[1 - i], code: 0xf2 },
  div: {
    value: (a, b) => a / b,
    derivative(g, node, i) {
      const reciprocal = inverse(g, node.args[1]);
      return i ? g.neg(g.mul(node, reciprocal)) : reciprocal;
    },
    code: 0xf3,
  },
  min: {
    value: Math.min,
    branches: (g, { args: [a, b] }) => [g.compare("le", a, b), a, b],
    code: 0xf4,
  },
  max: {
    value: Math.max,
    branches: (g, { args: [a, b] }) => [g.compare("le", b, a), a, b],
    code: 0xf5,
  },
  /** Its first argument is a condition, by which `Graph.select` folds it. */
  select: { value: () => NaN, branches: (_, { args }) => args, code: 0x52 },
  sqrt: {
    value: Math.sqrt,
    derivative: (g, node) => g.mul(g.constant(0.5), inverse(g, node)),
    code: 0xef,
  },
  abs: { value: Math.abs, derivative: (g, { args }) => g.sign(args[0]), code: 0xec },
  floor: { value: Math.floor, code: 0x75 },
  ceil: { value: Math.ceil, code: 0x74 },
  trunc: { value: Math.trunc, code: 0x7a },
  lt: logical(0x49, (a, b) => a < b),
  le: logical(0x4b, (a, b) => a <= b),
  eq: logical(0x47, (a, b) => a === b),
  and: logical(0x4e, (a, b) => a && b),
  or: logical(0x50, (a, b) => a || b),
  not: logical(0x4d, (a) => !a),
  sin: unary("sin", (g, x) => g.call("cos", x)),
  cos: unary("cos", (g, x) => g.neg(g.call("sin", x))),
  tan: unary("tan", (g, _, y) => g.add(g.one, square(g, y))),
  exp: unary("exp", (_, __, y) => y),
  expm1: unary("expm1", (g, x) => g.call("exp", x)),
  log: unary("log", inverse),
  log1p: unary("log1p", (g, x) => inverse(g, g.add(g.one, x))),
  sinh: unary("sinh", (g, x) => g.call("cosh", x)),
  cosh: unary("cosh", (g, x) => g.call("sinh", x)),
  tanh: unary("tanh", (g, x) => square(g, inverse(g, g.call("cosh", x)))),
  asin: unary("asin", (g, x) => inverseRoot(g, oneLessSquare(g, x))),
  acos: unary("acos", (g, x) => g.neg(inverseRoot(g, oneLessSquare(g, x)))),
  asinh: unary("asinh", (g, x) => inverseRoot(g, g.add(g.one, square(g, x)))),
  acosh: unary("acosh", (g, x) => inverseRoot(g, g.neg(oneLessSquare(g, x)))),
  atanh: unary("atanh", (g, x) => inverse(g, oneLessSquare(g, x))),
  cbrt: unary("cbrt", (g, _, y) => inverse(g, g.mul(g.constant(3), square(g, y)))),
  atan2: {
    value: (a, b) => portable("atan2", a, b),
    derivative: (g, { args: [a, b] }, i) =>
      g.mul(i ? g.neg(a) : b, inverse(g, g.add(square(g, a), square(g, b)))),
    code: "library",
  },
  pow: {
    value: (a, b) => portable("pow", a, b),
    derivative(g, node, i) {
      const [a, b] = node.args;
      // Both limits at a = 0 are 0 where the plain rules give 0 times infinity.
      if (i) return g.select(g.compare("eq", node, g.zero), g.zero, g.mul(node, g.call("log", a)));
      return g.select(g.compare("eq", b, g.zero), g.zero, g.mul(b, g.pow(a, g.sub(b, g.one))));
    },
    code: "library",
  },
};

export const operationOf = ({ op }: Node): Operation | undefined =>
  (OPERATIONS as Partial<Record<Op, Operation>>)[op];

export const isLogical = (node: Node): boolean =>
  node.op === "truth" || operationOf(node)?.logical === true;
