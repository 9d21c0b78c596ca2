// Finds the rows of a neighbour list, in parts that each fill their own stretch of memory.
//
// For each column of bins, the columns around it are merged layer by layer. The candidates of an
// atom are then one long run, and a short one in its own column.
// Lanes: two candidates.
import { Tile } from "../../core/parallel";
import { fail, Status } from "../../core/status";
import {
  bytes,
  dot3,
  get,
  getInt,
  load2,
  loadSplat,
  putInt,
  splat,
  store2,
} from "../../math/lanes";
import { binAlong, columnAt, SPAN } from "./bins";
import { NeighbourList, SITE_BYTES } from "./sites";

/** The most entries in one list. */
export const MAX_EDGES: i32 = 150_000_000;

/** Doubles of a thread's scratch for each merged site, and besides. */
export const MERGED: i32 = 4;
export const MERGE_SPARE: i32 = 64;

/** Columns of atoms and of images that are merged, at most. */
const AROUND: i32 = 2 * SPAN * SPAN;

/** @inline */
function wrapped(bin: i32, bins: i32): i32 {
  return bin < 0 ? bin + bins : bin >= bins ? bin - bins : bin;
}

/** A thread's scratch: the starts of the merged columns, x, y and z, the sites, and the starts of the layers. */
@unmanaged
class Merged {
  /** The furthest address that the part in hand has asked room for, and the end of its room. */
  wanted: usize;
  limit: usize;

  @inline get columns(): usize {
    return changetype<usize>(this) + 16;
  }

  @inline get x(): usize {
    return this.columns + 4 * usize(AROUND + 2);
  }
}

/** @inline */
function sitesOf(list: NeighbourList, merged: Merged): usize {
  return merged.x + bytes(3 * list.mergeCapacity);
}

/** @inline */
function layersOf(list: NeighbourList, merged: Merged): usize {
  return sitesOf(list, merged) + 4 * usize(list.mergeCapacity);
}

/**
 * Merges the layers `low` to `high` of the columns around one. A half list takes the atoms on one
 * side of it, and all images.
 */
function merge(list: NeighbourList, merged: Merged, x: i32, y: i32, low: i32, high: i32): void {
  const bins = list.bins;
  const countZ = bins.countZ;
  const images = bins.countX * bins.countY * countZ;
  let last = merged.columns;
  for (let a = -2; a <= 2; a++) {
    for (let b = -2; b <= 2; b++) {
      const column = columnAt(bins, wrapped(x + a, bins.countX), wrapped(y + b, bins.countY));
      const side = SPAN * a + b;
      const hasAtoms = list.half ? side > 0 : side != 0;
      for (let bin = hasAtoms ? column : column + images; bin < 2 * images; bin += images) {
        store<usize>(last, bins.starts + (usize(bin) << 2));
        if (getInt(bins.starts, bin) < getInt(bins.starts, bin + countZ)) last += 4;
      }
    }
  }
  const source = bins.x;
  const sourceStride = bins.y - source;
  const stride = bytes(list.mergeCapacity);
  const sites = sitesOf(list, merged);
  let count = 0;
  for (let layer = low; layer <= high; layer++) {
    putInt(layersOf(list, merged), layer - low, count);
    const z = wrapped(layer, countZ);
    for (let column = merged.columns; column < last; column += 4) {
      let slot = getInt(load<usize>(column), z);
      const end = getInt(load<usize>(column), z + 1);
      const after = count + end - slot;
      // Four at a time take most bins whole, with no branch to mispredict.
      do {
        const from = source + bytes(slot);
        const to = merged.x + bytes(count);
        store2(to, load2(from));
        v128.store(to, v128.load(from, 16), 16);
        store2(to + stride, load2(from + sourceStride));
        v128.store(to + stride, v128.load(from + sourceStride, 16), 16);
        store2(to + 2 * stride, load2(from + 2 * sourceStride));
        v128.store(to + 2 * stride, v128.load(from + 2 * sourceStride, 16), 16);
        const site = i32x4.splat(changetype<i32>(list.site(slot)));
        store2(sites + 4 * usize(count), i32x4.add(site, i32x4(0, 64, 128, 192)));
        slot += 4;
        count += 4;
      } while (slot < end);
      count = after;
    }
  }
  putInt(layersOf(list, merged), high + 1 - low, count);
}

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
  const reach = list.reach / get(list.referenceStretch, 0);
  const square = splat(reach * reach);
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
    const starts = bins.starts + (usize(columnAt(bins, x, y)) << 2);
    const stop = min(end, getInt(starts, bins.countZ));
    const low = binAlong(bins, get(bins.z, row), bins.countZ) - 2;
    merge(list, merged, x, y, low, binAlong(bins, get(bins.z, stop - 1), bins.countZ) + 2);
    for (; row < stop && next <= hopeless; row++) {
      const start = next;
      next = findRow(
        list,
        merged,
        row,
        starts,
        binAlong(bins, get(bins.z, row), bins.countZ),
        low,
        start,
      );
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

/** A bound on the sites of one merge, which has the layers at its ends twice, and on its layers. */
function mostMerged(list: NeighbourList): i32 {
  const bins = list.bins;
  const images = bins.countX * bins.countY * bins.countZ;
  let longest = 0;
  for (let bin = 0; bin < images; bin += bins.countZ) {
    const atoms = getInt(bins.starts, bin + bins.countZ) - getInt(bins.starts, bin);
    const others =
      getInt(bins.starts, images + bin + bins.countZ) - getInt(bins.starts, images + bin);
    longest = max(longest, atoms + others);
  }
  return max(2 * min(list.siteCount, SPAN * SPAN * longest), bins.countZ) + 8;
}

/** Sites in one place are in one bin. */
function checkOverlaps(list: NeighbourList): Status {
  const bins = list.bins;
  const total = bins.countX * bins.countY * bins.countZ;
  for (let bin = 0, row = 0; bin < total; bin++) {
    for (const end = getInt(bins.starts, bin + 1); row < end; row++) {
      const x = get(bins.x, row);
      const lastImage = getInt(bins.starts, total + bin + 1);
      for (let other = row + 1; ; other++) {
        if (other == end) other = getInt(bins.starts, total + bin);
        if (other == lastImage) break;
        if (get(bins.x, other) != x || get(bins.y, other) != get(bins.y, row)) continue;
        if (get(bins.z, other) != get(bins.z, row)) continue;
        return fail(Status.Collision, list.site(row).atom, 0, list.site(other).atom);
      }
    }
  }
  return Status.Ok;
}

/** Fills the list. Where a part has too little room, the memory is shared out anew. */
export function findEdges(list: NeighbourList): Status {
  list.mergeCount = mostMerged(list);
  const refusal = list.mergeCount > list.mergeCapacity ? list.grow.run() : Status.Ok;
  if (refusal) return refusal;
  while (true) {
    list.searching.run(changetype<usize>(list), list.parts);
    let fits = true;
    let total: f64 = 0;
    for (let part = 0; part < list.parts; part++) {
      if (getInt(list.needed, part) > getInt(list.room, part)) fits = false;
      total += f64(getInt(list.needed, part));
    }
    if (fits) return checkOverlaps(list);
    list.edgeCount = i32(min(total, 2e9));
    const status = list.grow.run();
    if (status) return status;
    for (let part = 0; part < list.parts; part++) {
      const share = f64(getInt(list.needed, part)) / total;
      putInt(list.room, part, i32(share * f64(list.edgeCapacity)));
    }
  }
}
