// What the Taylor rule of an operation is written in. A node stands for its value at the start of
// the step, and a `Coefficient` for its term of one order k, which is 1 or more.
import type { Node } from "./node.js";

export interface Series<Coefficient> {
  varies(x: Node): boolean;
  of(x: Node): Coefficient;
  /** The sum over the arguments of their coefficients, each times the derivative by it. */
  linear(node: Node): Coefficient;
  plus(...terms: Coefficient[]): Coefficient;
  times(factor: Node, term: Coefficient): Coefficient;
  pick(condition: Node, yes: Coefficient, no: Coefficient): Coefficient;
  /** The sum of a_j b_(k-j) over 0 < j < k. */
  inner(a: Node, b: Node): Coefficient;
  /** The sum of (j / k) a_j b_(k-j) over 0 < j < k, which comes from the product a' b. */
  chain(a: Node, b: Node): Coefficient;
}

/** A series holds while sign (of - bound) >= 0. The sign and the bound stay as the step found them. */
export type Limit = readonly [sign: Node, of: Node, bound: Node];
