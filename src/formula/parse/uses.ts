// What a function does with each of its arguments. Minifiers keep all of this but the `name`.
import type { AnyNode } from "acorn";
import { boundBy, descendants, variablesAmong } from "./tree.js";

export interface ArgumentUse {
  /** Where it is declared in the source. */
  readonly at: number;
  /** Left out for a pattern. */
  readonly name?: string;
  /** The names read from it, if it is an object of named values: `({ x }) => x` or `(s) => s.x`. */
  readonly keys?: readonly string[];
  /** Whether nothing is done with it but to read those names. */
  readonly onlyKeys: boolean;
  /** Whether it is taken apart as the function is entered, so that the function never holds it. */
  readonly destructured: boolean;
  /** Whether the function needs it: it is used, and has no default. */
  readonly needed: boolean;
  /** Whether it goes into arithmetic or has numbered entries, so that it cannot be an object. */
  readonly numeric: boolean;
  /** Whether its entries are assigned to. */
  readonly written: boolean;
  /** Whether it gathers all the arguments that are left. */
  readonly rest?: boolean;
}

const ARITHMETIC = /^([-+*/%<>]|\*\*|[<>]=)$/;

function nameOf(key: AnyNode, computed: boolean): string[] {
  if (key.type === "Identifier" && !computed) return [key.name];
  return key.type === "Literal" && typeof key.value === "string" ? [key.value] : [];
}

/** The keys of a pattern, and whether it takes no others. */
function keysOf(pattern: AnyNode): { keys: string[]; closed: boolean } {
  if (pattern.type !== "ObjectPattern") return { keys: [], closed: false };
  const keys = pattern.properties.flatMap((p) =>
    p.type === "Property" ? nameOf(p.key, p.computed) : [],
  );
  return { keys, closed: keys.length === pattern.properties.length };
}

/** Whether an inner function or block uses the same name for something else. */
function hides(node: AnyNode, name: string): boolean {
  const declares = (pattern: AnyNode): boolean => boundBy(pattern).includes(name);
  if ("params" in node) return node.params.some(declares);
  let parts: readonly (AnyNode | null | undefined)[] = [];
  if (node.type === "BlockStatement") parts = node.body;
  if (node.type === "ForOfStatement") parts = [node.left];
  if (node.type === "ForStatement") parts = [node.init];
  return parts.some(
    (part) =>
      part?.type === "VariableDeclaration" &&
      part.kind !== "var" &&
      part.declarations.some(({ id }) => declares(id)),
  );
}

/** The expressions that a node treats as numbers. */
function operands(node: AnyNode): readonly AnyNode[] {
  if (node.type === "BinaryExpression" && ARITHMETIC.test(node.operator))
    return [node.left, node.right];
  if (node.type === "UnaryExpression" && ARITHMETIC.test(node.operator)) return [node.argument];
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return [];
  const { object } = node.callee;
  return object.type === "Identifier" && object.name === "Math" ? node.arguments : [];
}

/** The arrays whose entries a node changes. */
function changed(node: AnyNode): readonly AnyNode[] {
  if (node.type === "CallExpression" && node.callee.type === "MemberExpression") {
    const [method] = nameOf(node.callee.property, node.callee.computed);
    return method === "fill" || method === "set" ? [node.callee.object] : [];
  }
  if (node.type !== "AssignmentExpression") return [];
  const targets = node.left.type === "ArrayPattern" ? node.left.elements : [node.left];
  return targets.flatMap((to) => (to?.type === "MemberExpression" && to.computed ? to.object : []));
}

const isMethod = (name: string): boolean =>
  name in [] || name in Float64Array.prototype || name in Number.prototype;

function useOfName(name: string, at: number, body: AnyNode): ArgumentUse {
  const nodes = descendants(body, (node) => hides(node, name));
  const mentions = new Set<AnyNode | null | undefined>(
    variablesAmong(nodes).filter((node) => node.name === name),
  );
  const isIt = (node: AnyNode | null | undefined): boolean => mentions.has(node);
  const keys = new Set<string>();
  let [keyed, numeric, written] = [0, false, false];
  for (const node of nodes) {
    numeric ||= operands(node).some(isIt);
    written ||= changed(node).some(isIt);
    let read = { keys: [] as string[], closed: false };
    if (node.type === "VariableDeclarator" && isIt(node.init)) read = keysOf(node.id);
    if (node.type === "MemberExpression" && isIt(node.object)) {
      const [key] = nameOf(node.property, node.computed);
      if (key !== undefined && !isMethod(key)) read = { keys: [key], closed: true };
      numeric ||= node.property.type === "Literal" && typeof node.property.value === "number";
    }
    for (const key of read.keys) keys.add(key);
    keyed += Number(read.closed);
  }
  return {
    at,
    name,
    keys: keys.size > 0 ? [...keys] : undefined,
    onlyKeys: keyed === mentions.size,
    destructured: false,
    needed: mentions.size > 0,
    numeric,
    written,
  };
}

export function useOf(param: AnyNode, body: AnyNode): ArgumentUse {
  if (param.type === "AssignmentPattern") return { ...useOf(param.left, body), needed: false };
  if (param.type === "Identifier") return useOfName(param.name, param.start, body);
  const { keys, closed } = keysOf(param);
  return {
    at: param.start,
    keys: param.type === "ObjectPattern" ? keys : undefined,
    onlyKeys: closed,
    destructured: true,
    needed: param.type !== "RestElement",
    numeric: param.type === "ArrayPattern",
    written: false,
    rest: param.type === "RestElement",
  };
}

/** Whether a function's own body ever gives a value. */
export const givesValue = (body: AnyNode): boolean =>
  body.type !== "BlockStatement" ||
  descendants(body, (node) => "params" in node).some(
    (node) => node.type === "ReturnStatement" && node.argument,
  );
