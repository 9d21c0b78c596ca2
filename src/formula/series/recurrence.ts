// The Taylor coefficients of a graph at one order k. Each is linear in the state's coefficients of
// that order and in convolutions of lower orders, with factors that hold for the whole step.
import type { Graph } from "../graph/graph.js";
import { isConstant, type Node, reachable } from "../graph/node.js";
import { isLogical, operationOf } from "../graph/operations.js";
import type { Series } from "../graph/series.js";

type Leaf = "zero" | "first" | "state" | "product" | "square";

/**
 * - `first` is 1 at order 1, and 0 later.
 * - `product` is the convolution of two operands without its ends, and `square` half of that of one.
 * - `sum` adds its arguments, each times its factor, and `pick` chooses by its one factor.
 */
export interface Term {
  readonly id: number;
  readonly op: Leaf | "sum" | "pick" | "timesOrder" | "overOrder";
  readonly args: readonly Term[];
  readonly factors: readonly Node[];
  /** The longest way down to a leaf. */
  readonly height: number;
  /** For a convolution: the terms whose earlier orders it reads. They may depend on it in turn. */
  operands: readonly Term[];
}

/** Terms with their factors. A sum stays open for as long as it can, because factors multiply once a step. */
type Combination = ReadonlyMap<Term, Node>;

const NOTHING: Combination = new Map();
const MAX_OPEN_TERMS = 24;

/** A node, and whether its coefficients are to be multiplied by their orders. */
type Operand = readonly [node: Node, weighted: boolean];

export class Recurrence implements Series<Combination> {
  readonly states: readonly Term[];
  private readonly terms = new Map<string, Term>();
  private readonly known = new Map<Node, Combination>();
  private readonly varying = new Map<Node, boolean>();
  private readonly sources = new Map<Term, readonly Operand[]>();
  private readonly open: ReadonlySet<Node>;

  /** The series are in a variable that is the time over `unit`. */
  constructor(
    private readonly g: Graph,
    rates: readonly Node[],
    y: readonly Node[],
    t: Node,
    unit: Node,
  ) {
    this.states = y.map((_, i) => this.term("state", [], [], `${i}`));
    y.forEach((node, i) => this.known.set(node, this.single(this.states[i])));
    this.known.set(t, this.single(this.term("first"), unit));
    for (const node of [...y, t]) this.varying.set(node, true);
    for (const rate of rates) this.varies(rate);
    this.open = this.openNodes(rates);
  }

  /** The nodes whose coefficients go into one sum and nowhere else. */
  private openNodes(roots: readonly Node[]): Set<Node> {
    const users = new Map<Node, Node | undefined>(roots.map((root) => [root, undefined]));
    const open = new Set(roots);
    for (const node of reachable(roots).reverse()) {
      const user = users.get(node);
      const isSummed =
        user && (this.isAffine(user) ? open.has(user) : user.op === "add" || user.op === "sub");
      if (isSummed && ["add", "sub", "mul"].includes(node.op)) open.add(node);
      for (const arg of node.args) {
        open.delete(arg);
        users.set(arg, users.has(arg) ? undefined : node);
      }
    }
    return open;
  }

  /** A coefficient as a term of its own. */
  whole(parts: Combination): Term {
    const sorted = [...parts].sort(([a], [b]) => a.height - b.height || a.id - b.id);
    if (sorted.length === 0) return this.term("zero");
    if (sorted.length === 1 && sorted[0][1] === this.g.one) return sorted[0][0];
    return this.term(
      "sum",
      sorted.map(([term]) => term),
      sorted.map(([, factor]) => factor),
    );
  }

  /** As one term. A factor such as -1 or 2 divides the others exactly, and so is carried on for nothing. */
  private closed(parts: Combination): Combination {
    if (parts.size < 2) return parts;
    const { g } = this;
    const factors = [...parts.values()];
    if (factors.every((factor) => factor === factors[0]))
      return this.single(
        this.whole(new Map([...parts.keys()].map((term) => [term, g.one]))),
        factors[0],
      );
    const exact =
      factors.find((x) => isConstant(x) && [1, 2, 4, 0.5].includes(Math.abs(x.value))) ?? g.one;
    return this.single(this.whole(this.times(g.div(g.one, exact), parts)), exact);
  }

  private single(term: Term, factor = this.g.one): Combination {
    return new Map([[term, factor]]);
  }

  /** All the terms that `roots` need, in order, with the operands of each convolution filled in. */
  close(roots: readonly Term[]): Term[] {
    const needed = new Set(roots);
    for (const term of needed) {
      term.operands = (this.sources.get(term) ?? []).map(([node, weighted]) => {
        const plain = this.whole(this.of(node));
        return weighted ? this.term("timesOrder", [plain]) : plain;
      });
      for (const other of [...term.args, ...term.operands]) needed.add(other);
    }
    return [...needed].sort((a, b) => a.id - b.id);
  }

  varies(x: Node): boolean {
    const { varying } = this;
    if (!varying.has(x)) {
      for (const node of reachable([x], (leaf) => varying.has(leaf)))
        if (!varying.has(node))
          varying.set(
            node,
            node.args.some((arg) => varying.get(arg)),
          );
    }
    return varying.get(x) as boolean;
  }

  of(x: Node): Combination {
    const { known } = this;
    if (!known.has(x) && this.varies(x)) {
      for (const node of reachable([x], (leaf) => known.has(leaf))) {
        if (known.has(node)) continue;
        const parts = this.varies(node) ? this.byRule(node) : NOTHING;
        known.set(
          node,
          this.open.has(node) && parts.size <= MAX_OPEN_TERMS ? parts : this.closed(parts),
        );
      }
    }
    return known.get(x) ?? NOTHING;
  }

  private byRule(node: Node): Combination {
    const operation = operationOf(node);
    if (!operation || isLogical(node)) return NOTHING;
    if (operation.series) return operation.series(this, this.g, node);
    const choice = operation.branches?.(this.g, node);
    return choice
      ? this.pick(choice[0], this.of(choice[1]), this.of(choice[2]))
      : this.linear(node);
  }

  linear(node: Node): Combination {
    return this.plus(
      ...node.args.map((arg, i) =>
        this.varies(arg) ? this.times(this.slope(node, i), this.of(arg)) : NOTHING,
      ),
    );
  }

  plus(...all: Combination[]): Combination {
    const { g } = this;
    const total = new Map<Term, Node>();
    for (const parts of all) {
      for (const [term, factor] of parts) {
        const sum = g.add(total.get(term) ?? g.zero, factor);
        if (isConstant(sum, 0)) total.delete(term);
        else total.set(term, sum);
      }
    }
    return total;
  }

  times(factor: Node, parts: Combination): Combination {
    if (factor === this.g.one) return parts;
    if (isConstant(factor, 0)) return NOTHING;
    return new Map([...parts].map(([term, own]) => [term, this.g.mul(factor, own)]));
  }

  pick(condition: Node, yes: Combination, no: Combination): Combination {
    if (condition.op === "truth" || yes.size + no.size === 0)
      return condition === this.g.yes ? yes : no;
    return this.single(this.term("pick", [this.whole(yes), this.whole(no)], [condition]));
  }

  inner(a: Node, b: Node): Combination {
    return this.convolve(a, b, false);
  }

  chain(a: Node, b: Node): Combination {
    const parts = [...this.convolve(a, b, true)];
    return new Map(parts.map(([term, factor]) => [this.term("overOrder", [term]), factor]));
  }

  private convolve(a: Node, b: Node, weighted: boolean): Combination {
    if (!this.varies(a) || !this.varies(b)) return NOTHING;
    const { g } = this;
    const [[j, x], [k, y]] = [this.stripped(a), this.stripped(b)];
    const isSquare = x === y && !weighted;
    const key = weighted ? `${x.id}'${y.id}` : `${Math.min(x.id, y.id)} ${Math.max(x.id, y.id)}`;
    const term = this.term(isSquare ? "square" : "product", [], [], key);
    if (!this.sources.has(term))
      this.sources.set(
        term,
        isSquare
          ? [[x, false]]
          : [
              [x, weighted],
              [y, false],
            ],
      );
    return this.single(term, g.mul(g.constant(isSquare ? 2 : 1), g.mul(j, k)));
  }

  private slope(node: Node, i: number): Node {
    return operationOf(node)?.derivative?.(this.g, node, i) ?? this.g.zero;
  }

  /** Whether it only shifts or scales one thing that varies. */
  private isAffine({ op, args: [a, b] }: Node): boolean {
    if (op === "div") return !this.varies(b);
    return (op === "add" || op === "sub" || op === "mul") && this.varies(a) !== this.varies(b);
  }

  /** A factor and a node whose product has the same coefficients, from order 1 on. */
  private stripped(node: Node): [Node, Node] {
    let factor = this.g.one;
    while (this.isAffine(node)) {
      const i = this.varies(node.args[0]) ? 0 : 1;
      factor = this.g.mul(factor, this.slope(node, i));
      node = node.args[i];
    }
    return [factor, node];
  }

  private term(
    op: Term["op"],
    args: readonly Term[] = [],
    factors: readonly Node[] = [],
    name = "",
  ): Term {
    let key = `${op} ${name}`;
    for (const { id } of [...args, ...factors]) key += ` ${id}`;
    let term = this.terms.get(key);
    if (!term) {
      const height = args.reduce((most, arg) => Math.max(most, arg.height + 1), 0);
      this.terms.set(
        key,
        (term = { id: this.terms.size, op, args, factors, height, operands: [] }),
      );
    }
    return term;
  }
}
