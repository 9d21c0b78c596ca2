// What the visitor types beside a formula: numbers, and lists of named values.
import { PhaseflowError } from "phaseflow";
import { compile } from "phaseflow/formula";
import { FieldError } from "../entry.js";

const NAME = /^[\p{L}_][\p{L}\d_]*$/u;

/** A number, or a formula without variables such as pi/2. */
export function readNumber(path: string, text: string): number {
  const typed = text.trim();
  if (/^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(typed)) {
    throw new FieldError(
      path,
      `"${typed}" could mean two numbers. Write ${typed.replaceAll(",", "")}, or use a decimal point.`,
    );
  }
  let value = NaN;
  try {
    [value] = compile(/^[-+]?\d*,\d+$/.test(typed) ? typed.replace(",", ".") : typed).evaluate({});
  } catch (error) {
    if (!(error instanceof PhaseflowError)) throw error;
  }
  if (Number.isFinite(value)) return value;
  throw new FieldError(path, `Write a number, such as 0.5 or pi/2; got "${typed}".`);
}

/** The parts between commas and semicolons that are not inside brackets. */
export function parts(text: string): string[] {
  const found = [""];
  let depth = 0;
  for (const character of text) {
    depth += Number("([".includes(character)) - Number(")]".includes(character));
    if (depth === 0 && ",;".includes(character)) found.push("");
    else found[found.length - 1] += character;
  }
  return found.map((part) => part.trim()).filter(Boolean);
}

/** Reads "x = 0, y = pi/2" as names with their texts. `example` shows the form in a message. */
export function readPairs(
  path: string,
  text: string,
  example = "name = number",
): [string, string][] {
  const pairs = parts(text).map((part): [string, string] => {
    const [, left = "", value = ""] = /^([^=]*)=(.*)$/s.exec(part) ?? [];
    const name = left.trim().replace(/['′]$/, "");
    if (value.trim() === "")
      throw new FieldError(path, `Write ${example}, with commas between; got "${part}".`);
    if (!NAME.test(name) || name in Object.prototype)
      throw new FieldError(
        path,
        `"${name}" cannot be a name. Start with a letter, and use letters and digits.`,
      );
    if (name === "t") throw new FieldError(path, '"t" is the time, so choose another name.');
    return [name, value.trim()];
  });
  const twice = pairs.find(([name], i) => pairs.findIndex(([other]) => other === name) !== i);
  if (twice) throw new FieldError(path, `"${twice[0]}" comes twice.`);
  return pairs;
}

export const readValues = (path: string, text: string): Record<string, number> =>
  Object.fromEntries(readPairs(path, text).map(([name, value]) => [name, readNumber(path, value)]));

/** The names in a list of values, as far as it can be read. */
export const namesIn = (text: string): string[] =>
  parts(text)
    .map((part) => part.split("=")[0].trim())
    .filter((name) => NAME.test(name));
