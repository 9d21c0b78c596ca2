import { lazy, variant } from "valibot";
import { invalid, show } from "../../core/errors.js";
import { once } from "../../core/once.js";
import { type Checked, type Input, list, type Schema } from "../../core/options.js";
import type { Quantities } from "../../core/types.js";
import { Program } from "../../formula/program.js";
import { length as lengthOf, relative } from "../../numerics/vectors.js";
import type { Cell } from "../cell.js";
import { type Coulomb, coulombOptions, makeCoulomb } from "../coulomb/coulomb.js";
import { type Cubics, eamOptions, makeCubics, requireElements } from "../eam/tables.js";
import { UNITS, type Units } from "../units.js";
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
import { compileLayers, type LayerPrograms } from "./programs.js";
import { sumOfDesigns } from "./sum.js";
import { suttonChen, suttonChenOptions } from "./sutton-chen.js";

const designs = {
  lennardJones,
  suttonChen,
  network,
  pair: pairPotential,
  embeddedAtom,
  messagePassing,
};

const TYPES = [...Object.keys(designs), "eam", "coulomb"];
const MAX_TERMS = 16;

const termOptions = variant(
  "type",
  [
    lennardJonesOptions,
    suttonChenOptions,
    networkOptions,
    pairOptions,
    embeddedAtomOptions,
    messagePassingOptions,
    eamOptions,
    coulombOptions,
  ],
  ({ input, path }) =>
    `must ${path ? "be" : "have a type,"} one of ${TYPES.map(show).join(", ")}; got ${show(input)}.`,
);

export type Term = Checked<typeof termOptions>;

/** A potential as plain data. */
export type PotentialOptions = Input<typeof termOptions>;

/** A value or a list of them, told apart first so that an error speaks of the right one. */
export const oneOrList = <One extends Schema, Many extends Schema>(
  one: One,
  many: Many,
): Schema<Input<One | Many>, Checked<One | Many>> =>
  Object.assign(
    lazy((value) => (Array.isArray(value) ? many : one)),
    { options: [one, many] },
  );

export const potentialOptions = oneOrList(termOptions, list(termOptions, 1, MAX_TERMS));

/** All terms together. The design is the sum of those that are formulas, and its `cutoff` is finite. */
export interface Potential extends Design {
  /** The number of hops from which an atom's energy is affected. */
  readonly depth: number;
  /** The longest cut-off of the terms other than Coulomb's; 0 if there is none. */
  readonly range: number;
  /** The terms that go over pairs; ports: the stretch, r², the product of charges, the tables, u / 2 and u' / r. */
  readonly pairProgram?: () => Program;
  readonly programs: () => readonly LayerPrograms[];
  /** Beside a design with layers, the list has each pair twice, and these terms are halved. */
  readonly tabulated: readonly Cubics[];
  readonly coulomb?: Coulomb;
}

/** What the terms of a potential are made for. */
export interface Setting {
  readonly where: string;
  readonly names: readonly string[];
  readonly parameters: Quantities;
  readonly units: Units;
  readonly position: Float64Array;
  /** By atom. */
  readonly charge?: Float64Array;
}

function makeDesign(term: Term, { names, parameters }: Setting): Design[] {
  if (term.type === "eam" || term.type === "coulomb") return [];
  const design = designs[term.type] as (p: Term, s: typeof names, q: Quantities) => Design;
  const made = design(term, names, parameters);
  if ("onset" in term && term.onset !== undefined && term.onset >= made.cutoff) {
    throw invalid(
      "atoms",
      `potential.onset must be below the cutoff, ${made.cutoff}; got ${term.onset}.`,
    );
  }
  return [made];
}

function compilePairs({ pair, tables }: Design, coulomb: Coulomb | undefined): Program {
  const g = new Program();
  const stretch = g.uniform();
  const [square, product, ...nodes] = Array.from({ length: 2 + tables.length }, () => g.input());
  const terms = [pair?.(g, square, nodes), coulomb?.pair(g, square, product, stretch)];
  for (const k of [0, 1]) {
    const total = g.sum(terms.flatMap((term) => term?.[k] ?? []));
    g.output([pair ? total : g.mul(g.constant(0.5), total)]);
  }
  return g;
}

/** A length that is typical of charges which nothing else gives one: a few times the first bond. */
function spacingOf(position: Float64Array): number {
  let nearest = Infinity;
  for (let i = 1; i < position.length / 3; i++) {
    nearest = Math.min(nearest, lengthOf(relative(position, i, 0)) || Infinity);
  }
  return nearest < Infinity ? 3 * nearest : 1;
}

/** The potential for any cell. Only Ewald's sum depends on that. */
export function makePotential(terms: readonly Term[], setting: Setting): (cell: Cell) => Potential {
  const { where, names, units, charge } = setting;
  const parts = terms.flatMap((term) => makeDesign(term, setting));
  const tables = terms.filter((term) => term.type === "eam");
  const [charged, ...more] = terms.filter((term) => term.type === "coulomb");
  if (more.length > 0) throw invalid(where, "the potential has more than one Coulomb term.");
  // A species that a table lacks needs some other term to act on it.
  if (parts.length === 0) for (const table of tables) requireElements(table, names);
  const share = parts.every(({ pair }) => pair) ? 1 : 0.5;
  const unit = units === UNITS.consistent ? 1 : units.kinetic / UNITS.eV.kinetic;
  const tabulated = tables.map((table) => makeCubics(table, names, unit, share));
  const listed = Math.max(0, ...[...parts, ...tables].map(({ cutoff }) => cutoff));
  const assemble = (coulomb?: Coulomb): Potential => {
    const reach = Math.max(listed, coulomb?.cutoff ?? 0);
    const cutoff = reach < Infinity ? reach : listed || spacingOf(setting.position);
    const design = sumOfDesigns(parts, cutoff);
    const hasPairs = coulomb !== undefined || (parts.length > 0 && design.pair !== undefined);
    return {
      ...design,
      depth: design.layers.length,
      range: listed,
      pairProgram: hasPairs ? once(() => compilePairs(design, coulomb)) : undefined,
      programs: once(() => compileLayers(design)),
      tabulated,
      coulomb,
    };
  };
  if (!terms.includes(charged)) return once(assemble);
  if (!charge)
    throw invalid(where, "a Coulomb term needs the option charge, by species or by atom.");
  let last: { key: string; potential: Potential } | undefined;
  return (cell) => {
    const key = cell.vectors.join();
    if (last?.key !== key) {
      last = {
        key,
        potential: assemble(makeCoulomb(charged, { where, cell, charge, units }, listed)),
      };
    }
    return last.potential;
  };
}
