import { invalid, show } from "../../core/errors.js";
import { check, isArrayLike, optional, options, positive } from "../../core/options.js";
import { atomicWeight } from "../elements.js";
import { UNITS } from "../units.js";
import { findKey, type XyzFrame } from "./frame.js";

/** The options of `atoms` that a file can give. */
export interface Structure extends Pick<XyzFrame, "species" | "position" | "cell" | "periodic"> {
  readonly mass?: Float64Array;
  readonly velocity?: Float64Array;
}

const structureOptions = options({ timeUnit: optional(positive()) });

/**
 * A frame as options of `atoms`, with its masses and its velocities or momenta, if it has them.
 *
 * `timeUnit` is the file's unit of time in that of the run: 1000 for velocities in Å/ps. By
 * default velocities are taken as they stand, and momenta in ASE's unit of 10.1805 fs.
 *
 * @example
 * atoms({ ...structureOf(readXyz(text)[0]), potential });
 */
export function structureOf(frame: XyzFrame, input: { timeUnit?: number } = {}): Structure {
  const { timeUnit } = check("structureOf", structureOptions, input);
  if (!isArrayLike((frame as Partial<XyzFrame> | undefined)?.species) || !frame.columns) {
    throw invalid("structureOf", `give one frame from readXyz; got ${show(frame)}.`);
  }
  const { species, position, cell, periodic, columns } = frame;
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
  const velocity =
    column(3, "velocities", "velocity", "velo", "vel")?.map((v) => v / (timeUnit ?? 1)) ??
    column(3, "momenta")?.map(
      (p, i) => p / massOf(Math.floor(i / 3)) / (timeUnit ?? Math.sqrt(UNITS.eV.kinetic)),
    );
  return {
    species,
    position,
    periodic,
    ...(cell && { cell }),
    ...(mass && { mass }),
    ...(velocity && { velocity }),
  };
}
