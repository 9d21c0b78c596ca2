import { invalid, show } from "../../core/errors.js";
import {
  check,
  type Input,
  isArrayLike,
  list,
  optional,
  options,
  positive,
  text,
} from "../../core/options.js";
import { atomicWeight } from "../elements.js";
import { findKey, type XyzFrame } from "./frame.js";
import { ASE_TIME, isSameMotion, standardMasses } from "./momenta.js";

/** The options of `atoms` that a file can give. */
export interface Structure extends Pick<XyzFrame, "species" | "position" | "cell" | "periodic"> {
  readonly mass?: Float64Array;
  readonly velocity?: Float64Array;
}

export const structureEntries = {
  /** The file's unit of time in that of the run, for its velocities or momenta. */
  timeUnit: optional(positive()),
  /** The species of types 1, 2 and so on, for a dump of LAMMPS. */
  types: optional(list(text(), 1, 128)),
};
const structureOptions = options(structureEntries);

function speciesOfType(name: string, types: readonly string[]): string {
  const species = /^\d+$/.test(name) ? types[Number(name) - 1] : name;
  if (species !== undefined) return species;
  throw invalid("structureOf", `the frame has atoms of type ${name}, which types does not name.`);
}

/**
 * A frame as options of `atoms`, with its masses and its velocities or momenta, if it has them.
 *
 * `timeUnit` is the file's unit of time in that of the run: 1000 for velocities in Å/ps. By
 * default velocities are taken as they stand, and momenta in ASE's unit of 10.1805 fs. Where a
 * frame has both and they disagree, ASE has moved the atoms since, and the momenta count.
 *
 * @example
 * atoms({ ...structureOf(readXyz(text)[0]), potential });
 */
export function structureOf(
  frame: XyzFrame,
  input: Input<typeof structureOptions> = {},
): Structure {
  const { timeUnit, types } = check("structureOf", structureOptions, input);
  if (!isArrayLike((frame as Partial<XyzFrame> | undefined)?.species) || !frame.columns) {
    throw invalid("structureOf", `give one frame from readXyz; got ${show(frame)}.`);
  }
  const { position, cell, periodic, columns } = frame;
  const species = types ? frame.species.map((name) => speciesOfType(name, types)) : frame.species;
  const column = (wanted: number, ...names: string[]): Float64Array | undefined => {
    const key = findKey(columns, ...names);
    if (key === undefined) return undefined;
    const { type, width, values } = columns[key];
    if (width === wanted && (type === "real" || type === "integer"))
      return Float64Array.from(values);
    throw invalid("structureOf", `the column ${show(key)} must be ${key}:R:${wanted}.`);
  };
  const mass = column(1, "masses", "mass");
  const massOf = (atom: number): number => {
    const weight = mass?.[atom] ?? atomicWeight(species[atom]);
    if (weight !== undefined) return weight;
    throw invalid("structureOf", `momenta need masses, and ${show(species[atom])} has none.`);
  };
  const stated = column(3, "velocities", "velocity", "velo", "vel");
  const momenta = column(3, "momenta");
  const masses = stated && momenta && (mass ?? standardMasses(species));
  const isStale = masses && (timeUnit ?? 1) === 1 && !isSameMotion(stated, momenta, masses);
  const velocity =
    stated && !isStale
      ? stated.map((v) => v / (timeUnit ?? 1))
      : momenta?.map((p, i) => p / massOf(Math.floor(i / 3)) / (timeUnit ?? ASE_TIME));
  return {
    species,
    position,
    periodic,
    ...(cell && { cell }),
    ...(mass && { mass }),
    ...(velocity && { velocity }),
  };
}
