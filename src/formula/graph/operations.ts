// All that is known of each operation of a graph: its value, its derivative, its Taylor rule
// and its code.
import { type LibraryName, portable } from "../../numerics/portable.js";
import type { Algebra, Node, Op } from "./node.js";
import type { Limit, Series } from "./series.js";

export interface Operation {
  /** Its value at constant arguments. A logical one gives 1 or 0. */
  readonly value: (a: number, b: number) => number;
  /** Its derivative by argument `i`. Left out where that is 0 wherever it exists. */
  readonly derivative?: (g: Algebra, node: Node, i: number) => Node;
  /** For one that picks either of two values: the condition for the first, and the two. */
  readonly branches?: (g: Algebra, node: Node) => readonly Node[];
  /** Its Taylor coefficient. Left out where that is the linear part alone, or one branch's. */
  readonly series?: Rule;
  /** Where its series stops being its value: at a kink or a jump. */
  readonly limits?: (g: Algebra, node: Node) => readonly Limit[];
  /** The opcode of its SIMD instruction, or else it calls the vector maths of its name. */
  readonly code: number | "library";
  /** Whether it gives a truth value, not a number. */
  readonly logical?: true;
}

type Rule = <C>(s: Series<C>, g: Algebra, node: Node) => C;

/** Inputs, constants and callbacks are no operations. */
type Name = Exclude<Op, "constant" | "truth" | "input" | "callback" | "result">;

/** Reciprocals are shared between derivatives, because division is slow. */
const inverse = (g: Algebra, x: Node): Node => g.div(g.one, x);
const square = (g: Algebra, x: Node): Node => g.mul(x, x);
const oneLessSquare = (g: Algebra, x: Node): Node => g.mul(g.sub(g.one, x), g.add(g.one, x));
const inverseRoot = (g: Algebra, x: Node): Node => inverse(g, g.round("sqrt", x));

/** y' = slope x'. */
const chain =
  (slope: (g: Algebra, x: Node, y: Node) => Node): Rule =>
  (s, g, y) =>
    s.plus(s.linear(y), s.chain(y.args[0], slope(g, y.args[0], y)));

/** y' = x' / divisor. */
const quotient =
  (divisor: (g: Algebra, x: Node, y: Node) => Node): Rule =>
  (s, g, y) => {
    const below = divisor(g, y.args[0], y);
    return s.times(
      inverse(g, below),
      s.plus(s.of(y.args[0]), s.times(g.constant(-1), s.chain(y, below))),
    );
  };

/** A root has no series at 0. With this for 1/0, one that stays at 0 gives 0, and one that leaves overflows. */
const unlessZero = (g: Algebra, x: Node, value: Node): Node =>
  g.select(g.compare("eq", x, g.zero), g.constant(1e300), value);

/** From x y' = exponent y x'. */
function power<C>(s: Series<C>, g: Algebra, y: Node, exponent: Node): C {
  const [x] = y.args;
  const isPole = exponent.op === "constant" && exponent.value < 0;
  const guarded = (value: Node): Node => (isPole ? value : unlessZero(g, x, value));
  const reciprocal = guarded(inverse(g, x));
  return s.plus(
    s.times(g.mul(reciprocal, g.add(exponent, g.one)), s.chain(x, y)),
    s.times(g.neg(reciprocal), s.inner(x, y)),
    s.times(guarded(g.mul(g.mul(exponent, y), reciprocal)), s.of(x)),
  );
}

const side = (g: Algebra, holds: Node): Node => g.select(holds, g.one, g.constant(-1));
const sideOfZero = (g: Algebra, x: Node): Node => side(g, g.compare("le", g.zero, x));
const ordered = (g: Algebra, holds: Node, a: Node, b: Node): Limit[] => [
  [side(g, holds), g.sub(b, a), g.zero],
];
const order = (g: Algebra, { args: [a, b] }: Node): Limit[] =>
  ordered(g, g.compare("le", a, b), a, b);
const within = (g: Algebra, x: Node, low: Node, high: Node, sign = g.one): Limit[] => [
  [sign, x, low],
  [g.neg(sign), x, high],
];

/**
 * Far in the tail of an exponential, its terms are too small to shorten a step, which could then
 * jump over a pulse or a switch. So the argument may come only about halfway to 0 in one step.
 */
function tail(g: Algebra, { args: [x] }: Node): Limit[] {
  const sign = sideOfZero(g, x);
  return [[sign, x, g.sub(g.mul(g.constant(0.5), x), g.mul(g.constant(8), sign))]];
}

/** A library function y of x. */
const unary = (
  name: LibraryName,
  slope: (g: Algebra, x: Node, y: Node) => Node,
  series = chain(slope),
  limits?: Operation["limits"],
): Operation => ({
  series,
  limits,
  value: (a) => portable(name, a),
  derivative: (g, node) => slope(g, node.args[0], node),
  code: "library",
});

const logical = (
  code: number,
  holds: (a: number, b: number) => unknown,
  limits?: Operation["limits"],
): Operation => ({
  limits,
  value: (a, b) => (holds(a, b) ? 1 : 0),
  code,
  logical: true,
});

export const OPERATIONS: Readonly<Record<Name, Operation>> = {
  add: { value: (a, b) => a + b, derivative: (g) => g.one, code: 0xf0 },
  sub: { value: (a, b) => a - b, derivative: (g, _, i) => g.constant(i ? -1 : 1), code: 0xf1 },
  mul: {
    value: (a, b) => a * b,
    derivative: (_, { args }, i) => args[1 - i],
    series: (s, _, y) => s.plus(s.inner(y.args[0], y.args[1]), s.linear(y)),
    code: 0xf2,
  },
  div: {
    value: (a, b) => a / b,
    derivative(g, node, i) {
      const reciprocal = inverse(g, node.args[1]);
      return i ? g.neg(g.mul(node, reciprocal)) : reciprocal;
    },
    series: (s, g, y) =>
      s.plus(s.times(g.neg(inverse(g, y.args[1])), s.inner(y, y.args[1])), s.linear(y)),
    code: 0xf3,
  },
  min: {
    value: Math.min,
    branches: (g, { args: [a, b] }) => [g.compare("le", a, b), a, b],
    limits: order,
    code: 0xf4,
  },
  max: {
    value: Math.max,
    branches: (g, { args: [a, b] }) => [g.compare("le", b, a), a, b],
    limits: (g, { args: [a, b] }) => ordered(g, g.compare("le", b, a), b, a),
    code: 0xf5,
  },
  /** Its first argument is a condition, by which `Graph.select` folds it. */
  select: { value: () => NaN, branches: (_, { args }) => args, code: 0x52 },
  sqrt: {
    value: Math.sqrt,
    derivative: (g, node) => g.mul(g.constant(0.5), inverse(g, node)),
    series: (s, g, y) =>
      s.times(
        unlessZero(g, y, g.mul(g.constant(0.5), inverse(g, y))),
        s.plus(s.of(y.args[0]), s.times(g.constant(-1), s.inner(y, y))),
      ),
    // The series of the root of a square would go on below 0.
    limits: (g, y) => [[g.one, y, g.zero]],
    code: 0xef,
  },
  abs: {
    value: Math.abs,
    derivative: (g, { args }) => g.sign(args[0]),
    series: (s, g, { args: [x] }) => s.times(sideOfZero(g, x), s.of(x)),
    limits: (g, { args: [x] }) => [[sideOfZero(g, x), x, g.zero]],
    code: 0xec,
  },
  floor: {
    value: Math.floor,
    limits: (g, y) => within(g, y.args[0], y, g.add(y, g.one)),
    code: 0x75,
  },
  ceil: {
    value: Math.ceil,
    limits: (g, y) => within(g, y.args[0], g.sub(y, g.one), y),
    code: 0x74,
  },
  trunc: {
    value: Math.trunc,
    limits: (g, y) =>
      within(
        g,
        y.args[0],
        g.select(g.compare("lt", g.zero, y), y, g.sub(y, g.one)),
        g.select(g.compare("lt", y, g.zero), y, g.add(y, g.one)),
      ),
    code: 0x7a,
  },
  lt: logical(
    0x49,
    (a, b) => a < b,
    (g, node) => ordered(g, node, node.args[0], node.args[1]),
  ),
  le: logical(0x4b, (a, b) => a <= b, order),
  eq: logical(
    0x47,
    (a, b) => a === b,
    (g, node) =>
      within(g, g.sub(node.args[0], node.args[1]), g.zero, g.zero, g.select(node, g.one, g.zero)),
  ),
  and: logical(0x4e, (a, b) => a && b),
  or: logical(0x50, (a, b) => a || b),
  not: logical(0x4d, (a) => !a),
  sin: unary("sin", (g, x) => g.call("cos", x)),
  cos: unary("cos", (g, x) => g.neg(g.call("sin", x))),
  tan: unary("tan", (g, _, y) => g.add(g.one, square(g, y))),
  exp: unary("exp", (_, __, y) => y, undefined, tail),
  expm1: unary("expm1", (g, x) => g.call("exp", x), undefined, tail),
  log: unary(
    "log",
    inverse,
    quotient((_, x) => x),
  ),
  log1p: unary(
    "log1p",
    (g, x) => inverse(g, g.add(g.one, x)),
    quotient((g, x) => g.add(g.one, x)),
  ),
  sinh: unary("sinh", (g, x) => g.call("cosh", x), undefined, tail),
  cosh: unary("cosh", (g, x) => g.call("sinh", x), undefined, tail),
  tanh: unary(
    "tanh",
    (g, x) => square(g, inverse(g, g.call("cosh", x))),
    chain((g, _, y) => g.sub(g.one, square(g, y))),
    tail,
  ),
  asin: unary(
    "asin",
    (g, x) => inverseRoot(g, oneLessSquare(g, x)),
    quotient((g, x) => g.round("sqrt", oneLessSquare(g, x))),
  ),
  acos: unary(
    "acos",
    (g, x) => g.neg(inverseRoot(g, oneLessSquare(g, x))),
    quotient((g, x) => g.neg(g.round("sqrt", oneLessSquare(g, x)))),
  ),
  asinh: unary(
    "asinh",
    (g, x) => inverseRoot(g, g.add(g.one, square(g, x))),
    quotient((g, x) => g.round("sqrt", g.add(g.one, square(g, x)))),
  ),
  acosh: unary(
    "acosh",
    (g, x) => inverseRoot(g, g.neg(oneLessSquare(g, x))),
    quotient((g, x) => g.round("sqrt", g.neg(oneLessSquare(g, x)))),
  ),
  atanh: unary("atanh", (g, x) => inverse(g, oneLessSquare(g, x)), quotient(oneLessSquare)),
  cbrt: unary(
    "cbrt",
    (g, _, y) => inverse(g, g.mul(g.constant(3), square(g, y))),
    (s, g, y) => power(s, g, y, g.constant(1 / 3)),
    (g, y) => [[sideOfZero(g, y), y.args[0], g.zero]],
  ),
  atan2: {
    value: (a, b) => portable("atan2", a, b),
    derivative: (g, { args: [a, b] }, i) =>
      g.mul(i ? g.neg(a) : b, inverse(g, g.add(square(g, a), square(g, b)))),
    series(s, g, y) {
      const [a, b] = y.args;
      const below = g.add(square(g, a), square(g, b));
      const lost = s.times(g.constant(-1), s.plus(s.chain(b, a), s.chain(y, below)));
      return s.plus(s.times(inverse(g, below), s.plus(s.chain(a, b), lost)), s.linear(y));
    },
    limits: (g, y) =>
      y.args[1] === g.one ? [] : within(g, y, g.constant(-Math.PI), g.constant(Math.PI)),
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
    series(s, g, y) {
      const [a, b] = y.args;
      if (!s.varies(b)) return power(s, g, y, b);
      const logarithm = g.mul(b, g.call("log", a));
      return s.plus(s.chain(logarithm, y), s.times(y, s.of(logarithm)));
    },
    limits: (g, y) =>
      y.args[1].op === "constant" && y.args[1].value < 0
        ? []
        : [
            [
              g.select(g.compare("lt", g.round("floor", y.args[1]), y.args[1]), g.one, g.zero),
              y,
              g.zero,
            ],
          ],
    code: "library",
  },
};

export const operationOf = ({ op }: Node): Operation | undefined =>
  (OPERATIONS as Partial<Record<Op, Operation>>)[op];

export const isLogical = (node: Node): boolean =>
  node.op === "truth" || operationOf(node)?.logical === true;
