// Rigid molecules from a frame of atoms: which atoms make each, and how the model lies on them.
import { withWorkspace } from "../../../bindings/workspace.js";
import { invalid, show } from "../../core/errors.js";
import {
  check,
  either,
  type Input,
  list,
  named,
  optional,
  options,
  text,
} from "../../core/options.js";
import { symmetricEigen } from "../../numerics/eigen.js";
import { multiply, transform, transpose } from "../../numerics/matrices.js";
import { sum } from "../../numerics/sums.js";
import { cross, length as lengthOf, relative } from "../../numerics/vectors.js";
import { readAttitude } from "../../rigid/attitude.js";
import { AXES, makeCell, vectorAt } from "../cell.js";
import { NeighbourList, runOrThrow } from "../neighbour-list.js";
import { weightedSum } from "../system.js";
import { UNITS, unitsOption } from "../units.js";
import type { XyzFrame } from "../xyz/frame.js";
import { type Structure, structureEntries, structureOf } from "../xyz/structure.js";
import { inertiaTensor, modelOptions, type Shape, shapeOf } from "./model.js";

const WHERE = "moleculesOf";

/** How far a distance in the frame may be from the model's, as a part of it. */
const SLACK = 0.25;

/** Placings that are tried for one molecule, which bounds the search among like atoms. */
const MOST_TRIES = 100_000;

export const fromAtomsEntries = {
  /** The kinds of molecule that the atoms make. */
  species: either("a name or a list of names", [text(), list(text(), 1, 128)]),
  models: optional(named(modelOptions)),
  units: unitsOption,
  ...structureEntries,
};

const fromAtomsOptions = options(fromAtomsEntries);

/** The options of `molecules` that a frame of atoms can give. */
export interface MolecularStructure
  extends Omit<Structure, "mass">, Pick<Input<typeof fromAtomsOptions>, "models" | "units"> {
  readonly attitude: Float64Array;
  readonly momentum?: Float64Array;
}

/** The named sites of a model: the atoms that stand for it. The first is one of the rarest kind. */
interface Pattern {
  readonly name: string;
  readonly shape: Shape;
  readonly species: readonly string[];
  readonly offsets: Float64Array;
  /** The sites' masses, or equal weights if any has none. */
  readonly weights: Float64Array;
}

/** An atom, and its place from the first atom of its molecule. */
interface Neighbour {
  readonly atom: number;
  readonly vector: readonly number[];
}

function patternOf(name: string, shape: Shape): Pattern {
  const { sites, offsets, masses } = shape;
  const likes = (site: number): number =>
    sites.filter((x) => x.species === sites[site].species).length;
  const shown = sites.flatMap(({ species }, site) => (species ? [site] : []));
  if (shown.length === 0) throw invalid(WHERE, `no site of the model ${show(name)} has a species.`);
  shown.sort((a, b) => likes(a) - likes(b));
  const weights = Float64Array.from(shown, (site) => masses[site]);
  return {
    name,
    shape,
    species: shown.map((site) => sites[site].species as string),
    offsets: Float64Array.from(shown.flatMap((site) => [...vectorAt(offsets, site)])),
    weights: weights.includes(0) ? weights.fill(1) : weights,
  };
}

const distanceIn = ({ offsets }: Pattern, a: number, b: number): number =>
  lengthOf(relative(offsets, a, b));

/** For each atom, those within a distance of it, the nearest first. */
function neighboursOf({ position, cell, periodic }: Structure, cutoff: number): Neighbour[][] {
  const all = Array.from({ length: position.length / 3 }, (): Neighbour[] => []);
  if (cutoff === 0) return all;
  withWorkspace((memory) => {
    const found = new NeighbourList(memory, {
      where: WHERE,
      cell: makeCell(WHERE, cell, periodic),
      kinds: new Int32Array(all.length),
      position: memory.block(position),
      cutoff,
      skin: 0,
      edges: "full",
    });
    runOrThrow(WHERE, memory, found.refresh);
    const [{ from, to }, owners, places] = [found.edges(), found.owners(), found.read("x")];
    from.forEach((site, edge) =>
      all[owners[site]].push({ atom: owners[to[edge]], vector: relative(places, to[edge], site) }),
    );
  });
  return all.map((near) => near.sort((a, b) => lengthOf(a.vector) - lengthOf(b.vector)));
}

/** The weighted mean of some vectors. */
const meanOf = (weights: Float64Array, vectors: Float64Array): Float64Array =>
  weightedSum(weights, vectors).map((x) => x / sum(weights));

/** The attitude and the centre that lay a pattern best on some places (Horn, 1987), and the worst miss. */
function fit({ offsets, weights }: Pattern, places: Float64Array): Placing {
  const [from, to] = [meanOf(weights, offsets), meanOf(weights, places)];
  const [xx, xy, xz, yx, yy, yz, zx, zy, zz] = AXES.flatMap((i) =>
    AXES.map((j) =>
      sum(weights.map((w, n) => w * (offsets[3 * n + i] - from[i]) * (places[3 * n + j] - to[j]))),
    ),
  );
  const { vectors } = symmetricEigen(
    [
      [xx - yy - zz, xy + yx, zx + xz, yz - zy],
      [xy + yx, yy - zz - xx, yz + zy, zx - xz],
      [zx + xz, yz + zy, zz - xx - yy, xy - yx],
      [yz - zy, zx - xz, xy - yx, xx + yy + zz],
    ].flat(),
  );
  const attitude = readAttitude(WHERE, "the attitude", vectors.slice(12));
  const centre = transform(attitude, from).map((x, k) => to[k] - x);
  const arms = multiply(offsets, transpose(attitude));
  const misses = arms.map((x, i) => x + centre[i % 3] - places[i]);
  const miss = Math.max(...weights.map((_, n) => lengthOf(vectorAt(misses, n))));
  return { attitude, centre, arms, miss };
}

interface Placing {
  readonly attitude: Float64Array;
  readonly centre: Float64Array;
  readonly arms: Float64Array;
  readonly miss: number;
}

/** Extends the atoms that are `chosen` for the first sites of a pattern to all of them, if it can. */
function complete(
  pattern: Pattern,
  chosen: Neighbour[],
  candidates: (species: string) => readonly Neighbour[],
  budget: { tries: number },
): Placing | undefined {
  const site = chosen.length;
  if (site === pattern.species.length) {
    const placing = fit(pattern, Float64Array.from(chosen.flatMap(({ vector }) => vector)));
    // A mirror image has the right distances, and does not fit.
    const size = Math.max(...chosen.map(({ vector }) => lengthOf(vector)));
    return site < 4 || placing.miss <= SLACK * size ? placing : undefined;
  }
  for (const next of candidates(pattern.species[site])) {
    const fits = chosen.every(({ atom, vector }, other) => {
      const wanted = distanceIn(pattern, site, other);
      const distance = lengthOf(vector.map((x, k) => x - next.vector[k]));
      return atom !== next.atom && Math.abs(distance - wanted) <= SLACK * wanted;
    });
    if (!fits || budget.tries-- <= 0) continue;
    chosen.push(next);
    const placing = complete(pattern, chosen, candidates, budget);
    if (placing) return placing;
    chosen.pop();
  }
  return undefined;
}

/** The velocity of the centre, and the angular momentum in the body frame, of the nearest rigid motion. */
function rigidMotion(
  { shape, weights }: Pattern,
  { attitude, arms }: Placing,
  velocities: Float64Array,
): [Float64Array, Float64Array] {
  const [middle, mean] = [meanOf(weights, arms), meanOf(weights, velocities)];
  const r = arms.map((x, i) => x - middle[i % 3]);
  const turning = Array.from(weights).flatMap((_, n) =>
    cross(vectorAt(r, n), vectorAt(velocities, n)),
  );
  const moment = weightedSum(weights, Float64Array.from(turning));
  const { values, vectors } = symmetricEigen(inertiaTensor(weights, r));
  const rates = transform(vectors, moment).map((m, k) =>
    values[k] > 1e-12 * values[2] ? m / values[k] : 0,
  );
  const spin = multiply(rates, vectors);
  const principal = multiply(multiply(spin, attitude), shape.axes).map(
    (w, k) => w * shape.moments[k],
  );
  const carried = cross(spin, middle);
  return [mean.map((v, k) => v - carried[k]), transform(shape.axes, principal)];
}

/**
 * A frame of atoms as options of `molecules`. It finds the atoms of each molecule by their species
 * and distances, in any order and across the faces of the cell, and lays the model on them. With
 * velocities, each molecule gets their rigid part.
 *
 * @example
 * molecules({ ...moleculesOf(readXyz(text)[0], { species: "spce" }), cutoff: 9 });
 */
export function moleculesOf(
  frame: XyzFrame,
  input: Input<typeof fromAtomsOptions>,
): MolecularStructure {
  const { species: names, models = {}, units, ...reading } = check(WHERE, fromAtomsOptions, input);
  const structure = structureOf(frame, reading);
  const { species, position, velocity, cell, periodic } = structure;
  const patterns = [names]
    .flat()
    .map((name) => patternOf(name, shapeOf(name, models, UNITS[units])));
  const size = Math.max(
    ...patterns.flatMap((p) => p.species.map((_, site) => distanceIn(p, site, 0))),
  );
  const neighbours = neighboursOf(structure, (1 + SLACK) * size);
  const used = new Uint8Array(species.length);
  const found: (Placing & { pattern: Pattern; atoms: number[] })[] = [];
  // A large molecule may hold the pattern of a small one.
  for (const pattern of patterns.sort((a, b) => b.species.length - a.species.length)) {
    species.forEach((name, first) => {
      if (used[first] || name !== pattern.species[0]) return;
      const chosen = [{ atom: first, vector: [0, 0, 0] }];
      const candidates = (wanted: string): Neighbour[] =>
        neighbours[first].filter(({ atom }) => !used[atom] && species[atom] === wanted);
      const placing = complete(pattern, chosen, candidates, { tries: MOST_TRIES });
      if (!placing) return;
      for (const { atom } of chosen) used[atom] = 1;
      found.push({ ...placing, pattern, atoms: chosen.map(({ atom }) => atom) });
    });
  }
  const index = used.indexOf(0);
  if (index >= 0) {
    const hint = periodic.includes(true)
      ? ""
      : " If molecules cross the faces of a cell, give the frame that cell.";
    throw invalid(
      WHERE,
      `atom ${index}, of species ${show(species[index])}, is in no molecule of ` +
        `${patterns.map(({ name }) => show(name)).join(" or ")}: the distances around it are more ` +
        `than ${100 * SLACK}% off those of the model, or its partners are missing.${hint}`,
    );
  }
  found.sort((a, b) => a.atoms[0] - b.atoms[0]);
  const joined = (parts: readonly Float64Array[]): Float64Array =>
    Float64Array.from(parts.flatMap((x) => [...x]));
  const motions =
    velocity &&
    found.map((one) =>
      rigidMotion(one.pattern, one, joined(one.atoms.map((atom) => vectorAt(velocity, atom)))),
    );
  return {
    species: found.map(({ pattern }) => pattern.name),
    position: joined(
      found.map(({ centre, atoms }) => centre.map((x, k) => x + position[3 * atoms[0] + k])),
    ),
    attitude: joined(found.map(({ attitude }) => attitude)),
    periodic,
    ...(cell && { cell }),
    ...(motions && {
      velocity: joined(motions.map(([v]) => v)),
      momentum: joined(motions.map(([, m]) => m)),
    }),
    ...(input.models && { models: input.models }),
    ...(input.units && { units }),
  };
}
