import { type AnyNode, type Function as FunctionNode, parseExpressionAt } from "acorn";
import { FormulaFault } from "./source.js";

export interface ParsedFunction {
  readonly tree: FunctionNode;
  /** The names it reads from one object of named values; undefined if it takes arguments in order. */
  readonly names: readonly string[] | undefined;
}

/** Every node of a syntax tree. */
export function descendants(root: AnyNode): AnyNode[] {
  const nodes = [root];
  for (const node of nodes) {
    for (const child of Object.values(node).flat() as unknown[]) {
      if (typeof (child as AnyNode | null)?.type === "string") nodes.push(child as AnyNode);
    }
  }
  return nodes;
}

function parse(text: string): AnyNode | undefined {
  try {
    return parseExpressionAt(text, 0, { ecmaVersion: "latest" });
  } catch {
    return undefined;
  }
}

const keysOf = (pattern: AnyNode): string[] =>
  pattern.type === "ObjectPattern"
    ? pattern.properties.flatMap((p) =>
        p.type === "Property" && p.key.type === "Identifier" ? [p.key.name] : [],
      )
    : [];

/** `({ x }) => x` and `(s) => s.x` take named values. Minifiers keep such keys, never arguments' names. */
function namesTaken(tree: FunctionNode): string[] | undefined {
  const [first] = tree.params;
  if (first?.type === "ObjectPattern") return keysOf(first);
  if (first?.type !== "Identifier" || tree.params.length > 1) return undefined;
  const isFirst = (node?: AnyNode | null): boolean =>
    node?.type === "Identifier" && node.name === first.name;
  const nodes = descendants(tree.body);
  // An inner function may use the same name for something else.
  if (nodes.some((node) => "params" in node && node.params.some(isFirst))) return undefined;
  const names = nodes.flatMap((node) => {
    if (node.type === "VariableDeclarator" && isFirst(node.init)) return keysOf(node.id);
    if (node.type !== "MemberExpression" || node.computed || !isFirst(node.object)) return [];
    const { name } = node.property as { name: string };
    return name in [] || name in Float64Array.prototype || name in Number.prototype ? [] : [name];
  });
  return names.length > 0 ? [...new Set(names)] : undefined;
}

/** Parses the source of an arrow, a function or a method. */
export function parseFunction(text: string): ParsedFunction {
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
  return { tree, names: namesTaken(tree) };
}
