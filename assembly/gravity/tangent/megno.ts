// A tangent vector under the Wisdom-Holman map, and the chaos indicators of its growth.
import { Status } from "../../core/status";
import { copy, scale } from "../../math/arrays";
import { dot3, load2, splat, sumLanes } from "../../math/lanes";
import { JacobiSystem } from "../jacobi";
import { MU, ORBIT, PHASE } from "../kepler";
import { loadX, loadY, loadZ, PAIR } from "../pairs";
import { gather, spread, Stage, StepPosition } from "../step-hook";
import { addTide, driftTangent } from "./drift";
import { grow, Variation, vary } from "./variation";

@unmanaged
export class Tangent {
  system: JacobiSystem;
  place: StepPosition;
  /** State, laid out as the system's phase; and the weights of its entries in its length. */
  tangent: usize;
  metric: usize;
  growth: usize;
  /** The phase before the drift. */
  previous: usize;
  /** Each body's slot in the inertial arrays of the variation. */
  slots: usize;
  variation: Variation;
  /** Three zeros, then three doubles of scratch. */
  centre: usize;
}

function measure(t: Tangent, doubles: i32): void {
  let total = splat(0);
  for (let at: usize = 0, end = usize(doubles) << 3; at < end; at += 16) {
    const entry = load2(t.metric + at) * load2(t.tangent + at);
    total += entry * entry;
  }
  const place = t.place;
  const factor = grow(t.growth, sumLanes(total), place.elapsed, place.drift, place.kick);
  if (factor != 1) scale(t.tangent, factor, t.tangent, doubles);
}

export function followTangent(t: Tangent): Status {
  const s = t.system;
  const place = t.place;
  const doubles = s.pairs * i32(PHASE >> 3);
  if (place.correcting || place.stage == Stage.AfterKick || !doubles) return Status.Ok;
  if (place.stage == Stage.BeforeDrift) {
    copy(t.previous, s.phase, doubles);
    return Status.Ok;
  }
  const end = usize(s.pairs) * PHASE;
  for (let at: usize = 0, orbit = s.orbits; at < end; at += PHASE, orbit += ORBIT) {
    const mu = v128.load(orbit, MU);
    const r = s.phase + at;
    const d = t.tangent + at;
    driftTangent(d, t.previous + at, r, mu, place.drift);
    // The kick leaves out the pull that the drift has.
    const x = loadX(r);
    const y = loadY(r);
    const z = loadZ(r);
    const gm = mu * splat(place.kick);
    addTide(d + PAIR, gm, dot3(x, y, z, x, y, z), x, y, z, loadX(d), loadY(d), loadZ(d));
  }
  const v = t.variation;
  spread(s, s.phase, t.centre, t.slots, v.position);
  spread(s, t.tangent, t.centre, t.slots, v.displacement);
  if (changetype<usize>(v.perturbation)) {
    spread(s, s.phase + PAIR, t.centre, t.slots, v.velocity);
    spread(s, t.tangent + PAIR, t.centre, t.slots, v.boost);
  }
  vary(v);
  gather(s, t.tangent + PAIR, t.centre + 24, t.slots, v.acceleration, place.kick);
  measure(t, doubles);
  return Status.Ok;
}
