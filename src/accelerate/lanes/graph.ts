// One pass of a loop as a graph, in which equal expressions are one node.
import {
  type ArrayType,
  constant,
  type Expression,
  folded,
  type Make,
  type Variable,
  ZERO,
} from "../expression.js";

/** A value that an inner loop hands from each of its passes to the next. */
export interface Carried {
  readonly node: Expression;
  readonly result: Expression;
  readonly first: Expression;
  next: Expression;
}

/** A loop inside the one on lanes. All lanes take its passes together. */
export interface InnerLoop {
  readonly parent: InnerLoop | undefined;
  readonly depth: number;
  readonly carried: Carried[];
  /** Of its counter. */
  readonly start: Expression;
  readonly step: Expression;
  readonly passes: Expression;
}

export class Graph {
  /** The loop of each `carried`, `counter` and `result` node. */
  readonly loops = new Map<Expression, InnerLoop>();
  private readonly nodes = new Map<string, Expression>();
  private readonly ids = new Map<Expression | Variable, number>();
  private readonly scopes = new Map<Expression, InnerLoop | undefined>();

  id(of: Expression | Variable): number {
    if (!this.ids.has(of)) this.ids.set(of, this.ids.size);
    return this.ids.get(of) as number;
  }

  /** The arguments must be nodes of the graph, or constants. */
  intern(given: Expression): Expression {
    if (this.loops.has(given) || this.ids.has(given)) return given;
    const args = given.args.map((arg) => this.intern(arg));
    if (given.op === "add" || given.op === "mul") args.sort((a, b) => this.id(a) - this.id(b));
    const node = folded({ ...given, args });
    if (this.loops.has(node) || this.ids.has(node)) return node;
    const { op, value, variable, array, name } = node;
    const detail = variable
      ? this.id(variable)
      : Object.is(value, -0)
        ? "-0"
        : (value ?? name ?? array?.element.name);
    const key = `${op} ${detail} ${node.args.map((arg) => this.id(arg)).join()}`;
    if (!this.nodes.has(key)) this.id(this.nodes.set(key, node).get(key) as Expression);
    return this.nodes.get(key) as Expression;
  }

  readonly make: Make = (op, ...args) => {
    if (op === "number" || (op === "select" && args[1] === args[2])) return args[args.length - 1];
    return this.intern({ op, args });
  };

  constant(value: number): Expression {
    return this.intern(constant(value));
  }

  load(args: readonly Expression[], array: ArrayType | undefined): Expression {
    return this.intern({ op: "load", args, array });
  }

  ofLoop(op: "carried" | "counter" | "result", loop: InnerLoop): Expression {
    const node = { op, args: [] };
    this.loops.set(node, loop);
    return node;
  }

  all(conditions: readonly Expression[]): Expression {
    const open = conditions.filter((condition) => !condition.value);
    if (open.some((condition) => condition.op === "constant")) return this.constant(0);
    return open.length === 0 ? this.constant(1) : open.reduce((a, b) => this.make("both", a, b));
  }

  any(conditions: readonly Expression[]): Expression {
    const open = [...new Set(conditions)].filter((condition) => condition.value !== 0);
    if (open.some((condition) => condition.value)) return this.constant(1);
    return open.length === 0 ? this.constant(0) : open.reduce((a, b) => this.make("either", a, b));
  }

  /** The innermost loop in whose passes a node changes. */
  scopeOf(node: Expression): InnerLoop | undefined {
    const loop = this.loops.get(node);
    if (loop) return node.op === "result" ? loop.parent : loop;
    if (!this.scopes.has(node)) {
      const scopes = node.args.map((arg) => this.scopeOf(arg));
      this.scopes.set(
        node,
        scopes.reduce((a, b) => ((b?.depth ?? 0) > (a?.depth ?? 0) ? b : a), undefined),
      );
    }
    return this.scopes.get(node);
  }

  /** The arguments of a node. Those of a `result` are all that its loop evaluates. */
  argsOf(node: Expression): readonly Expression[] {
    const loop = node.op === "result" ? this.loops.get(node) : undefined;
    if (!loop) return node.args;
    return loop.carried.flatMap(({ first, next }) => [first, next]);
  }

  // Arithmetic on exact integers, where the laws of algebra hold.

  plus(a: Expression, b: Expression): Expression {
    return a.value === 0 ? b : b.value === 0 ? a : this.make("add", a, b);
  }

  minus(a: Expression, b: Expression): Expression {
    return a === b ? this.constant(0) : b.value === 0 ? a : this.make("sub", a, b);
  }

  times(a: Expression, b: Expression): Expression {
    if (a.value === 0 || b.value === 0) return this.intern(ZERO);
    return a.value === 1 ? b : b.value === 1 ? a : this.make("mul", a, b);
  }
}
