import { type AnyNode, type Function as FunctionNode, parseExpressionAt } from "acorn";
import { recent } from "../../core/recent.js";
import { javascript } from "../trace/javascript.js";
import type { Language } from "../trace/values.js";
import { FormulaFault } from "./source.js";

export interface ParsedFunction {
  readonly tree: FunctionNode;
  /** For each argument, the names read from it if it is an object of named values. */
  readonly names: readonly (readonly string[] | undefined)[];
  readonly language?: Language;
}

/** Every node of a syntax tree, but those below a node at which it `stops`. */
export function descendants(root: AnyNode, stops?: (node: AnyNode) => boolean): AnyNode[] {
  const nodes = [root];
  for (const node of nodes) {
    if (stops?.(node)) continue;
    for (const child of Object.values(node).flat() as unknown[]) {
      if (typeof (child as AnyNode | null)?.type === "string") nodes.push(child as AnyNode);
    }
  }
  return nodes;
}

function parse(text: string): AnyNode | undefined {
  try {
    return parseExpressionAt(text, 0, { ecmaVersion: "latest", checkPrivateFields: false });
  } catch {
    return undefined;
  }
}

function nameOf(key: AnyNode, computed: boolean): string[] {
  if (key.type === "Identifier" && !computed) return [key.name];
  return key.type === "Literal" && typeof key.value === "string" ? [key.value] : [];
}

const keysOf = (pattern: AnyNode): string[] =>
  pattern.type === "ObjectPattern"
    ? pattern.properties.flatMap((p) => (p.type === "Property" ? nameOf(p.key, p.computed) : []))
    : [];

/** `({ x }) => x` and `(s) => s.x` take named values. Minifiers keep such keys, never arguments' names. */
function namesTaken(param: AnyNode, body: AnyNode): string[] | undefined {
  if (param.type === "AssignmentPattern") return namesTaken(param.left, body);
  if (param.type === "ObjectPattern") return keysOf(param);
  if (param.type !== "Identifier") return undefined;
  const isParam = (node?: AnyNode | null): boolean =>
    node?.type === "Identifier" && node.name === param.name;
  const declares = (pattern: AnyNode): boolean =>
    pattern.type === "ObjectPattern"
      ? pattern.properties.some((p) => declares(p.type === "Property" ? p.value : p))
      : descendants(pattern).some(isParam);
  // An inner function or block may use the same name for something else.
  const hides = (node: AnyNode): boolean => {
    if ("params" in node) return node.params.some(declares);
    const parts =
      node.type === "BlockStatement"
        ? node.body
        : node.type === "ForOfStatement"
          ? [node.left]
          : [];
    return parts.some(
      (part) =>
        part.type === "VariableDeclaration" &&
        part.kind !== "var" &&
        part.declarations.some(({ id }) => declares(id)),
    );
  };
  const names = descendants(body, hides).flatMap((node) => {
    if (node.type === "VariableDeclarator" && isParam(node.init)) return keysOf(node.id);
    if (node.type !== "MemberExpression" || !isParam(node.object)) return [];
    return nameOf(node.property, node.computed).filter(
      (name) => !(name in [] || name in Float64Array.prototype || name in Number.prototype),
    );
  });
  return names.length > 0 ? [...new Set(names)] : undefined;
}

const parsed = recent<ParsedFunction>(256);

/** Parses the source of an arrow, a function or a method. The tree is shared: never change it. */
export const parseFunction = (text: string): ParsedFunction => parsed(text, () => parseAnew(text));

function parseAnew(text: string): ParsedFunction {
  let tree = /^(async\b|function\b|\(|[\w$]+\s*=>)/.test(text) ? parse(text) : undefined;
  const method = tree ? undefined : parse(`{${text}}`);
  if (method?.type === "ObjectExpression" && method.properties[0]?.type === "Property") {
    tree = method.properties[0].value;
  }
  if (tree?.type !== "ArrowFunctionExpression" && tree?.type !== "FunctionExpression") {
    throw new FormulaFault(
      "its source cannot be read, as with a bound or built-in function.",
      0,
      "outside",
    );
  }
  const { params, body } = tree;
  return { tree, names: params.map((param) => namesTaken(param, body)), language: javascript };
}
