import { variant } from "valibot";
import { invalid, show } from "../../core/errors.js";
import type { Checked, Input } from "../../core/options.js";
import type { Quantities } from "../../core/types.js";
import type { Design } from "./design.js";
import {
  embeddedAtom,
  embeddedAtomOptions,
  messagePassing,
  messagePassingOptions,
  pairOptions,
  pairPotential,
} from "./formulas.js";
import { lennardJones, lennardJonesOptions } from "./lennard-jones.js";
import { network, networkOptions } from "./network.js";
import { compilePotential, type Potential } from "./programs.js";
import { suttonChen, suttonChenOptions } from "./sutton-chen.js";

const designs = {
  lennardJones,
  suttonChen,
  network,
  pair: pairPotential,
  embeddedAtom,
  messagePassing,
};

export const potentialOptions = variant(
  "type",
  [
    lennardJonesOptions,
    suttonChenOptions,
    networkOptions,
    pairOptions,
    embeddedAtomOptions,
    messagePassingOptions,
  ],
  ({ input, path }) =>
    `must ${path ? "be" : "have a type,"} one of ${Object.keys(designs).map(show).join(", ")}; ` +
    `got ${show(input)}.`,
);

/** A potential as plain data. */
export type PotentialOptions = Input<typeof potentialOptions>;

type Given = Checked<typeof potentialOptions>;

export function makePotential(
  given: Given,
  species: readonly string[],
  parameters: Quantities,
): Potential {
  const { onset, cutoff } = given as { onset?: number; cutoff: number };
  if (onset !== undefined && onset >= cutoff) {
    throw invalid("atoms", `potential.onset must be below the cutoff, ${cutoff}; got ${onset}.`);
  }
  const design = designs[given.type] as (p: Given, s: typeof species, q: Quantities) => Design;
  return compilePotential(design(given, species, parameters));
}
