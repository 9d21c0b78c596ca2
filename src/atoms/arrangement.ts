// Where atoms or molecules are and what they are called: the options that the two share.
import { invalid } from "../core/errors.js";
import {
  check,
  type Checked,
  either,
  list,
  optional,
  options,
  size,
  text,
  vectors,
} from "../core/options.js";
import type { Quantities } from "../core/types.js";
import { type Cell, cellEntries, makeCell, repeated } from "./cell.js";

export const MAX_ATOMS = 1_000_000;
const MAX_SPECIES = 128;

const arrangementOptions = options({
  /** One name for all, or a name for each. */
  species: either("a name or a list of names", [text(), list(text(), 1, MAX_ATOMS)]),
  /** x, y, z by atom, or by molecule's centre of mass. */
  position: vectors(),
  ...cellEntries,
  /** Makes a supercell: so many copies along each vector of the cell. */
  repeat: optional(list(size(1, MAX_ATOMS), 3, 3)),
});

export const arrangementEntries = arrangementOptions.entries;

export interface Arrangement {
  /** The species in the cell as given, and each of them once. */
  readonly names: readonly string[];
  readonly distinct: readonly string[];
  /** Of the supercell. `kinds` are indices into `distinct`. */
  readonly cell: Cell;
  readonly position: Float64Array;
  readonly kinds: Int32Array;
}

/** `where` is "atoms" or "molecules"; `reserved` are the parameters that it has of its own. */
export function arrange(
  where: string,
  given: Checked<typeof arrangementOptions> & { readonly parameters?: Quantities },
  limit: number,
  reserved: readonly string[],
): Arrangement {
  const { species, position, repeat = [1, 1, 1], parameters = {} } = given;
  const basis = position.length / 3;
  if (!Number.isInteger(basis) || basis === 0) {
    throw invalid(
      where,
      `position must hold x, y, z for each of the ${where}; its length is ${position.length}.`,
    );
  }
  const count = basis * repeat[0] * repeat[1] * repeat[2];
  check(where, size(1, limit), count, `the number of ${where}`);
  const names = typeof species === "string" ? new Array<string>(basis).fill(species) : species;
  if (names.length !== basis) {
    throw invalid(where, `there are ${basis} positions, but ${names.length} names of species.`);
  }
  const distinct = [...new Set(names)];
  check(where, size(1, MAX_SPECIES), distinct.length, "the number of species");
  const taken = reserved.find((name) => Object.hasOwn(parameters, name));
  if (taken) throw invalid(where, `"${taken}" is a parameter already. Choose another name.`);
  return {
    names,
    distinct,
    ...repeated(where, makeCell(where, given.cell, given.periodic), position, repeat),
    kinds: new Int32Array(count).map((_, i) => distinct.indexOf(names[i % basis])),
  };
}
