// Sorts the nodes of a pass. A fixed node is the same in every pass. A serial one needs the pass
// before, like a running sum, and is evaluated lane after lane, in JavaScript's order. The rest
// are evaluated in all lanes at once.
import type { Ranges } from "../analysis/ranges.js";
import { type Expression, nodesOf, read, type Variable } from "../expression.js";
import type { Graph } from "./graph.js";
import { isElement, type Trace } from "./trace.js";

export const Kind = { Fixed: 0, Lanes: 1, Serial: 2 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

export class Pass {
  readonly graph: Graph;
  /** The integers that move by a fixed step, with that step. */
  readonly counters = new Map<Variable, Expression>();
  /** The next value of every other variable that is handed on, and of each element at a fixed index. */
  readonly running = new Map<Expression, Expression>();
  /** The value of each other element that is stored. */
  readonly stores = new Map<Expression, Expression>();
  private readonly kinds = new Map<Expression, Kind>();

  constructor(
    readonly trace: Trace,
    readonly ranges: Ranges,
  ) {
    const { graph, ends } = trace;
    this.graph = graph;
    const found = [...trace.handedOn].map((variable) => {
      const node = graph.intern(read(variable));
      const next = ends.get(variable) ?? node;
      return {
        variable,
        node,
        next,
        step: ranges.variables.has(variable) ? this.stepOf(next, node) : undefined,
      };
    });
    for (const { variable, node, next, step } of found) {
      if (step) this.counters.set(variable, step);
      else this.running.set(node, next);
    }
    this.kinds.clear();
    for (const [cell, value] of ends)
      if (isElement(cell))
        (cell.args.every((arg) => this.isFixed(arg)) ? this.running : this.stores).set(cell, value);
  }

  /** `next - node`, if it is fixed. */
  private stepOf(next: Expression, node: Expression): Expression | undefined {
    const { graph } = this;
    if (next === node) return graph.constant(0);
    if (next.op !== "add" && next.op !== "sub") return undefined;
    const [rest, change] =
      next.op === "add" && this.isFixed(next.args[0]) ? [next.args[1], next.args[0]] : next.args;
    const before = this.isFixed(change) ? this.stepOf(rest, node) : undefined;
    const whole = graph.make("whole", change);
    return before && (next.op === "add" ? graph.plus(before, whole) : graph.minus(before, whole));
  }

  isFixed(node: Expression): boolean {
    return this.kindOf(node) === Kind.Fixed;
  }

  kindOf(node: Expression): Kind {
    if (!this.kinds.has(node)) this.kinds.set(node, this.find(node));
    return this.kinds.get(node) as Kind;
  }

  private find(node: Expression): Kind {
    const { variable } = node;
    if (variable)
      return this.counters.has(variable)
        ? Kind.Lanes
        : this.trace.handedOn.has(variable)
          ? Kind.Serial
          : Kind.Fixed;
    const least = this.graph.loops.has(node) ? Kind.Lanes : Kind.Fixed;
    const kind = Math.max(least, ...this.graph.argsOf(node).map((arg) => this.kindOf(arg))) as Kind;
    return kind === Kind.Fixed && this.trace.ends.has(node) ? Kind.Serial : kind;
  }

  /** The lanes in which `next` may differ from `old`. */
  changes(next: Expression, old: Expression): Expression {
    const { graph } = this;
    const found = new Map<Expression, Expression>();
    const branches = (node: Expression): readonly Expression[] =>
      node.op === "select" && this.kindOf(node.args[0]) !== Kind.Serial ? node.args.slice(1) : [];
    for (const node of nodesOf([next], branches)) {
      const [test] = node.args;
      const [first = graph.constant(+(node !== old)), second = first] = branches(node).map((arm) =>
        found.get(arm),
      );
      const sides = (): Expression[] => [
        graph.all([test, first]),
        graph.all([graph.make("not", test), second]),
      ];
      found.set(node, first === second ? first : graph.any(sides()));
    }
    return found.get(next) as Expression;
  }

  /** Moves the branches of a running sum into its terms. Adding -0 changes no double. */
  asSum(next: Expression, sum: Expression): Expression {
    const { graph } = this;
    const isTerm = (node: Expression): boolean => this.kindOf(node) !== Kind.Serial;
    const terms = new Map<Expression, Expression | undefined>();
    const termOf = (node: Expression): Expression | undefined => {
      const [a, b, c] = node.args;
      if (node === sum) return graph.constant(this.ranges.of(sum, "bounded") ? 0 : -0);
      if (node.op === "add")
        return a === sum && isTerm(b) ? b : b === sum && isTerm(a) ? a : undefined;
      if (node.op === "sub") return a === sum && isTerm(b) ? graph.make("neg", b) : undefined;
      const [first, second] = node.op === "select" && isTerm(a) ? [terms.get(b), terms.get(c)] : [];
      return first && second && graph.make("select", a, first, second);
    };
    for (const node of nodesOf([next], ({ op, args }) => (op === "select" ? args.slice(1) : [])))
      terms.set(node, termOf(node));
    const term = next.op === "select" ? terms.get(next) : undefined;
    return term ? graph.make("add", sum, term) : next;
  }
}
