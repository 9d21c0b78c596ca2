// The parts that a step of a field equation is put together from. Each is a routine of one record.
//
// Layout: a field is one array of f64, x fastest, with ghosts on both sides of every axis.
// Lanes: the arithmetic is in compiled row formulas, two neighbouring nodes at a time.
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
export function bindRow(s: Sweep, offset: i32): void {
  for (let port = 0; port < s.ports; port++) {
    const base = getInt(s.bases, port);
    if (base) s.formula.bind(port, usize(base + offset));
  }
}

export function runSweep(s: Sweep): Status {
  for (let row = 0; row < s.rows; row++) {
    bindRow(s, getInt(s.offsets, row));
    const status = s.formula.runRows(s.columns);
    if (status) return status;
  }
  return Status.Ok;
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
