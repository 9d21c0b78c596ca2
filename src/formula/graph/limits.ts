// Places where the plain rules of differentiation give 0 times infinity, though the limit is finite.
import { isConstant, type Node } from "./node.js";
import type { PortedGraph } from "./ported-graph.js";

/** Added to a length, it changes no bits unless the length is 0, and keeps its reciprocal finite. */
const TINY = 1e-200;

const GROWING = new Set(["exp", "expm1", "sinh", "cosh"]);

/** Whether `holds` of some node that this one is a sum or a product of. */
function anyTerm(root: Node, holds: (node: Node) => boolean, known: Map<Node, boolean>): boolean {
  const pending = [root];
  while (pending.length > 0) {
    const node = pending[pending.length - 1];
    const parts = ["add", "sub", "mul"].includes(node.op) ? node.args : [];
    const unknown = known.has(node) ? [] : parts.filter((part) => !known.has(part));
    if (unknown.length > 0) pending.push(...unknown);
    else {
      if (!known.has(node)) known.set(node, holds(node) || parts.some((part) => known.get(part)));
      pending.pop();
    }
  }
  return known.get(root) as boolean;
}

/** Whether it only touches 0, as a sum of squares or a size does, so that its slope is 0 there. */
function isSize(root: Node): boolean {
  for (const pending = [root]; pending.length > 0;) {
    const { op, args } = pending.pop() as Node;
    if (op === "add") pending.push(...args);
    else if (op === "mul" && isConstant(args[0])) pending.push(args[1]);
    else if (op !== "abs" && !(op === "mul" && args[0] === args[1])) return false;
  }
  return true;
}

/** The special cases among the nodes of one differentiation. */
export class Limits {
  private readonly overflows = new Map<Node, boolean>();
  /** The factors of denominators. Where one of them is 0, the formula is truly singular. */
  private readonly divisors = new Set<Node>();

  constructor(
    private readonly g: PortedGraph,
    nodes: ReadonlySet<Node>,
  ) {
    for (const node of [...nodes].reverse()) {
      if (node.op === "div") this.divisors.add(node.args[1]);
      if (node.op === "log" || (node.op === "mul" && this.divisors.has(node)))
        node.args.forEach((arg) => this.divisors.add(arg));
    }
  }

  /** The slope of a root or a power of a length, as in v |v|, in a form that is finite at 0. */
  slopeOfRoot(node: Node): Node | undefined {
    const { g } = this;
    const [base, exponent] = node.args;
    if ((node.op !== "sqrt" && node.op !== "pow") || this.divisors.has(node)) return undefined;
    const tiny = g.constant(TINY);
    if (node.op === "sqrt")
      return isSize(base) ? g.mul(g.constant(0.5), g.div(g.one, g.add(node, tiny))) : undefined;
    const mild = !isConstant(exponent) || (exponent.value > 0 && exponent.value < 1);
    if (!mild || !(isSize(base) || base.op === "sqrt")) return undefined;
    return g.mul(exponent, g.pow(g.add(base, tiny), g.sub(exponent, g.one)));
  }

  /** Where a slope through `arg` counts: not once a denominator, or its own `slope`, has overflowed. */
  guard(node: Node, arg: Node, slope: Node = this.g.zero): Node {
    const { g } = this;
    const overflows = (x: Node): boolean => anyTerm(x, ({ op }) => GROWING.has(op), this.overflows);
    const [above, below] = node.args;
    if (node.op !== "div" || arg !== below || !overflows(below) || overflows(above)) return g.yes;
    const size = g.add(g.round("abs", below), g.round("abs", slope));
    return g.not(g.compare("lt", g.constant(Number.MAX_VALUE), size));
  }
}
