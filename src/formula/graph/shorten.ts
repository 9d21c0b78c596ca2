// A small system waits on one chain of operations, not on their number. This reorders the sums
// of products at the top of an expression so that the slowest factor comes last, and writes
// u^(-3/2) as sqrt(u) (1/u)², whose root and division run side by side. It changes rounding.
import type { Graph } from "./graph.js";
import type { Node, Op } from "./node.js";

/** Rough latencies, in cycles. */
const CYCLES: Partial<Record<Op, number>> = {
  constant: 0,
  input: 0,
  add: 3,
  sub: 3,
  mul: 3,
  div: 13,
  sqrt: 21,
};
const OTHER_CYCLES = 30;
/** A longer product is left as it is. */
const MAX_FACTORS = 12;

/** Each base with its exponent, a multiple of 1/2. */
type Powers = Map<Node, number>;

/** Returns the rewriting, for a graph of a few hundred nodes whose `late` inputs arrive last. */
export function shortener(g: Graph, late: readonly Node[]): (node: Node) => Node {
  const times = new Map(late.map((node) => [node, 10]));
  const shortened = new Map<Node, Node>();

  function ready(node: Node): number {
    if (!times.has(node))
      times.set(node, Math.max(0, ...node.args.map(ready)) + (CYCLES[node.op] ?? OTHER_CYCLES));
    return times.get(node) as number;
  }

  /** False if there are too many factors. A divisor stays whole, so that no division is added. */
  function collect(product: Node, powers: Powers): boolean {
    const raise = (node: Node, exponent: number): void => {
      if (node.op === "sqrt") [node, exponent] = [node.args[0], exponent / 2];
      powers.set(node, (powers.get(node) ?? 0) + exponent);
    };
    for (let left = [product], factors = 0; left.length > 0; factors++) {
      if (factors > 2 * MAX_FACTORS) return false;
      const node = left.pop() as Node;
      if (node.op === "mul") left.push(...node.args);
      else if (node.op !== "div") raise(node, 1);
      else {
        left.push(node.args[0]);
        raise(node.args[1], -1);
      }
    }
    return true;
  }

  function multiply(powers: Powers): Node {
    const factors = [...powers].flatMap(([base, exponent]) => {
      const whole = Math.floor(exponent);
      if (whole === exponent && whole > 0) return [g.pow(shorten(base), g.constant(whole))];
      const power = g.pow(whole < 0 ? g.div(g.one, base) : base, g.constant(Math.abs(whole)));
      return whole === exponent ? [power] : [power, g.round("sqrt", base)];
    });
    while (factors.length > 1) {
      factors.sort((a, b) => ready(a) - ready(b));
      factors.splice(0, 2, g.mul(factors[0], factors[1]));
    }
    return factors[0];
  }

  function rewrite(node: Node): Node {
    if (node.op === "add" || node.op === "sub")
      return g[node.op](shorten(node.args[0]), shorten(node.args[1]));
    const powers: Powers = new Map();
    const isProduct = node.op === "mul" || node.op === "div";
    return isProduct && collect(node, powers) ? multiply(powers) : node;
  }

  function shorten(node: Node): Node {
    if (!shortened.has(node)) shortened.set(node, rewrite(node));
    return shortened.get(node) as Node;
  }

  return shorten;
}
