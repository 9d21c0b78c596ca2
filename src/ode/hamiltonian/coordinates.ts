import { invalid, PhaseflowError } from "../../core/errors.js";
import { either, finite, numbers } from "../../core/options.js";
import type { Model, Quantities } from "../../core/types.js";
import type { Node } from "../../formula/graph/node.js";
import { parameterValues } from "../../formula/options.js";
import type { Arguments, Signature } from "../../formula/user-formula.js";

export const MAX_FREEDOMS = 4096;

/** The option that names some coordinates and gives their values. */
export const coordinateValues = either(
  "an object of named numbers and arrays, or one number or array",
  [finite(), numbers(), parameterValues()],
);

/** The field q and a second: the momenta p, or the velocities v. */
export type StateWith<Second extends string> = Readonly<Record<"q" | Second, Float64Array>>;

/** A point of phase space and a time, as nodes of a program. */
export type Point<Second extends string = "p"> = Readonly<Record<"q" | Second, readonly Node[]>> & {
  readonly t: Node;
};

type Given = Quantities | Quantities[string];

const entriesOf = (given: Given, field: string): Entries =>
  Object.entries(
    typeof given === "number" || given instanceof Float64Array ? { [field]: given } : given,
  );

const lengthOf = (value: Quantities[string]): number =>
  typeof value === "number" ? 1 : value.length;

/** The user's names for the entries of q and of the second field. */
export class Coordinates<Second extends string = "p"> {
  readonly state: StateWith<Second>;
  readonly places: NonNullable<Model["coordinates"]>;
  /** The degrees of freedom. */
  readonly count: number;

  constructor(
    where: string,
    readonly second: Second,
    q: Given,
    others: Given,
  ) {
    const fields = ["q", second] as const;
    const given = [entriesOf(q, "q"), entriesOf(others, second)];
    this.count = requirePaired(where, second, given[0], given[1]);
    const blank = fields.map((field) => [field, new Float64Array(this.count)]);
    this.state = Object.fromEntries(blank) as StateWith<Second>;
    const places = new Map<string, Coordinates["places"][string]>();
    for (const [k, field] of fields.entries()) {
      let index = 0;
      for (const [name, value] of given[k]) {
        if (name === "t") throw invalid(where, `"t" is the time. Give ${field}.t another name.`);
        if (places.has(name)) throw invalid(where, `"${name}" is a name in both q and ${second}.`);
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
  name(point: Point<Second>): Arguments {
    const entries = Object.entries(this.places).map(([name, { field, index, length }]) => {
      const nodes = (point as Record<"q" | Second, readonly Node[]>)[field as Second];
      const value = length === undefined ? nodes[index] : nodes.slice(index, index + length);
      return [name, value] as const;
    });
    return { ...Object.fromEntries(entries), t: point.t };
  }

  /** Words for an entry in a message: `x`, or `u[3]`. */
  label(field: "q" | Second, entry: number): string {
    for (const [name, place] of Object.entries(this.places)) {
      if (place.field !== field || entry >= place.index + (place.length ?? 1)) continue;
      return place.length === undefined ? name : `${name}[${entry - place.index}]`;
    }
    return `${field}[${entry}]`;
  }
}

type Entries = readonly (readonly [string, Quantities[string]])[];

/** Returns the degrees of freedom. */
function requirePaired(where: string, second: string, q: Entries, p: Entries): number {
  const [count, momenta] = [q, p].map((entries) =>
    entries.reduce((sum, [, value]) => sum + lengthOf(value), 0),
  );
  if (count > MAX_FREEDOMS) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${where}: q has ${count} entries; the limit is ${MAX_FREEDOMS}.`,
    );
  }
  if (count === 0) throw invalid(where, "q must have at least one coordinate.");
  if (count !== momenta)
    throw invalid(
      where,
      `q and ${second} are paired in order, but q has ${count} entries and ${second} has ${momenta}.`,
    );
  return count;
}
