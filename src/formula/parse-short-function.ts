// Short functions of named values, read with the parser for text. It serves a family whose bundle
// has no room for a parser of all JavaScript.
import type { ParsedFunction } from "./parse-function.js";
import { parseText } from "./parse-text.js";
import { FormulaFault } from "./source.js";

const HEAD = /^(?:[\w$]+(?:\s+[\w$]+)?\s*)?\(\s*\{([\w$\s,:]*)\}\s*\)\s*(?:=>)?\s*/;
const COMMENTS = /\/\/.*|\/\*[^]*?\*\//g;
/** What text and JavaScript read differently. */
const AMBIGUOUS = /\^|\+\+|--|return[ \t\r]*\n|(?<![\w.$])0\d/;
/** A constant, up to the next one or to the end of its statement. */
const CONSTANT =
  /\s*(?:(?:const|let|var)\s|,)\s*([\w$]+)\s*=(?!=)([^;]*?)(?:;|(?=,\s*[\w$]+\s*=(?!=)))/y;
const RETURN = /\s*return\b([^;]*?);?\s*\}$/y;

const node = (type: string, parts: object): object => ({ type, start: 0, end: 0, ...parts });
const identifier = (name: string): object => node("Identifier", { name });

const tooLong = (): FormulaFault =>
  new FormulaFault(
    "here only a function like ({ x, k }) => { const a = ...; return ...; } is compiled.",
    0,
    "outside",
  );

function expression(text: string, at: number): object {
  try {
    return parseText(" ".repeat(at) + text);
  } catch (error) {
    throw error instanceof FormulaFault ? tooLong() : error;
  }
}

/** Constants, and then a return. */
function block(text: string, from: number): object {
  const body: object[] = [];
  for (let at = from; ; at = CONSTANT.lastIndex) {
    CONSTANT.lastIndex = RETURN.lastIndex = at;
    const constant = CONSTANT.exec(text);
    if (!constant) {
      const result = RETURN.exec(text)?.[1];
      if (result === undefined) throw tooLong();
      body.push(
        node("ReturnStatement", { argument: expression(result, text.indexOf(result, at)) }),
      );
      return node("BlockStatement", { body });
    }
    const init = expression(constant[2], text.indexOf("=", at) + 1);
    const declarations = [node("VariableDeclarator", { id: identifier(constant[1]), init })];
    body.push(node("VariableDeclaration", { kind: "const", declarations }));
  }
}

export function parseShortFunction(source: string): ParsedFunction {
  const text = source.replace(COMMENTS, (comment) => comment.replace(/./g, " "));
  const head = HEAD.exec(text);
  if (!head || text.startsWith("async") || AMBIGUOUS.test(text)) throw tooLong();
  const entries = head[1].split(",").flatMap((entry) => (entry.trim() ? [entry.split(":")] : []));
  const properties = entries.map(([key, local = key]) =>
    node("Property", { key: identifier(key.trim()), value: identifier(local.trim()) }),
  );
  const at = head[0].length;
  const tree = node("ArrowFunctionExpression", {
    params: [node("ObjectPattern", { properties })],
    body: text[at] === "{" ? block(text, at + 1) : expression(text.slice(at), at),
  });
  return { tree: tree as ParsedFunction["tree"], names: [entries.map(([key]) => key.trim())] };
}
