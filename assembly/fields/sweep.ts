// The parts that a step of a field equation is put together from. Each is a routine of one record.
//
// Layout: a field is one array of f64, x fastest, with ghosts on both sides of every axis.
// Lanes: the arithmetic is in compiled row formulas, two neighbouring nodes at a time.
import { Parallel, Tile } from "../core/parallel";
import { Routine } from "../core/routine";
import { Status } from "../core/status";
import { fillGhosts } from "../linalg/ghosts";
import { getInt } from "../math/lanes";

/** A row formula, run on every row of a grid. */
@unmanaged
export class Sweep {
  formula: Routine;
  /** Nodes in a row. */
  columns: i32;
  rows: i32;
  /** An i32 for each row: the bytes from the first node of the field to the row. */
  offsets: usize;
  ports: i32;
  /** An i32 for each port: its address at an offset of 0, or 0 if it does not move. */
  bases: usize;
}

/** Points the ports at the node that lies `offset` bytes past the first. @inline */
export function bindRow(s: Sweep, formula: Routine, offset: i32): void {
  for (let port = 0; port < s.ports; port++) {
    const base = getInt(s.bases, port);
    if (base) formula.bind(port, usize(base + offset));
  }
}

export function runSweep(s: Sweep): Status {
  for (let row = 0; row < s.rows; row++) {
    bindRow(s, s.formula, getInt(s.offsets, row));
    const status = s.formula.runRows(s.columns);
    if (status) return status;
  }
  return Status.Ok;
}

/** A sweep that threads share: a tile is some whole rows, or a part of the only row. */
@unmanaged
export class TiledSweep {
  sweep: Sweep;
  /** As i32, the address of a `Routine` for each thread, since a formula has ports and scratch. */
  formulas: usize;
  /** The rows in a tile, or its nodes if there is one row. */
  span: i32;
  loop: Parallel;
}

export function sweepTile(tile: Tile): Status {
  const tiled = changetype<TiledSweep>(tile.argument);
  const s = tiled.sweep;
  const formula = changetype<Routine>(getInt(tiled.formulas, tile.thread));
  const first = tile.index * tiled.span;
  if (s.rows == 1) {
    bindRow(s, formula, getInt(s.offsets, 0) + 8 * first);
    return formula.runRows(min(tiled.span, s.columns - first));
  }
  for (let row = first, end = min(s.rows, first + tiled.span); row < end; row++) {
    bindRow(s, formula, getInt(s.offsets, row));
    formula.runRows(s.columns);
  }
  return Status.Ok;
}

export function runTiledSweep(s: TiledSweep): Status {
  const length = s.sweep.rows == 1 ? s.sweep.columns : s.sweep.rows;
  return s.loop.run(changetype<usize>(s), (length + s.span - 1) / s.span);
}

/** The ghosts of one field. */
@unmanaged
export class Halo {
  field: usize;
  depth: i32;
  lines: i32;
  /** Five i32 a line: its first node and stride in bytes, its nodes, and its two ends. */
  table: usize;
}

export function fillHalo(h: Halo): Status {
  for (let line = 0, at = h.table; line < h.lines; line++, at += 20) {
    const first = h.field + usize(getInt(at, 0));
    fillGhosts(first, getInt(at, 2), getInt(at, 1), h.depth, getInt(at, 3), getInt(at, 4));
  }
  return Status.Ok;
}

/** Runs of doubles to copy. */
@unmanaged
export class Copies {
  count: i32;
  /** Doubles in each run. */
  length: i32;
  /** Two i32 a run: the address to write and the address to read. */
  table: usize;
}

export function copyEntries(c: Copies): Status {
  for (let i = 0; i < c.count; i++) {
    const to = usize(getInt(c.table, 2 * i));
    const from = usize(getInt(c.table, 2 * i + 1));
    if (c.length == 1) store<f64>(to, load<f64>(from));
    else memory.copy(to, from, usize(c.length) << 3);
  }
  return Status.Ok;
}
