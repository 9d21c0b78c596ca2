// Runs a syntax tree on symbolic numbers. Loops unroll and both sides of a branch are taken,
// each under its condition, so the result is one expression graph.
import type {
  AnyNode,
  BinaryExpression,
  CallExpression,
  Function as FunctionNode,
  MemberExpression,
  Property,
} from "acorn";
import { suggest } from "../core/errors.js";
import { operate, textConstants, textFunctions } from "./builtins.js";
import type { Graph, Node } from "./graph.js";
import { FormulaFault, MAX_NESTING } from "./source.js";
import {
  asNode,
  asWhole,
  callableOf,
  definedWhere,
  entryOf,
  equal,
  isNode,
  type Language,
  mathObject,
  merge,
  mistake,
  outside,
  Scope,
  truthOf,
  type Value,
} from "./values.js";

const MAX_WORK = 3_000_000;

/** A construct's name as words: "SwitchStatement" is "switch statement". */
export const unsupported = (node: AnyNode): FormulaFault =>
  outside(
    `it has a construct that is not compiled: ${node.type.replace(/\B[A-Z]/g, " $&").toLowerCase()}.`,
    node,
  );

/** `cov_1a2b().s[0]++` is a counter that a coverage tool has put in. */
function isCoverage(node: AnyNode): boolean {
  if (node.type === "MemberExpression") return isCoverage(node.object);
  return (
    node.type === "CallExpression" &&
    node.callee.type === "Identifier" &&
    /^cov_\w+$/.test(node.callee.name)
  );
}

/** Somewhere that can be assigned to. */
interface Place {
  get(): Value;
  set(value: Value): void;
}

export abstract class ExpressionTracer {
  /** The condition under which the code being traced runs. */
  protected active: Node;
  private readonly globals = new Map<string, Value>();
  private work = 0;
  private depth = 0;

  constructor(
    protected readonly g: Graph,
    /** Text knows `sin` and `pi` by themselves; in a function such names would be closures. */
    private readonly isText: boolean,
    private readonly language?: Language,
  ) {
    this.active = g.yes;
  }

  protected abstract closure(tree: FunctionNode, scope: Scope): Value;
  protected abstract destructure(
    pattern: AnyNode,
    value: Value,
    scope: Scope,
    declare?: Scope,
  ): void;

  /** Counts work and depth, so that no input can hang the compiler or overflow the stack. */
  protected metered<Result>(at: AnyNode, work: () => Result): Result {
    const kind = this.isText ? "limit" : "outside";
    if (++this.work > MAX_WORK)
      throw new FormulaFault("its loops are too long to unroll.", at.start, kind);
    if (++this.depth > 3 * MAX_NESTING)
      throw new FormulaFault("it is nested too deeply.", at.start, kind);
    const result = work();
    this.depth--;
    return result;
  }

  /** Traces `work` where `condition` also holds; it is skipped if that is nowhere. */
  protected when<Result>(condition: Node, work: () => Result): Result | undefined {
    const before = this.active;
    this.active = this.g.and(before, condition);
    const result = this.active === this.g.no ? undefined : work();
    this.active = before;
    return result;
  }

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
    switch (node.type) {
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
    if (this.isText && name === "sum") return this.sum(node, scope);
    const builtin = this.isText ? textFunctions.get(name) : undefined;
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

  private global(name: string, scope: Scope, at: AnyNode): Value {
    const { g, isText } = this;
    const [constant, builtin] = isText ? [textConstants.get(name), textFunctions.get(name)] : [];
    if (constant !== undefined) return g.constant(constant);
    if (builtin) return callableOf(g, name, builtin);
    const value =
      this.globals.get(name) ?? (name === "Math" ? mathObject(g) : this.language?.global(g, name));
    if (value) this.globals.set(name, value);
    if (value || (name === "undefined" && !isText)) return value;
    if (!isText) throw outside(`it uses "${name}" from outside the function.`, at);
    const known = [...scope.hoisted.variables.keys(), "pi", ...textFunctions.keys(), "sum"];
    throw mistake(
      `"${name.slice(0, 40)}" is not known. ${suggest(name, known)} Constants go in \`parameters\`.`,
      at,
    );
  }

  /** Drops a choice that the present condition has already made, so loop counters stay fixed. */
  private narrow(value: Value): Value {
    if (!isNode(value) || value.op !== "select") return value;
    const [condition, yes, no] = value.args;
    for (let known = this.active, left = 32; left > 0; known = known.args[0], left--) {
      if (known === condition) return this.narrow(yes);
      if (known.op === "not" && known.args[0] === condition) return this.narrow(no);
      if (known.op !== "and") break;
    }
    return value;
  }

  protected place(node: AnyNode, scope: Scope, lenient = false): Place {
    const entry = (object: Map<string, Value>, name: string): Place => ({
      get: () => {
        // `Math` has members that are not compiled, so a missing one is not undefined.
        const isPlain = lenient && object !== this.globals.get("Math");
        return this.narrow(isPlain ? object.get(name) : entryOf(object, name, node));
      },
      set: (value) => {
        if (Object.isFrozen(object))
          throw outside("it changes an object that a condition chose.", node);
        object.set(name, merge(this.g, this.active, value, object.get(name)));
      },
    });
    if (node.type === "Identifier") {
      const holder = scope.holder(node.name);
      if (!holder) throw outside(`it changes "${node.name}" outside the function.`, node);
      return entry(holder, node.name);
    }
    if (node.type !== "MemberExpression") throw unsupported(node);
    const object = this.evaluate(node.object, scope);
    const key =
      node.property.type === "Identifier" && !node.computed
        ? node.property.name
        : this.evaluate(node.property, scope);
    const name = typeof key === "string" ? key : undefined;
    if (object instanceof Map && name) return entry(object, name);
    if (Array.isArray(object) && !name) return this.element(object, key, node, lenient);
    const get = (): Value => {
      const { g, language } = this;
      const isArray = Array.isArray(object);
      if (isArray && name === "length") return g.constant(object.length);
      const certain = this.active === g.yes && !Object.isFrozen(object);
      const member = name && language?.member(g, object, name, certain);
      if (member) return member;
      if (isArray) throw outside(`it uses the array method "${name}".`, node);
      const owner = isNode(object) ? "a number" : "something that has none";
      throw outside(`it takes ${name ? `"${name}"` : "an entry"} of ${owner}.`, node);
    };
    return {
      get,
      set: () => {
        throw unsupported(node);
      },
    };
  }

  private element(array: Value[], key: Value, node: MemberExpression, lenient: boolean): Place {
    const index = asWhole(key, "an index", node.property);
    const outOfRange = (): FormulaFault =>
      outside(
        `index ${index} is outside an array of length ${array.length}; the first is 0.`,
        node.property,
      );
    return {
      get: () => {
        if (!lenient && (index < 0 || index >= array.length)) throw outOfRange();
        return this.narrow(array[index]);
      },
      set: (value) => {
        if (index < 0 || index > array.length) throw outOfRange();
        if (Object.isFrozen(array))
          throw outside("it changes an array that a condition chose.", node);
        array[index] = merge(this.g, this.active, value, array[index]);
      },
    };
  }
}
