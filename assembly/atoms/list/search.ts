// Finds the rows of a neighbour list, in parts that each fill their own stretch of memory.
//
// Lanes: two candidates.
import { Tile } from "../../core/parallel";
import { fail, Status } from "../../core/status";
import { bytes, dot3, get, getInt, load2, loadSplat, putInt, splat } from "../../math/lanes";
import { binAlong, columnAt, SPAN } from "./bins";
import {
  layersOf,
  merge,
  MERGE_SPARE,
  Merged,
  MERGED,
  mostMerged,
  sitesOf,
  wrapped,
} from "./merge";
import { Bins, NeighbourList, SITE_BYTES } from "./sites";

/** The most entries in one list. */
export const MAX_EDGES: i32 = 150_000_000;

/**
 * Appends at `next` those of `count` candidates that are near the site `row`, and returns the new
 * end. Their x start at `at`, with y and z a `stride` apart. `sites` is the first of them, or if
 * `listed` their list. Without `fits`, it moves the end on and stores nothing.
 * @inline
 */
function scan(
  list: NeighbourList,
  row: i32,
  at: usize,
  stride: usize,
  sites: usize,
  count: i32,
  next: usize,
  listed: bool,
  fits: bool,
): usize {
  const square = splat(list.bins.square);
  const x = loadSplat(list.bins.x + bytes(row));
  const y = loadSplat(list.bins.y + bytes(row));
  const z = loadSplat(list.bins.z + bytes(row));
  let near = 0;
  for (const end = at + bytes(count); at < end; at += 16) {
    const dx = load2(at) - x;
    const dy = load2(at + stride) - y;
    const dz = load2(at + 2 * stride) - z;
    near = i64x2.bitmask(dot3(dx, dy, dz, dx, dy, dz) < square);
    const second = next + usize((near & 1) << 2);
    if (fits) {
      store<usize>(next, listed ? load<usize>(sites) : sites);
      store<usize>(second, listed ? load<usize>(sites, 4) : sites + SITE_BYTES);
    }
    next = second + usize((near & 2) << 1);
    sites += listed ? 8 : 2 * SITE_BYTES;
  }
  // The second lane of an odd end is no candidate.
  return next - usize(((near >> 1) & count & 1) << 2);
}

/** Whether `count` more entries are sure to fit from `next` on. @inline */
function hasRoom(merged: Merged, next: usize, count: i32): bool {
  const end = next + (usize(count + 2) << 2);
  merged.wanted = max(merged.wanted, end);
  return end <= merged.limit;
}

function scanOwn(
  list: NeighbourList,
  merged: Merged,
  row: i32,
  from: i32,
  to: i32,
  next: usize,
): usize {
  if (from >= to) return next;
  const at = list.bins.x + bytes(from);
  const sites = changetype<usize>(list.site(from));
  const fits = hasRoom(merged, next, to - from);
  return scan(list, row, at, list.bins.y - list.bins.x, sites, to - from, next, false, fits);
}

/** Appends the row of a site in layer `z` of the column at `starts`. The merge began at layer `low`. */
function findRow(
  list: NeighbourList,
  merged: Merged,
  row: i32,
  starts: usize,
  z: i32,
  low: i32,
  next: usize,
): usize {
  const countZ = list.bins.countZ;
  const first = wrapped(z - 2, countZ);
  const last = min(first + SPAN, countZ);
  let from = getInt(starts, first);
  let to = getInt(starts, last);
  for (let run = last - first < SPAN ? 2 : 1; run > 0; run--) {
    if (!list.half) next = scanOwn(list, merged, row, from, min(to, row), next);
    next = scanOwn(list, merged, row, max(from, row + 1), to, next);
    from = getInt(starts, 0);
    to = getInt(starts, first + SPAN - last);
  }
  from = getInt(layersOf(list, merged), z - 2 - low);
  const count = getInt(layersOf(list, merged), z + 3 - low) - from;
  const at = merged.x + bytes(from);
  const stride = bytes(list.mergeCapacity);
  const sites = sitesOf(list, merged) + 4 * usize(from);
  if (hasRoom(merged, next, count))
    return scan(list, row, at, stride, sites, count, next, true, true);
  return scan(list, row, at, stride, sites, count, next, true, false);
}

/** A later site of the same `bin`, or an image, that lies just where the site `row` does; or -1. */
function twinOf(bins: Bins, row: i32, bin: i32): i32 {
  const images = bins.countX * bins.countY * bins.countZ + bin;
  const end = getInt(bins.starts, bin + 1);
  for (let other = row + 1; ; other++) {
    if (other == end) other = getInt(bins.starts, images);
    if (other == getInt(bins.starts, images + 1)) break;
    if (get(bins.x, other) != get(bins.x, row)) continue;
    if (get(bins.y, other) == get(bins.y, row) && get(bins.z, other) == get(bins.z, row))
      return other;
  }
  return -1;
}

/** Fills the rows of one part, as far as it has room, and notes how many entries they need. */
export function searchPart(tile: Tile): Status {
  const list = changetype<NeighbourList>(tile.argument);
  const bins = list.bins;
  const size = bytes(MERGED * list.mergeCapacity + MERGE_SPARE);
  const merged = changetype<Merged>(list.merged + usize(tile.thread) * size);
  let begin = list.neighbours;
  for (let part = 0; part < tile.index; part++) begin += usize(getInt(list.room, part)) << 2;
  merged.wanted = begin;
  merged.limit = begin + (usize(getInt(list.room, tile.index)) << 2);
  const first = list.partStart(list.count, tile.index);
  const end = list.partStart(list.count, tile.index + 1);
  let row = first;
  let next = begin;
  // A list that is far too long is not counted to its end.
  const hopeless = max(merged.limit, begin + 8 * usize(MAX_EDGES / list.parts));
  while (row < end && next <= hopeless) {
    const x = binAlong(bins, get(bins.x, row), bins.countX);
    const y = binAlong(bins, get(bins.y, row), bins.countY);
    const column = columnAt(bins, x, y);
    const starts = bins.starts + (usize(column) << 2);
    const stop = min(end, getInt(starts, bins.countZ));
    const low = binAlong(bins, get(bins.z, row), bins.countZ) - 2;
    merge(list, merged, x, y, low, binAlong(bins, get(bins.z, stop - 1), bins.countZ) + 2);
    for (; row < stop && next <= hopeless; row++) {
      const start = next;
      const z = binAlong(bins, get(bins.z, row), bins.countZ);
      if (twinOf(bins, row, column + z) >= 0) return Status.Collision;
      next = findRow(list, merged, row, starts, z, low, start);
      putInt(list.rows, 2 * row, i32(start));
      putInt(list.rows, 2 * row + 1, i32(next));
      if (merged.wanted <= merged.limit) store<usize>(next, changetype<usize>(list.site(row)));
      next += (next - start) & 4;
    }
  }
  const whole = row < end ? f64(end - first) / f64(row - first) : 1;
  putInt(list.needed, tile.index, i32(min(whole * f64((merged.wanted - begin) >> 2), 2e9)));
  return Status.Ok;
}

/** Names the first two sites that lie in one place. */
function failOnOverlap(list: NeighbourList): Status {
  const bins = list.bins;
  for (let row = 0; row < list.count; row++) {
    const x = binAlong(bins, get(bins.x, row), bins.countX);
    const y = binAlong(bins, get(bins.y, row), bins.countY);
    const other = twinOf(
      bins,
      row,
      columnAt(bins, x, y) + binAlong(bins, get(bins.z, row), bins.countZ),
    );
    if (other >= 0) return fail(Status.Collision, list.site(row).atom, 0, list.site(other).atom);
  }
  return Status.Ok;
}

/** Fills the list. Where a part has too little room, the memory is shared out anew. */
export function findEdges(list: NeighbourList): Status {
  list.mergeCount = mostMerged(list);
  const refusal = list.mergeCount > list.mergeCapacity ? list.grow.run() : Status.Ok;
  if (refusal) return refusal;
  while (true) {
    if (list.searching.run(changetype<usize>(list), list.parts)) return failOnOverlap(list);
    let fits = true;
    let total: f64 = 0;
    for (let part = 0; part < list.parts; part++) {
      if (getInt(list.needed, part) > getInt(list.room, part)) fits = false;
      total += f64(getInt(list.needed, part));
    }
    if (fits) return Status.Ok;
    list.edgeCount = i32(min(total, 2e9));
    const status = list.grow.run();
    if (status) return status;
    for (let part = 0; part < list.parts; part++) {
      const share = f64(getInt(list.needed, part)) / total;
      putInt(list.room, part, i32(share * f64(list.edgeCapacity)));
    }
  }
}
