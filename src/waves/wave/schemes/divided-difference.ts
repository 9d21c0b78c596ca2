// (V(a) - V(b)) / (a - b) without cancellation, also where a = b.
import { isConstant, type Node, type Op, reachable } from "../../../formula/graph/node.js";
import type { Program } from "../../../formula/program.js";
import { FIELD_SIZE, type Potential } from "../potential.js";

/** f(m + d) - f(m - d) = 2 atMiddle(m) odd(d). */
const ADDITION_THEOREMS: Partial<Record<Op, readonly [atMiddle: string, odd: "sin" | "sinh"]>> = {
  sin: ["cos(m)", "sin"],
  cos: ["-sin(m)", "sin"],
  exp: ["exp(m)", "sinh"],
  expm1: ["exp(m)", "sinh"],
  sinh: ["cosh(m)", "sinh"],
  cosh: ["sinh(m)", "sinh"],
};

/** Carries the quotient through the formula as one would a derivative, if each operation has a rule. */
function byRules(g: Program, root: Node, a: Node, b: Node): Node | undefined {
  const [atA, atB] = [g.substitute(root, a), g.substitute(root, b)];
  const ends = (node: Node): [Node, Node] => [atA.get(node) as Node, atB.get(node) as Node];
  const mean = (node: Node): Node => g.mul(g.constant(0.5), g.add(...ends(node)));
  const slopes = new Map([[g.placeholder(), g.one]]);
  for (const node of atA.keys()) {
    const inner = node.args.map((arg) => slopes.get(arg) ?? g.zero);
    if (inner.every((slope) => isConstant(slope, 0))) continue;
    const [[x, y], [dx, dy]] = [node.args, inner];
    const theorem = ADDITION_THEOREMS[node.op];
    if (node.op === "add" || node.op === "sub") slopes.set(node, g[node.op](dx, dy));
    else if (node.op === "mul") slopes.set(node, g.add(g.mul(dx, mean(y)), g.mul(mean(x), dy)));
    else if (node.op === "div")
      slopes.set(node, g.div(g.sub(g.mul(dx, mean(y)), g.mul(mean(x), dy)), g.mul(...ends(y))));
    else if (theorem) {
      const d = g.mul(g.constant(0.5), g.sub(...ends(x)));
      const ratio = g.select(g.truth(d), g.div(g.call(theorem[1], d), d), g.one);
      slopes.set(node, g.mul(g.mul(g.maths(theorem[0], { m: mean(x) }), ratio), dx));
    } else return undefined;
  }
  return slopes.get(root) ?? g.zero;
}

export function dividedDifference(g: Program, potential: Potential, a: Node, b: Node): Node {
  if (!potential.formula) return potential.meanSlope(g, a, b, 8);
  const exact = byRules(g, potential.value(g, g.placeholder()), a, b);
  if (exact) return exact;
  // Where Simpson's rule is near Gauss's, Gauss's is exact to round-off. Elsewhere a and b are
  // far enough apart for the plain quotient.
  const [atA, atMiddle, atB] = [a, g.add(a, g.mul(g.constant(0.5), g.sub(b, a))), b].map((u) =>
    potential.slope(g, u),
  );
  return g.maths(
    `abs(a - b) <= 1e-5 * (abs(a) + abs(b) + size) ||
     abs((atA + 4 * atMiddle + atB) / 6 - gauss) <= 1e-7 * (abs(atA) + abs(atB))
       ? gauss : rise / (a - b)`,
    {
      ...{ a, b, atA, atMiddle, atB },
      size: g.parameter(FIELD_SIZE),
      gauss: potential.meanSlope(g, a, b, 5),
      rise: g.sub(potential.value(g, a), potential.value(g, b)),
    },
  );
}

/** Gauss's rules of one and of two nodes for the integral of s f(s) from 0 to 1. */
const ROOT_6 = /* @__PURE__ */ Math.sqrt(6);
const ONE_NODE = [[2 / 3, 1 / 2]];
const TWO_NODES = [-ROOT_6, ROOT_6].map((root) => [(6 + root) / 10, (9 + root) / 36]);

/**
 * The derivative of the quotient by a, for Newton's method: exact for a V of degree 5. One node
 * serves a V of sines and cosines, whose curvature is bounded and costly.
 */
export function quotientSlope(g: Program, potential: Potential, a: Node, b: Node): Node {
  const curvatureAt = (s: number): Node =>
    potential.curvature(g, g.add(b, g.mul(g.constant(s), g.sub(a, b))));
  const periodic = reachable([curvatureAt(2 / 3)]).some(({ op }) => op === "sin" || op === "cos");
  const rule = periodic ? ONE_NODE : TWO_NODES;
  return g.sum(rule.map(([s, weight]) => g.mul(g.constant(weight), curvatureAt(s))));
}
