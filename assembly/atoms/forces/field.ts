import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { fill } from "../../math/arrays";
import { accumulate, bytes, get, getInt, load2, put, splat } from "../../math/lanes";
import { refresh } from "../neighbours";
import { moveSites, NeighbourList, Site, SLOPE } from "../sites";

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
  /** x, y, z by atom. Null unless the heat flux and the virial are wanted. */
  velocity: usize;
  /** The flux of the edge form, -sum of d (dU/dd . v_j); then sum of d (x) dU/dd, row by row. */
  flux: usize;
  virial: usize;
  /** By atom, where the potential is a sum over pairs; otherwise null. */
  pairEnergy: usize;
}

/** Routines that leave the derivative of the energy on the sites, and what to make of it. */
@unmanaged
export class Evaluation {
  field: Field;
  passes: usize;
  passCount: i32;
  /** `result` gets x, y, z by atom: the force times that atom's `scale`. */
  scale: usize;
  result: usize;
}

/** Fills a row of scratch for each table, for edges from an atom of species `kind`. */
export function gatherTables(field: Field, kind: i32, sites: usize, count: i32, rows: usize): void {
  for (let k = 0; k < field.tableCount; k++) {
    const table = field.tables + bytes((k * field.species + kind) * field.species);
    for (let n = 0; n < count; n++) {
      put(rows, k * ROW + n, get(table, changetype<Site>(getInt(sites, n)).kind));
    }
  }
}

/** The sum over edges, as one over sites. The slopes add up to zero, so any origin will do. */
function sumVirial(list: NeighbourList, virial: usize): void {
  const origin = list.sites;
  for (let index = 0; index < list.siteCount; index++) {
    const at = changetype<usize>(list.site(index));
    for (let k = 0; k < 3; k++) {
      const arm = get(at, k) - get(origin, k);
      accumulate(virial + bytes(3 * k), splat(arm) * load2(at + SLOPE));
      put(virial, 3 * k + 2, get(virial, 3 * k + 2) + arm * list.site(index).slopeZ);
    }
  }
}

/** Adds up the images of each atom. */
function fold(e: Evaluation): void {
  const list = e.field.list;
  const energy = e.field.pairEnergy;
  for (let index = 0, atoms = list.count, count = list.siteCount; index < count; index++) {
    const site = list.site(index);
    const to = e.result + bytes(3 * site.atom);
    const scale = -get(e.scale, site.atom);
    const image = index >= atoms;
    put(to, 0, (image ? get(to, 0) : 0) + scale * site.slopeX);
    put(to, 1, (image ? get(to, 1) : 0) + scale * site.slopeY);
    put(to, 2, (image ? get(to, 2) : 0) + scale * site.slopeZ);
    if (energy) put(energy, site.atom, (image ? get(energy, site.atom) : 0) + site.energy);
  }
}

export function evaluate(e: Evaluation): Status {
  const field = e.field;
  let status = refresh(field.list);
  if (status) return status;
  if (field.velocity) {
    moveSites(field.list, field.velocity);
    fill(field.flux, 0, 3);
    fill(field.virial, 0, 9);
  }
  for (let k = 0; k < e.passCount; k++) {
    status = changetype<Routine>(getInt(e.passes, k)).run();
    if (status) return status;
  }
  if (field.velocity) sumVirial(field.list, field.virial);
  fold(e);
  return Status.Ok;
}
