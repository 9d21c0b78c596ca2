// A loop over tiles, which several threads may share.
//
// The bits must not depend on the threads. So a tile writes only its own outputs, and the tiles
// depend only on the problem wherever their results are summed afterwards. A tile runs on any
// thread: it may read the clock, but calls no JavaScript, does not `fail`, starts no other parallel
// loop, and finds its module's globals unset. Scratch is chosen by `Tile.thread`.
import { Routine } from "./routine";
import { Status } from "./status";

/** What a task is called with. */
@unmanaged
export class Tile {
  argument: usize;
  index: i32;
  /** From 0, the calling thread, to below the workspace's `threads`. */
  thread: i32;
}

/** Bytes from one thread's `Tile` to the next, so that they share no cache line. */
export const TILE_STRIDE = 128;

@unmanaged
export class Parallel {
  /** A kernel `(tile: Tile) => Status`. */
  task: Routine;
  /** What shares out the tiles; null for one thread. */
  team: Routine;
  /** A `Tile` for each thread. */
  tiles: usize;
  /** The loop in hand. */
  argument: usize;
  count: i32;

  /** Runs the task on tiles 0 to `count` - 1. It returns the status of the first that fails. */
  run(argument: usize, count: i32): Status {
    if (changetype<usize>(this.team) && count > 1) {
      this.argument = argument;
      this.count = count;
      return this.team.run();
    }
    const tile = changetype<Tile>(this.tiles);
    tile.argument = argument;
    for (let index = 0; index < count; index++) {
      tile.index = index;
      const status = call_indirect<i32>(this.task.slot, tile);
      if (status) return status;
    }
    return Status.Ok;
  }
}
