// The scalar code before a stretch of passes on lanes. If any of its checks fails, there is no stretch.
import { type Code, get, i32, Label, set, Type } from "../emit/code.js";
import { Scalar } from "../emit/scalar.js";
import type { Storage } from "../emit/storage.js";
import { type Expression, isLogical, read } from "../expression.js";

export class Setup {
  readonly code: Code[] = [];
  readonly skip = new Label();
  readonly scalar: Scalar;
  private readonly held = new Map<Expression, Expression>();

  constructor(readonly storage: Storage) {
    this.scalar = new Scalar(storage, "checked", this.skip, "vector");
  }

  /** Evaluates a node once, as JavaScript would, and gives the variable that holds it. */
  value(node: Expression): Expression {
    if (node.args.length === 0) return node;
    let known = this.held.get(node);
    if (!known) {
      const range = this.storage.ranges.of(node, "bounded");
      const inner = node.op === "whole" ? this.tree(node.args[0]) : undefined;
      const computed = { ...node, args: inner ? [inner] : node.args.map((arg) => this.value(arg)) };
      const variable = this.storage.temporary(range?.minusZero ? undefined : range);
      this.code.push(this.scalar.assign(variable, computed, true));
      this.held.set(node, (known = read(variable)));
    }
    return known;
  }

  /** A node that is an index or a condition, whose integer arithmetic is checked and stays in place. */
  tree(node: Expression, depth = 0): Expression {
    const inPlace =
      depth < 6 && (isLogical(node) || /^(add|sub|mul|neg|mod|min|max|abs|select)$/.test(node.op));
    if (!inPlace || (this.held.has(node) && this.scalar.range(this.value(node))))
      return this.value(node);
    return { ...node, args: node.args.map((arg) => this.tree(arg, depth + 1)) };
  }

  /** Code for the i64 of an integer. */
  integer(node: Expression): Code {
    const tree = this.tree(node);
    return this.scalar.integer(this.scalar.range(tree) ? tree : { op: "whole", args: [tree] });
  }

  /** Code for the i32 of an integer, which is evaluated here. */
  word(node: Expression): Code {
    const local = this.storage.routine.local(Type.I32);
    this.code.push([this.integer(node), i32.wrap, set(local)]);
    return get(local);
  }

  require(condition: Expression): void {
    this.code.push(this.scalar.jumpWhen(this.tree(condition), false, this.skip));
  }
}
