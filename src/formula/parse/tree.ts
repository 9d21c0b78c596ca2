// Walks over a syntax tree.
import type { AnyNode } from "acorn";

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

/** The names that a pattern binds. */
export function boundBy(pattern: AnyNode | null | undefined): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "AssignmentPattern":
      return boundBy(pattern.left);
    case "RestElement":
      return boundBy(pattern.argument);
    case "Property":
      return boundBy(pattern.value);
    case "ArrayPattern":
      return pattern.elements.flatMap(boundBy);
    case "ObjectPattern":
      return pattern.properties.flatMap(boundBy);
    default:
      return [];
  }
}

/** The identifiers among `nodes` that are variables: not the names of members, keys or labels. */
export function variablesAmong(nodes: readonly AnyNode[]): Extract<AnyNode, { name: string }>[] {
  const others = new Set<AnyNode>();
  for (const node of nodes) {
    if ("label" in node && node.label) others.add(node.label);
    if (node.type === "Property" && !node.computed && !node.shorthand) others.add(node.key);
    if (node.type === "MemberExpression" && !node.computed) others.add(node.property);
  }
  return nodes.flatMap((node) => (node.type === "Identifier" && !others.has(node) ? [node] : []));
}
