// Runs a syntax tree on symbolic numbers. Loops unroll and both sides of a branch are taken,
// each under its condition, so the result is one expression graph.
import type {
  AnyNode,
  BinaryExpression,
  CallExpression,
  Function as FunctionNode,
  Property,
} from "acorn";
import { operate, textFunctions } from "../graph/builtins.js";
import type { Node } from "../graph/node.js";
import { PlaceTracer, unsupported } from "./place.js";
import {
  asNode,
  asWhole,
  callableOf,
  definedWhere,
  equal,
  merge,
  mistake,
  outside,
  Scope,
  truthOf,
  type Value,
} from "./values.js";

/** `cov_1a2b().s[0]++` is a counter that a coverage tool has put in. */
function isCoverage(node: AnyNode): boolean {
  if (node.type === "MemberExpression") return isCoverage(node.object);
  return (
    node.type === "CallExpression" &&
    node.callee.type === "Identifier" &&
    /^cov_\w+$/.test(node.callee.name)
  );
}

export abstract class ExpressionTracer extends PlaceTracer {
  protected abstract closure(tree: FunctionNode, scope: Scope): Value;
  protected abstract destructure(
    pattern: AnyNode,
    value: Value,
    scope: Scope,
    declare?: Scope,
  ): void;

  protected test(node: AnyNode, scope: Scope): Node {
    return truthOf(this.g, this.evaluate(node, scope), node);
  }

  private number(node: AnyNode, scope: Scope): Node {
    return this.g.number(asNode(this.evaluate(node, scope), node));
  }

  /** Evaluates what is about to be compared or given a default, where a missing entry is no mistake. */
  private perhaps(node: AnyNode, scope: Scope): Value {
    if (node.type !== "MemberExpression" || this.isText) return this.evaluate(node, scope);
    return this.metered(node, () => this.place(node, scope, true).get());
  }

  protected key({ key, computed }: Pick<Property, "key" | "computed">, scope: Scope): string {
    const name = !computed && key.type === "Identifier" ? key.name : this.evaluate(key, scope);
    if (typeof name !== "string") throw outside("a key is not a fixed name.", key);
    return name;
  }

  /** `value`, and what `otherwise` gives where that is undefined. */
  protected orElse(value: Value, otherwise: AnyNode, scope: Scope): Value {
    const missing = this.g.not(definedWhere(this.g, value, otherwise));
    return merge(
      this.g,
      missing,
      this.when(missing, () => this.evaluate(otherwise, scope)),
      value,
    );
  }

  evaluate(node: AnyNode, scope: Scope): Value {
    return this.metered(node, () => this.dispatch(node, scope));
  }

  private dispatch(node: AnyNode, scope: Scope): Value {
    const { g } = this;
    const captured = scope.captured?.(node, scope);
    if (captured) return captured.value;
    switch (node.type) {
      case "ThisExpression":
        return scope.holder("this")?.get("this") ?? this.global("this", scope, node);
      case "Literal":
        if (typeof node.value === "boolean") return node.value ? g.yes : g.no;
        if (typeof node.value === "number") return g.constant(node.value);
        if (typeof node.value === "string" || node.raw === "null") return node.value as Value;
        throw unsupported(node);
      case "Identifier":
        return scope.holder(node.name)
          ? this.place(node, scope).get()
          : this.global(node.name, scope, node);
      case "MemberExpression":
        return this.place(node, scope).get();
      case "ChainExpression":
        return this.evaluate(node.expression, scope);
      case "UnaryExpression":
        if (node.operator === "!") return g.not(this.test(node.argument, scope));
        if (node.operator === "-") return g.neg(this.number(node.argument, scope));
        if (node.operator === "+") return this.number(node.argument, scope);
        if (node.operator === "~")
          return this.binary("^", this.number(node.argument, scope), g.constant(-1), node, "~");
        if (node.operator === "void") return void this.evaluate(node.argument, scope);
        throw outside(`it uses the operator ${node.operator}.`, node);
      case "BinaryExpression":
        return this.chain(node, scope);
      case "LogicalExpression": {
        const left = this.perhaps(node.left, scope);
        if (node.operator === "??") return this.orElse(left ?? undefined, node.right, scope);
        const holds = truthOf(g, left, node);
        const goesOn = node.operator === "&&" ? holds : g.not(holds);
        return merge(
          g,
          goesOn,
          this.when(goesOn, () => this.evaluate(node.right, scope)),
          left,
        );
      }
      case "ConditionalExpression": {
        const holds = this.test(node.test, scope);
        const yes = this.when(holds, () => this.evaluate(node.consequent, scope));
        return merge(
          g,
          holds,
          yes,
          this.when(g.not(holds), () => this.evaluate(node.alternate, scope)),
        );
      }
      case "AssignmentExpression": {
        if (node.left.type !== "Identifier" && node.left.type !== "MemberExpression") {
          const value = this.evaluate(node.right, scope);
          this.destructure(node.left, value, scope);
          return value;
        }
        const place = this.place(node.left, scope);
        if (/^(\?\?|&&|\|\|)=/.test(node.operator))
          throw outside(`it uses the operator ${node.operator}.`, node);
        const before = node.operator === "=" ? undefined : g.number(asNode(place.get(), node));
        const value = before
          ? this.binary(node.operator.slice(0, -1), before, this.number(node.right, scope), node)
          : this.evaluate(node.right, scope);
        place.set(value);
        return value;
      }
      case "UpdateExpression": {
        if (isCoverage(node.argument)) return undefined;
        const place = this.place(node.argument, scope);
        const before = g.number(asNode(place.get(), node));
        const after = this.binary(node.operator[0], before, g.one, node);
        place.set(after);
        return node.prefix ? after : before;
      }
      case "SequenceExpression":
        return node.expressions.map((part) => this.evaluate(part, scope)).at(-1);
      case "ArrayExpression":
        return this.items(node.elements, scope);
      case "ObjectExpression":
        return new Map(
          node.properties.map((property) => {
            if (property.type !== "Property" || property.kind !== "init")
              throw unsupported(property);
            return [this.key(property, scope), this.evaluate(property.value, scope)];
          }),
        );
      case "ArrowFunctionExpression":
      case "FunctionExpression":
        return this.closure(node, scope);
      case "CallExpression":
      case "NewExpression":
        return this.call(node as CallExpression, scope);
      default:
        throw unsupported(node);
    }
  }

  /** A long sum leans to the left; following it by a loop keeps it from counting as nesting. */
  private chain(last: BinaryExpression, scope: Scope): Node {
    if (/^[=!]=/.test(last.operator)) {
      const [a, b] = [last.left, last.right].map((side) => this.perhaps(side, scope));
      const same = equal(this.g, a, b, last.operator.length === 2, last);
      return last.operator[0] === "=" ? same : this.g.not(same);
    }
    const links = [last];
    for (
      let { left } = last;
      left.type === "BinaryExpression" && !/^[=!]=/.test(left.operator);
      left = left.left
    )
      links.push(left);
    let total = this.number(links[links.length - 1].left, scope);
    for (const link of links.reverse()) {
      total = this.binary(
        link.operator,
        this.g.number(total),
        this.number(link.right, scope),
        link,
      );
    }
    return total;
  }

  private binary(operator: string, a: Node, b: Node, at: AnyNode, written = operator): Node {
    const result = operate(this.g, operator, a, b);
    if (result) return result;
    const hint = written === "^" ? " In JavaScript a power is **." : "";
    throw outside(`it uses the operator ${written}.${hint}`, at);
  }

  private items(nodes: readonly (AnyNode | null)[], scope: Scope): Value[] {
    return nodes.flatMap((node): Value[] => {
      if (node?.type !== "SpreadElement") return [node ? this.evaluate(node, scope) : undefined];
      const spread = this.evaluate(node.argument, scope);
      if (!Array.isArray(spread)) throw unsupported(node);
      return spread;
    });
  }

  private call(node: CallExpression, scope: Scope): Value {
    const { callee, arguments: args } = node;
    const name = callee.type === "Identifier" ? callee.name : "";
    const isStock = this.isText && typeof scope.holder(name)?.get(name) !== "function";
    if (isStock && name === "sum") return this.sum(node, scope);
    const builtin = isStock ? textFunctions.get(name) : undefined;
    if (builtin?.arity && args.length > builtin.arity) {
      throw mistake(
        `${name} takes ${builtin.arity} argument${builtin.arity > 1 ? "s" : ""}; it got ${args.length}.`,
        node,
      );
    }
    const f = builtin ? callableOf(this.g, name, builtin) : this.evaluate(callee, scope);
    if (typeof f !== "function")
      throw mistake("this is not a function. Write products with *.", node);
    return f(this.items(args, scope), node);
  }

  /** `sum(i, first, last, term)`, both ends included. */
  private sum(node: CallExpression, scope: Scope): Node {
    const [index, from, to, term] = node.arguments;
    if (node.arguments.length !== 4 || index.type !== "Identifier")
      throw mistake("write a sum as sum(i, first, last, term).", node);
    const [first, last] = [from, to].map((end) =>
      asWhole(this.evaluate(end, scope), "a limit of the sum", end),
    );
    const inner = new Scope(scope);
    let total = this.g.zero;
    for (let i = first; i <= last; i++) {
      inner.variables.set(index.name, this.g.constant(i));
      total = this.g.add(total, this.number(term, inner));
    }
    return total;
  }
}
