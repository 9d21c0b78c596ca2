// The second line of a frame: key=value pairs, as the libAtoms specification has them.
import { show } from "../../core/errors.js";
import {
  findKey,
  LineFault,
  parseLogical,
  parseNumber,
  TYPE_LETTERS,
  type XyzColumn,
  type XyzFrame,
  type XyzValue,
} from "./frame.js";

const MAX_COLUMNS = 4096;

export interface Property extends Pick<XyzColumn, "type" | "width"> {
  readonly name: string;
}

export interface Header extends Pick<XyzFrame, "cell" | "periodic" | "info"> {
  readonly properties: readonly Property[];
  /** Without `Properties`, words after the fourth of a row are not read. */
  readonly plain: boolean;
}

/** Words as numbers if all are, or else as truth values if all are. */
function typed(words: readonly string[]): (number | boolean)[] | undefined {
  for (const parse of [parseNumber, parseLogical]) {
    const values = words.map((word) => parse(word));
    if (values.every((value) => value !== undefined)) return values;
  }
  return undefined;
}

const wordsOf = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);
const unwrapped = <T extends string | number | boolean>(values: T[]): T | T[] =>
  values.length === 1 ? values[0] : values;

class Scanner {
  private at = 0;

  constructor(private readonly line: string) {}

  /** The next character that is not a space; empty at the end. */
  peek(): string {
    while (/\s/.test(this.line.charAt(this.at))) this.at++;
    return this.line.charAt(this.at);
  }

  skip(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  /** A string in quotes, or one that runs up to a character of `stop`. */
  word(stop: RegExp): string {
    const opening = this.peek();
    const quoted = opening === '"' || opening === "'";
    let word = "";
    for (this.at += Number(quoted); this.at < this.line.length; this.at++) {
      let character = this.line[this.at];
      if (quoted && character === opening) return (this.at++, word);
      if (!quoted && stop.test(character)) break;
      if (character === "\\") character = this.line.charAt(++this.at).replace("n", "\n");
      word += character;
    }
    if (quoted) throw new LineFault("a quotation mark is not closed.");
    if (!word) throw new LineFault(`a key or a value is missing at column ${this.at + 1}.`);
    return word;
  }

  value(): XyzValue {
    if (this.skip("{")) return unwrapped(this.items("}"));
    if (this.skip("[")) {
      if (this.peek() !== "[") return this.items("]");
      const rows = [];
      for (; this.skip("["); this.skip(",")) rows.push(this.items("]"));
      if (!this.skip("]")) throw new LineFault('a matrix is not closed by "]".');
      return rows;
    }
    if (this.peek() === "") return "";
    const text = this.word(/\s/);
    const values = typed(text.split(/\s+/).filter(Boolean));
    return values?.length ? unwrapped(values) : text;
  }

  private items(closing: string): (string | number | boolean)[] {
    const words = [];
    let quoted = false;
    for (; !this.skip(closing); this.skip(",")) {
      if (this.peek() === "") throw new LineFault(`an array is not closed by "${closing}".`);
      quoted ||= this.peek() === '"';
      words.push(this.word(/[\s,[\]{}]/));
    }
    return (quoted ? undefined : typed(words)) ?? words;
  }
}

/** As in ASE, a key without a value is true. `bare` tells whether there was one. */
function readPairs(line: string): { info: Record<string, XyzValue>; bare: boolean } {
  const scanner = new Scanner(line);
  const entries = new Map<string, XyzValue>();
  let bare = false;
  while (scanner.peek()) {
    const key = scanner.word(/[\s=]/);
    const valued = scanner.skip("=");
    if (valued && entries.has(key)) throw new LineFault(`the key ${show(key)} comes twice.`);
    bare ||= !valued;
    entries.set(key, valued ? scanner.value() : true);
  }
  return { info: Object.fromEntries(entries), bare };
}

function readProperties(value: XyzValue): Property[] {
  const parts = String(value).split(":");
  const types = Object.keys(TYPE_LETTERS) as Property["type"][];
  const properties: Property[] = [];
  for (let at = 0, total = 0; at < parts.length; at += 3) {
    const [name, letter = "", count = ""] = parts.slice(at, at + 3);
    const type = types.find((known) => TYPE_LETTERS[known] === letter.toUpperCase());
    if (!name || !type || !/^[1-9]\d*$/.test(count)) {
      const got = show(parts.slice(at, at + 3).join(":"));
      throw new LineFault(`Properties holds name:type:count, with type S, R, I or L; got ${got}.`);
    }
    if (properties.some((earlier) => earlier.name === name)) {
      throw new LineFault(`Properties names ${show(name)} twice.`);
    }
    if ((total += Number(count)) > MAX_COLUMNS) {
      throw new LineFault(`there are more than ${MAX_COLUMNS} columns.`, "LIMIT_EXCEEDED");
    }
    properties.push({ name, type, width: Number(count) });
  }
  return properties;
}

const flattened = (value: XyzValue): unknown[] =>
  typeof value === "string" ? (typed(wordsOf(value)) ?? []) : [value].flat(2);

function readLattice(value: XyzValue): Float64Array {
  const entries = flattened(value) as number[];
  if (![3, 9].includes(entries.length) || !entries.every(Number.isFinite)) {
    throw new LineFault(`Lattice must be nine numbers in quotes; got ${show(value)}.`);
  }
  if (entries.length === 9) return Float64Array.from(entries);
  return new Float64Array(9).map((_, i) => (i % 4 === 0 ? entries[i / 4] : 0));
}

function readPeriodic(value: XyzValue): boolean[] {
  const entries = flattened(value);
  const allowed: unknown[] = [true, false, 0, 1];
  if (![1, 3].includes(entries.length) || !entries.every((x) => allowed.includes(x))) {
    throw new LineFault(`pbc must be three of T and F in quotes; got ${show(value)}.`);
  }
  return [0, 1, 2].map((k) => Boolean(entries[k % entries.length]));
}

function headerOf(all: Record<string, XyzValue>): Header {
  const keys = ["lattice", "pbc", "properties"].map((name) => findKey(all, name));
  const [lattice, pbc, properties] = keys.map((key) => (key === undefined ? key : all[key]));
  return {
    ...(lattice === undefined ? {} : { cell: readLattice(lattice) }),
    periodic: readPeriodic(pbc ?? lattice !== undefined),
    info: Object.fromEntries(Object.entries(all).filter(([key]) => !keys.includes(key))),
    properties: readProperties(properties ?? "species:S:1:pos:R:3"),
    plain: properties === undefined,
  };
}

const OWN_KEY = /(?:^|[\s"'])(?:lattice|properties|pbc)["']?\s*=/i;
/** A list of columns, a cell or its periodicity, well formed or not. No title holds one. */
const OWN_VALUE =
  /(?:^|[\s"'])(?:properties["']?\s*=\s*\S*:|lattice["']?\s*=\s*(?:["'[{\s]+[-+.\d]+\S*[\s,]+[-+.\d]|(?:[-+.\d]+(?:[ed][-+]?\d+)?[\s,]+){5})|pbc["']?\s*=\s*["'[{]\s*[TF]\b)/i;

/** A line is a title unless it is all pairs, or has a key of the format's own that makes sense. */
export function readHeader(line: string): Header {
  try {
    const { info, bare } = readPairs(line);
    if (!bare || OWN_KEY.test(line)) return headerOf(info);
  } catch (error) {
    if (!(error instanceof LineFault) || OWN_VALUE.test(line)) throw error;
  }
  return headerOf({ comment: line.trim() });
}
