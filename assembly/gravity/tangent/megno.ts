// A tangent vector under the Wisdom-Holman map, and the chaos indicators of its growth.
import { Status } from "../../core/status";
import { copy, fill, scale } from "../../math/arrays";
import { dot3, first, get, load2, loadSplat, put, splat, sumLanes } from "../../math/lanes";
import { log } from "../../math/log";
import { JacobiSystem } from "../jacobi";
import { MU, ORBIT, PHASE } from "../kepler";
import { loadX, loadY, loadZ, PAIR, slotOffset, SOURCE_GM, SOURCE_SOFTENING } from "../pairs";
import { gather, spread, Stage, StepPosition } from "../step-hook";
import { addTide, driftTangent } from "./drift";

/** The doubles of the state block `growth`. */
export enum Growth {
  /** The logarithm of the tangent's length over its first. */
  Logarithm,
  /** The integral of t d(logarithm). */
  Weighted,
  /** The integral over time of twice that over t: the time times the mean MEGNO. */
  Megno,
  /** The square of the present length. */
  Square,
  Length,
}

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
  /** Inertial arrays in pairs: each body's slot, their doubles, and their table of sources. */
  slots: usize;
  size: i32;
  massive: i32;
  sources: usize;
  position: usize;
  displacement: usize;
  acceleration: usize;
  /** Three zeros, then three doubles of scratch. */
  centre: usize;
}

/** The change of the whole Newtonian acceleration. Lanes: the bodies that are pulled. */
function accelerateTangent(t: Tangent): void {
  const end = usize(t.size) << 3;
  const position = t.position;
  const displacement = t.displacement;
  fill(t.acceleration, 0, t.size);
  for (let slot = 0; slot < t.massive; slot++) {
    const source = slotOffset(slot, PAIR);
    const gm = loadSplat(t.sources + source + SOURCE_GM);
    for (let at: usize = 0; at < end; at += PAIR) {
      const x = loadSplat(position + source) - loadX(position + at);
      const y = loadSplat(position + source + 16) - loadY(position + at);
      const z = loadSplat(position + source + 32) - loadZ(position + at);
      const dx = loadSplat(displacement + source) - loadX(displacement + at);
      const dy = loadSplat(displacement + source + 16) - loadY(displacement + at);
      const dz = loadSplat(displacement + source + 32) - loadZ(displacement + at);
      const square = dot3(x, y, z, x, y, z) + v128.load(t.sources + at, SOURCE_SOFTENING);
      addTide(t.acceleration + at, gm, square, x, y, z, dx, dy, dz);
    }
  }
}

function measure(t: Tangent, doubles: i32): void {
  let total = splat(0);
  for (let at: usize = 0, end = usize(doubles) << 3; at < end; at += 16) {
    const entry = load2(t.metric + at) * load2(t.tangent + at);
    total += entry * entry;
  }
  let square = sumLanes(total);
  const growth = t.growth;
  const gain = 0.5 * first(log(splat(square / get(growth, Growth.Square))));
  const now = t.place.elapsed;
  const weighted = get(growth, Growth.Weighted) + (now - 0.5 * t.place.drift) * gain;
  put(growth, Growth.Logarithm, get(growth, Growth.Logarithm) + gain);
  put(growth, Growth.Weighted, weighted);
  if (now != 0)
    put(growth, Growth.Megno, get(growth, Growth.Megno) + (2 * weighted * t.place.kick) / now);
  if (square > 1e40) {
    scale(t.tangent, 1e-20, t.tangent, doubles);
    square *= 1e-40;
  }
  put(growth, Growth.Square, square);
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
  spread(s, s.phase, t.centre, t.slots, t.position);
  spread(s, t.tangent, t.centre, t.slots, t.displacement);
  accelerateTangent(t);
  gather(s, t.tangent + PAIR, t.centre + 24, t.slots, t.acceleration, place.kick);
  measure(t, doubles);
  return Status.Ok;
}
