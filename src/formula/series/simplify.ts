// A product of two series costs a convolution, and a sum or a constant factor next to nothing. So
// before a graph is expanded, constant factors are moved out of its products, and the powers of one
// base are joined: the gradient of 1/sqrt(r²) becomes one power of r². It changes rounding.
import type { Graph } from "../graph/graph.js";
import { isConstant, type Node, reachable } from "../graph/node.js";

/** Each base with its exponent. */
type Powers = ReadonlyMap<Node, number>;

/** `scale` times `core`. The scale does not vary, and the core is the product of the powers. */
interface Product {
  readonly scale: Node;
  readonly core: Node;
  readonly powers: Powers;
}

/** A longer product counts as one base. */
const MAX_BASES = 6;

const isNatural = (exponent: number): boolean => Number.isInteger(exponent) && exponent > 0;

/** The nodes under `roots` that depend on any of `inputs`, and those inputs. */
export function varyingNodes(roots: readonly Node[], inputs: readonly Node[]): Set<Node> {
  const varying = new Set(inputs);
  for (const node of reachable(roots))
    if (node.args.some((arg) => varying.has(arg))) varying.add(node);
  return varying;
}

const EXPONENTIALS = ["exp", "expm1", "cosh", "sinh"];
/** The exponential of this is 1e100, whose cube is still finite. */
const SATURATION = 230;

/**
 * The arguments of exponentials that stand alone in a divisor, as in a logistic curve or a sech.
 * Far out, their series would overflow where the quotient has long settled, so they are capped.
 */
function saturatingArguments(nodes: readonly Node[]): Set<Node> {
  const saturating = new Set<Node>();
  /** For each sum or product: the one argument of its exponentials, or `null` if there are several. */
  const found = new Map<Node, Node | null>();
  for (const node of nodes) {
    if (EXPONENTIALS.includes(node.op)) found.set(node, node.args[0]);
    if (!["add", "sub", "mul", "div"].includes(node.op)) continue;
    const [a, b] = node.args.map((arg) => found.get(arg));
    const both = a === undefined ? b : b === undefined || a === b ? a : null;
    if (node.op === "div" && b && both) saturating.add(b);
    else if (both !== undefined) found.set(node, both);
  }
  return saturating;
}

/** Equal expressions with fewer products of what varies. Constant powers are left as `pow`. */
export function simplify(g: Graph, roots: readonly Node[], inputs: readonly Node[]): Node[] {
  const varying = varyingNodes(roots, inputs);
  const products = new Map<Node, Product>();
  const productOf = (node: Node): Product =>
    products.get(node) ?? { scale: node, core: g.one, powers: new Map() };
  const whole = ({ scale, core }: Product): Node => (core === g.one ? scale : g.mul(scale, core));
  const base = (core: Node, scale = g.one): Product => {
    if (isConstant(core)) return productOf(g.mul(scale, core));
    return { scale, core, powers: new Map([[core, 1]]) };
  };

  /** A division costs one convolution, as a product does; a root costs half of one, and a power two. */
  function build(powers: Powers): Node {
    let [above, below] = [g.one, g.one];
    for (const [x, exponent] of [...powers].sort(([a], [b]) => a.id - b.id)) {
      if (exponent === 0.5 || isNatural(exponent))
        above = g.mul(above, g.pow(x, g.constant(exponent)));
      else if ([-0.5, -1, -2].includes(exponent))
        below = g.mul(below, g.pow(x, g.constant(-exponent)));
      else above = g.mul(above, g.call("pow", x, g.constant(exponent)));
    }
    return g.div(above, below);
  }

  /** a times b to the power of `sign`. */
  function multiply(a: Product, b: Product, sign: 1 | -1): Product {
    const scale = sign > 0 ? g.mul(a.scale, b.scale) : g.div(a.scale, b.scale);
    const powers = new Map(a.powers);
    let joined = false;
    for (const [x, exponent] of b.powers) {
      const before = powers.get(x) ?? 0;
      joined ||= before !== 0 && !(isNatural(before) && isNatural(sign * exponent));
      joined ||= sign < 0 && b.powers.size === 1 && !Number.isInteger(exponent);
      if (before + sign * exponent === 0) powers.delete(x);
      else powers.set(x, before + sign * exponent);
    }
    const core = joined ? build(powers) : sign > 0 ? times(a.core, b.core) : g.div(a.core, b.core);
    return powers.size > MAX_BASES ? base(core, scale) : { scale, core, powers };
  }

  function times(a: Node, b: Node): Node {
    if (b.op === "div" && b.args[0] === g.one) return g.div(a, b.args[1]);
    return a.op === "div" && a.args[0] === g.one ? g.div(b, a.args[1]) : g.mul(a, b);
  }

  function raise(a: Product, exponent: number): Product {
    const [[x, inner] = [g.one, 1]] = a.powers;
    // Only a base that has a root already is known not to be negative.
    const isSafe = a.powers.size === 1 && a.scale === g.one && !Number.isInteger(inner);
    const powers = new Map([isSafe ? [x, inner * exponent] : [whole(a), exponent]]);
    return { scale: g.one, core: build(powers), powers };
  }

  function add(a: Product, b: Product, op: "add" | "sub"): Product {
    if (a.core === b.core) return { ...a, scale: g[op](a.scale, b.scale) };
    if (a.scale === b.scale) return base(g[op](a.core, b.core), a.scale);
    return base(g[op](whole(a), whole(b)));
  }

  const nodes = reachable(roots).filter((node) => varying.has(node));
  const saturating = saturatingArguments(nodes);
  function capped({ op, args: [x] }: Node): Node {
    const below = g.extreme("min", whole(productOf(x)), g.constant(SATURATION));
    const isEven = op === "cosh" || op === "sinh";
    return g.node(op, [isEven ? g.extreme("max", below, g.constant(-SATURATION)) : below]);
  }

  for (const node of nodes) {
    const args = node.args.map(productOf);
    const [a, b] = args;
    const { op } = node;
    let product: Product;
    if (op === "input") product = base(node);
    else if (op === "mul" || op === "div") product = multiply(a, b, op === "mul" ? 1 : -1);
    else if (op === "add" || op === "sub") product = add(a, b, op);
    else if (op === "sqrt") product = raise(a, 0.5);
    else if (op === "pow" && isConstant(node.args[1])) product = raise(a, node.args[1].value);
    else if (EXPONENTIALS.includes(op) && saturating.has(node.args[0]))
      product = base(capped(node));
    else product = base(g.node(op, args.map(whole), node.value, node.port));
    products.set(node, product);
  }
  return roots.map((root) => whole(productOf(root)));
}

/** The same values, with the constant powers that `simplify` leaves written as products and roots. */
export function lowerPowers(g: Graph, roots: readonly Node[]): Node[] {
  const images = new Map<Node, Node>();
  const image = (node: Node): Node => images.get(node) ?? node;
  for (const node of reachable(roots)) {
    const args = node.args.map(image);
    if (node.op === "pow") images.set(node, g.pow(args[0], args[1]));
    else if (args.some((arg, i) => arg !== node.args[i]))
      images.set(node, g.node(node.op, args, node.value, node.port));
  }
  return roots.map(image);
}
