import { clock } from "../core/clock";
import { Tile } from "../core/parallel";
import { Routine } from "../core/routine";
import { Status } from "../core/status";
import { get, put } from "../math/lanes";
import { kickInteraction } from "./interaction";
import { fromJacobi, JacobiSystem, runTiles, TILE_PAIRS, toJacobi } from "./jacobi";
import { driftKepler, measureRadii, ORBIT, PHASE } from "./kepler";
import { Stage, StepPosition } from "./step-hook";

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
  /** `stages` kicks, each after a drift, as (drift, kick) in steps; the last drift is the first again. 0 for the plain map. */
  splitting: usize;
  stages: i32;
  /** Null, or what is to be called at each `Stage` of a step, with `place` filled in. */
  hook: Routine;
  /** Null, or what kicks by `place.kick` in place of the sum over all pairs. */
  kick: Routine;
  place: StepPosition;
}

/** One copy of the drift, for all but the plain map's own loop. */
export function driftPairs(phase: usize, orbits: usize, pairs: i32, h: f64): void {
  if (h != 0) driftKepler(phase, orbits, pairs, h);
}

/** And one of the kick. */
export function kickSystem(s: JacobiSystem, h: f64): void {
  kickInteraction(s, h);
}

/** @inline */
function drift(s: JacobiSystem, h: f64): void {
  if (changetype<usize>(s.drifts)) runTiles(s, s.drifts, h);
  else driftPairs(s.phase, s.orbits, s.pairs, h);
}

export function driftTile(tile: Tile): Status {
  const s = changetype<JacobiSystem>(tile.argument);
  const first = tile.index * TILE_PAIRS;
  const pairs = min(TILE_PAIRS, s.pairs - first);
  driftPairs(s.phase + usize(first) * PHASE, s.orbits + usize(first) * ORBIT, pairs, s.tileTime);
  return Status.Ok;
}

/** The drift as a routine, for other modules. */
@unmanaged
export class KeplerDrift {
  phase: usize;
  orbits: usize;
  pairs: i32;
  time: f64;
}

export function followKepler(k: KeplerDrift): Status {
  measureRadii(k.phase, k.orbits, k.pairs);
  driftPairs(k.phase, k.orbits, k.pairs, k.time);
  return Status.Ok;
}

/** @inline */
function tell(map: WisdomHolman, stage: Stage): void {
  if (!changetype<usize>(map.hook)) return;
  map.place.stage = stage;
  map.hook.run();
}

/** A drift and a kick, at `elapsed` since the start, with the hook called around them. */
function driftAndKick(map: WisdomHolman, time: f64, h: f64, elapsed: f64, correcting: bool): void {
  const place = map.place;
  place.correcting = i32(correcting);
  place.drift = time;
  place.kick = h;
  place.elapsed = elapsed;
  tell(map, Stage.BeforeDrift);
  drift(map.system, time);
  tell(map, Stage.BeforeKick);
  if (changetype<usize>(map.kick)) map.kick.run();
  else kickSystem(map.system, h);
  tell(map, Stage.AfterKick);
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
    const kick = sign * get(map.corrector, 2 * i + 1) * h;
    driftAndKick(map, (next - at) * h, kick, get(map.timing, Timing.Elapsed) + next * h, true);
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

function takeStages(map: WisdomHolman, pending: f64, h: f64, elapsed: f64): void {
  for (let i = 0; i < map.stages; i++, pending = 0) {
    const time = get(map.splitting, 2 * i) * h;
    elapsed += time;
    driftAndKick(map, pending + time, get(map.splitting, 2 * i + 1) * h, elapsed, false);
  }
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
  const closing = (map.stages ? get(map.splitting, 0) : 0.5) * h;
  const plain = !(
    changetype<usize>(map.hook) |
    changetype<usize>(map.kick) |
    changetype<usize>(s.drifts)
  );
  for (let left = c.count; left > 0; left--) {
    if (map.stages) takeStages(map, pending, h, elapsed);
    else if (!plain) driftAndKick(map, pending + 0.5 * h, h, elapsed + 0.5 * h, false);
    else {
      driftKepler(s.phase, s.orbits, s.pairs, pending + 0.5 * h);
      kickInteraction(s, h);
    }
    pending = closing;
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

/** The map's own coordinates, which differ from the real ones by the corrector. */
export function glanceAtWisdomHolman(map: WisdomHolman): Status {
  measureRadii(map.system.phase, map.system.orbits, map.system.pairs);
  drift(map.system, get(map.timing, Timing.PendingDrift));
  fromJacobi(map.system, get(map.timing, Timing.Elapsed));
  return Status.Ok;
}
