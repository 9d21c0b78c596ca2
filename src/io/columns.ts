// A sample as one row of numbers: the time, the fields of the state, then the invariants.
import { type Fields, internals, type Problem, type Quantities } from "../core/types.js";

export function rowOf(t: number, ...groups: readonly Quantities[]): Float64Array {
  const parts = [t, ...groups.flatMap((group) => Object.values(group))].map((part) =>
    typeof part === "number" ? [part] : part,
  );
  const row = new Float64Array(parts.reduce((total, { length }) => total + length, 0));
  parts.reduce((at, part) => (row.set(part, at), at + part.length), 0);
  return row;
}

/** The name of each body, where the problem lists bodies. */
export function bodyNames(problem: Problem): string[] {
  const { bodies } = problem[internals].options;
  return Array.isArray(bodies)
    ? bodies.map(({ name }: { name?: string }, i) => name ?? `body ${i}`)
    : [];
}

export const entryNames = (name: string, length: number | undefined): string[] =>
  length === undefined ? [name] : Array.from({ length }, (_, i) => `${name}[${i}]`);

/** The entries of a field by their bodies, or as formulas know them, or else by number. */
export function fieldNames(problem: Problem, name: string, length: number): string[] {
  const bodies = bodyNames(problem);
  if (bodies.length > 0 && length === 3 * bodies.length)
    return bodies.flatMap((body) => [..."xyz"].map((axis) => `${body} ${name} ${axis}`));
  const own = Object.entries(problem[internals].model.coordinates ?? {})
    .filter(([, { field }]) => field === name)
    .sort(([, a], [, b]) => a.index - b.index)
    .flatMap(([coordinate, place]) => entryNames(coordinate, place.length));
  return own.length === length ? own : entryNames(name, length);
}

/** The names of `rowOf`. A quantity whose name is taken gets the name of its group in front. */
export function columnNames(
  problem: Problem,
  state: Fields,
  groups: Readonly<Record<string, Quantities>> = {},
): string[] {
  const names = [
    "t",
    ...Object.entries(state).flatMap(([name, { length }]) => fieldNames(problem, name, length)),
  ];
  const taken = new Set([...names, ...Object.keys(state)]);
  const others = Object.entries(groups).flatMap(([group, quantities]) =>
    Object.entries(quantities).flatMap(([name, value]) => {
      const label = taken.has(name) ? `${group} ${name}` : name;
      taken.add(name);
      return entryNames(label, typeof value === "number" ? undefined : value.length);
    }),
  );
  return [...names, ...others];
}

/** A name as a CSV cell. An apostrophe keeps a spreadsheet from running it as a formula. */
export function csvText(name: string): string {
  const text = /^(\s*[=+\-@]|[\t\r])/.test(name) ? `'${name}` : name;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvHeader = (names: readonly string[]): string => `${names.map(csvText).join(",")}\n`;
