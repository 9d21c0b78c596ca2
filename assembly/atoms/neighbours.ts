// Neighbour lists with a skin, in linear time.
//
// Sites are sorted into bins half a reach wide. Bin numbers wrap round, so a sparse system
// needs no more bins than a dense one: sites that only share a bin fail the test of distance.
// Lanes: two candidates of one run of bins.
import { fail, Status } from "../core/status";
import { copy } from "../math/arrays";
import { bytes, dot3, equal, get, getInt, load2, put, putInt, splat } from "../math/lanes";
import { makeSites, NeighbourList, placeSites, Site } from "./sites";

/** Bins that are searched along each axis. */
const SPAN = 5;

let binsX = 0;
let binsY = 0;
let binsZ = 0;
let perLength: f64 = 0;
/** Parts of the list's scratch: the sites in the order of their bins, and where each bin starts. */
let sortedX: usize = 0;
let sortedY: usize = 0;
let sortedZ: usize = 0;
let sortedSite: usize = 0;
let binStart: usize = 0;

/** @inline */
function binAlong(distance: f64, bins: i32): i32 {
  const index = floor(distance * perLength);
  return i32(max(0, min(f64(bins - 1), index - f64(bins) * floor(index / f64(bins)))));
}

/** @inline */
function binOf(site: Site): i32 {
  const column = binAlong(site.x, binsX) * binsY + binAlong(site.y, binsY);
  return column * binsZ + binAlong(site.z, binsZ);
}

function binsToCover(list: NeighbourList, axis: i32): i32 {
  let low = Infinity;
  let high = -Infinity;
  for (let index = 0; index < list.siteCount; index++) {
    const x = get(changetype<usize>(list.site(index)), axis);
    low = min(low, x);
    high = max(high, x);
  }
  return i32(max(f64(SPAN), min((high - low) * perLength + 4, 1e6)));
}

function sortIntoBins(list: NeighbourList): void {
  const count = list.siteCount;
  // A little over half a reach, so that rounding cannot put neighbours three bins apart.
  perLength = 1.999 / list.reach;
  binsX = binsToCover(list, 0);
  binsY = binsToCover(list, 1);
  binsZ = binsToCover(list, 2);
  while (f64(binsX) * f64(binsY) * f64(binsZ) > 6 * f64(count) + 125) {
    if (binsX >= max(binsY, binsZ)) binsX = max(SPAN, binsX - (binsX >> 2));
    else if (binsY >= binsZ) binsY = max(SPAN, binsY - (binsY >> 2));
    else binsZ = max(SPAN, binsZ - (binsZ >> 2));
  }
  const bins = binsX * binsY * binsZ;
  sortedX = list.work;
  sortedY = sortedX + bytes(count);
  sortedZ = sortedY + bytes(count);
  sortedSite = sortedZ + bytes(count);
  binStart = sortedSite + bytes(count);
  memory.fill(binStart, 0, usize(bins + 1) << 2);
  for (let index = 0; index < count; index++) {
    const bin = binOf(list.site(index));
    putInt(binStart, bin, getInt(binStart, bin) + 1);
  }
  for (let bin = 1; bin <= bins; bin++) {
    putInt(binStart, bin, getInt(binStart, bin) + getInt(binStart, bin - 1));
  }
  for (let index = count - 1; index >= 0; index--) {
    const site = list.site(index);
    const bin = binOf(site);
    const slot = getInt(binStart, bin) - 1;
    putInt(binStart, bin, slot);
    put(sortedX, slot, site.x);
    put(sortedY, slot, site.y);
    put(sortedZ, slot, site.z);
    putInt(sortedSite, slot, changetype<i32>(site));
  }
}

/** @inline */
function wrapped(bin: i32, bins: i32): i32 {
  return bin < 0 ? bin + bins : bin >= bins ? bin - bins : bin;
}

/** Appends the neighbours of `centre` in bins `from` to `to`; returns the new number of edges. */
function scan(list: NeighbourList, centre: Site, from: i32, to: i32, edges: i32): i32 {
  const x = splat(centre.x);
  const y = splat(centre.y);
  const z = splat(centre.z);
  const limit = splat(list.reach * list.reach);
  const own = changetype<i32>(centre);
  const lowest = list.half ? own : 0;
  const neighbours = list.neighbours;
  for (let slot = getInt(binStart, from), end = getInt(binStart, to); slot < end; slot += 2) {
    const dx = load2(sortedX + bytes(slot)) - x;
    const dy = load2(sortedY + bytes(slot)) - y;
    const dz = load2(sortedZ + bytes(slot)) - z;
    const near = i64x2.bitmask(dot3(dx, dy, dz, dx, dy, dz) < limit);
    const a = getInt(sortedSite, slot);
    const b = getInt(sortedSite, slot + 1);
    putInt(neighbours, edges, a);
    edges += near & i32(a > lowest) & i32(a != own);
    putInt(neighbours, edges, b);
    edges += (near >> 1) & i32(b > lowest) & i32(b != own) & i32(slot + 1 < end);
  }
  return edges;
}

/** Fills the list, or leaves an `edgeCount` above the capacity: a guess at what it needs. */
function findEdges(list: NeighbourList): Status {
  let edges = 0;
  for (let atom = 0; atom < list.count; atom++) {
    if (edges + list.siteCount + 2 > list.edgeCapacity) {
      const expected = (f64(edges) * f64(list.count)) / f64(max(atom, 1));
      list.edgeCount = i32(min(expected, 4 * f64(edges))) + list.siteCount + 2;
      return Status.Ok;
    }
    const centre = list.site(atom);
    const begin = edges;
    const ix = binAlong(centre.x, binsX);
    const iy = binAlong(centre.y, binsY);
    const low = wrapped(binAlong(centre.z, binsZ) - 2, binsZ);
    const high = low + SPAN;
    for (let a = ix - 2; a <= ix + 2; a++) {
      for (let b = iy - 2; b <= iy + 2; b++) {
        const column = (wrapped(a, binsX) * binsY + wrapped(b, binsY)) * binsZ;
        edges = scan(list, centre, column + low, column + min(high, binsZ), edges);
        if (high > binsZ) edges = scan(list, centre, column, column + high - binsZ, edges);
      }
    }
    putInt(list.starts, atom + 1, edges);
    const plane = load2(changetype<usize>(centre));
    for (let edge = begin; edge < edges; edge++) {
      const other = list.neighbour(edge);
      const same = i64x2.bitmask(equal(load2(changetype<usize>(other)), plane)) == 3;
      if (same && other.z == centre.z) return fail(Status.Collision, atom, 0, other.atom);
    }
  }
  // A loop over lanes reads one entry past the end of a row.
  putInt(list.neighbours, edges, i32(list.sites));
  list.edgeCount = edges;
  return Status.Ok;
}

function rebuild(list: NeighbourList): Status {
  put(list.built, 0, NaN);
  let status = makeSites(list);
  if (!status && list.siteCount > list.siteCapacity) status = list.grow.run() || makeSites(list);
  if (status) return status;
  placeSites(list, list.reference);
  if (list.reach > 0) {
    sortIntoBins(list);
    status = findEdges(list);
    while (!status && list.edgeCount > list.edgeCapacity) {
      status = list.grow.run() || findEdges(list);
    }
  }
  if (!status) copy(list.built, list.reference, 3 * list.count);
  return status;
}

function hasStrayed(list: NeighbourList): bool {
  const limit = list.slack * list.slack;
  for (let at: usize = 0, end = bytes(3 * list.count); at < end; at += 24) {
    const dx = get(list.position + at, 0) - get(list.reference + at, 0);
    const dy = get(list.position + at, 1) - get(list.reference + at, 1);
    const dz = get(list.position + at, 2) - get(list.reference + at, 2);
    if (!(dx * dx + dy * dy + dz * dz <= limit)) return true;
  }
  return false;
}

function isCurrent(list: NeighbourList): bool {
  let same = equal(splat(0), splat(0));
  for (let at: usize = 0, end = bytes(3 * list.count); at < end; at += 16) {
    same &= equal(load2(list.built + at), load2(list.reference + at));
  }
  return i64x2.bitmask(same) == 3;
}

/**
 * Brings the sites to the present positions. The list is a function of `reference` alone, so
 * restoring that block restores the order of every sum.
 */
export function refresh(list: NeighbourList): Status {
  if (hasStrayed(list)) copy(list.reference, list.position, 3 * list.count);
  const status = isCurrent(list) ? Status.Ok : rebuild(list);
  if (!status) placeSites(list, list.position);
  return status;
}
