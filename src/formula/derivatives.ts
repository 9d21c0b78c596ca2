// Automatic differentiation. Derivatives are nodes of the same graph, so they share its
// subexpressions and can be differentiated again.
import { isConstant, isLogical, type Node, reachable } from "./graph.js";
import type { Program } from "./program.js";

/** The derivative of a node by its argument `i`. Reciprocals are shared: division is slow. */
function partial(g: Program, node: Node, i: number): Node {
  const [a, b] = node.args;
  const inverse = (x: Node): Node => g.div(g.one, x);
  const square = (x: Node): Node => g.mul(x, x);
  const oneLessSquare = (): Node => g.mul(g.sub(g.one, a), g.add(g.one, a));
  switch (node.op) {
    case "add":
      return g.one;
    case "sub":
      return g.constant(i ? -1 : 1);
    case "mul":
      return i ? a : b;
    case "div":
      return i ? g.neg(g.mul(node, inverse(b))) : inverse(b);
    case "sqrt":
      return g.mul(g.constant(0.5), inverse(node));
    case "cbrt":
      return inverse(g.mul(g.constant(3), square(node)));
    case "abs":
      return g.sign(a);
    case "sin":
      return g.call("cos", a);
    case "cos":
      return g.neg(g.call("sin", a));
    case "tan":
      return g.add(g.one, square(node));
    case "exp":
      return node;
    case "expm1":
      return g.call("exp", a);
    case "log":
      return inverse(a);
    case "log1p":
      return inverse(g.add(g.one, a));
    case "sinh":
      return g.call("cosh", a);
    case "cosh":
      return g.call("sinh", a);
    case "tanh":
      return square(inverse(g.call("cosh", a)));
    case "asin":
      return inverse(g.round("sqrt", oneLessSquare()));
    case "acos":
      return g.neg(inverse(g.round("sqrt", oneLessSquare())));
    case "asinh":
      return inverse(g.round("sqrt", g.add(g.one, square(a))));
    case "acosh":
      return inverse(g.round("sqrt", g.neg(oneLessSquare())));
    case "atanh":
      return inverse(oneLessSquare());
    case "atan2":
      return g.mul(i ? g.neg(a) : b, inverse(g.add(square(a), square(b))));
    case "pow":
      // Both limits at a = 0 are 0 where the plain rules give 0 times infinity.
      if (i) return g.select(g.compare("eq", node, g.zero), g.zero, g.mul(node, g.call("log", a)));
      return g.select(g.compare("eq", b, g.zero), g.zero, g.mul(b, g.pow(a, g.sub(b, g.one))));
    case "result":
      throw g.callbacks[a.value].notDifferentiable();
    default:
      return g.zero;
  }
}

/** For a node that picks one of two values: the condition for the first, and the two. */
function branches(g: Program, { op, args }: Node): readonly Node[] | undefined {
  if (op === "min") return [g.compare("le", args[0], args[1]), ...args];
  if (op === "max") return [g.compare("le", args[1], args[0]), ...args];
  return op === "select" ? args : undefined;
}

/**
 * The live arguments of a node, each with the derivative by it. A power of a root is taken as a
 * power of its base, since the root alone has no slope at 0.
 */
function slopesOf(
  g: Program,
  node: Node,
  live: ReadonlySet<Node>,
  leaves: ReadonlySet<Node>,
): [Node, Node][] {
  const [base, exponent = 0] = g.rootPowers.get(node) ?? [];
  if (base && live.has(base) && node.args.every((arg) => arg === base || !leaves.has(arg)))
    return [[base, g.mul(g.constant(exponent), g.pow(base, g.constant(exponent - 1)))]];
  return node.args.flatMap((arg, i) => (live.has(arg) ? [[arg, partial(g, node, i)]] : []));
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
export function gradient(g: Program, output: Node, inputs: readonly Node[]): Node[] {
  const leaves = new Set(inputs);
  const live = between([output], leaves);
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
    const choice = branches(g, node);
    if (choice) {
      send(choice[1], g.and(adjoint.guard, choice[0]), adjoint.value);
      send(choice[2], g.and(adjoint.guard, g.not(choice[0])), adjoint.value);
      continue;
    }
    for (const [arg, slope] of slopesOf(g, node, live, leaves))
      send(arg, adjoint.guard, g.mul(adjoint.value, slope));
  }
  return inputs.map(plain);
}

/** The derivatives of `outputs` along `direction`, which has an entry for each of `inputs`. */
export function tangent(
  g: Program,
  outputs: readonly Node[],
  inputs: readonly Node[],
  direction: readonly Node[],
): Node[] {
  const slopes = new Map(inputs.map((input, i) => [input, direction[i]]));
  const slope = (node: Node): Node => slopes.get(node) ?? g.zero;
  const leaves = new Set(inputs);
  const live = between(outputs, leaves);
  for (const node of live) {
    if (slopes.has(node)) continue;
    const choice = branches(g, node);
    const terms = (): Node[] =>
      slopesOf(g, node, live, leaves).map(([arg, by]) => g.mul(by, slope(arg)));
    slopes.set(
      node,
      choice ? g.select(choice[0], slope(choice[1]), slope(choice[2])) : g.sum(terms()),
    );
  }
  return outputs.map(slope);
}

/** Row by row: a Hessian is the Jacobian of a gradient. */
export const jacobian = (g: Program, outputs: readonly Node[], inputs: readonly Node[]): Node[] =>
  outputs.flatMap((output) => gradient(g, output, inputs));

/** Whether any of `inputs` appears in any of `outputs`. */
export function dependsOn(outputs: readonly Node[], inputs: readonly Node[]): boolean {
  const used = new Set(reachable(outputs));
  return inputs.some((input) => used.has(input));
}
