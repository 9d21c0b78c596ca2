// Captured values, as the tracer sees them. Numbers are constants, and helpers are traced in place.
import type { AnyNode } from "acorn";
import { mathFunctions } from "../graph/builtins.js";
import type { Graph } from "../graph/graph.js";
import { parseFunction } from "../parse/function.js";
import { pathOf, rootOf } from "../parse/outside.js";
import { FormulaFault } from "../parse/source.js";
import { type Copy, Helper } from "../snapshot.js";
import type { Tracer } from "./tracer.js";
import {
  type Callable,
  callableOf,
  capturedObjects,
  mathObject,
  outside,
  Scope,
  type Value,
} from "./values.js";

type Values = ReadonlyMap<string, Copy>;

export class CapturedValues {
  /**
   * Whether a helper took a value from its caller's list. The helper may come from another scope,
   * where that name means something else.
   */
  borrowed = false;
  private readonly converted = new Map<Copy, Value>();

  constructor(
    private readonly g: Graph,
    private readonly tracer: Tracer,
  ) {}

  /** The scope around a function: its own list, and then those of its callers. */
  scope(own: Values | undefined, callers: readonly Values[] = []): Scope {
    const lists = own ? [own, ...callers] : callers;
    return new Scope(undefined, false, (node, scope) => {
      const path = pathOf(node);
      const at = path ? lists.findIndex((list) => list.has(path)) : -1;
      if (!path || at < 0 || scope.holder(rootOf(path))) return undefined;
      this.borrowed ||= lists[at] !== own;
      const copy = lists[at].get(path);
      if (typeof copy === "symbol") throw outside(`"${path}" is too large, or not a number.`, node);
      return { value: this.value(copy, path, lists.slice(at)) };
    });
  }

  private value(copy: Copy, path: string, lists: readonly Values[], owner?: Value): Value {
    const { g, converted } = this;
    if (typeof copy === "number") return g.constant(copy);
    if (typeof copy === "boolean") return copy ? g.yes : g.no;
    if (typeof copy === "symbol") {
      return (_, at) => {
        throw outside(`"${path}" is too large, or not a number.`, at);
      };
    }
    if (typeof copy !== "object" || copy === null) return copy;
    if (copy === Math) return mathObject(g);
    if (copy instanceof Helper) return this.helper(copy, path, lists, owner);
    if (converted.has(copy)) return converted.get(copy);
    const value: Value = Array.isArray(copy) ? [] : new Map<string, Value>();
    converted.set(copy, value);
    for (const [key, item] of (copy as Values).entries()) {
      const member = this.value(item, `${path}.${key}`, lists, value);
      if (Array.isArray(value)) value.push(member);
      else value.set(key, member);
    }
    capturedObjects.add(Object.freeze(value));
    return value;
  }

  private helper(helper: Helper, path: string, lists: readonly Values[], owner: Value): Callable {
    const { original } = helper;
    const builtin =
      Reflect.get(Math, original.name) === original && mathFunctions.get(original.name);
    if (builtin) return callableOf(this.g, original.name, builtin);
    return (args: Value[], at: AnyNode) => {
      try {
        const { tree } = parseFunction(Function.prototype.toString.call(original));
        const scope = this.scope(helper.outside, lists);
        if (tree.type !== "ArrowFunctionExpression") scope.variables.set("this", owner);
        const call = this.tracer.closure(tree, scope);
        if (tree.id) scope.variables.set(tree.id.name, call);
        return call(args, at);
      } catch (error) {
        if (!(error instanceof FormulaFault)) throw error;
        // Its place is in the helper's source, and the message shows that of the formula.
        const lead = error.message.startsWith("in ") ? "" : `in ${path}, `;
        throw new FormulaFault(lead + error.message, at.start, error.kind);
      }
    };
  }
}
