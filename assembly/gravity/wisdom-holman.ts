import { clock } from "../core/clock";
import { Status } from "../core/status";
import { get, put } from "../math/lanes";
import { kickInteraction } from "./interaction";
import { fromJacobi, JacobiSystem, toJacobi } from "./jacobi";
import { driftKepler, measureRadii } from "./kepler";

/** Entries of the state block `timing`. */
export enum Timing {
  /** The closing half drift of the last step, which merges with the next one's opening. */
  PendingDrift,
  /** The step that the mapping coordinates belong to. */
  MapStep,
  Elapsed,
  ElapsedCarry,
  Length,
}

@unmanaged
export class WisdomHolman {
  system: JacobiSystem;
  timing: usize;
  /** The corrector: kicks at times away from the present, as (time, size) in steps. */
  corrector: usize;
  correctorKicks: i32;
}

function drift(s: JacobiSystem, h: f64): void {
  if (h != 0) driftKepler(s.phase, s.orbits, s.pairs, h);
}

/**
 * From real coordinates to the map's (`sign` 1), or back (-1). The table is a palindrome, so
 * changing the sign of its kicks inverts it.
 */
function applyCorrector(map: WisdomHolman, sign: f64): void {
  const h = get(map.timing, Timing.MapStep);
  let at: f64 = 0;
  for (let i = 0; i < map.correctorKicks; i++) {
    const next = get(map.corrector, 2 * i);
    drift(map.system, (next - at) * h);
    kickInteraction(map.system, sign * get(map.corrector, 2 * i + 1) * h);
    at = next;
  }
  drift(map.system, -at * h);
}

function toRealCoordinates(map: WisdomHolman): void {
  drift(map.system, get(map.timing, Timing.PendingDrift));
  put(map.timing, Timing.PendingDrift, 0);
  applyCorrector(map, -1);
}

export function startWisdomHolman(map: WisdomHolman): void {
  const s = map.system;
  toJacobi(s);
  measureRadii(s.phase, s.orbits, s.pairs);
  applyCorrector(map, 1);
}

/** Drift, kick, drift, with the half drifts of neighbouring steps merged. */
export function advanceWisdomHolman(map: WisdomHolman): Status {
  const s = map.system;
  const c = clock();
  const h = c.h;
  measureRadii(s.phase, s.orbits, s.pairs);
  if (c.side && map.correctorKicks) {
    toRealCoordinates(map);
    put(map.timing, Timing.MapStep, abs(h));
    applyCorrector(map, 1);
  }
  let pending = get(map.timing, Timing.PendingDrift);
  let elapsed = get(map.timing, Timing.Elapsed);
  let carry = get(map.timing, Timing.ElapsedCarry);
  for (let left = c.count; left > 0; left--) {
    driftKepler(s.phase, s.orbits, s.pairs, pending + 0.5 * h);
    kickInteraction(s, h);
    pending = 0.5 * h;
    const added = h + carry;
    carry = elapsed - (elapsed + added) + added;
    elapsed += added;
  }
  put(map.timing, Timing.PendingDrift, pending);
  put(map.timing, Timing.Elapsed, elapsed);
  put(map.timing, Timing.ElapsedCarry, carry);
  return Status.Ok;
}

export function observeWisdomHolman(map: WisdomHolman): Status {
  const s = map.system;
  measureRadii(s.phase, s.orbits, s.pairs);
  toRealCoordinates(map);
  fromJacobi(s, get(map.timing, Timing.Elapsed));
  return Status.Ok;
}
