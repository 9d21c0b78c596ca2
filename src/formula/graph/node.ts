// The nodes of a graph of expressions.
import type { LibraryName } from "../../numerics/portable.js";

type Arithmetic = "add" | "sub" | "mul" | "div" | "min" | "max";

export type Rounding = "sqrt" | "abs" | "floor" | "ceil" | "trunc";

/** These give a truth value, not a number. */
type Logic = "truth" | "lt" | "le" | "eq" | "and" | "or" | "not";

export type Op =
  | "constant"
  | "input"
  | "select"
  | "callback"
  | "result"
  | Arithmetic
  | Rounding
  | Logic
  | LibraryName;

/** A value in a graph. Equal expressions are the same node, and `id` rises along every edge. */
export interface Node {
  readonly id: number;
  readonly op: Op;
  readonly args: readonly Node[];
  /** A constant's value; an input's index in its port; which callback; which of its results. */
  readonly value: number;
  /** An input's port. */
  readonly port: number;
}

export const isConstant = (node: Node, value?: number): boolean =>
  node.op === "constant" && (value === undefined || node.value === value);

/** The nodes that `roots` depend on, each after its arguments. The walk ends at `isLeaf`. */
export function reachable(roots: readonly Node[], isLeaf?: (node: Node) => boolean): Node[] {
  const seen = new Set(roots);
  for (const node of seen) if (!isLeaf?.(node)) for (const arg of node.args) seen.add(arg);
  return [...seen].sort((a, b) => a.id - b.id);
}

/** What the rule of an operation builds its nodes with. */
export interface Algebra {
  readonly zero: Node;
  readonly one: Node;
  constant(value: number): Node;
  add(a: Node, b: Node): Node;
  sub(a: Node, b: Node): Node;
  neg(a: Node): Node;
  mul(a: Node, b: Node): Node;
  div(a: Node, b: Node): Node;
  pow(a: Node, b: Node): Node;
  sign(a: Node): Node;
  round(op: Rounding, a: Node): Node;
  call(name: LibraryName, ...args: Node[]): Node;
  compare(op: "lt" | "le" | "eq", a: Node, b: Node): Node;
  select(condition: Node, yes: Node, no: Node): Node;
}
