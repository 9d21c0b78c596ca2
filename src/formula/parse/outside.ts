// What a function uses from outside itself. A value is known by its path, the expression that names
// it, such as `k`, `this.k` or `lib.k`. A bundler rewrites that alike in the function and in its list.
import type { AnyNode } from "acorn";
import type { OutsideList } from "../../core/capture.js";
import { invalid } from "../../core/errors.js";
import { recent } from "../../core/recent.js";
import { parseFunction } from "./function.js";
import { FormulaFault } from "./source.js";

/** The path of an expression, if it is one. `lib["k"]` and `(0, lib.k)` are both `lib.k`. */
export function pathOf(node: AnyNode): string | undefined {
  const extended = (base: AnyNode, ending: string): string | undefined => {
    const path = pathOf(base);
    return path && path + ending;
  };
  switch (node.type) {
    case "Identifier":
      return node.name;
    case "ThisExpression":
      return "this";
    case "ChainExpression":
      return pathOf(node.expression);
    case "SequenceExpression": {
      const [first, second] = node.expressions;
      return node.expressions.length === 2 && first.type === "Literal" ? pathOf(second) : undefined;
    }
    case "MemberExpression": {
      const { object, property, computed } = node;
      if (property.type === "PrivateIdentifier") return extended(object, `.#${property.name}`);
      if (property.type === "Literal") return extended(object, `.${String(property.value)}`);
      return property.type === "Identifier" && !computed
        ? extended(object, `.${property.name}`)
        : undefined;
    }
    case "CallExpression":
      // webpack reads a default import as `lib_default()`, and may wrap a callee in `Object(...)`.
      if (node.arguments.length === 0) return extended(node.callee, "()");
      return node.arguments.length === 1 && pathOf(node.callee) === "Object"
        ? pathOf(node.arguments[0])
        : undefined;
    default:
      return undefined;
  }
}

/** The variable that a path starts from. A local of this name hides the outside value. */
export const rootOf = (path: string): string => path.split(/[.(]/, 1)[0];

function parseList(where: string, text: string): (string | undefined)[] {
  let result: AnyNode | null | undefined;
  try {
    result = parseFunction(text).tree.body;
  } catch (error) {
    if (!(error instanceof FormulaFault)) throw error;
  }
  // A coverage tool puts its counters before the array.
  if (result?.type === "BlockStatement") result = result.body.at(-1);
  if (result?.type === "ReturnStatement") result = result.argument;
  if (result?.type === "SequenceExpression") result = result.expressions.at(-1);
  if (
    result?.type !== "ArrayExpression" ||
    result.elements.some((item) => item?.type === "SpreadElement")
  ) {
    throw invalid(
      where,
      "the list of outside values must name each one, as in () => [k, helper], with no spread.",
    );
  }
  return result.elements.map((item) => (item ? pathOf(item) : undefined));
}

const lists = recent<readonly (string | undefined)[]>(256);

/** The path of each entry of a list. An entry that a minifier has turned into its value has none. */
export function outsidePaths(where: string, list: OutsideList): readonly (string | undefined)[] {
  const text = Function.prototype.toString.call(list);
  return lists(text, () => parseList(where, text));
}

/** The present values of a list, by their paths. */
export function readOutside(where: string, list: OutsideList): Map<string, unknown> {
  const paths = outsidePaths(where, list);
  const values = list();
  const found = new Map<string, unknown>();
  paths.forEach((path, i) => path && found.set(path, values[i]));
  return found;
}
