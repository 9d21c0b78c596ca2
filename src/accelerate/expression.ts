// Expressions without side effects. Each operation means what it does in JavaScript, on numbers;
// a truth value is 1 or 0, and `undefined` is a NaN that only `eq` and `missing` can tell apart.
import type { Element } from "./elements.js";

export interface Variable {
  /** Its slot in the frame. Variables that the emitter makes up have none. */
  readonly slot: number;
  /** Whether it is assigned again while an expression that reads it may still be waiting. */
  readonly mutable: boolean;
}

/** The arrays that a name may stand for. Names that are assigned to each other share one. */
export class Origin {
  private merged?: Origin;
  readonly arrays: number[];
  /** Whether it may be a `subarray`. */
  partial = false;
  /** Whether it was assigned to a name that already had an array. */
  moved = false;

  constructor(array: number) {
    this.arrays = [array];
  }

  get root(): Origin {
    return this.merged?.root ?? this;
  }

  join(other: Origin): void {
    const [kept, lost] = [this.root, other.root];
    kept.moved = true;
    if (kept === lost) return;
    kept.arrays.push(...lost.arrays);
    kept.partial ||= lost.partial;
    lost.merged = kept;
  }
}

export interface ArrayType {
  readonly element: Element;
  readonly origin: Origin;
}

const rounded = new Uint8ClampedArray(1);

/** The value of each operation at constant arguments. */
const VALUES = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  mod: (a, b) => a % b,
  neg: (a) => -a,
  number: (a) => a,
  min: Math.min,
  max: Math.max,
  abs: Math.abs,
  sqrt: Math.sqrt,
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
  fround: Math.fround,
  /** Of a whole number from -1022 to 1023. */
  powerOfTwo: (a) => 2 ** a,
  clamp: (a) => ((rounded[0] = a), rounded[0]),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << b,
  shr: (a, b) => a >> b,
  ushr: (a, b) => a >>> b,
  imul: Math.imul,
  clz32: Math.clz32,
  lt: (a, b) => +(a < b),
  le: (a, b) => +(a <= b),
  eq: (a, b) => +(a === b),
  not: (a) => +!a,
  both: (a, b) => +!!(a && b),
  either: (a, b) => +!!(a || b),
  missing: () => 0,
} satisfies Record<string, (a: number, b: number) => number>;

/**
 * `math` calls the function of `Math` that it names. `load` takes an index, an address and a
 * length. `whole` is its argument, which is checked to be a 32-bit integer. The last three stand
 * for what an inner loop carries, its counter and its results, in the graph of a loop on lanes.
 */
export type Op =
  | keyof typeof VALUES
  | "constant"
  | "undefined"
  | "variable"
  | "load"
  | "select"
  | "math"
  | "whole"
  | "carried"
  | "counter"
  | "result";

export interface Expression {
  readonly op: Op;
  readonly args: readonly Expression[];
  readonly value?: number;
  readonly variable?: Variable;
  readonly array?: ArrayType;
  readonly name?: string;
}

export const constant = (value: number): Expression => ({ op: "constant", args: [], value });
export const read = (variable: Variable): Expression => ({ op: "variable", args: [], variable });
export const UNDEFINED: Expression = { op: "undefined", args: [] };
export const [ZERO, ONE] = [constant(0), constant(1)];

const LOGICAL: readonly Op[] = ["lt", "le", "eq", "not", "both", "either", "missing"];
const BITWISE: readonly Op[] = ["and", "or", "xor", "shl", "shr", "ushr", "imul", "clz32"];
export const isLogical = ({ op }: Expression): boolean => LOGICAL.includes(op);
export const isBitwise = ({ op }: Expression): boolean => BITWISE.includes(op);

/** The truth of a constant. */
export const truthOf = ({ op, value }: Expression): boolean | undefined =>
  op === "constant" || op === "undefined" ? Boolean(value) : undefined;

/** The value of an operation at these arguments, if it has one that needs no memory. */
export function valueAt({ op, name }: Expression, [a, b]: readonly number[]): number | undefined {
  if (op === "math") return (Math[name as "pow"] as (a: number, b: number) => number)(a, b);
  if (op === "whole") return (a | 0) === a ? a | 0 : undefined;
  return (VALUES as Partial<Record<Op, (a: number, b: number) => number>>)[op]?.(a, b);
}

export function folded(node: Expression): Expression {
  const { op, args } = node;
  const truth = args.length > 0 ? truthOf(args[0]) : undefined;
  if (op === "select" && truth !== undefined) return args[truth ? 1 : 2];
  if (op === "missing" && args[0].op === "undefined") return ONE;
  if (op === "not" && args[0].op === "undefined") return ONE;
  if (args.length === 0 || args.some((arg) => arg.op !== "constant")) return node;
  const value = valueAt(
    node,
    args.map((arg) => arg.value as number),
  );
  return value === undefined ? node : constant(value);
}

/** Makes expressions, as trees or in a graph. */
export type Make = (op: Op, ...args: Expression[]) => Expression;

export const make: Make = (op, ...args) => folded({ op, args });

export const math = (name: string, ...args: Expression[]): Expression =>
  folded({ op: "math", args, name });

/** Every node of these expressions once, each after its arguments. */
export function nodesOf(
  roots: readonly Expression[],
  argsOf = (node: Expression): readonly Expression[] => node.args,
): Set<Expression> {
  const seen = new Set<Expression>();
  const visit = (node: Expression): void => {
    if (seen.has(node)) return;
    argsOf(node).forEach(visit);
    seen.add(node);
  };
  roots.forEach(visit);
  return seen;
}

export const variablesIn = (roots: readonly Expression[]): Variable[] =>
  [...nodesOf(roots)].flatMap((node) => node.variable ?? []);

/** What an element holds after a value is stored in it. */
export function asStored(
  { bytes, range, clamped }: Element,
  value: Expression,
  m: Make,
): Expression {
  if (!range) return m(bytes === 8 ? "number" : "fround", value);
  if (clamped) return m("clamp", value);
  if (bytes === 4) return m(range.low < 0 ? "or" : "ushr", value, ZERO);
  const unused = constant(32 - 8 * bytes);
  return range.low < 0
    ? m("shr", m("shl", value, unused), unused)
    : m("and", value, constant(range.high));
}
