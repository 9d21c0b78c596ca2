// The base of the tracer: the condition under which code runs, and the variables, entries and
// globals that it reads and writes.
import type { AnyNode, MemberExpression } from "acorn";
import { suggest } from "../../core/errors.js";
import { textConstants, textFunctions } from "../graph/builtins.js";
import type { Graph } from "../graph/graph.js";
import type { Node } from "../graph/node.js";
import { FormulaFault, MAX_NESTING } from "../parse/source.js";
import {
  asWhole,
  callableOf,
  entryOf,
  isNode,
  type Language,
  mathObject,
  merge,
  mistake,
  outside,
  requireWritable,
  type Scope,
  type Value,
} from "./values.js";

const MAX_WORK = 3_000_000;

/** A construct's name as words: "SwitchStatement" is "switch statement". */
export const unsupported = (node: AnyNode): FormulaFault =>
  outside(
    `it has a construct that is not compiled: ${node.type.replace(/\B[A-Z]/g, " $&").toLowerCase()}.`,
    node,
  );

/** Somewhere that can be assigned to. */
interface Place {
  get(): Value;
  set(value: Value): void;
}

export abstract class PlaceTracer {
  /** The condition under which the code being traced runs. */
  protected active: Node;
  private readonly globals = new Map<string, Value>();
  private work = 0;
  private depth = 0;

  constructor(
    protected readonly g: Graph,
    /** Text knows `sin` and `pi` by themselves; in a function such names would be closures. */
    protected readonly isText: boolean,
    private readonly language?: Language,
  ) {
    this.active = g.yes;
  }

  abstract evaluate(node: AnyNode, scope: Scope): Value;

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

  protected global(name: string, scope: Scope, at: AnyNode): Value {
    const { g, isText } = this;
    const [constant, builtin] = isText ? [textConstants.get(name), textFunctions.get(name)] : [];
    if (constant !== undefined) return g.constant(constant);
    if (builtin) return callableOf(g, name, builtin);
    const value =
      this.globals.get(name) ?? (name === "Math" ? mathObject(g) : this.language?.global(g, name));
    if (value) this.globals.set(name, value);
    if (value || (name === "undefined" && !isText)) return value;
    if (!isText) throw outside(`it uses "${name}" from outside the function.`, at);
    const known = [...scope.names, "pi", ...textFunctions.keys(), "sum"];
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
        requireWritable(object, node);
        object.set(name, merge(this.g, this.active, value, object.get(name)));
      },
    });
    const captured = node.type === "MemberExpression" && scope.captured?.(node, scope);
    if (captured) {
      return {
        get: () => captured.value,
        set: () => {
          throw outside("it changes a value outside the function.", node);
        },
      };
    }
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
        requireWritable(array, node);
        array[index] = merge(this.g, this.active, value, array[index]);
      },
    };
  }
}
