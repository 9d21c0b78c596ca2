import { type AnyNode, type Function as FunctionNode, parseExpressionAt } from "acorn";
import { recent } from "../../core/recent.js";
import { javascript } from "../trace/javascript.js";
import type { Language } from "../trace/values.js";
import { FormulaFault } from "./source.js";
import { type ArgumentUse, givesValue, useOf } from "./uses.js";

// The compiler of whole functions walks its trees with this too.
export { descendants } from "./tree.js";

export interface ParsedFunction {
  readonly tree: FunctionNode;
  readonly uses: readonly ArgumentUse[];
  /** False for a body that has no `return` of a value. */
  readonly givesValue: boolean;
  readonly language?: Language;
}

function parse(text: string): AnyNode | undefined {
  try {
    return parseExpressionAt(text, 0, { ecmaVersion: "latest", checkPrivateFields: false });
  } catch {
    return undefined;
  }
}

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
  const uses = params.map((param) => useOf(param, body));
  return { tree, uses, givesValue: givesValue(body), language: javascript };
}

const parsed = recent<ParsedFunction>(256);

/** Parses the source of an arrow, a function or a method. The tree is shared: never change it. */
export const parseFunction = (text: string): ParsedFunction => parsed(text, () => parseAnew(text));
