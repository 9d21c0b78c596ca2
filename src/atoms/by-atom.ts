// The options of `atoms` that give each atom a number: its mass, its charge, and whether it moves.
import { invalid, show } from "../core/errors.js";
import { check, integer, numbers } from "../core/options.js";
import { tiled } from "./cell.js";
import { atomicWeight } from "./elements.js";
import { type BySpecies, ofSpecies } from "./potentials/design.js";
import type { Term } from "./potentials/potential.js";

interface Given {
  readonly mass?: BySpecies | Float64Array;
  readonly charge?: BySpecies | Float64Array;
  readonly fixed?: Float64Array;
  readonly potential: Term | Term[];
  readonly units: string;
}

export function requirePositiveMasses(where: string, mass: Float64Array): void {
  const bad = mass.findIndex((m) => m <= 0);
  if (bad >= 0) throw invalid(where, `mass[${bad}] must be above 0; got ${mass[bad]}.`);
}

/** The mass that an embedded-atom table gives a species. */
function tabulatedMass(terms: readonly Term[], name: string): number | undefined {
  const masses = terms.map((term) =>
    term.type === "eam" ? term.masses?.[term.elements.indexOf(name)] : 0,
  );
  return masses.find((mass = 0) => mass > 0);
}

export function massesOf(
  { mass, units, potential }: Given,
  names: readonly string[],
): Float64Array {
  if (mass instanceof Float64Array) {
    requirePositiveMasses("atoms", check("atoms", numbers(names.length), mass, "mass"));
    return mass;
  }
  return Float64Array.from(names, (name) => {
    if (mass !== undefined) return typeof mass === "number" ? mass : ofSpecies("mass", mass, name);
    const weight =
      units === "consistent"
        ? undefined
        : (atomicWeight(name) ?? tabulatedMass([potential].flat(), name));
    if (weight) return weight;
    const why = units === "consistent" ? "has no weight in these units" : "is not a known element";
    throw invalid("atoms", `the species ${show(name)} ${why}. Give its mass.`);
  });
}

export function chargesOf(
  { charge }: Given,
  names: readonly string[],
  count: number,
): Float64Array | undefined {
  if (charge === undefined) return undefined;
  const given =
    charge instanceof Float64Array
      ? charge
      : Float64Array.from(names, (name) =>
          typeof charge === "number" ? charge : ofSpecies("charge", charge, name),
        );
  return tiled("atoms", "charge", given, names.length, count);
}

export function mobilityOf({ fixed }: Given, count: number): Float64Array | undefined {
  if (!fixed?.length) return undefined;
  const mobile = new Float64Array(count).fill(1);
  fixed.forEach(
    (atom, k) => (mobile[check("atoms", integer(0, count - 1), atom, `fixed[${k}]`)] = 0),
  );
  return mobile;
}

export const atRest = (velocity: Float64Array, mobile?: Float64Array): Float64Array =>
  mobile ? velocity.map((v, i) => (mobile[Math.floor(i / 3)] ? v : 0)) : velocity;
