// What every potential is reduced to: layers of messages along edges, each followed by an
// update of the atoms' features. Only energies are stated; `programs.ts` derives the rest.
import { invalid, suggest } from "../../core/errors.js";
import { either, finite, named, type Schema } from "../../core/options.js";
import type { Node } from "../../formula/graph/node.js";
import type { Program } from "../../formula/program.js";

export interface Edge {
  /** From the atom to its neighbour, and the square of that. */
  readonly vector: readonly Node[];
  readonly square: Node;
  /** The features of the two. */
  readonly own: readonly Node[];
  readonly other: readonly Node[];
  readonly tables: readonly Node[];
}

export interface Layer {
  /** What is summed over an atom's edges. */
  messages(g: Program, edge: Edge): Node[];
  /** The next features; from the last layer, the atom's energy alone. */
  update(g: Program, features: Node[], sums: Node[], tables: Node[]): Node[];
}

export interface Design {
  readonly cutoff: number;
  /** Coefficients: entry a S + b is for an edge from species a to species b, of S. */
  readonly tables: readonly (readonly number[])[];
  /** The features that atoms start with, each by species. */
  readonly features: readonly (readonly number[])[];
  readonly layers: readonly Layer[];
  /** For a sum over pairs: half the pair's energy u, and u' / r; both 0 past the cut-off. */
  readonly pair?: (g: Program, square: Node, tables: readonly Node[]) => [Node, Node];
  /** For Lennard-Jones with a plain cut-off: the terms of its own kernel. */
  readonly fused?: readonly number[];
}

export interface Range {
  readonly cutoff: number;
  readonly onset?: number;
}

/** Runs from 1 at the onset to 0 at the cut-off, linearly in r². */
export function ramp(g: Program, square: Node, { cutoff, onset = 0 }: Range): Node {
  const perSquare = 1 / ((cutoff - onset) * (cutoff + onset));
  const line = g.mul(g.sub(g.constant(cutoff * cutoff), square), g.constant(perSquare));
  return g.select(g.compare("lt", line, g.one), line, g.one);
}

/** A term times the switch, which is 1 up to the onset and meets 0 flatly at the cut-off. */
export const switched = (g: Program, term: Node, square: Node, range: Range): Node =>
  range.onset === undefined
    ? term
    : g.maths("term * (t * t * (3 - 2 * t))", { term, t: ramp(g, square, range) });

/** One number for all; or numbers by species, "Ar", and by pair of species, "Ar-Kr". */
export const bySpecies = (value: Schema<number> = finite()): Schema<BySpecies> =>
  either("a number, or an object of numbers by species", [value, named(value)]);

export type BySpecies = number | Readonly<Record<string, number>>;

export function ofSpecies<T>(what: string, table: Readonly<Record<string, T>>, name: string): T {
  if (Object.hasOwn(table, name)) return table[name];
  const hint = suggest(name, Object.keys(table));
  throw invalid("atoms", `${what} has no entry for the species "${name}". ${hint}`);
}

/** A coefficient for each ordered pair of species. `mix` makes one from those of like pairs. */
export function pairTable(
  what: string,
  given: BySpecies,
  species: readonly string[],
  mix?: (a: number, b: number) => number,
): number[] {
  const entry = (a: string, b: string): number => {
    if (typeof given === "number") return given;
    const key = [`${a}-${b}`, `${b}-${a}`].find((name) => Object.hasOwn(given, name));
    if (key) return given[key];
    if (a === b) return ofSpecies(what, given, a);
    if (mix) return mix(entry(a, a), entry(b, b));
    throw invalid("atoms", `${what} has no entry for the pair "${a}-${b}".`);
  };
  return species.flatMap((a) => species.map((b) => entry(a, b)));
}

/** Keeps as tables only the coefficients that vary; `read` gives all, from the tables' nodes. */
export function coefficients(all: readonly (readonly number[])[]): {
  tables: (readonly number[])[];
  read: (g: Program, tables: readonly Node[]) => Node[];
} {
  const tables = all.filter((table) => table.some((x) => x !== table[0]));
  return {
    tables,
    read: (g, nodes) => all.map((table) => nodes[tables.indexOf(table)] ?? g.constant(table[0])),
  };
}

/** The one layer of a sum over pairs, from half the energy of a pair. */
export const pairLayer = (half: (g: Program, edge: Edge) => Node): Layer => ({
  messages: (g, edge) => [half(g, edge)],
  update: (_, __, sums) => sums,
});
