// Sites: the atoms wrapped into the cell, followed by their periodic images. On sites, every
// cell is an open cluster, however small or oblique it is.
import { Parallel, Tile } from "../../core/parallel";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { bytes, get, getInt, load2, splat, store2 } from "../../math/lanes";

/** What a loop over pairs needs of a site, in one line of the cache. */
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
}

/** The rest of a site, in an array of its own with the same stride. */
@unmanaged
export class SiteDetail {
  /** The lattice vector from the atom's position to the site, in the cell at stretch 1. */
  shiftX: f64;
  shiftY: f64;
  shiftZ: f64;
  /** What an embedded atom's neighbours have added up here. */
  density: f64;
  /** The velocity of an atom, or the torque on a molecule. */
  vx: f64;
  vy: f64;
  vz: f64;
}

/** Byte offsets of the pairs of doubles in a `Site` and in a `SiteDetail`, and their stride. */
export const SLOPE: usize = 32;
export const SLOPE_Z: usize = 48;
export const MOTION: usize = 32;
export const MOTION_Z: usize = 48;
export const SITE_BYTES: usize = 64;

@unmanaged
export class NeighbourList {
  count: i32;
  /** x, y, z by atom: now; and, at stretch 1, when the list was last due and when it was built. */
  position: usize;
  reference: usize;
  built: usize;
  /** One double each: the factor on the cell now, and when the list was last due. */
  stretch: usize;
  referenceStretch: usize;
  builtStretch: f64;
  kinds: usize;
  /** The three cell vectors at stretch 1, and their duals, which are zero in open directions. */
  cell: usize;
  dual: usize;
  /** For each direction, one over the distance between the faces; 0 if it is open. */
  perWidth: usize;
  /** Two cut-offs, of which the second stretches with the cell. The longer counts. */
  cutoff: f64;
  stretchingCutoff: f64;
  skin: f64;
  /** 0 for the sites alone. */
  hasEdges: i32;
  /** 1 to list each pair once, 0 to list it from both ends. */
  half: i32;
  /** In a list with edges, the atoms and then the images are each in the order of their bins. */
  sites: usize;
  /** Bytes from a site to its `SiteDetail`. */
  toDetail: usize;
  siteCount: i32;
  siteCapacity: i32;
  /** Scratch for the search: 12 doubles a site, and 1024 more. */
  work: usize;
  bins: Bins;
  /** For each thread, scratch for merging columns of bins. */
  merged: usize;
  mergeCount: i32;
  mergeCapacity: i32;
  /**
   * For each of the first `count` sites, the addresses in `neighbours` at which its row of
   * addresses of sites begins and ends. A row of odd length is followed by its own site.
   */
  rows: usize;
  neighbours: usize;
  /** For each part of the rows: the entries of `neighbours` that it has, and that it needs. */
  room: usize;
  needed: usize;
  edgeCount: i32;
  edgeCapacity: i32;
  /** Raises the capacities to the counts at least, or fails. */
  grow: Routine;
  /** Loops that are independent from site to site, or from row to row, are cut into so many parts. */
  parts: i32;
  /** The loops of `placePart` and `searchPart`. */
  placing: Parallel;
  searching: Parallel;

  @inline site(index: i32): Site {
    return changetype<Site>(this.sites + usize(index) * SITE_BYTES);
  }

  @inline detail(site: Site): SiteDetail {
    return changetype<SiteDetail>(changetype<usize>(site) + this.toDetail);
  }

  /** The cut-off at a stretch, brought back to stretch 1. */
  @inline cutoffAt(stretch: f64): f64 {
    return max(this.cutoff / stretch, this.stretchingCutoff);
  }

  /** How far apart, at stretch 1, the reference positions of a listed pair may be. */
  @inline get reach(): f64 {
    const stretch = get(this.referenceStretch, 0);
    return this.cutoffAt(stretch) + this.skin / stretch;
  }

  /** Where a part of `count` things begins. */
  @inline partStart(count: i32, part: i32): i32 {
    return (count * part) / this.parts;
  }

  @inline rowStart(row: i32): usize {
    return usize(getInt(this.rows, 2 * row));
  }

  @inline rowEnd(row: i32): usize {
    return usize(getInt(this.rows, 2 * row + 1));
  }
}

/** The grid of the search, and its parts of the list's scratch. */
@unmanaged
export class Bins {
  countX: i32;
  countY: i32;
  countZ: i32;
  perLength: f64;
  /** Of the reach. */
  square: f64;
  /** The places of the sites at stretch 1. */
  x: usize;
  y: usize;
  z: usize;
  /** The first site of each bin of atoms, then of each bin of images, and then the end. */
  starts: usize;
}

/** Moves the sites of one part to their atoms' positions, and clears their sums. */
export function placePart(tile: Tile): Status {
  const list = changetype<NeighbourList>(tile.argument);
  const position = list.position;
  const toDetail = list.toDetail;
  const stretch = get(list.stretch, 0);
  const end = changetype<usize>(list.site(list.partStart(list.siteCount, tile.index + 1)));
  let at = changetype<usize>(list.site(list.partStart(list.siteCount, tile.index)));
  for (; at < end; at += SITE_BYTES) {
    const site = changetype<Site>(at);
    const x = position + bytes(3 * site.atom);
    store2(at, load2(x) + splat(stretch) * load2(at + toDetail));
    site.z = get(x, 2) + stretch * get(at + toDetail, 2);
    v128.store(at, splat(0), SLOPE);
    v128.store(at, splat(0), SLOPE_Z);
  }
  return Status.Ok;
}

/** Gives every site the velocity of its atom. */
export function moveSites(list: NeighbourList, velocity: usize): void {
  for (let index = 0, count = list.siteCount; index < count; index++) {
    const site = list.site(index);
    const detail = list.detail(site);
    const v = velocity + bytes(3 * site.atom);
    v128.store(changetype<usize>(detail), load2(v), MOTION);
    detail.vz = get(v, 2);
  }
}
