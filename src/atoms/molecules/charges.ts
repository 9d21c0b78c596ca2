// The charged sites of some molecules, as the atoms of a Coulomb sum.
import type { Block } from "../../../bindings/block.js";
import { Charges } from "../../../bindings/generated/atoms-molecules.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { length as lengthOf, relative } from "../../numerics/vectors.js";
import type { Cell } from "../cell.js";
import { type CoulombOptions, netCharge } from "../coulomb/coulomb.js";
import { ForceField } from "../force-field.js";
import type { Stretching } from "../neighbour-list.js";
import { makePotential, type Potential } from "../potentials/potential.js";
import type { Units } from "../units.js";
import type { Shape } from "./model.js";

export interface ChargedSites {
  /** By charge: its molecule, its site in the model, and its share of the energy within the molecule. */
  readonly molecules: Int32Array;
  readonly sites: Int32Array;
  readonly inner: Float64Array;
  readonly potentialIn: (cell: Cell) => Potential;
}

interface Charge {
  readonly site: number;
  readonly charge: number;
  readonly inner: number;
}

/** Charges in one place are taken as one. */
function chargesOf({ sites, offsets }: Shape, units: Units): Charge[] {
  const distance = (a: number, b: number): number => lengthOf(relative(offsets, a, b));
  const merged = new Float64Array(sites.length);
  sites.forEach(
    ({ charge }, a) => (merged[sites.findIndex((_, b) => distance(a, b) === 0)] += charge),
  );
  const charged = sites.map((_, site) => site).filter((site) => merged[site] !== 0);
  return charged.map((a) => {
    const potential = charged.reduce(
      (total, b) => total + (a === b ? 0 : merged[b] / distance(a, b)),
      0,
    );
    return { site: a, charge: merged[a], inner: 0.5 * units.coulomb * merged[a] * potential };
  });
}

/** Nothing if no site has a charge. */
export function chargedSites(
  term: CoulombOptions,
  shapes: readonly Shape[],
  kinds: Int32Array,
  units: Units,
): ChargedSites | undefined {
  const byKind = shapes.map((shape) => chargesOf(shape, units));
  const all = Array.from(kinds).flatMap((kind) => byKind[kind]);
  if (all.length === 0) return undefined;
  const charge = Float64Array.from(all, (one) => one.charge);
  const setting = { where: "molecules", names: ["charge"], parameters: {}, units, charge };
  return {
    molecules: Int32Array.from(Array.from(kinds).flatMap((kind, i) => byKind[kind].map(() => i))),
    sites: Int32Array.from(all, ({ site }) => site),
    inner: Float64Array.from(all, ({ inner }) => inner),
    potentialIn: makePotential([term], { ...setting, position: new Float64Array(0) }),
  };
}

export const hasIons = (shapes: readonly Shape[]): boolean =>
  shapes.some(({ sites }) => netCharge(Float64Array.from(sites, ({ charge }) => charge)) !== 0);

/** The `Charges` record. `reference` holds the places of the charges, and `skin` may be left to them. */
export function layOutCharges(
  memory: Workspace,
  { molecules, sites, inner, potentialIn }: ChargedSites,
  { cell, skin }: { readonly cell: Cell; readonly skin?: number },
  placing: Stretching & { readonly reference: Block },
): Block {
  const potential = potentialIn(cell);
  const system = {
    potential,
    parameters: {},
    names: ["charge"],
    kinds: new Int32Array(sites.length),
    cell,
    position: placing.reference.read(),
    skin: skin ?? (potential.coulomb?.cutoff ?? 0) / 10,
  };
  const field = new ForceField("molecules", memory, system, placing);
  const forces = memory.block(3 * sites.length);
  field.keep("energies");
  return memory.record(Charges, {
    field: field.field,
    evaluation: field.routine(forces),
    forces,
    virial: memory.block(9),
    molecules: memory.integers(molecules),
    sites: memory.integers(sites),
    inner: memory.block(inner),
  });
}
