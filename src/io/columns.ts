// The columns of a table. A state may have millions of entries, so names are made as they are
// needed, and numbers stay in the arrays that they came in.
import { internals, type Problem } from "../core/types.js";

/** Neighbouring columns, such as the entries of one field. */
export interface Span {
  readonly values: ArrayLike<number>;
  readonly nameOf: (index: number) => string;
}

export const widthOf = (row: readonly Span[]): number =>
  row.reduce((total, { values }) => total + values.length, 0);

export function* namesOf(row: readonly Span[]): Generator<string> {
  for (const { values, nameOf } of row) for (let i = 0; i < values.length; i++) yield nameOf(i);
}

export const recordOf = (row: readonly Span[]): Record<string, number> =>
  Object.fromEntries(
    row.flatMap(({ values, nameOf }) => Array.from(values, (x, i) => [nameOf(i), x] as const)),
  );

/** A number under its name, or the entries of a vector by their indices. */
export const spanOf = (name: string, value: number | ArrayLike<number>): Span =>
  typeof value === "number"
    ? { values: [value], nameOf: () => name }
    : { values: value, nameOf: (i) => `${name}[${i}]` };

/** The name of each body, where the problem lists bodies. */
export function bodyNames(problem: Problem): string[] {
  const { bodies } = problem[internals].options;
  return Array.isArray(bodies)
    ? bodies.map(({ name }: { name?: string }, i) => name ?? `body ${i}`)
    : [];
}

/** Names the entries of a field by their bodies, or as formulas know them, or else by number. */
export function entryNamer(problem: Problem, name: string, length: number): Span["nameOf"] {
  const bodies = bodyNames(problem);
  if (bodies.length > 0 && length === 3 * bodies.length)
    return (i) => `${bodies[Math.floor(i / 3)]} ${name} ${"xyz"[i % 3]}`;
  const own = Object.entries(problem[internals].model.coordinates ?? {})
    .filter(([, { field }]) => field === name)
    .sort(([, a], [, b]) => a.index - b.index)
    .flatMap(([coordinate, place]) =>
      place.length === undefined
        ? [coordinate]
        : Array.from({ length: place.length }, (_, i) => `${coordinate}[${i}]`),
    );
  return own.length === length ? (i) => own[i] : (i) => `${name}[${i}]`;
}

/** A name as a CSV cell. An apostrophe keeps a spreadsheet from running it as a formula. */
export function csvText(name: string): string {
  const text = /^(\s*[=+\-@]|[\t\r])/.test(name) ? `'${name}` : name;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function* csvHeader(...groups: readonly Iterable<string>[]): Generator<string> {
  let separator = "";
  for (const names of groups) {
    for (const name of names) {
      yield separator + csvText(name);
      separator = ",";
    }
  }
  yield "\n";
}

const CELLS_IN_A_PIECE = 4096;

/** The numbers of a row with commas between them, and no line end. */
export function* csvCells(row: readonly Span[]): Generator<string> {
  let [text, separator] = ["", ""];
  for (const { values } of row) {
    for (let i = 0; i < values.length; i++, separator = ",") {
      text += separator + values[i];
      if ((i + 1) % CELLS_IN_A_PIECE > 0) continue;
      yield text;
      text = "";
    }
  }
  yield text;
}
