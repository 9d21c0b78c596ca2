// The Wisdom-Holman map for several small systems. One system's drift is a single chain of
// operations; as one drift over the pairs of all systems, the processor overlaps them.
import { clock } from "../core/clock";
import { Status } from "../core/status";
import { copy } from "../math/arrays";
import { get, getInt, put, splat } from "../math/lanes";
import { measureRadii } from "./kepler";
import { kickLonePair, measureLonePair } from "./lone-pair";
import { advanceWisdomHolman, driftPairs, kickSystem, Timing, WisdomHolman } from "./wisdom-holman";

@unmanaged
export class Maps {
  count: i32;
  /** As i32, the address of each `WisdomHolman`. None has a hook. */
  list: usize;
  /** The pairs of all the systems, end to end. */
  pairs: i32;
  phase: usize;
  orbits: usize;
}

/** @inline */
function mapAt(maps: Maps, i: i32): WisdomHolman {
  return changetype<WisdomHolman>(usize(getInt(maps.list, i)));
}

/** Two short loops, so that the roots and divisions of several systems overlap. */
function kickLonePairs(maps: Maps, h: f64): void {
  const count = maps.count;
  const step = splat(h);
  let i = 0;
  do measureLonePair(mapAt(maps, i).system);
  while (++i < count);
  i = 0;
  do kickLonePair(mapAt(maps, i).system, step);
  while (++i < count);
}

export function advanceMaps(maps: Maps): Status {
  const c = clock();
  const h = c.h;
  if (c.side) {
    for (let i = 0; i < maps.count; i++) advanceWisdomHolman(mapAt(maps, i));
    return Status.Ok;
  }
  measureRadii(maps.phase, maps.orbits, maps.pairs);
  const timing = mapAt(maps, 0).timing;
  let lone = true;
  for (let i = 0; i < maps.count; i++) {
    const s = mapAt(maps, i).system;
    if (s.pairs != 1 || s.groupCount) lone = false;
  }
  for (let left = c.count; left > 0; left--) {
    driftPairs(maps.phase, maps.orbits, maps.pairs, get(timing, Timing.PendingDrift) + 0.5 * h);
    if (lone) kickLonePairs(maps, h);
    else for (let i = 0; i < maps.count; i++) kickSystem(mapAt(maps, i).system, h);
    put(timing, Timing.PendingDrift, 0.5 * h);
    const elapsed = get(timing, Timing.Elapsed);
    const added = h + get(timing, Timing.ElapsedCarry);
    put(timing, Timing.ElapsedCarry, elapsed - (elapsed + added) + added);
    put(timing, Timing.Elapsed, elapsed + added);
  }
  for (let i = 1; i < maps.count; i++) copy(mapAt(maps, i).timing, timing, Timing.Length);
  return Status.Ok;
}
