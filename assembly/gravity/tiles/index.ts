// Direct summation in tiles, for many bodies. Each pair of bodies is still met once.
//
// A tile takes every `tiles`-th row of the triangle of pairs, and adds both sides of each pull into
// sums of its own. A second loop adds those sums in the order of the tiles, so the bits depend on
// the number of tiles, which the number of bodies fixes, and not on the threads.
import { Parallel, Tile } from "../../core/parallel";
import { Status } from "../../core/status";
import { accumulate, load2 } from "../../math/lanes";
import { addRow, clearPadding, Field, pullPartners, pullTracers } from "../direct";
import { PAIR } from "../pairs";

/** Pairs in a tile of the second loop. */
const SPAN = 64;

@unmanaged
export class TiledField {
  /** With the next two fields, this makes the record a routine with two ports. */
  tiles: i32;
  position: usize;
  acceleration: usize;
  /** Its `factors` has room for each thread. */
  field: Field;
  /** Scratch: an array of pairs for each tile. `stride` is the bytes of one, here and in `factors`. */
  sums: usize;
  stride: i32;
  rows: Parallel;
  totals: Parallel;
}

/** @inline */
function bytesOfPairs(bodies: i32): usize {
  return usize((bodies + 1) >> 1) * PAIR;
}

export function pullRows(tile: Tile): Status {
  const s = changetype<TiledField>(tile.argument);
  const end = bytesOfPairs(s.field.massive);
  const sums = s.sums + usize(tile.index * s.stride);
  const factors = s.field.factors + usize(tile.thread * s.stride);
  memory.fill(sums, 0, end);
  for (let own = usize(tile.index) * PAIR; own + PAIR < end; own += usize(s.tiles) * PAIR)
    addRow(s.position, sums, s.field.sources, factors, own, end);
  return Status.Ok;
}

export function totalPulls(tile: Tile): Status {
  const s = changetype<TiledField>(tile.argument);
  const field = s.field;
  const massiveEnd = bytesOfPairs(field.massive);
  const from = usize(tile.index * SPAN) * PAIR;
  const to = min(
    from + usize(SPAN) * PAIR,
    massiveEnd + bytesOfPairs(field.bodies - field.massive),
  );
  const end = min<usize>(to, massiveEnd);
  pullPartners(s.position, s.acceleration, field.sources, from, end);
  for (let k = 0, sums = s.sums; k < s.tiles; k++, sums += usize(s.stride))
    for (let at = from; at < end; at += 16) accumulate(s.acceleration + at, load2(sums + at));
  pullTracers(s.position, s.acceleration, field.sources, field.massive, max(from, massiveEnd), to);
  return Status.Ok;
}

export function accelerateTiled(s: TiledField): Status {
  const massive = s.field.massive;
  const tracers = s.field.bodies - massive;
  const massiveEnd = bytesOfPairs(massive);
  const end = massiveEnd + bytesOfPairs(tracers);
  s.rows.run(changetype<usize>(s), s.tiles);
  s.totals.run(changetype<usize>(s), (i32(end / PAIR) + SPAN - 1) / SPAN);
  if (massive & 1) clearPadding(s.acceleration + massiveEnd - PAIR);
  if (tracers & 1) clearPadding(s.acceleration + end - PAIR);
  return Status.Ok;
}
