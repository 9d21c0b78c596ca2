// A step is kick, drift, kick, with the links of its start. If its end has others, it is taken again
// with those too, so that the choice is the same in both directions of time.
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { addScaled, fill } from "../../math/arrays";
import { bytes, get, put } from "../../math/lanes";
import { intoPairs, outOfPairs } from "../direct";
import { kickPerturbed } from "../forces/kick";
import { PHASE } from "../kepler";
import { copyPairs, loadX, loadY, loadZ, PAIR, storeXyz } from "../pairs";
import { drift, kick } from "./flows";
import { clearInner, findLinks, formGroups, joinLinks } from "./links";
import { fromInertial, Hybrid, Tally, toInertial } from "./system";

export { pullInGroup } from "./encounter";
export { driftTile } from "./flows";

/** @inline */
function accelerate(s: Hybrid): void {
  let to = s.position;
  for (let from = s.phase, end = from + usize(s.pairs) * PHASE; from < end; from += PHASE) {
    storeXyz(to, loadX(from), loadY(from), loadZ(from));
    to += PAIR;
  }
  s.gravity.run();
}

function kickByOtherForces(s: Hybrid, time: f64, h: f64): Status {
  toInertial(s);
  intoPairs(s.kickPosition, s.outputPosition, s.kickSlots, s.bodies);
  intoPairs(s.kick.velocity, s.outputVelocity, s.kickSlots, s.bodies);
  fill(s.kick.carry, 0, i32(s.kick.stride >> 3));
  const status = kickPerturbed(s.kick, 0, time, h);
  outOfPairs(s.outputVelocity, s.kick.velocity, s.kickSlots, s.bodies);
  fromInertial(s, 3, 6);
  return status;
}

/** @inline */
function attempt(s: Hybrid, time: f64, h: f64): Status {
  const perturbed = changetype<usize>(s.kick) != 0;
  let status = perturbed ? kickByOtherForces(s, time, 0.5 * h) : Status.Ok;
  if (status) return status;
  s.touches.count = 0;
  if (s.used.count) formGroups(s);
  kick(s, 0.5 * h);
  status = drift(s, h);
  addScaled(s.barycentre, s.barycentre, h, s.barycentre + 24, 3);
  accelerate(s);
  kick(s, 0.5 * h);
  if (s.innerCount) clearInner(s);
  return perturbed && !status ? kickByOtherForces(s, time + h, 0.5 * h) : status;
}

/** Fails with `LimitExceeded` if there are too many links. */
export function advanceHybrid(s: Hybrid): Status {
  const c = clock();
  const h = c.h;
  const tally = s.tally;
  const doubles = 6 * s.pairs;
  const savedPull = s.saved + bytes(2 * doubles);
  const savedCentre = savedPull + bytes(doubles);
  clearInner(s);
  s.used.count = 0;
  if (!get(tally, Tally.Calm)) findLinks(s, s.used, s.dt);
  for (let step = 0, count = c.count; step < count; step++) {
    copyPairs(s.saved, s.phase, 2 * s.pairs);
    copyPairs(savedPull, s.acceleration, s.pairs);
    copyPairs(savedCentre, s.barycentre, 1);
    for (;;) {
      if (s.used.count > s.capacity) return fail(Status.LimitExceeded);
      const status = attempt(s, c.timeAfter(step), h);
      if (status) return status;
      findLinks(s, s.found, s.dt);
      if (s.found.count > s.capacity) return fail(Status.LimitExceeded);
      if (!s.found.count || !joinLinks(s)) break;
      copyPairs(s.phase, s.saved, 2 * s.pairs);
      copyPairs(s.acceleration, savedPull, s.pairs);
      copyPairs(s.barycentre, savedCentre, 1);
      put(tally, Tally.RepeatedSteps, get(tally, Tally.RepeatedSteps) + 1);
    }
    if (s.used.count) put(tally, Tally.EncounterSteps, get(tally, Tally.EncounterSteps) + 1);
    const found = s.found;
    s.found = s.used;
    s.used = found;
  }
  put(tally, Tally.Calm, f64(s.used.count == 0));
  return Status.Ok;
}

export function startHybrid(s: Hybrid): void {
  fromInertial(s, 0, 6);
  accelerate(s);
}

export function observeHybrid(s: Hybrid): Status {
  toInertial(s);
  return Status.Ok;
}
