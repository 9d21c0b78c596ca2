// Routines on fields with ghosts, as a function of one vector that has only their nodes.
import { Routine } from "../core/routine";
import { Status } from "../core/status";
import { copy } from "../math/arrays";
import { bytes, getInt } from "../math/lanes";

/** It stands in for a formula with the ports y, the time and f. */
@unmanaged
export class Packed {
  count: i32;
  y: usize;
  time: usize;
  f: usize;
  rows: i32;
  columns: i32;
  /** Two i32 a row: the address that takes it from y, and the address that gives it to f. */
  table: usize;
  /** One double, where `inner` reads the time. */
  innerTime: usize;
  inner: Routine;
  /** 1 if the time follows the nodes as one more entry, whose rate is 1. */
  timed: i32;
}

export function runPacked(p: Packed): Status {
  const row = bytes(p.columns);
  store<f64>(p.innerTime, load<f64>(p.time));
  for (let i = 0; i < p.rows; i++)
    copy(usize(getInt(p.table, 2 * i)), p.y + usize(i) * row, p.columns);
  const status = p.inner.run();
  for (let i = 0; i < p.rows; i++)
    copy(p.f + usize(i) * row, usize(getInt(p.table, 2 * i + 1)), p.columns);
  if (p.timed) store<f64>(p.f + usize(p.rows) * row, 1);
  return status;
}
