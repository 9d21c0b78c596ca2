// The columns of bins around one column, merged layer by layer into a thread's scratch. The candidates
// of an atom are then one long run, where the columns themselves would give many short ones.
import { bytes, getInt, load2, putInt, store2 } from "../../math/lanes";
import { columnAt, SPAN } from "./bins";
import { NeighbourList } from "./sites";

/** Doubles of a thread's scratch for each merged site, and besides. */
export const MERGED: i32 = 4;
export const MERGE_SPARE: i32 = 64;

/** Columns of atoms and of images that are merged, at most. */
const AROUND: i32 = 2 * SPAN * SPAN;

/** @inline */
export function wrapped(bin: i32, bins: i32): i32 {
  return bin < 0 ? bin + bins : bin >= bins ? bin - bins : bin;
}

/** A thread's scratch: the starts of the merged columns, x, y and z, the sites, and the starts of the layers. */
@unmanaged
export class Merged {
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
export function sitesOf(list: NeighbourList, merged: Merged): usize {
  return merged.x + bytes(3 * list.mergeCapacity);
}

/** @inline */
export function layersOf(list: NeighbourList, merged: Merged): usize {
  return sitesOf(list, merged) + 4 * usize(list.mergeCapacity);
}

/**
 * Merges the layers `low` to `high` of the columns around one. A half list takes the atoms on one
 * side of it, and all images.
 */
export function merge(
  list: NeighbourList,
  merged: Merged,
  x: i32,
  y: i32,
  low: i32,
  high: i32,
): void {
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

/** A bound on the sites of one merge, which has the layers at its ends twice, and on its layers. */
export function mostMerged(list: NeighbourList): i32 {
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
