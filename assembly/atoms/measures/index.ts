// The sums of the radial distribution and of the mean squared displacement.
import { bytes, get, getInt, load2, put, splat, sumLanes } from "../../math/lanes";
import { NeighbourList, Site } from "../list/sites";

/**
 * Adds to `counts`, by distance, the listed pairs whose kinds have a weight in the table `weights`
 * of 4 by 4. Two points of one `groups` entry, in one copy of the cell, are left out.
 */
export function countPairs(
  list: NeighbourList,
  weights: usize,
  groups: usize,
  counts: usize,
  bins: i32,
): void {
  const perLength = f64(bins) / list.cutoff;
  for (let row = 0; row < list.count; row++) {
    const centre = list.site(row);
    const home = list.detail(centre);
    for (let at = list.rowStart(row), end = list.rowEnd(row); at < end; at += 4) {
      const other = load<Site>(at);
      const plane = load2(changetype<usize>(other)) - load2(changetype<usize>(centre));
      const dz = other.z - centre.z;
      const bin = i32(sqrt(sumLanes(plane * plane) + dz * dz) * perLength);
      if (bin >= bins) continue;
      if (getInt(groups, centre.atom) == getInt(groups, other.atom)) {
        const copy = list.detail(other);
        const x = copy.shiftX == home.shiftX;
        if (x && copy.shiftY == home.shiftY && copy.shiftZ == home.shiftZ) continue;
      }
      put(counts, bin, get(counts, bin) + get(weights, 4 * centre.kind + other.kind));
    }
  }
}

/**
 * Adds to `sums` the squared distances between two frames of `count` points, for each of `groups`
 * runs of points. Lanes: [i, i + 1]; an odd last coordinate takes the scalar tail.
 */
export function addSquares(sums: usize, a: usize, b: usize, count: i32, groups: i32): void {
  for (let group = 0; group < groups; group++) {
    let at = bytes(3 * ((count * group) / groups));
    const end = bytes(3 * ((count * (group + 1)) / groups));
    let sum = splat(0);
    for (; at + 8 < end; at += 16) {
      const step = load2(a + at) - load2(b + at);
      sum += step * step;
    }
    const last = at < end ? load<f64>(a + at) - load<f64>(b + at) : 0;
    put(sums, group, get(sums, group) + sumLanes(sum) + last * last);
  }
}
