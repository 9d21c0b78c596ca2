// Makes the sites, and sorts them into bins half a reach wide.
//
// Bin numbers wrap round, so a sparse system needs no more bins than a dense one: sites that only
// share a bin fail the test of distance. Bins run along z in columns, and 4 by 4 columns are a
// tile. Tiles have four colours, like this seen from above:
//
//   0 1 0 1
//   2 3 2 3
//
// An atom's neighbours are at most two columns away, so two tiles of one colour share no site.
import { fail, Status } from "../../core/status";
import { bytes, get, getInt, put, putInt } from "../../math/lanes";
import { Bins, NeighbourList } from "./sites";

/** Bins that are searched along each axis. */
export const SPAN: i32 = 5;
export const TILE_COLUMNS: i32 = 16;

/** A site before it is sorted: its offset in cell vectors, and its place at stretch 1. */
@unmanaged
class Draft {
  x: f64;
  y: f64;
  z: f64;
  atom: i32;
  bin: i32;
  a: f64;
  b: f64;
  c: f64;
}

/** @inline */
function draft(list: NeighbourList, index: i32): Draft {
  return changetype<Draft>(list.work + usize(index) * offsetof<Draft>());
}

/** @inline */
function lattice(cell: usize, k: i32, a: f64, b: f64, c: f64): f64 {
  return a * get(cell, k) + b * get(cell, 3 + k) + c * get(cell, 6 + k);
}

/** @inline */
function addDraft(list: NeighbourList, index: i32, atom: i32, a: f64, b: f64, c: f64): void {
  if (index >= list.siteCapacity) return;
  const site = draft(list, index);
  const x = list.reference + bytes(3 * atom);
  site.x = get(x, 0) + lattice(list.cell, 0, a, b, c);
  site.y = get(x, 1) + lattice(list.cell, 1, a, b, c);
  site.z = get(x, 2) + lattice(list.cell, 2, a, b, c);
  site.atom = atom;
  site.a = a;
  site.b = b;
  site.c = c;
}

/** The coordinate along a cell vector of the point at `x`. @inline */
export function fraction(dual: usize, axis: i32, x: usize): f64 {
  const row = dual + bytes(3 * axis);
  return get(x, 0) * get(row, 0) + get(x, 1) * get(row, 1) + get(x, 2) * get(row, 2);
}

/** How far outside the cell images are made, in cell lengths. */
function marginAlong(list: NeighbourList, axis: i32): f64 {
  return get(list.perWidth, axis) ? get(list.perWidth, axis) * list.reach : 0;
}

/**
 * Counts the sites of the reference positions, and drafts as many as fit. A half list gets
 * only the images whose offset is lexicographically positive: one of each opposite pair.
 */
export function draftSites(list: NeighbourList): Status {
  const marginA = marginAlong(list, 0);
  const marginB = marginAlong(list, 1);
  const marginC = marginAlong(list, 2);
  let next = list.count;
  for (let atom = 0; atom < list.count; atom++) {
    const x = list.reference + bytes(3 * atom);
    const u = fraction(list.dual, 0, x);
    const v = fraction(list.dual, 1, x);
    const w = fraction(list.dual, 2, x);
    if (!isFinite(u + v + w)) return fail(Status.NonFinite);
    const homeA = floor(u);
    const homeB = floor(v);
    const homeC = floor(w);
    addDraft(list, atom, atom, -homeA, -homeB, -homeC);
    for (let a = ceil(homeA - u - marginA); u - homeA + a < 1 + marginA; a++) {
      for (let b = ceil(homeB - v - marginB); v - homeB + b < 1 + marginB; b++) {
        for (let c = ceil(homeC - w - marginC); w - homeC + c < 1 + marginC; c++) {
          const leading = a != 0 ? a : b != 0 ? b : c;
          if (leading == 0 || (leading < 0 && list.half)) continue;
          addDraft(list, next++, atom, a - homeA, b - homeB, c - homeC);
        }
      }
    }
  }
  list.siteCount = next;
  return Status.Ok;
}

/** @inline */
export function binAlong(bins: Bins, distance: f64, count: i32): i32 {
  const index = floor(distance * bins.perLength);
  const bin = i32(index - f64(count) * floor(index / f64(count)));
  return max(0, min(count - 1, bin));
}

/** The first bin of a column. @inline */
export function columnAt(bins: Bins, x: i32, y: i32): i32 {
  const tile = (x >> 2) * (bins.countY >> 2) + (y >> 2);
  return (tile * TILE_COLUMNS + ((x & 3) << 2) + (y & 3)) * bins.countZ;
}

function binsToCover(list: NeighbourList, axis: i32): i32 {
  let low = Infinity;
  let high = -Infinity;
  for (let index = 0; index < list.siteCount; index++) {
    const x = get(changetype<usize>(draft(list, index)), axis);
    if (x < low) low = x;
    if (x > high) high = x;
  }
  return i32(max(f64(SPAN), min((high - low) * list.bins.perLength + 4, 1e6)));
}

/** Rounds up to a whole number of pairs of tiles. @inline */
function inTiles(count: i32): i32 {
  return (count + 7) & ~7;
}

/** Chooses the grid, and returns its number of bins. */
function layOutBins(list: NeighbourList): i32 {
  const bins = list.bins;
  const count = list.siteCount;
  // A little over half a reach, so that rounding cannot put neighbours three bins apart.
  bins.perLength = 1.999 / list.reach;
  bins.square = list.reach * list.reach;
  let x = binsToCover(list, 0);
  let y = binsToCover(list, 1);
  let z = binsToCover(list, 2);
  while (f64(inTiles(x)) * f64(inTiles(y)) * f64(z) > 2 * f64(count) + 1000) {
    if (x >= max(y, z)) x = max(SPAN, x - (x >> 3) - 1);
    else if (y >= z) y = max(SPAN, y - (y >> 3) - 1);
    else z = max(SPAN, z - (z >> 3) - 1);
  }
  bins.countX = inTiles(x);
  bins.countY = inTiles(y);
  bins.countZ = z;
  bins.x = changetype<usize>(draft(list, count));
  bins.y = bins.x + bytes(count);
  bins.z = bins.y + bytes(count);
  bins.starts = bins.z + bytes(count);
  return bins.countX * bins.countY * z;
}

/** @inline */
function makeSite(list: NeighbourList, slot: i32, from: Draft): void {
  const site = list.site(slot);
  const detail = list.detail(site);
  site.atom = from.atom;
  site.kind = getInt(list.kinds, from.atom);
  detail.shiftX = lattice(list.cell, 0, from.a, from.b, from.c);
  detail.shiftY = lattice(list.cell, 1, from.a, from.b, from.c);
  detail.shiftZ = lattice(list.cell, 2, from.a, from.b, from.c);
}

/** Makes the drafted sites in the order that they have. */
export function keepSites(list: NeighbourList): void {
  for (let index = 0; index < list.siteCount; index++) makeSite(list, index, draft(list, index));
}

/** Makes the drafted sites in the order of their bins. */
export function sortSites(list: NeighbourList): void {
  const total = layOutBins(list);
  const bins = list.bins;
  const starts = bins.starts;
  const count = list.siteCount;
  memory.fill(starts, 0, usize(2 * total + 1) << 2);
  for (let index = 0; index < count; index++) {
    const site = draft(list, index);
    const x = binAlong(bins, site.x, bins.countX);
    const column = columnAt(bins, x, binAlong(bins, site.y, bins.countY));
    site.bin = column + binAlong(bins, site.z, bins.countZ) + (index < list.count ? 0 : total);
    putInt(starts, site.bin, getInt(starts, site.bin) + 1);
  }
  for (let bin = 1, sum = getInt(starts, 0); bin <= 2 * total; bin++) {
    putInt(starts, bin, (sum += getInt(starts, bin)));
  }
  for (let index = count - 1; index >= 0; index--) {
    const site = draft(list, index);
    const slot = getInt(starts, site.bin) - 1;
    putInt(starts, site.bin, slot);
    put(bins.x, slot, site.x);
    put(bins.y, slot, site.y);
    put(bins.z, slot, site.z);
    makeSite(list, slot, site);
  }
}
