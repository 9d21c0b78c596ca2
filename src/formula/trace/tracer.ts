// The statements of a function, on top of the tracer of expressions.
import type { AnyNode, Function as FunctionNode, IfStatement, SwitchStatement } from "acorn";
import type { Node } from "../graph/node.js";
import { ExpressionTracer } from "./expression.js";
import { unsupported } from "./place.js";
import { type Callable, entryOf, equal, merge, outside, Scope, type Value } from "./values.js";

/** The turn of a loop, or the switch, that is being traced. */
interface Turn {
  readonly isSwitch?: true;
  readonly entered: Node;
  /** Where `continue`, or the `break` of a switch, was reached. */
  skipped: Node;
  broken: boolean;
}

/** The names that `var` declares in a function's statements. They exist from its first line. */
function hoistedNames(node: AnyNode | null | undefined): string[] {
  if (node?.type === "VariableDeclaration" && node.kind === "var")
    return node.declarations.flatMap(({ id }) => (id.type === "Identifier" ? [id.name] : []));
  if (!/Statement$|^SwitchCase$/.test(node?.type ?? "")) return [];
  return (Object.values(node as object).flat() as AnyNode[]).flatMap(hoistedNames);
}

export class Tracer extends ExpressionTracer {
  private returned: Value;
  private returns = 0;
  private turn: Turn | undefined;

  closure(tree: FunctionNode, outer: Scope): Callable {
    if (tree.async || tree.generator) throw outside("it is async or a generator.", tree as AnyNode);
    const hoisted = hoistedNames(tree.body);
    return (args, at) => {
      const scope = new Scope(outer, true);
      this.destructure(
        { type: "ArrayPattern", elements: tree.params, start: at.start, end: at.end },
        args,
        scope,
        scope,
      );
      if (tree.body.type !== "BlockStatement") return this.evaluate(tree.body, scope);
      for (const name of hoisted) scope.variables.set(name, scope.variables.get(name));
      const { active, returned, returns, turn } = this;
      this.returned = this.turn = undefined;
      this.block(tree.body.body, scope);
      const result = this.returned as Value;
      if (result && this.active !== this.g.no)
        throw outside("one of its paths returns nothing.", tree.body);
      [this.active, this.returned, this.returns, this.turn] = [active, returned, returns, turn];
      return result;
    };
  }

  /** Binds a pattern: as new variables of `declare`, or else by assignment. */
  protected destructure(pattern: AnyNode, value: Value, scope: Scope, declare?: Scope): void {
    if (pattern.type === "Identifier" && declare && !declare.variables.has(pattern.name)) {
      declare.variables.set(pattern.name, value);
    } else if (pattern.type === "AssignmentPattern") {
      this.destructure(pattern.left, this.orElse(value, pattern.right, scope), scope, declare);
    } else if (pattern.type === "ArrayPattern" && Array.isArray(value)) {
      const items = [...value];
      pattern.elements.forEach((element, i) => {
        if (element?.type === "RestElement")
          this.destructure(element.argument, items.slice(i), scope, declare);
        else if (element) this.destructure(element, items[i], scope, declare);
      });
    } else if (pattern.type === "ObjectPattern" && value instanceof Map) {
      const rest = new Map(value);
      for (const property of pattern.properties) {
        if (property.type === "RestElement")
          return this.destructure(property.argument, rest, scope, declare);
        const name = this.key(property, scope);
        rest.delete(name);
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
          if (!init && node.kind === "var") continue;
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
        this.returned =
          this.returned === undefined ? value : merge(g, this.active, value, this.returned);
        this.returns++;
        this.active = g.no;
        return;
      }
      case "IfStatement":
        return this.branch(node, scope);
      case "SwitchStatement":
        return this.choose(node, scope);
      case "ForStatement":
      case "DoWhileStatement":
      case "WhileStatement": {
        let inner = new Scope(scope);
        const { init, update } = node.type === "ForStatement" ? node : { init: null, update: null };
        if (init?.type === "VariableDeclaration") this.execute(init, inner);
        else if (init) this.evaluate(init, inner);
        for (let tested = node.type !== "DoWhileStatement"; ; tested = true) {
          const goesOn = tested && node.test ? this.test(node.test, inner) : g.yes;
          if (goesOn.op !== "truth")
            throw outside("the length of a loop depends on a variable or a parameter.", node);
          if (goesOn === g.no || !this.loopBody(node.body, inner)) return;
          inner = inner.next();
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
        if (node.label || !turn || (turn.isSwitch && node.type === "ContinueStatement"))
          throw unsupported(node);
        if (node.type === "ContinueStatement" || turn.isSwitch)
          turn.skipped = g.or(turn.skipped, this.active);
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

  private choose({ discriminant, cases }: SwitchStatement, outer: Scope): void {
    const { g, active: entered, turn: loop, returns } = this;
    const scope = new Scope(outer);
    const value = this.evaluate(discriminant, outer);
    let unmatched = g.yes;
    const matches = cases.map(({ test }) => {
      if (!test) return undefined;
      const same = this.when(unmatched, () =>
        equal(g, value, this.evaluate(test, scope), false, test),
      );
      const match = g.and(unmatched, same ?? g.no);
      unmatched = g.and(unmatched, g.not(same ?? g.no));
      return match;
    });
    const turn: Turn = (this.turn = { isSwitch: true, entered, skipped: g.no, broken: false });
    this.active = g.no;
    cases.forEach(({ consequent }, i) => {
      this.active = g.or(this.active, g.and(entered, matches[i] ?? unmatched));
      this.block(consequent, scope);
    });
    const missed = matches.includes(undefined) ? g.no : g.and(entered, unmatched);
    const left = g.or(g.or(this.active, turn.skipped), missed);
    this.active = left !== g.no && this.returns === returns ? entered : left;
    this.turn = loop;
  }

  /** Traces one turn, and tells whether the loop goes on. */
  private loopBody(body: AnyNode, scope: Scope): boolean {
    const { g, turn: outer, returns } = this;
    const turn: Turn = (this.turn = { entered: this.active, skipped: g.no, broken: false });
    this.execute(body, scope);
    this.turn = outer;
    const left = g.or(this.active, turn.skipped);
    // Only a return, which leaves the function, narrows the condition for later turns.
    const whole =
      turn.broken || (left !== g.no && this.returns === returns && turn.skipped !== g.no);
    this.active = whole ? turn.entered : g.and(turn.entered, left);
    return !turn.broken && this.active !== g.no;
  }
}
