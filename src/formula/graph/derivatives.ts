// Automatic differentiation. Derivatives are nodes of the same graph, so they share its
// subexpressions and can be differentiated again.
import { Limits } from "./limits.js";
import { isConstant, type Node, reachable } from "./node.js";
import { isLogical, operationOf } from "./operations.js";
import type { PortedGraph } from "./ported-graph.js";

/** The derivative of a node by its argument `i`. */
function partial(g: PortedGraph, node: Node, i: number): Node {
  if (node.op === "result") throw g.callbacks[node.args[0].value].notDifferentiable();
  return operationOf(node)?.derivative?.(g, node, i) ?? g.zero;
}

/**
 * The live arguments of a node, each with the derivative by it. A power of a root is taken as a
 * power of its base, since the root alone has no slope at 0.
 */
function slopesOf(
  g: PortedGraph,
  node: Node,
  live: ReadonlySet<Node>,
  leaves: ReadonlySet<Node>,
  limits: Limits,
): [Node, Node][] {
  const [base, exponent = 0] = g.rootPowers.get(node) ?? [];
  if (base && live.has(base) && node.args.every((arg) => arg === base || !leaves.has(arg)))
    return [[base, g.mul(g.constant(exponent), g.pow(base, g.constant(exponent - 1)))]];
  const by = (i: number): Node =>
    (i === 0 ? limits.slopeOfRoot(node) : undefined) ?? partial(g, node, i);
  return node.args.flatMap((arg, i) => (live.has(arg) ? [[arg, by(i)]] : []));
}

/** The nodes between `inputs` and `outputs`. Any node may count as an input. */
function between(outputs: readonly Node[], inputs: ReadonlySet<Node>): Set<Node> {
  const live = new Set<Node>();
  for (const node of reachable(outputs, (leaf) => inputs.has(leaf))) {
    if (inputs.has(node) || (!isLogical(node) && node.args.some((arg) => live.has(arg))))
      live.add(node);
  }
  return live;
}

/** The derivatives of `output` by each of `inputs`, in one reverse sweep. */
export function gradient(g: PortedGraph, output: Node, inputs: readonly Node[]): Node[] {
  const leaves = new Set(inputs);
  const live = between([output], leaves);
  const limits = new Limits(g, live);
  // An adjoint counts only where its guard holds, so that a NaN in a branch that is not
  // taken is never multiplied by the zero that stands for it.
  const adjoints = new Map([[output, { guard: g.yes, value: g.one }]]);
  const plain = (node: Node): Node => {
    const adjoint = adjoints.get(node);
    return adjoint ? g.select(adjoint.guard, adjoint.value, g.zero) : g.zero;
  };
  const send = (to: Node, guard: Node, value: Node): void => {
    if (!live.has(to) || isConstant(value, 0)) return;
    const before = adjoints.get(to) ?? { guard, value: g.zero };
    const sum =
      before.guard === guard
        ? g.add(before.value, value)
        : g.add(plain(to), g.select(guard, value, g.zero));
    adjoints.set(to, { guard: g.or(before.guard, guard), value: sum });
  };
  for (const node of [...live].reverse()) {
    const adjoint = adjoints.get(node);
    if (!adjoint || leaves.has(node)) continue;
    const choice = operationOf(node)?.branches?.(g, node);
    if (choice) {
      send(choice[1], g.and(adjoint.guard, choice[0]), adjoint.value);
      send(choice[2], g.and(adjoint.guard, g.not(choice[0])), adjoint.value);
      continue;
    }
    for (const [arg, slope] of slopesOf(g, node, live, leaves, limits))
      send(arg, g.and(adjoint.guard, limits.guard(node, arg)), g.mul(adjoint.value, slope));
  }
  return inputs.map(plain);
}

/** The derivatives of `outputs` along `direction`, which has an entry for each of `inputs`. */
export function tangent(
  g: PortedGraph,
  outputs: readonly Node[],
  inputs: readonly Node[],
  direction: readonly Node[],
): Node[] {
  const slopes = new Map(inputs.map((input, i) => [input, direction[i]]));
  const slope = (node: Node): Node => slopes.get(node) ?? g.zero;
  const leaves = new Set(inputs);
  const live = between(outputs, leaves);
  const limits = new Limits(g, live);
  for (const node of live) {
    if (slopes.has(node)) continue;
    const choice = operationOf(node)?.branches?.(g, node);
    const terms = (): Node[] =>
      slopesOf(g, node, live, leaves, limits).map(([arg, by]) =>
        g.select(limits.guard(node, arg, slope(arg)), g.mul(by, slope(arg)), g.zero),
      );
    slopes.set(
      node,
      choice ? g.select(choice[0], slope(choice[1]), slope(choice[2])) : g.sum(terms()),
    );
  }
  return outputs.map(slope);
}

/** Row by row: a Hessian is the Jacobian of a gradient. */
export const jacobian = (
  g: PortedGraph,
  outputs: readonly Node[],
  inputs: readonly Node[],
): Node[] => outputs.flatMap((output) => gradient(g, output, inputs));

/** Whether any of `inputs` appears in any of `outputs`. */
export function dependsOn(outputs: readonly Node[], inputs: readonly Node[]): boolean {
  const used = new Set(reachable(outputs));
  return inputs.some((input) => used.has(input));
}
