// Captured values, as the tracer sees them. Numbers are constants, and helpers are traced in place.
import type { AnyNode } from "acorn";
import { mathFunctions } from "../graph/builtins.js";
import type { Graph } from "../graph/graph.js";
import { parseFunction } from "../parse/function.js";
import { pathOf, rootOf } from "../parse/outside.js";
import { FormulaFault } from "../parse/source.js";
import { MINIFIED_LENGTH } from "../signature.js";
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
   * Whether the meaning of a name was guessed, as when a helper takes a value from its caller's
   * list. The helper may come from another scope, where that name means something else.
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
      const renamed = this.unnamed(node, scope, lists);
      if (renamed) return renamed;
      const written = pathOf(node);
      if (!written || scope.holder(rootOf(written))) return undefined;
      let [path, at] = [written, lists.findIndex((list) => list.has(written))];
      // A module's helper says `k` for what an importer's list calls `lib.k`.
      for (let i = own ? 1 : 0; at < 0 && node.type === "Identifier" && i < lists.length; i++) {
        const imported = [...lists[i].keys()].find((key) => key.endsWith(`.${written}`));
        if (imported) [path, at] = [imported, i];
      }
      if (at < 0) return undefined;
      this.borrowed ||= lists[at] !== own;
      const copy = lists[at].get(path);
      if (typeof copy === "symbol") throw outside(`"${path}" is too large, or not a number.`, node);
      return { value: this.value(copy, path, lists.slice(at)) };
    });
  }

  /** esbuild keeps the name of an inner function by `__name(f, "f")`, and may minify `__name` itself. */
  private unnamed(
    node: AnyNode,
    scope: Scope,
    lists: readonly Values[],
  ): { value: Value } | undefined {
    if (node.type !== "CallExpression" || node.callee.type !== "Identifier") return undefined;
    const [inner, label, ...rest] = node.arguments;
    const { name } = node.callee;
    if (label?.type !== "Literal" || typeof label.value !== "string" || rest.length > 0)
      return undefined;
    if (name.length > MINIFIED_LENGTH || scope.holder(name) || lists.some((list) => list.has(name)))
      return undefined;
    const isFunction =
      "params" in inner ||
      (inner.type === "Identifier" &&
        typeof scope.holder(inner.name)?.get(inner.name) === "function");
    if (!isFunction) return undefined;
    this.borrowed = true;
    return { value: this.tracer.evaluate(inner, scope) };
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
