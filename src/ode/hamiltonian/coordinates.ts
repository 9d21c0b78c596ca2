import { invalid, PhaseflowError } from "../../core/errors.js";
import type { Model, Quantities } from "../../core/types.js";
import type { Node } from "../../formula/graph/node.js";
import type { Arguments, Signature } from "../../formula/user-formula.js";
import type { HamiltonianState } from "./types.js";

export const MAX_FREEDOMS = 4096;

const WHERE = "hamiltonian";

/** A point of phase space and a time, as nodes of a program. */
export interface Point {
  readonly q: readonly Node[];
  readonly p: readonly Node[];
  readonly t: Node;
}

type Given = Quantities | Quantities[string];
type Field = keyof HamiltonianState;

const entriesOf = (given: Given, field: Field): Quantities =>
  typeof given === "number" || given instanceof Float64Array ? { [field]: given } : given;

const lengthOf = (value: Quantities[string]): number =>
  typeof value === "number" ? 1 : value.length;

/** The user's names for the entries of q and p. */
export class Coordinates {
  readonly state: HamiltonianState;
  readonly places: NonNullable<Model["coordinates"]>;
  /** The degrees of freedom. */
  readonly count: number;

  constructor(q: Given, p: Given) {
    const given = { q: entriesOf(q, "q"), p: entriesOf(p, "p") };
    this.count = requirePaired(Object.entries(given.q), Object.entries(given.p));
    this.state = { q: new Float64Array(this.count), p: new Float64Array(this.count) };
    const places = new Map<string, Coordinates["places"][string]>();
    for (const field of ["q", "p"] as const) {
      let index = 0;
      for (const [name, value] of Object.entries(given[field])) {
        if (name === "t") throw invalid(WHERE, `"t" is the time. Give ${field}.t another name.`);
        if (places.has(name)) throw invalid(WHERE, `"${name}" is a name in both q and p.`);
        const isNumber = typeof value === "number";
        places.set(name, isNumber ? { field, index } : { field, index, length: value.length });
        this.state[field].set(isNumber ? [value] : value, index);
        index += lengthOf(value);
      }
    }
    this.places = Object.fromEntries(places);
  }

  /** What a formula may use: the names in q, those in p, and t. */
  get variables(): Signature["variables"] {
    const shapes = Object.entries(this.places).map(
      ([name, { length }]) => [name, length ?? "number"] as const,
    );
    return { ...Object.fromEntries(shapes), t: "number" };
  }

  /** A point under the user's names. */
  name(point: Point): Arguments {
    const entries = Object.entries(this.places).map(([name, { field, index, length }]) => {
      const nodes = point[field as Field];
      const value = length === undefined ? nodes[index] : nodes.slice(index, index + length);
      return [name, value] as const;
    });
    return { ...Object.fromEntries(entries), t: point.t };
  }

  /** Words for an entry in a message: `x`, or `u[3]`. */
  label(field: Field, entry: number): string {
    for (const [name, place] of Object.entries(this.places)) {
      if (place.field !== field || entry >= place.index + (place.length ?? 1)) continue;
      return place.length === undefined ? name : `${name}[${entry - place.index}]`;
    }
    return `${field}[${entry}]`;
  }
}

type Entries = readonly (readonly [string, Quantities[string]])[];

/** Returns the degrees of freedom. */
function requirePaired(q: Entries, p: Entries): number {
  const [count, momenta] = [q, p].map((entries) =>
    entries.reduce((sum, [, value]) => sum + lengthOf(value), 0),
  );
  if (count > MAX_FREEDOMS) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${WHERE}: q has ${count} entries; the limit is ${MAX_FREEDOMS}.`,
    );
  }
  if (count === 0) throw invalid(WHERE, "q must have at least one coordinate.");
  if (count !== momenta)
    throw invalid(
      WHERE,
      `q and p are paired in order, but q has ${count} entries and p has ${momenta}.`,
    );
  return count;
}
