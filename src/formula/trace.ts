// The statements of a function, on top of the tracer of expressions.
import type { AnyNode, Function as FunctionNode, IfStatement } from "acorn";
import type { Node } from "./graph.js";
import { ExpressionTracer, unsupported } from "./trace-expression.js";
import { type Callable, entryOf, merge, outside, Scope, type Value } from "./values.js";

/** The turn of a loop that is being traced. */
interface Turn {
  readonly entered: Node;
  /** Where `continue` was reached. */
  skipped: Node;
  broken: boolean;
}

export class Tracer extends ExpressionTracer {
  private returned: Value;
  private turn: Turn | undefined;

  closure(tree: FunctionNode, outer: Scope): Callable {
    if (tree.async || tree.generator) throw outside("it is async or a generator.", tree as AnyNode);
    return (args, at) => {
      const scope = new Scope(outer, true);
      this.destructure(
        { type: "ArrayPattern", elements: tree.params, start: at.start, end: at.end },
        args,
        scope,
        scope,
      );
      if (tree.body.type !== "BlockStatement") return this.evaluate(tree.body, scope);
      const { active, returned, turn } = this;
      this.returned = this.turn = undefined;
      this.block(tree.body.body, scope);
      const result = this.returned as Value;
      if (result && this.active !== this.g.no)
        throw outside("one of its paths returns nothing.", tree.body);
      [this.active, this.returned, this.turn] = [active, returned, turn];
      return result;
    };
  }

  /** Binds a pattern: as new variables of `declare`, or else by assignment. */
  protected destructure(pattern: AnyNode, value: Value, scope: Scope, declare?: Scope): void {
    if (pattern.type === "Identifier" && declare && !declare.variables.has(pattern.name)) {
      declare.variables.set(pattern.name, value);
    } else if (pattern.type === "AssignmentPattern") {
      this.destructure(pattern.left, value ?? this.evaluate(pattern.right, scope), scope, declare);
    } else if (pattern.type === "ArrayPattern" && Array.isArray(value)) {
      const items = [...value];
      pattern.elements.forEach((element, i) => {
        if (element?.type === "RestElement")
          this.destructure(element.argument, items.slice(i), scope, declare);
        else if (element) this.destructure(element, items[i], scope, declare);
      });
    } else if (pattern.type === "ObjectPattern" && value instanceof Map) {
      for (const property of pattern.properties) {
        if (property.type !== "Property" || property.computed || property.key.type !== "Identifier")
          throw unsupported(property);
        const { name } = property.key;
        const entry =
          property.value.type === "AssignmentPattern"
            ? value.get(name)
            : entryOf(value, name, property);
        this.destructure(property.value, entry, scope, declare);
      }
    } else this.place(pattern, scope).set(value);
  }

  private block(statements: readonly AnyNode[], scope: Scope): void {
    for (const node of statements) {
      if (node.type === "FunctionDeclaration" && node.id)
        scope.variables.set(node.id.name, this.closure(node, scope));
    }
    for (const node of statements) this.execute(node, scope);
  }

  private execute(node: AnyNode, scope: Scope): void {
    if (this.active !== this.g.no) this.metered(node, () => this.statement(node, scope));
  }

  private statement(node: AnyNode, scope: Scope): void {
    const { g, turn } = this;
    switch (node.type) {
      case "EmptyStatement":
      case "FunctionDeclaration":
        return;
      case "ExpressionStatement":
        return node.directive ? undefined : void this.evaluate(node.expression, scope);
      case "BlockStatement":
        return this.block(node.body, new Scope(scope));
      case "VariableDeclaration":
        for (const { id, init } of node.declarations) {
          this.destructure(
            id,
            init ? this.evaluate(init, scope) : undefined,
            scope,
            node.kind === "var" ? scope.hoisted : scope,
          );
        }
        return;
      case "ReturnStatement": {
        const value = node.argument ? this.evaluate(node.argument, scope) : undefined;
        this.returned = merge(g, this.active, value, this.returned);
        this.active = g.no;
        return;
      }
      case "IfStatement":
        return this.branch(node, scope);
      case "ForStatement":
      case "WhileStatement": {
        const inner = new Scope(scope);
        const { init, update } = node.type === "ForStatement" ? node : { init: null, update: null };
        if (init?.type === "VariableDeclaration") this.execute(init, inner);
        else if (init) this.evaluate(init, inner);
        for (;;) {
          const goesOn = node.test ? this.test(node.test, inner) : g.yes;
          if (goesOn.op !== "truth")
            throw outside("the length of a loop depends on a variable or a parameter.", node);
          if (goesOn === g.no || !this.loopBody(node.body, inner)) return;
          if (update) this.evaluate(update, inner);
        }
      }
      case "ForOfStatement": {
        const items = this.evaluate(node.right, scope);
        if (!Array.isArray(items) || node.left.type !== "VariableDeclaration")
          throw unsupported(node);
        for (const item of items) {
          const inner = new Scope(scope);
          this.destructure(
            node.left.declarations[0].id,
            item,
            inner,
            node.left.kind === "var" ? inner.hoisted : inner,
          );
          if (!this.loopBody(node.body, inner)) return;
        }
        return;
      }
      case "BreakStatement":
      case "ContinueStatement":
        if (node.label || !turn) throw unsupported(node);
        if (node.type === "ContinueStatement") turn.skipped = g.or(turn.skipped, this.active);
        else if (this.active === turn.entered) turn.broken = true;
        else throw outside("a break depends on a variable or a parameter.", node);
        this.active = g.no;
        return;
      default:
        throw unsupported(node);
    }
  }

  private branch(node: IfStatement, scope: Scope): void {
    const { g } = this;
    const holds = this.test(node.test, scope);
    const before = this.active;
    const [yes, no] = [holds, g.not(holds)].map((condition, side) => {
      const entered = (this.active = g.and(before, condition));
      const body = side ? node.alternate : node.consequent;
      if (body) this.execute(body, scope);
      return { left: this.active, whole: this.active === entered };
    });
    this.active = yes.whole && no.whole ? before : g.and(before, g.or(yes.left, no.left));
  }

  /** Traces one turn, and tells whether the loop goes on. */
  private loopBody(body: AnyNode, scope: Scope): boolean {
    const { g, turn: outer, returned } = this;
    const turn: Turn = (this.turn = { entered: this.active, skipped: g.no, broken: false });
    this.execute(body, scope);
    this.turn = outer;
    const left = g.or(this.active, turn.skipped);
    // Only a return, which leaves the function, narrows the condition for later turns.
    const whole =
      turn.broken || (left !== g.no && this.returned === returned && turn.skipped !== g.no);
    this.active = whole ? turn.entered : g.and(turn.entered, left);
    return !turn.broken && this.active !== g.no;
  }
}
