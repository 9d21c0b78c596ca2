// Which names a piece of source declares and assigns.
import type { AnyNode } from "acorn";
import { descendants } from "../../formula/parse/function.js";
import { boundBy } from "../../formula/parse/tree.js";

export const isFunction = (node: AnyNode): boolean => "params" in node;

const assigned = new WeakMap<AnyNode, ReadonlySet<string>>();

/** The names that are assigned anywhere under a node, after their declarations. */
export function namesAssigned(root: AnyNode): ReadonlySet<string> {
  const targets = (node: AnyNode): string[] => {
    if (node.type === "UpdateExpression") return boundBy(node.argument);
    return node.type === "AssignmentExpression" || node.type === "ForOfStatement"
      ? boundBy(node.left)
      : [];
  };
  if (!assigned.has(root)) assigned.set(root, new Set(descendants(root).flatMap(targets)));
  return assigned.get(root) as ReadonlySet<string>;
}

/** The names that a statement declares, with `var` or else with `let` and `const`. */
export function namesDeclared(node: AnyNode | null | undefined, byVar: boolean): string[] {
  if (node?.type !== "VariableDeclaration" || (node.kind === "var") !== byVar) return [];
  return node.declarations.flatMap(({ id }) => boundBy(id));
}

/** The nodes of a function's body, without those of inner functions. */
export const ownNodes = (body: AnyNode): AnyNode[] => descendants(body, isFunction);
