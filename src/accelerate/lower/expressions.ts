// Lowers the expressions of JavaScript. Their side effects become statements.
import type {
  AnyNode,
  CallExpression,
  Function as FunctionNode,
  MemberExpression,
  NewExpression,
} from "acorn";
import { type Expression, isLogical, make, ONE, truthOf, ZERO } from "../expression.js";
import { arrayMember, elementAt, tableEntry } from "./arrays.js";
import type { Builder } from "./builder.js";
import { globalValue } from "./builtins.js";
import { binary, isNullish, unary } from "./operators.js";
import { fixed, objectOf, Slot, slotOf } from "./slot.js";
import {
  boolean,
  commonType,
  type FunctionValue,
  NOTHING,
  number,
  type Reference,
  type Scope,
  type Value,
} from "./values.js";

/** "TemplateLiteral" becomes "template literal". */
export const wordsFor = ({ type }: AnyNode): string =>
  type.replace(/(?<=.)[A-Z]/g, " $&").toLowerCase();

export class Expressions {
  constructor(
    private readonly b: Builder,
    private readonly closure: (tree: FunctionNode, scope: Scope) => FunctionValue,
  ) {}

  value(node: AnyNode, scope: Scope): Value {
    return this.b.at(node, scope, () => scope.outside(node, scope) ?? this.lower(node, scope));
  }

  /** Lowers an expression whose value is not used. Minifiers write statements so. */
  effect(node: AnyNode, scope: Scope): void {
    const b: Builder = this.b;
    const later = (part: AnyNode) => (): void => this.effect(part, scope);
    b.at(node, scope, () => {
      if (node.type === "SequenceExpression")
        node.expressions.forEach((part) => this.effect(part, scope));
      else if (node.type === "ConditionalExpression")
        b.branch(this.test(node.test, scope), later(node.consequent), later(node.alternate));
      else if (node.type === "LogicalExpression" && node.operator !== "??") {
        const test = this.test(node.left, scope);
        b.branch(node.operator === "&&" ? test : make("not", test), later(node.right));
      } else if (node.type === "AssignmentExpression" || node.type === "UpdateExpression")
        this.assignment(node, scope, false);
      else this.value(node, scope);
    });
  }

  /** Lowers an expression of which only the truth is used. */
  test(node: AnyNode, scope: Scope): Expression {
    const b: Builder = this.b;
    if (node.type === "UnaryExpression" && node.operator === "!")
      return make("not", this.test(node.argument, scope));
    if (node.type !== "LogicalExpression" || node.operator === "??")
      return b.truth(this.value(node, scope));
    const left = this.test(node.left, scope);
    const right = (): Value => boolean(this.test(node.right, scope));
    const isAnd = node.operator === "&&";
    const settled = (): Value => boolean(!isAnd);
    const value = b.truth(
      b.at(node, scope, () =>
        isAnd ? this.choose(left, right, settled) : this.choose(left, settled, right),
      ),
    );
    if (value.op !== "select" || value.args[0] !== left) return value;
    return make(isAnd ? "both" : "either", left, value.args[isAnd ? 1 : 2]);
  }

  /** One of two values, of which only the chosen one is evaluated. */
  choose(test: Expression, first: () => Value, second: () => Value): Value {
    const b: Builder = this.b;
    const truth = truthOf(test);
    if (truth !== undefined) return truth ? first() : second();
    const arms = [first, second].map((arm) => {
      const entered = b.reachable;
      let value!: Value;
      const effects = b.apart(() => (value = arm()));
      const passes = b.reachable;
      b.reachable = entered;
      return { value, effects, passes };
    });
    const [{ value: x }, { value: y }] = arms;
    if (
      x.kind === "scalar" &&
      y.kind === "scalar" &&
      arms.every(({ effects }) => effects.length === 0)
    )
      return {
        kind: "scalar",
        type: commonType(x.type, y.type),
        value: make("select", test, x.value, y.value),
      };
    const result = new Slot(b, true);
    const [then, otherwise] = arms.map(({ value, effects, passes }) => (): void => {
      b.body.push(...effects);
      b.reachable &&= passes;
      if (passes) result.set(value);
    });
    b.branch(test, then, otherwise);
    return result.get();
  }

  private logical(operator: string, given: Value, right: () => Value): Value {
    const b: Builder = this.b;
    if (given.kind === "scalar" && isLogical(given.value) && operator !== "??") {
      const settled = (): Value => boolean(operator === "||");
      return operator === "&&"
        ? this.choose(given.value, right, settled)
        : this.choose(given.value, settled, right);
    }
    const left = b.held(given);
    const test = operator === "??" ? isNullish(left) : b.truth(left);
    return operator === "||"
      ? this.choose(test, () => left, right)
      : this.choose(test, right, () => left);
  }

  private lower(node: AnyNode, scope: Scope): Value {
    const b: Builder = this.b;
    const later = (part: AnyNode) => (): Value => this.value(part, scope);
    switch (node.type) {
      case "Literal":
        if (typeof node.value === "number") return number(node.value);
        if (typeof node.value === "boolean") return boolean(node.value);
        if (typeof node.value === "string" || node.raw === "null")
          return { kind: "text", value: node.value as string | null };
        return b.refuse(`it uses ${node.raw}`);
      case "Identifier":
      case "ThisExpression":
      case "MemberExpression":
        return this.reference(node, scope, false).get();
      case "BinaryExpression": {
        const [left, right] = b.inOrder([later(node.left), later(node.right)]);
        return binary(b, node.operator, left, right);
      }
      case "UnaryExpression":
        if (node.operator !== "void")
          return unary(b, node.operator, this.value(node.argument, scope));
        this.effect(node.argument, scope);
        return NOTHING;
      case "LogicalExpression":
        return this.logical(node.operator, this.value(node.left, scope), later(node.right));
      case "ConditionalExpression":
        return this.choose(
          this.test(node.test, scope),
          later(node.consequent),
          later(node.alternate),
        );
      case "SequenceExpression":
        node.expressions.slice(0, -1).forEach((part) => this.effect(part, scope));
        return this.value(node.expressions[node.expressions.length - 1], scope);
      case "AssignmentExpression":
      case "UpdateExpression":
        return this.assignment(node, scope, true);
      case "CallExpression":
      case "NewExpression":
        return this.call(node, scope);
      case "ArrowFunctionExpression":
      case "FunctionExpression":
        return this.closure(node, scope);
      case "ArrayExpression": {
        const slots = node.elements.map(
          (item, k) => [String(k), slotOf(b, item ? this.value(item, scope) : NOTHING)] as const,
        );
        return objectOf(b, new Map(slots), true);
      }
      case "ObjectExpression": {
        const slots = node.properties.map((item) => {
          if (item.type !== "Property" || item.kind !== "init")
            b.refuse("it uses a spread or a getter");
          return [
            this.keyOf(item.key, item.computed, scope),
            slotOf(b, this.value(item.value, scope)),
          ] as const;
        });
        return objectOf(b, new Map(slots), false);
      }
      default:
        return b.refuse(`it uses a ${wordsFor(node)}`);
    }
  }

  private keyOf(node: AnyNode, computed: boolean, scope: Scope): string {
    if (node.type === "Identifier" && !computed) return node.name;
    const key = this.value(node, scope);
    if (key.kind === "text") return String(key.value);
    return String(this.b.numeric(key).value ?? this.b.refuse("a key is known only at run time"));
  }

  private call(node: CallExpression | NewExpression, scope: Scope): Value {
    const b: Builder = this.b;
    const { callee, arguments: given } = node;
    // A minifier renames __name, which gives back the function that it is handed.
    const names =
      given.length === 2 && given[1].type === "Literal" && typeof given[1].value === "string";
    if (
      names &&
      callee.type === "Identifier" &&
      !scope.holder(callee.name) &&
      !scope.outside(callee, scope)
    ) {
      const inner = this.value(given[0], scope);
      if (inner.kind === "function" && (given[0].type === "Identifier" || "params" in given[0]))
        return inner;
    }
    let self: Value | undefined;
    let target = scope.outside(callee, scope);
    if (!target && callee.type === "MemberExpression") {
      self = this.value(callee.object, scope);
      target = this.member(self, this.key(callee, scope)).get();
    }
    target ??= this.value(callee, scope);
    if (target.kind !== "function") b.refuse("it calls something that is not a function");
    const makesArray =
      callee.type === "Identifier"
        ? /Array$/.test(callee.name) && !scope.holder(callee.name)
        : self?.kind === "array";
    if (node.type === "NewExpression" && !makesArray) b.refuse("it makes an object with `new`");
    return target.call(b.inOrder(given.map((arg) => () => this.value(arg, scope))), self);
  }

  private key({ property, computed }: MemberExpression, scope: Scope): Value {
    if (property.type === "PrivateIdentifier") this.b.refuse("it uses a private field");
    return computed
      ? this.value(property, scope)
      : { kind: "text", value: this.keyOf(property, false, scope) };
  }

  member(object: Value, key: Value): Reference {
    const b: Builder = this.b;
    if (key.kind === "text" && object.kind === "object") return object.property(String(key.value));
    if (key.kind === "text" && object.kind === "array")
      return fixed(b, arrayMember(b, object, String(key.value)), `"${key.value}" of an array`);
    if (object.kind !== "array" && object.kind !== "object")
      b.refuse("it reads a property of something that is not an object");
    if (key.kind !== "scalar" || key.type !== "number") b.refuse("an index is not a number");
    if (object.kind === "array") return elementAt(b, object, key.value);
    if (key.value.op === "constant") return object.property(String(key.value.value));
    if (!object.isList) b.refuse("a key is known only at run time");
    const entry = tableEntry(b, (name) => object.property(name).get(), key.value);
    return fixed(b, entry, "a plain array; use a typed array");
  }

  /** A name, a property or an element. One that is `held` stays the same whatever follows. */
  private reference(node: AnyNode, scope: Scope, held: boolean): Reference {
    const b: Builder = this.b;
    const listed = scope.outside(node, scope);
    if (listed) return fixed(b, listed, "an outside value; keep it in an object or an array");
    if (node.type === "MemberExpression") {
      const parts = b.inOrder([() => this.value(node.object, scope), () => this.key(node, scope)]);
      const [object, key] = held ? parts.map((part) => b.held(part)) : parts;
      return this.member(object, key);
    }
    const name = node.type === "Identifier" ? node.name : "this";
    const holder = scope.holder(name);
    if (holder)
      return holder.names.get(name) ?? b.refuse(`"${name}" is used before it is declared`);
    const unknown = `"${name}" comes from outside the function; list it, as in accelerate(fn, () => [${name}])`;
    return fixed(
      b,
      globalValue(b, name) ?? b.refuse(name === "console" ? "it writes to the console" : unknown),
      "a global",
    );
  }

  private assignment(
    node: AnyNode & { type: "AssignmentExpression" | "UpdateExpression" },
    scope: Scope,
    used: boolean,
  ): Value {
    const b: Builder = this.b;
    const store = (target: Reference, value: Value): Value => {
      const result = used ? b.held(value) : value;
      target.set(result);
      return result;
    };
    if (node.type === "UpdateExpression") {
      const target = this.reference(node.argument, scope, true);
      const old = b.numeric(target.get());
      const before = used && !node.prefix ? b.hold(make("number", old)) : undefined;
      const after = number(make(node.operator === "++" ? "add" : "sub", before ?? old, ONE));
      if (!before) return store(target, after);
      target.set(after);
      return number(before);
    }
    const right = (): Value => this.value(node.right, scope);
    if (node.left.type.endsWith("Pattern")) {
      const value = right();
      this.destructure(node.left, value, scope, (part, item) =>
        this.reference(part, scope, false).set(item),
      );
      return value;
    }
    const target = this.reference(node.left, scope, true);
    const operator = node.operator.slice(0, -1);
    if (operator === "") return store(target, right());
    if (/^(&&|\|\||\?\?)$/.test(operator)) {
      const replace = (): Value => {
        const value = b.held(right());
        target.set(value);
        return value;
      };
      return this.logical(operator, target.get(), replace);
    }
    const [old, change] = b.inOrder([() => target.get(), right]);
    return store(target, binary(b, operator, old, change));
  }

  /** Hands each name or property of a pattern its part of a value. */
  destructure(
    pattern: AnyNode,
    value: Value,
    scope: Scope,
    bind: (target: AnyNode, value: Value) => void,
  ): void {
    const b: Builder = this.b;
    const part = (inner: AnyNode, key: Value): void =>
      this.destructure(inner, b.held(this.member(value, key).get()), scope, bind);
    if (pattern.type === "AssignmentPattern") {
      const given = b.held(value);
      const variable = given.kind === "scalar" ? given.value.variable : undefined;
      const absent =
        given.kind === "scalar" && !(variable && b.given.has(variable)) ? isNullish(given) : ZERO;
      const chosen = this.choose(
        absent,
        () => this.value(pattern.right, scope),
        () => given,
      );
      this.destructure(pattern.left, chosen, scope, bind);
    } else if (pattern.type === "ArrayPattern") {
      if (value.kind === "object" && !value.isList) b.refuse("it takes an object apart as a list");
      pattern.elements.forEach((inner, k) => inner && part(inner, number(k)));
    } else if (pattern.type === "ObjectPattern") {
      for (const item of pattern.properties) {
        if (item.type !== "Property") b.refuse("it uses a rest element");
        part(item.value, { kind: "text", value: this.keyOf(item.key, item.computed, scope) });
      }
    } else if (pattern.type === "RestElement") b.refuse("it uses a rest element");
    else bind(pattern, value);
  }
}
