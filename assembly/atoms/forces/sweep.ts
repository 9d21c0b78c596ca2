// A pass over the rows of a list, shared among threads one colour of tiles at a time. Tiles of one
// colour add to no site in common, so the order of each sum does not depend on the threads.
import { Parallel, Tile } from "../../core/parallel";
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { getInt, putInt } from "../../math/lanes";
import { TILE_COLUMNS } from "../list/bins";
import { Field } from "./field";

@unmanaged
export class Sweep {
  field: Field;
  /** For each thread, a routine whose record starts with the range of rows that it is to take. */
  routines: usize;
  /** The loop of `sweepTile`; null for a pass that is never shared, and takes the rows in order. */
  loop: Parallel;
  colour: i32;
}

/** @inline */
function runRange(sweep: Sweep, thread: i32, from: i32, to: i32): Status {
  const routine = changetype<Routine>(getInt(sweep.routines, thread));
  putInt(routine.argument, 0, from);
  putInt(routine.argument, 1, to);
  return routine.run();
}

export function sweepTile(tile: Tile): Status {
  const sweep = changetype<Sweep>(tile.argument);
  const bins = sweep.field.list.bins;
  const size = TILE_COLUMNS * bins.countZ;
  const x = 2 * (tile.index / (bins.countY >> 3)) + (sweep.colour >> 1);
  const y = 2 * (tile.index % (bins.countY >> 3)) + (sweep.colour & 1);
  const first = (x * (bins.countY >> 2) + y) * size;
  const from = getInt(bins.starts, first);
  const to = getInt(bins.starts, first + size);
  return from < to ? runRange(sweep, tile.thread, from, to) : Status.Ok;
}

export function sweepRows(sweep: Sweep): Status {
  const list = sweep.field.list;
  // The heat flux is one sum over all rows.
  if (!sweep.loop || sweep.field.velocity) return runRange(sweep, 0, 0, list.count);
  const tiles = (list.bins.countX >> 3) * (list.bins.countY >> 3);
  for (let colour = 0; colour < 4; colour++) {
    sweep.colour = colour;
    const status = sweep.loop.run(changetype<usize>(sweep), tiles);
    if (status) return status;
  }
  return Status.Ok;
}
