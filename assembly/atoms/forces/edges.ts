// One pass of a compiled formula over the directed edges of a full list: the messages of a
// layer, their tangents or their adjoints.
//
// Layout: rows of `ROW` doubles. The formula reads the edge (3 rows), its rate of change (3),
// the tables and the `gathered` arrays at the neighbour; it writes a row for each of `summed`
// and `scattered`, and then, if `reverse`, the derivative by the edge (3).
// Lanes: two edges of one atom, inside the formula; gathers and scatters are scalar.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { bytes, get, getInt, load2, put, putInt, splat, sumLanes } from "../../math/lanes";
import { Site } from "../list/sites";
import { Field, ROW } from "./field";

@unmanaged
export class EdgeSweep {
  from: i32;
  to: i32;
  field: Field;
  cutoff: f64;
  formula: Routine;
  rows: usize;
  /** `ROW` integers each: the sites within the cut-off, and their places in the list. */
  near: usize;
  places: usize;
  /** Lists of arrays by atom, each led by its length. Entries of `own` go to `uniform`. */
  own: usize;
  uniform: usize;
  gathered: usize;
  summed: usize;
  scattered: usize;
  /** 1 if the formula reads the rates. */
  moving: i32;
  /** 1 for adjoints, which are added to `summed` and do not replace it. */
  reverse: i32;
  /** Null, or x, y, z by entry of the list, to which the derivative by that edge is added. */
  edgeSlopes: usize;
}

/** @inline */
function lengthOf(arrays: usize): i32 {
  return getInt(arrays, 0);
}

/** @inline */
function arrayOf(arrays: usize, k: i32): usize {
  return usize(getInt(arrays, k + 1));
}

/** @inline */
function nearSite(sweep: EdgeSweep, n: i32): Site {
  return changetype<Site>(getInt(sweep.near, n));
}

/** Keeps the entries `from` to `to` that are within the cut-off, and returns how many they are. */
function select(sweep: EdgeSweep, centre: Site, from: usize, to: usize): i32 {
  const first = sweep.field.list.neighbours;
  const rows = sweep.rows;
  const limit = sweep.cutoff * sweep.cutoff;
  let count = 0;
  for (let edge = from; edge < to; edge += 4) {
    const site = load<Site>(edge);
    const dx = site.x - centre.x;
    const dy = site.y - centre.y;
    const dz = site.z - centre.z;
    put(rows, count, dx);
    put(rows, ROW + count, dy);
    put(rows, 2 * ROW + count, dz);
    putInt(sweep.near, count, changetype<i32>(site));
    putInt(sweep.places, count, i32((edge - first) >> 2));
    count += i32(dx * dx + dy * dy + dz * dz < limit);
  }
  return count;
}

/** Fills a row of scratch for each table, for edges from an atom of species `kind`. */
function gatherTables(sweep: EdgeSweep, kind: i32, count: i32, rows: usize): void {
  const field = sweep.field;
  for (let k = 0; k < field.tableCount; k++) {
    const table = field.tables + bytes((k * field.species + kind) * field.species);
    for (let n = 0; n < count; n++) put(rows, k * ROW + n, get(table, nearSite(sweep, n).kind));
  }
}

/** Fills the formula's other inputs, and returns the row after them. */
function gather(sweep: EdgeSweep, centre: Site, count: i32): usize {
  const list = sweep.field.list;
  const own = list.detail(centre);
  for (let n = 0; sweep.moving && n < count; n++) {
    const site = list.detail(nearSite(sweep, n));
    put(sweep.rows, 3 * ROW + n, site.vx - own.vx);
    put(sweep.rows, 4 * ROW + n, site.vy - own.vy);
    put(sweep.rows, 5 * ROW + n, site.vz - own.vz);
  }
  let row = sweep.rows + bytes(6 * ROW);
  gatherTables(sweep, centre.kind, count, row);
  row += bytes(sweep.field.tableCount * ROW);
  for (let k = 0; k < lengthOf(sweep.gathered); k++, row += bytes(ROW)) {
    const array = arrayOf(sweep.gathered, k);
    for (let n = 0; n < count; n++) put(row, n, get(array, nearSite(sweep, n).atom));
  }
  return row;
}

/** @inline */
function total(row: usize, count: i32): f64 {
  let sum = splat(0);
  for (let n = 0; n + 1 < count; n += 2) sum += load2(row + bytes(n));
  return sumLanes(sum) + (count & 1 ? get(row, count - 1) : 0);
}

/** @inline */
function add(array: usize, i: i32, value: f64): void {
  put(array, i, get(array, i) + value);
}

function scatterSlopes(sweep: EdgeSweep, centre: Site, count: i32, row: usize): void {
  const field = sweep.field;
  for (let n = 0; n < count; n++) {
    const site = nearSite(sweep, n);
    const gx = get(row, n);
    const gy = get(row, ROW + n);
    const gz = get(row, 2 * ROW + n);
    site.slopeX += gx;
    site.slopeY += gy;
    site.slopeZ += gz;
    if (!field.velocity) continue;
    const motion = field.list.detail(site);
    const power = gx * motion.vx + gy * motion.vy + gz * motion.vz;
    for (let k = 0; k < 3; k++) {
      add(field.flux, k, -power * get(sweep.rows, k * ROW + n));
      if (sweep.edgeSlopes) {
        add(sweep.edgeSlopes, 3 * getInt(sweep.places, n) + k, get(row, k * ROW + n));
      }
    }
  }
  centre.slopeX -= total(row, count);
  centre.slopeY -= total(row + bytes(ROW), count);
  centre.slopeZ -= total(row + bytes(2 * ROW), count);
}

function scatter(sweep: EdgeSweep, centre: Site, count: i32, row: usize): void {
  for (let k = 0; k < lengthOf(sweep.summed); k++, row += bytes(ROW)) {
    add(arrayOf(sweep.summed, k), centre.atom, total(row, count));
  }
  for (let k = 0; k < lengthOf(sweep.scattered); k++, row += bytes(ROW)) {
    const array = arrayOf(sweep.scattered, k);
    for (let n = 0; n < count; n++) add(array, nearSite(sweep, n).atom, get(row, n));
  }
  if (sweep.reverse) scatterSlopes(sweep, centre, count, row);
}

export function sweepEdges(sweep: EdgeSweep): Status {
  const list = sweep.field.list;
  for (let row = sweep.from; row < sweep.to; row++) {
    const centre = list.site(row);
    const atom = centre.atom;
    for (let k = 0; k < lengthOf(sweep.own); k++) {
      put(sweep.uniform, k, get(arrayOf(sweep.own, k), atom));
    }
    for (let k = 0; !sweep.reverse && k < lengthOf(sweep.summed); k++) {
      put(arrayOf(sweep.summed, k), atom, 0);
    }
    const last = list.rowEnd(row);
    for (let edge = list.rowStart(row); edge < last; edge += 4 * ROW) {
      const count = select(sweep, centre, edge, min<usize>(edge + 4 * ROW, last));
      if (count == 0) continue;
      const results = gather(sweep, centre, count);
      const status = sweep.formula.runRows(count);
      if (status) return status;
      scatter(sweep, centre, count, results);
    }
  }
  return Status.Ok;
}
