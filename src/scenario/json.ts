// JSON as people write it, and as exactly as we need to write it.
import { printParseErrorCode, visit } from "jsonc-parser";
import { PhaseflowError } from "../core/errors.js";
import { isArrayLike } from "../core/options.js";
import { decodeText, type FileContents } from "../core/text.js";

const MAX_DEPTH = 64;
const ITEMS_IN_A_PIECE = 4096;

/** Reads JSON that may have comments and trailing commas, in UTF-8 or UTF-16. */
export function parseJson(where: string, contents: FileContents): unknown {
  // An editor on DOS may end the file with a Ctrl-Z.
  const text = decodeText(where, contents).replace(/\p{Cc}$/u, "");
  const refuse = (line: number, column: number, why: string): never => {
    throw new PhaseflowError(
      "BAD_FILE",
      `${where}: line ${line + 1}, column ${column + 1}: ${why}.`,
      { line: line + 1, column: column + 1 },
    );
  };
  const root: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [root];
  let key = "";
  const add = (value: unknown): void => {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    else parent[key] = value;
  };
  const begin =
    (make: () => (typeof open)[number]) =>
    (_: number, __: number, line: number, column: number) => {
      const value = make();
      add(value);
      if (open.push(value) > MAX_DEPTH)
        refuse(line, column, `the nesting is deeper than ${MAX_DEPTH}`);
    };
  visit(
    text,
    {
      onObjectBegin: begin(() => ({})),
      onArrayBegin: begin(() => []),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onLiteralValue: add,
      onObjectProperty: (name, _, __, line, column) => {
        if (name === "__proto__") refuse(line, column, 'the key "__proto__" is not allowed');
        if (Object.hasOwn(open[open.length - 1], name))
          refuse(line, column, `the key ${JSON.stringify(name.slice(0, 64))} is given twice`);
        key = name;
      },
      onError: (code, offset, length, line, column) => {
        const why = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase();
        const found = length
          ? `at ${JSON.stringify(text.slice(offset, offset + Math.min(length, 30)))}`
          : "at the end of the text";
        refuse(line, column, `this is not JSON: ${why} ${found}`);
      },
    },
    { allowTrailingComma: true },
  );
  return root[0];
}

/** JSON with typed arrays as plain ones, that reads back to the same doubles, -0 and infinities too. */
export function toJson(value: unknown): string {
  if (typeof value === "number") {
    if (Number.isFinite(value)) return Object.is(value, -0) ? "-0" : String(value);
    return Number.isNaN(value) ? "null" : `${value < 0 ? "-" : ""}1e999`;
  }
  if (isArrayLike(value)) {
    if (value.length > ITEMS_IN_A_PIECE) return [...jsonPieces(value)].join("");
    return `[${Array.from(value, toJson).join(",")}]`;
  }
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  const entries = Object.entries(value).filter(([, entry]) => entry !== undefined);
  return `{${entries.map(([key, entry]) => `${JSON.stringify(key)}:${toJson(entry)}`).join(",")}}`;
}

/** The text of `toJson`, with long arrays in pieces, so that it need not fit in a string. */
export function* jsonPieces(value: unknown): Generator<string> {
  if (isArrayLike(value)) {
    const items = value as unknown[];
    for (let at = 0; at < items.length; at += ITEMS_IN_A_PIECE)
      yield (at ? "," : "[") + toJson(items.slice(at, at + ITEMS_IN_A_PIECE)).slice(1, -1);
    yield items.length > 0 ? "]" : "[]";
  } else if (typeof value === "object" && value !== null) {
    const entries = Object.entries(value).filter(([, entry]) => entry !== undefined);
    for (const [k, [key, entry]] of entries.entries()) {
      yield `${k ? "," : "{"}${JSON.stringify(key)}:`;
      yield* jsonPieces(entry);
    }
    yield entries.length > 0 ? "}" : "{}";
  } else yield toJson(value);
}
