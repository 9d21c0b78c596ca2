import { PhaseflowError } from "../../core/errors.js";
import type { LibraryName } from "../../numerics/portable.js";
import { type Algebra, isConstant, type Node, type Op, reachable, type Rounding } from "./node.js";
import { isLogical, OPERATIONS } from "./operations.js";

export const MAX_NODES = 400_000;
const PLACEHOLDERS = -Infinity;

/** Factors that can be moved through a product without changing its rounding. */
const EXACT_FACTORS = new Set<number>();
for (let k = 1; k <= 1024; k *= 2) for (const x of [k, -k, 1 / k, -1 / k]) EXACT_FACTORS.add(x);

/** Builds expressions, sharing what repeats and folding what is constant. */
export class Graph implements Algebra {
  private readonly nodes = new Map<string, Node>();
  /** By port and index. They cost nothing until used, so they do not count towards the limit. */
  private readonly entries = new Map<number, Node[]>();
  private count = 0;
  /** Nodes built from a square root, as a base and an exponent of 1 or more. */
  readonly rootPowers = new Map<Node, readonly [base: Node, exponent: number]>();
  readonly zero = this.constant(0);
  readonly one = this.constant(1);
  readonly yes = this.node("truth", [], 1);
  readonly no = this.node("truth", [], 0);

  node(op: Op, args: readonly Node[], value = 0, port = 0): Node {
    if (op === "input") {
      if (!this.entries.has(port)) this.entries.set(port, []);
      const entries = this.entries.get(port) as Node[];
      return (entries[value] ??= { id: this.count++, op, args, value, port });
    }
    let key = `${op} ${Object.is(value, -0) ? "-0" : value} ${port}`;
    for (const arg of args) key += ` ${arg.id}`;
    let node = this.nodes.get(key);
    if (node) return node;
    if (this.nodes.size >= MAX_NODES) {
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `A formula and its derivatives may take ${MAX_NODES} operations, and this takes more.`,
      );
    }
    this.nodes.set(key, (node = { id: this.count++, op, args, value, port }));
    return node;
  }

  constant(value: number): Node {
    return this.node("constant", [], value);
  }

  /** An operation, or its value if its arguments are constants. */
  private folded(op: keyof typeof OPERATIONS, args: readonly Node[]): Node {
    if (!args.every((arg) => isConstant(arg))) return this.node(op, args);
    const { value, logical } = OPERATIONS[op];
    const result = value(args[0].value, (args[1] ?? args[0]).value);
    return logical ? this.node("truth", [], result) : this.constant(result);
  }

  /** Arithmetic as a node of its own: it is not folded, and no factor is taken out of it. */
  exactly(op: "add" | "sub" | "mul" | "div", a: Node, b: Node): Node {
    return this.node(op, [a, b]);
  }

  /** Every node under `root`, with what it becomes when `replace` is given each input. */
  rewrite(root: Node, replace: (port: number, index: number) => Node | undefined): Map<Node, Node> {
    const images = new Map<Node, Node>();
    for (const node of reachable([root])) {
      const args = node.args.map((arg) => images.get(arg) as Node);
      const image = node.op === "input" ? replace(node.port, node.value) : undefined;
      images.set(node, image ?? this.node(node.op, args, node.value, node.port));
    }
    return images;
  }

  /** An input of no port, which stands for argument `k` until `substitute` replaces it. */
  placeholder(k = 0): Node {
    return this.node("input", [], k, PLACEHOLDERS);
  }

  /** Every node under `root`, with what it becomes when the placeholders are `values`. */
  substitute(root: Node, ...values: Node[]): Map<Node, Node> {
    return this.rewrite(root, (port, k) => (port === PLACEHOLDERS ? values[k] : undefined));
  }

  /** A node as an exact factor and the rest. */
  private factored(a: Node): [number, Node] {
    if (isConstant(a) && EXACT_FACTORS.has(a.value)) return [a.value, this.one];
    const scaled = a.op === "mul" && isConstant(a.args[0]) && EXACT_FACTORS.has(a.args[0].value);
    return scaled ? [a.args[0].value, a.args[1]] : [1, a];
  }

  private scaled(factor: number, a: Node): Node {
    if (isConstant(a)) return this.constant(factor * a.value);
    return factor === 1 ? a : this.node("mul", [this.constant(factor), a]);
  }

  add(a: Node, b: Node): Node {
    if (isConstant(a) && isConstant(b)) return this.folded("add", [a, b]);
    if (isConstant(a, 0)) return b;
    if (isConstant(b, 0)) return a;
    if (a === b) return this.mul(this.constant(2), a);
    if (this.factored(b)[0] < 0) return this.sub(a, this.neg(b));
    if (this.factored(a)[0] < 0) return this.sub(b, this.neg(a));
    return this.node("add", a.id < b.id ? [a, b] : [b, a]);
  }

  sub(a: Node, b: Node): Node {
    if (isConstant(a) && isConstant(b)) return this.folded("sub", [a, b]);
    if (isConstant(b, 0)) return a;
    if (isConstant(a, 0)) return this.neg(b);
    return this.factored(b)[0] < 0 ? this.add(a, this.neg(b)) : this.node("sub", [a, b]);
  }

  neg(a: Node): Node {
    return this.mul(this.constant(-1), a);
  }

  mul(a: Node, b: Node): Node {
    if (isConstant(a) && isConstant(b)) return this.folded("mul", [a, b]);
    if (isConstant(a, 0) || isConstant(b, 0)) return this.zero;
    const [j, x] = this.factored(a);
    const [k, y] = this.factored(b);
    if (x === this.one || y === this.one) return this.scaled(j * k, x === this.one ? y : x);
    if (isConstant(x)) return this.node("mul", [this.constant(j * k * x.value), y]);
    if (isConstant(y)) return this.node("mul", [this.constant(j * k * y.value), x]);
    const product = this.node("mul", x.id < y.id ? [x, y] : [y, x]);
    if (x === y && x.op === "sqrt") this.rootPowers.set(product, [x.args[0], 1]);
    if (x.op === "sqrt" && x.args[0] === y) this.rootPowers.set(product, [y, 1.5]);
    if (y.op === "sqrt" && y.args[0] === x) this.rootPowers.set(product, [x, 1.5]);
    return this.scaled(j * k, product);
  }

  div(a: Node, b: Node): Node {
    if (isConstant(a) && isConstant(b)) return this.folded("div", [a, b]);
    const [j, x] = this.factored(a);
    const [k, y] = this.factored(b);
    return this.scaled(j / k, y === this.one ? x : this.node("div", [x, y]));
  }

  /** Small whole and half-whole exponents become products and a root. */
  pow(a: Node, b: Node): Node {
    if (!isConstant(b) || !Number.isInteger(2 * b.value) || Math.abs(b.value) > 64)
      return this.call("pow", a, b);
    if (b.value < 0) return this.div(this.one, this.pow(a, this.constant(-b.value)));
    let result = Number.isInteger(b.value) ? this.one : this.round("sqrt", a);
    for (let n = Math.floor(b.value), square = a; n > 0; n >>= 1) {
      if (n & 1) result = this.mul(result, square);
      if (n > 1) square = this.mul(square, square);
    }
    if (b.value > 1 && result.op === "mul") {
      if (!Number.isInteger(b.value)) this.rootPowers.set(result, [a, b.value]);
      else if (a.op === "sqrt") this.rootPowers.set(result, [a.args[0], b.value / 2]);
    }
    return result;
  }

  sum(terms: readonly Node[]): Node {
    return terms.reduce((total, term) => this.add(total, term), this.zero);
  }

  /** The correctly rounded functions of one argument. */
  round(op: Rounding, a: Node): Node {
    return this.folded(op, [a]);
  }

  extreme(op: "min" | "max", a: Node, b: Node): Node {
    return this.folded(op, [a, b]);
  }

  call(name: LibraryName, ...args: Node[]): Node {
    return this.folded(name, args);
  }

  compare(op: "lt" | "le" | "eq", a: Node, b: Node): Node {
    return this.folded(op, [a, b]);
  }

  not(a: Node): Node {
    if (a.op === "truth") return a === this.yes ? this.no : this.yes;
    return a.op === "not" ? a.args[0] : this.node("not", [a]);
  }

  and(a: Node, b: Node): Node {
    if (a === this.no || b === this.yes || a === b) return a;
    return a === this.yes || b === this.no ? b : this.node("and", [a, b]);
  }

  or(a: Node, b: Node): Node {
    if (a === this.yes || b === this.no || a === b) return a;
    if (a === this.no || b === this.yes) return b;
    return a === this.not(b) ? this.yes : this.node("or", [a, b]);
  }

  select(condition: Node, yes: Node, no: Node): Node {
    if (condition === this.yes || yes === no) return yes;
    if (condition === this.no) return no;
    if (condition.op === "not") return this.select(condition.args[0], no, yes);
    if (isLogical(yes) && isLogical(no))
      return this.or(this.and(condition, yes), this.and(this.not(condition), no));
    return this.node("select", [condition, this.number(yes), this.number(no)]);
  }

  /** As JavaScript has it: 0 and NaN are false. */
  truth(a: Node): Node {
    return isLogical(a) ? a : this.compare("lt", this.zero, this.round("abs", a));
  }

  number(a: Node): Node {
    return isLogical(a) ? this.select(a, this.one, this.zero) : a;
  }

  /** By how much a condition holds: below 0 where it fails. A number is left as it is. */
  margin(a: Node): Node {
    const [x, y] = a.args;
    if (a.op === "lt" || a.op === "le" || a.op === "eq") return this.sub(y, x);
    if (a.op === "not") return this.neg(this.margin(x));
    if (a.op === "truth") return this.constant(2 * a.value - 1);
    if (a.op !== "and" && a.op !== "or") return a;
    return this.extreme(a.op === "and" ? "min" : "max", this.margin(x), this.margin(y));
  }

  sign(a: Node): Node {
    const below = this.select(
      this.compare("lt", a, this.zero),
      this.constant(-1),
      this.node("trunc", [a]),
    );
    return this.select(
      this.compare("lt", this.zero, a),
      this.one,
      isConstant(a) ? this.constant(Math.sign(a.value)) : below,
    );
  }
}
