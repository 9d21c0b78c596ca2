// The points that a measurement follows from frame to frame: atoms, centres of molecules, or their sites.
import { requireFinite, requireNumbers } from "../../core/arrays.js";
import { invalid, show, suggest } from "../../core/errors.js";
import { check, isArrayLike } from "../../core/options.js";
import { type Fields, internals, type Problem, type Quantities } from "../../core/types.js";
import { type Cell, cellEntries, makeCell } from "../cell.js";
import { atomicWeight } from "../elements.js";
import type { HasParticles } from "../system.js";
import type { XyzFrame } from "../xyz/frame.js";
import { type HasFrame, isDepicted } from "../xyz/frame-of.js";

/** A problem made by `atoms` or `molecules`, or any frame of a file. */
export type Subject = Problem<Fields, Quantities, HasFrame> | XyzFrame;

interface Placed {
  readonly position: ArrayLike<number>;
  readonly cell?: ArrayLike<number>;
}

/** A simulation, one of its samples, its state, or a frame of a file. */
export type Snapshot = Placed | { readonly t?: number; readonly state: Placed };

export interface Points {
  readonly species: readonly string[];
  readonly mass: Float64Array;
  /** The molecule of each point, or its own index. */
  readonly groups: ArrayLike<number>;
  /** The cell of the subject itself. */
  readonly cell: Cell;
  read(at: Snapshot): { position: Float64Array; cell: Cell; t: number | undefined };
}

const weightsOf = (species: readonly string[]): Float64Array => {
  const weights = Float64Array.from(species, (name) => atomicWeight(name) ?? 0);
  return weights.includes(0) ? weights.fill(1) : weights;
};

type Described = Omit<Points, "read"> & {
  /** The lengths of the fields that `place` needs. */
  readonly lengths: Readonly<Record<string, number>>;
  readonly place?: (state: Fields) => Float64Array;
};

function describe(where: string, subject: Subject, wanted: readonly string[]): Described {
  if (!isDepicted(subject)) {
    if (!isArrayLike((subject as Partial<XyzFrame> | undefined)?.species) || !subject.columns) {
      throw invalid(
        where,
        `give a problem made by atoms() or molecules(), or a frame from readXyz; got ${show(subject)}.`,
      );
    }
    const { species, cell, periodic, columns } = subject;
    return {
      species,
      mass: weightsOf(species),
      groups:
        columns.molecule?.type === "integer" ? columns.molecule.values : species.map((_, i) => i),
      cell: makeCell(where, cell, periodic),
      lengths: { position: 3 * species.length },
    };
  }
  const { model, abilities } = subject[internals];
  const { names, kinds, mass, cell } = (abilities as HasFrame & HasParticles).particles;
  const species = Array.from(kinds, (kind) => names[kind]);
  const first = model.initial(0);
  const lengths = { position: first.position.length };
  if (!("attitude" in first) || wanted.every((name) => names.includes(name)))
    return { species, mass, groups: kinds.map((_, i) => i), cell, lengths };
  const { species: sites, columns } = abilities.toFrame(first, model.parameters);
  return {
    species: sites as string[],
    mass: weightsOf(sites as string[]),
    groups: (columns?.molecule as { values: ArrayLike<number> }).values,
    cell,
    lengths: { ...lengths, attitude: first.attitude.length },
    place: (state) =>
      Float64Array.from(abilities.toFrame({ ...first, ...state }, model.parameters).position),
  };
}

/** Molecules stand for their centres, unless `wanted` names their sites. */
export function pointsOf(where: string, subject: Subject, wanted: readonly string[]): Points {
  const { lengths, place, ...points } = describe(where, subject, wanted);
  const known = [...new Set(points.species)];
  const missing = wanted.find((name) => !known.includes(name));
  if (missing !== undefined)
    throw invalid(where, `nothing is of the species ${show(missing)}. ${suggest(missing, known)}`);
  const read: Points["read"] = (at) => {
    if (typeof at !== "object" || at === null || isArrayLike(at))
      throw invalid(where, `add a simulation, a sample, a state or a frame; got ${show(at)}.`);
    const given = ("state" in at ? at.state : at) as Placed & Partial<Fields>;
    const state = Object.fromEntries(
      Object.entries(lengths).map(([name, length]) => {
        const values = given[name];
        requireNumbers(where, name, values, length);
        return [name, Float64Array.from(values)];
      }),
    );
    requireFinite(where, state);
    const vectors = check(where, cellEntries.cell, given.cell, "cell");
    const t = "state" in at ? at.t : (at as Partial<XyzFrame>).info?.Time;
    return {
      position: place?.(state) ?? state.position,
      cell: vectors ? makeCell(where, vectors, points.cell.periodic) : points.cell,
      t: typeof t === "number" ? t : undefined,
    };
  };
  return { ...points, read };
}

/** The entries of x, y, z by point that belong to these points. */
export function placesOf(position: Float64Array, indices: readonly number[]): Float64Array {
  if (3 * indices.length === position.length) return position;
  return new Float64Array(3 * indices.length).map(
    (_, i) => position[3 * indices[Math.floor(i / 3)] + (i % 3)],
  );
}
