// Lowers the statements of JavaScript, and writes each call of a helper in place.
import type {
  AnyNode,
  Function as FunctionNode,
  SwitchStatement,
  VariableDeclaration,
} from "acorn";
import { boundBy } from "../../formula/parse/tree.js";
import type { Block } from "../statement.js";
import type { Builder } from "./builder.js";
import { Expressions, wordsFor } from "./expressions.js";
import { lowerLoop } from "./loops.js";
import { namesAssigned, namesDeclared, ownNodes } from "./names.js";
import { binary } from "./operators.js";
import { fixed, Results, Slot, slotOf } from "./slot.js";
import { callable, type FunctionValue, NOTHING, type Scope, type Value } from "./values.js";
import type { Context, Lowering } from "./context.js";

export class Statements implements Lowering {
  readonly expressions: Expressions;
  private readonly open: FunctionNode[] = [];

  constructor(readonly b: Builder) {
    this.expressions = new Expressions(b, this.closure);
  }

  readonly closure = (tree: FunctionNode, around: Scope): FunctionValue => {
    const self: FunctionValue = callable((args, receiver) => {
      const scope = around.inner();
      if (tree.type === "FunctionExpression" && tree.id)
        scope.names.set(tree.id.name, fixed(this.b, self, "a function"));
      if (tree.type !== "ArrowFunctionExpression") {
        const get = (): Value => receiver ?? this.b.refuse("a helper uses `this`");
        scope.names.set("this", { get, set: () => {} });
      }
      return this.b.at(tree as AnyNode, scope, () => this.call(tree, args, scope));
    });
    return self;
  };

  private call(tree: FunctionNode, given: readonly Value[], scope: Scope): Value {
    const { b, expressions } = this;
    const { body, params } = tree;
    if (tree.async || tree.generator) b.refuse("it is asynchronous, or a generator");
    if (this.open.includes(tree)) b.refuse("it calls itself");
    const args = given.slice(0, params.length).map((arg) => b.held(arg));
    this.open.push(tree);
    const nodes = ownNodes(body);
    const hoisted = new Set(nodes.flatMap((node) => namesDeclared(node, true)));
    const changing = new Set([...namesAssigned(tree as AnyNode), ...hoisted]);
    for (const name of params.flatMap(boundBy)) scope.names.set(name, undefined);
    params.forEach((param, k) => this.declare(param, args[k] ?? NOTHING, scope, changing));
    for (const name of hoisted)
      if (!params.flatMap(boundBy).includes(name)) scope.names.set(name, new Slot(b).cleared());
    let result: Value = NOTHING;
    if (body.type !== "BlockStatement") result = expressions.value(body, scope);
    else {
      const last = body.body.filter((node) => node.type !== "FunctionDeclaration").at(-1);
      const early = nodes.some((node) => node.type === "ReturnStatement" && node !== last);
      const results = new Results(b);
      b.block((block) => {
        const leave = (value: Value, fresh: boolean): void => {
          if (!early) return void (result = value);
          results.add(value, fresh);
          b.emit({ kind: "break", block });
        };
        this.list(body.body, body, { scope, leave, breaks: new Map(), continues: new Map() });
        if (b.reachable && early) results.add(NOTHING, false);
      });
      if (early) result = results.get();
    }
    this.open.pop();
    return result;
  }

  private declare(
    pattern: AnyNode,
    given: Value,
    scope: Scope,
    changing: ReadonlySet<string>,
  ): void {
    const { b } = this;
    this.expressions.destructure(pattern, given, scope, (target, value) => {
      const [name] = boundBy(target);
      scope.names.set(
        name,
        changing.has(name) ? slotOf(b, value) : fixed(b, b.held(value), "a constant"),
      );
    });
  }

  bind(
    node: VariableDeclaration,
    pattern: AnyNode,
    value: Value,
    within: AnyNode,
    scope: Scope,
  ): void {
    if (node.kind !== "var")
      return this.declare(
        pattern,
        value,
        scope,
        node.kind === "const" ? new Set() : namesAssigned(within),
      );
    this.expressions.destructure(pattern, value, scope, (target, part) => {
      const [name] = boundBy(target);
      scope.holder(name)?.names.get(name)?.set(part);
    });
  }

  /** Opens the scope of a list of statements. Its functions may be called before they appear. */
  private enter(nodes: readonly AnyNode[], outer: Context): Context {
    const scope = outer.scope.inner();
    for (const node of nodes) {
      for (const name of namesDeclared(node, false)) scope.names.set(name, undefined);
      if (node.type === "FunctionDeclaration" && node.id)
        scope.names.set(node.id.name, fixed(this.b, this.closure(node, scope), "a function"));
    }
    return { ...outer, scope };
  }

  private list(nodes: readonly AnyNode[], within: AnyNode, outer: Context): void {
    const context = this.enter(nodes, outer);
    for (const node of nodes) this.statement(node, context, within);
  }

  statement(node: AnyNode, context: Context, within = node, labels: readonly string[] = []): void {
    if (this.b.reachable)
      this.b.at(node, context.scope, () => this.lower(node, context, within, labels));
  }

  private lower(node: AnyNode, context: Context, within: AnyNode, labels: readonly string[]): void {
    const { b, expressions } = this;
    const { scope } = context;
    switch (node.type) {
      case "EmptyStatement":
      case "FunctionDeclaration":
        return;
      case "ExpressionStatement":
        return expressions.effect(node.expression, scope);
      case "BlockStatement":
        return this.list(node.body, node, context);
      case "VariableDeclaration":
        for (const item of node.declarations) {
          if (!item.init && node.kind === "var") continue;
          b.at(item, scope, () =>
            this.bind(
              node,
              item.id,
              item.init ? expressions.value(item.init, scope) : NOTHING,
              within,
              scope,
            ),
          );
        }
        return;
      case "IfStatement":
        return b.branch(
          expressions.test(node.test, scope),
          () => this.statement(node.consequent, context),
          () => node.alternate && this.statement(node.alternate, context),
        );
      case "ReturnStatement": {
        const { argument } = node;
        const made =
          argument?.type === "SequenceExpression" ? argument.expressions.at(-1) : argument;
        const value = argument ? expressions.value(argument, scope) : NOTHING;
        return context.leave(
          value,
          made?.type === "ArrayExpression" || made?.type === "ObjectExpression",
        );
      }
      case "BreakStatement":
      case "ContinueStatement": {
        const targets = node.type === "BreakStatement" ? context.breaks : context.continues;
        return b.emit({ kind: "break", block: targets.get(node.label?.name ?? "") as Block });
      }
      case "LabeledStatement":
        return b.block((block) => {
          const breaks = new Map(context.breaks).set(node.label.name, block);
          this.statement(node.body, { ...context, breaks }, node, [...labels, node.label.name]);
        });
      case "ThrowStatement":
        return b.emit({ kind: "throw" });
      case "SwitchStatement":
        return this.switch(node, context);
      case "ForStatement":
      case "ForOfStatement":
      case "WhileStatement":
      case "DoWhileStatement":
        return lowerLoop(this, node, context, labels);
      default:
        b.refuse(`it uses a ${wordsFor(node)}`);
    }
  }

  /** Each case follows a block, which holds the cases before it and, innermost, the tests. */
  private switch(node: SwitchStatement, outer: Context): void {
    const { b, expressions } = this;
    const { cases } = node;
    const value = b.held(expressions.value(node.discriminant, outer.scope));
    b.block((end) => {
      const entered = this.enter(
        cases.flatMap((item) => item.consequent),
        outer,
      );
      const context = { ...entered, breaks: new Map(outer.breaks).set("", end) };
      const starts: Block[] = [];
      const dispatch = (): void => {
        cases.forEach(({ test }, k) => {
          if (!test || !b.reachable) return;
          const same = binary(b, "===", value, expressions.value(test, context.scope));
          b.branch(b.truth(same), () => b.emit({ kind: "break", block: starts[k] }));
        });
        b.emit({ kind: "break", block: starts[cases.findIndex(({ test }) => !test)] ?? end });
      };
      const upTo = (k: number): void => {
        if (k < 0) return dispatch();
        b.block((start) => {
          starts[k] = start;
          upTo(k - 1);
        });
        for (const inner of cases[k].consequent) this.statement(inner, context, node);
      };
      upTo(cases.length - 1);
    });
  }
}
