// The rows between $$SOE and $$EOE, as numbers by column name.
import { PhaseflowError, show } from "../../core/errors.js";
import { field } from "./header.js";

export interface Row {
  /** Where it starts in the file, from 1. */
  readonly line: number;
  readonly jd: number;
  readonly values: ReadonlyMap<string, string>;
}

export const badFile = (message: string, line?: number): PhaseflowError =>
  new PhaseflowError(
    "BAD_FILE",
    `readHorizons: ${line ? `line ${line}: ` : ""}${message}`,
    line ? { line } : {},
  );

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)([ED][-+]?\d+)?$/i;

export function toNumber(text: string, name: string, line: number): number {
  const value = NUMBER.test(text) ? Number(text.replace(/d/i, "e")) : NaN;
  if (!Number.isFinite(value)) throw badFile(`${name} is ${show(text)}, not a number.`, line);
  return value;
}

const POSITION = ["X", "Y", "Z"];
const VELOCITY = ["VX", "VY", "VZ"];
const RANGE = ["LT", "RG", "RR"];
const ELEMENTS = ["EC", "QR", "IN", "OM", "W", "TP", "N", "MA", "TA", "A", "AD", "PR"];
const BY_FORMAT: Readonly<Record<number, readonly string[]>> = {
  1: POSITION,
  2: [...POSITION, ...VELOCITY],
  3: [...POSITION, ...VELOCITY, ...RANGE],
  4: [...POSITION, ...RANGE],
  5: VELOCITY,
  6: RANGE,
  10: ELEMENTS,
};
const FORMAT_BY_COUNT: Readonly<Record<number, number>> = { 3: 1, 6: 2, 9: 3, 12: 10 };

/** A spreadsheet may have quoted the cells, or changed to semicolons with decimal commas. */
function cellsOf(line: string): string[] {
  const separated = line.includes(";") ? line.replaceAll(",", ".") : line;
  return separated
    .split(/[,;]/)
    .map((cell) => cell.replaceAll('"', "").trim())
    .filter(Boolean);
}

/** A calendar date, with the time scale and any remark in brackets. */
const DATE =
  /=? ?(A\.D\. ?|B\.C\. ?| )\d+-\w+-\d+( \d+:[\d:.]+)?( \(?(TDB|TT|CT|UT[C1]?)\)?)?( \[.*\])?/i;

const wordsOf = (text: string): string[] => text.split(" ").filter(Boolean);

/** The names listed under the last line that starts with JD, without those of the time. */
function listedColumns(header: readonly string[]): string[] | undefined {
  const first = header.findLastIndex((line) => /^"? ?JD(TDB|CT|UT|TT)\b/i.test(line));
  if (first < 0) return undefined;
  const rule = header.findIndex((line, i) => i > first && /^"?\*|[^ -~]/.test(line));
  const text = header
    .slice(first, rule < 0 ? undefined : rule)
    .flatMap(cellsOf)
    .join(" ")
    .toUpperCase()
    .replace(/CALENDAR DATE( \(\w+ ?\))?/, "");
  const names = wordsOf(text).slice(1);
  // Older tables of elements list symbols, not their labels.
  return names.includes("X") || names.includes("EC") || names.includes("VX") ? names : undefined;
}

interface Draft {
  readonly line: number;
  readonly jd: number;
  readonly words: string[];
}

function drafts(lines: readonly string[], firstLine: number): Draft[] {
  const found: Draft[] = [];
  lines.forEach((text, i) => {
    const line = firstLine + i;
    const cells = cellsOf(text).join(" ");
    const words = wordsOf(cells.replace(DATE, " ").replace(/ ?= ?/g, "= "));
    if (words.length === 0) return;
    // Values have an exponent, or come in threes; a Julian date has a calendar date or commas.
    if (DATE.test(cells) || /[,;]./.test(text.replace(/[,; ]+$/, "")) || words.length === 1) {
      if (found.length === 0 || !words[0].endsWith("=")) {
        found.push({
          line,
          jd: toNumber(words[0], "the Julian date", line),
          words: words.slice(1),
        });
        return;
      }
    }
    if (found.length === 0) throw badFile(`a Julian date is wanted; got ${show(text)}.`, line);
    found[found.length - 1].words.push(...words);
  });
  return found;
}

function labelled({ words, line }: Draft): Map<string, string> {
  const values = new Map<string, string>();
  words.forEach((word, i) => {
    if (!word.endsWith("=")) return;
    const name = word.slice(0, -1).toUpperCase();
    if (values.has(name)) throw badFile(`${show(name)} comes twice: is a date missing?`, line);
    values.set(name, words[i + 1] ?? "");
  });
  return values;
}

/** `lines` have single spaces, and the first of them is line `header.length + 2` of the file. */
export function readRows(header: readonly string[], lines: readonly string[]): Row[] {
  const found = drafts(lines, header.length + 2);
  const format = /element/i.test(field(header, /^Output type ?:/i) ?? "")
    ? 10
    : parseInt(field(header, /^Output format ?:/i) ?? "", 10);
  const count = found[0]?.words.length;
  const stated = [listedColumns(header), BY_FORMAT[format]].filter((list) => list !== undefined);
  const names =
    stated.find((list) => list.length === count) ??
    stated.at(0) ??
    BY_FORMAT[FORMAT_BY_COUNT[count]] ??
    [];
  return found.map((draft) => {
    const { line, jd, words } = draft;
    if (words.some((word) => word.endsWith("="))) return { line, jd, values: labelled(draft) };
    if (words.length !== names.length) {
      const wanted = names.length > 0 ? `${names.length} (${names.join(" ")})` : "6, 9 or 12";
      throw badFile(`the record has ${words.length} values where ${wanted} are wanted.`, line);
    }
    return { line, jd, values: new Map(names.map((name, i) => [name, words[i]])) };
  });
}
