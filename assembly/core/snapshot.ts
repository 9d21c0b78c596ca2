// Copies of a simulation's state, which lies in several blocks.
//
// Layout: `ranges` is [n, then n times (address, bytes, doubles to check)] as i32, with
// bytes a multiple of 16; a shadow holds the blocks end to end.
import { allFinite } from "../math/arrays";
import { getInt, load2, store2 } from "../math/lanes";

/** Above this size the engine's own copy wins despite its call. */
const LARGE: usize = 512;

/** @inline */
function move(to: usize, from: usize, size: usize): void {
  if (size > LARGE) memory.copy(to, from, size);
  else for (let at: usize = 0; at < size; at += 16) store2(to + at, load2(from + at));
}

export function save(ranges: usize, shadow: usize): void {
  for (let i = 0, n = getInt(ranges, 0); i < n; i++) {
    const size = usize(getInt(ranges, 3 * i + 2));
    move(shadow, getInt(ranges, 3 * i + 1), size);
    shadow += size;
  }
}

export function restore(ranges: usize, shadow: usize): void {
  for (let i = 0, n = getInt(ranges, 0); i < n; i++) {
    const size = usize(getInt(ranges, 3 * i + 2));
    move(getInt(ranges, 3 * i + 1), shadow, size);
    shadow += size;
  }
}

export function isFiniteState(ranges: usize): bool {
  for (let i = 0, n = getInt(ranges, 0); i < n; i++) {
    if (!allFinite(getInt(ranges, 3 * i + 1), getInt(ranges, 3 * i + 3))) return false;
  }
  return true;
}
