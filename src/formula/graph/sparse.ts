// Derivatives and substitutions that keep a large, sparse system small.
import { gradient } from "./derivatives.js";
import type { Graph } from "./graph.js";
import { isConstant, type Node, reachable } from "./node.js";
import type { PortedGraph } from "./ported-graph.js";

/** For each output, its derivatives that are not plainly 0, by the index of the input. */
export function sparseJacobian(
  g: PortedGraph,
  outputs: readonly Node[],
  inputs: readonly Node[],
): Map<number, Node>[] {
  const places = new Map(inputs.map((input, j) => [input, j]));
  return outputs.map((output) => {
    const used = reachable([output], (node) => places.has(node)).filter((node) => places.has(node));
    const entries = gradient(g, output, used).map(
      (slope, k) => [places.get(used[k]) as number, slope] as const,
    );
    return new Map(entries.filter(([, slope]) => !isConstant(slope, 0)));
  });
}

/** What `roots` become when each of `inputs` is its value. Terms that are then 0 drop out. */
export function replaced(
  g: Graph,
  roots: readonly Node[],
  inputs: readonly Node[],
  values: readonly Node[],
): Node[] {
  const images = new Map(inputs.map((input, j) => [input, values[j]]));
  const imageOf = (node: Node): Node => images.get(node) ?? node;
  for (const node of reachable(roots)) {
    if (!node.args.some((arg) => images.has(arg))) continue;
    const { op, value, port } = node;
    const args = node.args.map(imageOf);
    if (op === "add" || op === "sub" || op === "mul") images.set(node, g[op](args[0], args[1]));
    else if (op === "div" && isConstant(args[0], 0)) images.set(node, g.zero);
    else images.set(node, g.node(op, args, value, port));
  }
  return roots.map(imageOf);
}
