// The line that turns a callback into compiled code, ready to be pasted.
import type { AnyNode, Function as FunctionNode } from "acorn";
import { type AnyFunction, captureOf } from "../../core/capture.js";
import type { ParsedFunction } from "./function.js";
import { outsidePaths, pathOf } from "./outside.js";
import type { FormulaFault } from "./source.js";
import { boundBy, descendants, variablesAmong } from "./tree.js";

/** A longer function is not quoted. */
const MAX_QUOTED = 160;

/** What module transforms call the namespace of an import. */
const NAMESPACES = String.raw`(?:__vi\w*_import_\d+__|import_\w+|\w+__WEBPACK_IMPORTED_MODULE_\d+__)`;
const NAMESPACE = new RegExp(`^${NAMESPACES}$`);
const IMPORTED = new RegExp(String.raw`\(0,\s*${NAMESPACES}\.(\w+)\)|\b${NAMESPACES}\.(\w+)`, "g");
const PROVIDED =
  /^(Math|Number|Array|Object|\w+Array|\w*Error|Date|console|Infinity|NaN|undefined|isNaN|isFinite|arguments|__name\d*|__pow\d*|cov_\w+)$/;

/** What belongs in a function's list, as its author would write it. */
function namesToCapture(tree: FunctionNode): string[] {
  const nodes = descendants(tree as AnyNode).sort((a, b) => a.start - b.start);
  const declared = new Set<string>();
  const members = new Map<AnyNode, string>();
  const variables = new Set<AnyNode>(variablesAmong(nodes));
  for (const node of nodes) {
    const patterns = [...("params" in node ? node.params : []), "id" in node ? node.id : undefined];
    for (const name of patterns.flatMap(boundBy)) declared.add(name);
    if (node.type === "CatchClause") for (const name of boundBy(node.param)) declared.add(name);
    if (node.type === "MemberExpression") members.set(node.object, pathOf(node) ?? "");
  }
  const names = nodes.flatMap((node) => {
    if (node.type === "ThisExpression") return [members.get(node) || "this"];
    if (node.type !== "Identifier" || !variables.has(node) || declared.has(node.name)) return [];
    if (PROVIDED.test(node.name)) return [];
    return [(NAMESPACE.test(node.name) && members.get(node)?.split(".")[1]) || node.name];
  });
  return [...new Set(names)];
}

/** A sentence with the call of `capture` that mends a fault, or nothing if none would. */
export function captureAdvice(
  f: AnyFunction,
  text: string,
  { tree }: ParsedFunction,
  { message }: FormulaFault,
): string {
  const missing = /"([^"]+)" from outside/.exec(message)?.[1];
  if (!missing) return "";
  const found = message.startsWith("in ") ? [missing] : namesToCapture(tree);
  if (!found.some((name) => name.startsWith(missing)) && !NAMESPACE.test(missing)) return "";
  const { list, original = f } = captureOf(f) ?? {};
  const listed = list ? outsidePaths("capture", list).filter(Boolean) : [];
  const isExpression = tree.type === "ArrowFunctionExpression" || text.startsWith("function");
  const isQuoted = isExpression && text.length <= MAX_QUOTED && !text.includes("\n");
  const names = [...new Set([...listed, ...found])].join(", ");
  const call = `capture(${isQuoted ? text : original.name || "fn"}, () => [${names}])`;
  return ` To compile it, write ${call.replace(IMPORTED, "$1$2")}, with capture from "phaseflow".`;
}
