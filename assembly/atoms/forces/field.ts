import { Parallel, Tile } from "../../core/parallel";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { fill } from "../../math/arrays";
import {
  bytes,
  first,
  firsts,
  get,
  getInt,
  load2,
  put,
  second,
  seconds,
  splat,
  store2,
} from "../../math/lanes";
import { refresh } from "../list/neighbours";
import { moveSites, NeighbourList, SLOPE } from "../list/sites";

/** Edges in a row of scratch: an atom's neighbours are taken this many at a time. */
export const ROW: i32 = 256;

/** What the passes of a potential share. */
@unmanaged
export class Field {
  list: NeighbourList;
  /** Tables of coefficients, each with an entry for every ordered pair of species. */
  species: i32;
  tables: usize;
  tableCount: i32;
  /** By atom; null if the potential has no use for them. */
  charges: usize;
  /** x, y, z by atom. Null unless the heat flux is wanted. */
  velocity: usize;
  /** The flux of the edge form, -sum of d (dU/dd . v_j). */
  flux: usize;
  /** The sum of d (x) dU/dd, row by row. Null unless it is wanted. */
  virial: usize;
  /** By atom, the energies that passes leave on the sites. Null unless they are wanted. */
  energies: usize;
}

/** Routines that leave the derivative of the energy on the sites, and what to make of it. */
@unmanaged
export class Evaluation {
  field: Field;
  passes: usize;
  passCount: i32;
  /** Null, or a last pass that is no sum over edges, and so adds its own part of the virial. */
  reciprocal: Routine;
  /** `result` gets x, y, z by atom: the force times that atom's `scale`. */
  scale: usize;
  result: usize;
  /** The loop of `foldPart`. */
  folding: Parallel;
}

/** The sum over edges, as one over sites. The slopes add up to zero, so any origin will do. */
function sumVirial(list: NeighbourList, virial: usize): void {
  const origin = load2(list.sites);
  const height = list.site(0).z;
  // By the slopes along x, y and z: the x and y of the arm in lanes, and its z apart.
  let byX = splat(0);
  let byY = splat(0);
  let byZ = splat(0);
  let zByPlane = splat(0);
  let zByZ: f64 = 0;
  for (let index = 0, count = list.siteCount; index < count; index++) {
    const site = list.site(index);
    const arm = load2(changetype<usize>(site)) - origin;
    byX += arm * splat(site.slopeX);
    byY += arm * splat(site.slopeY);
    byZ += arm * splat(site.slopeZ);
    zByPlane += splat(site.z - height) * v128.load(changetype<usize>(site), SLOPE);
    zByZ += (site.z - height) * site.slopeZ;
  }
  store2(virial, firsts(byX, byY));
  put(virial, 2, first(byZ));
  store2(virial + bytes(3), seconds(byX, byY));
  put(virial, 5, second(byZ));
  store2(virial + bytes(6), zByPlane);
  put(virial, 8, zByZ);
}

/** Writes the scaled forces on the sites `from` to `to`, or for `images` adds them. @inline */
function foldRange(e: Evaluation, from: i32, to: i32, images: bool): void {
  const list = e.field.list;
  const result = e.result;
  const scales = e.scale;
  for (let index = from; index < to; index++) {
    const site = list.site(index);
    const at = result + bytes(3 * site.atom);
    const scale = -get(scales, site.atom);
    const plane = splat(scale) * v128.load(changetype<usize>(site), SLOPE);
    store2(at, (images ? load2(at) : splat(0)) + plane);
    put(at, 2, (images ? get(at, 2) : 0) + scale * site.slopeZ);
  }
}

export function foldPart(tile: Tile): Status {
  const e = changetype<Evaluation>(tile.argument);
  const list = e.field.list;
  foldRange(
    e,
    list.partStart(list.count, tile.index),
    list.partStart(list.count, tile.index + 1),
    false,
  );
  return Status.Ok;
}

/** Adds up the images of each atom. */
function fold(e: Evaluation): void {
  const list = e.field.list;
  const atoms = list.count;
  const count = list.siteCount;
  e.folding.run(changetype<usize>(e), list.parts);
  foldRange(e, atoms, count, true);
  const energies = e.field.energies;
  for (let index = 0; energies && index < count; index++) {
    const site = list.site(index);
    put(energies, site.atom, (index >= atoms ? get(energies, site.atom) : 0) + site.energy);
  }
}

export function evaluate(e: Evaluation): Status {
  const field = e.field;
  let status = refresh(field.list);
  if (status) return status;
  if (field.velocity) {
    moveSites(field.list, field.velocity);
    fill(field.flux, 0, 3);
  }
  for (let k = 0; k < e.passCount; k++) {
    status = changetype<Routine>(getInt(e.passes, k)).run();
    if (status) return status;
  }
  if (field.virial) sumVirial(field.list, field.virial);
  if (e.reciprocal) status = e.reciprocal.run();
  fold(e);
  return status;
}
