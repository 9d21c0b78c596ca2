// Sites: the atoms wrapped into the cell, followed by their periodic images. On sites, every
// cell is an open cluster, however small or oblique it is.
import { Routine } from "../core/routine";
import { fail, Status } from "../core/status";
import { bytes, get, getInt, load2, pair, splat, store2 } from "../math/lanes";

@unmanaged
export class Site {
  x: f64;
  y: f64;
  z: f64;
  /** The atom that this is, or is an image of, and the number of its species. */
  atom: i32;
  kind: i32;
  /** The derivative of the energy by this site's place. */
  slopeX: f64;
  slopeY: f64;
  slopeZ: f64;
  /** Its share of the pair energies. */
  energy: f64;
  vx: f64;
  vy: f64;
  vz: f64;
  /** The lattice vector from the atom's position to the site. */
  shiftX: f64;
  shiftY: f64;
  shiftZ: f64;
}

/** Byte offsets of the pairs of doubles in a `Site`, and its size. */
export const SLOPE: usize = 32;
export const SLOPE_Z: usize = 48;
export const MOTION: usize = 64;
export const MOTION_Z: usize = 80;
export const SITE_BYTES: usize = 112;

@unmanaged
export class NeighbourList {
  count: i32;
  /** x, y, z by atom: now; when the list was last due; and when it was in fact built. */
  position: usize;
  reference: usize;
  built: usize;
  kinds: usize;
  /** The three cell vectors, and their duals, which are zero in open directions. */
  cell: usize;
  dual: usize;
  /** For each direction, how far outside the cell images are made, in cell lengths. */
  margin: usize;
  /** The cut-off plus the skin, or 0 for sites without edges; and half the skin. */
  reach: f64;
  slack: f64;
  /** 1 to list each pair once, 0 to list it from both ends. */
  half: i32;
  sites: usize;
  siteCount: i32;
  siteCapacity: i32;
  /** Scratch for the search: 8 doubles a site, and 128 more. */
  work: usize;
  /** The neighbours of atom i are the sites at `neighbours[starts[i] .. starts[i + 1]]`. */
  starts: usize;
  neighbours: usize;
  edgeCount: i32;
  edgeCapacity: i32;
  /** Raises the capacities to the counts at least, or fails. */
  grow: Routine;

  @inline site(index: i32): Site {
    return changetype<Site>(this.sites + usize(index) * SITE_BYTES);
  }

  @inline neighbour(edge: i32): Site {
    return changetype<Site>(getInt(this.neighbours, edge));
  }
}

function addSite(list: NeighbourList, index: i32, atom: i32, a: f64, b: f64, c: f64): void {
  if (index >= list.siteCapacity) return;
  const site = list.site(index);
  const cell = list.cell;
  site.atom = atom;
  site.kind = getInt(list.kinds, atom);
  site.shiftX = a * get(cell, 0) + b * get(cell, 3) + c * get(cell, 6);
  site.shiftY = a * get(cell, 1) + b * get(cell, 4) + c * get(cell, 7);
  site.shiftZ = a * get(cell, 2) + b * get(cell, 5) + c * get(cell, 8);
}

/** @inline */
function fraction(list: NeighbourList, atom: i32, axis: i32): f64 {
  const x = list.reference + bytes(3 * atom);
  const dual = list.dual + bytes(3 * axis);
  return get(x, 0) * get(dual, 0) + get(x, 1) * get(dual, 1) + get(x, 2) * get(dual, 2);
}

/**
 * Counts the sites of the reference positions, and lays out as many as fit. A half list gets
 * only the images whose offset is lexicographically positive: one of each opposite pair.
 */
export function makeSites(list: NeighbourList): Status {
  const marginA = get(list.margin, 0);
  const marginB = get(list.margin, 1);
  const marginC = get(list.margin, 2);
  let next = list.count;
  for (let atom = 0; atom < list.count; atom++) {
    const u = fraction(list, atom, 0);
    const v = fraction(list, atom, 1);
    const w = fraction(list, atom, 2);
    if (!isFinite(u + v + w)) return fail(Status.NonFinite);
    const homeA = floor(u);
    const homeB = floor(v);
    const homeC = floor(w);
    addSite(list, atom, atom, -homeA, -homeB, -homeC);
    for (let a = ceil(homeA - u - marginA); u - homeA + a < 1 + marginA; a++) {
      for (let b = ceil(homeB - v - marginB); v - homeB + b < 1 + marginB; b++) {
        for (let c = ceil(homeC - w - marginC); w - homeC + c < 1 + marginC; c++) {
          const leading = a != 0 ? a : b != 0 ? b : c;
          if (leading == 0 || (leading < 0 && list.half)) continue;
          addSite(list, next++, atom, a - homeA, b - homeB, c - homeC);
        }
      }
    }
  }
  list.siteCount = next;
  return Status.Ok;
}

/** Moves every site to its atom's entry of `position`, and clears its sums. */
export function placeSites(list: NeighbourList, position: usize): void {
  for (let index = 0, count = list.siteCount; index < count; index++) {
    const site = list.site(index);
    const at = changetype<usize>(site);
    const x = position + bytes(3 * site.atom);
    store2(at, load2(x) + pair(site.shiftX, site.shiftY));
    site.z = get(x, 2) + site.shiftZ;
    store2(at + SLOPE, splat(0));
    store2(at + SLOPE_Z, splat(0));
  }
}

/** Gives every site the velocity of its atom. */
export function moveSites(list: NeighbourList, velocity: usize): void {
  for (let index = 0, count = list.siteCount; index < count; index++) {
    const site = list.site(index);
    const v = velocity + bytes(3 * site.atom);
    store2(changetype<usize>(site) + MOTION, load2(v));
    site.vz = get(v, 2);
  }
}
