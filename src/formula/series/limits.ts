// The kinks and jumps of a graph, as functions that are 0 or more for as long as its series hold.
import type { Graph } from "../graph/graph.js";
import { type Node, reachable } from "../graph/node.js";
import { operationOf } from "../graph/operations.js";
import type { Recurrence, Term } from "./recurrence.js";

export interface Margin {
  /** Its value at the start of the step, and its later coefficients. */
  readonly value: Node;
  readonly term: Term;
}

/** One in a branch that is not taken, or with no value, is the constant 1. */
export function marginsOf(g: Graph, series: Recurrence, roots: readonly Node[]): Margin[] {
  const inUse = new Map(roots.map((root) => [root, g.yes]));
  const margins = new Map<string, Margin>();
  for (const node of reachable(roots).reverse()) {
    if (!series.varies(node)) continue;
    const used = inUse.get(node) as Node;
    node.args.forEach((arg, i) => {
      const [condition] = node.args;
      const taken =
        node.op !== "select" || i === 0 ? g.yes : i === 1 ? condition : g.not(condition);
      inUse.set(arg, g.or(inUse.get(arg) ?? g.no, g.and(used, taken)));
    });
    for (const [sign, of, bound] of operationOf(node)?.limits?.(g, node) ?? []) {
      const active = g.and(g.and(used, g.truth(sign)), g.compare("eq", of, of));
      const coefficient = series.pick(active, series.times(sign, series.of(of)), series.plus());
      if (coefficient.size === 0) continue;
      const value = g.select(active, g.mul(sign, g.sub(of, bound)), g.one);
      const term = series.whole(coefficient);
      margins.set(`${value.id} ${term.id}`, { value, term });
    }
  }
  return [...margins.values()];
}
