// The change of the accelerations along a tangent vector, and the chaos indicators of its growth.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { addScaled, fill } from "../../math/arrays";
import { dot3, first, get, loadSplat, put, splat } from "../../math/lanes";
import { log } from "../../math/log";
import { clearPadding } from "../direct";
import { loadX, loadY, loadZ, PAIR, slotOffset, SOURCE_GM, SOURCE_SOFTENING } from "../pairs";
import { addTide } from "./drift";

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

/** The length, in the tangent's own measure, over which forces other than Newton's are differenced. */
const DIFFERENCE: f64 = 1e-6;

/** Its arrays are inertial, in pairs, with `size` doubles each. */
@unmanaged
export class Variation {
  size: i32;
  massive: i32;
  massless: i32;
  sources: usize;
  position: usize;
  velocity: usize;
  /** The tangent vector, and the result. */
  displacement: usize;
  boost: usize;
  acceleration: usize;
  growth: usize;
  /** Null, or the other forces, from the two trial arrays into the third. */
  perturbation: Routine;
  trialPosition: usize;
  trialVelocity: usize;
  trialAcceleration: usize;
}

/** The change of the whole Newtonian acceleration. Lanes: the bodies that are pulled. */
function varyGravity(t: Variation): void {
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
  if (t.massive & 1) clearPadding(t.acceleration + usize(t.massive >> 1) * PAIR);
  if (t.massless & 1) clearPadding(t.acceleration + end - PAIR);
}

/** Fills `acceleration`. The other forces are weak, so a central difference is enough for them. */
export function vary(v: Variation): Status {
  varyGravity(v);
  if (!changetype<usize>(v.perturbation)) return Status.Ok;
  let step = DIFFERENCE / sqrt(get(v.growth, Growth.Square));
  for (let side = 0; side < 2; side++, step = -step) {
    addScaled(v.trialPosition, v.position, step, v.displacement, v.size);
    addScaled(v.trialVelocity, v.velocity, step, v.boost, v.size);
    fill(v.trialAcceleration, 0, v.size);
    v.perturbation.run();
    addScaled(v.acceleration, v.acceleration, 0.5 / step, v.trialAcceleration, v.size);
  }
  return Status.Ok;
}

/**
 * Takes in the tangent's squared length at the time `now`, `since` after the last, for a share `h`
 * of the integrals. Returns the factor by which the tangent must then be scaled.
 */
export function grow(growth: usize, square: f64, now: f64, since: f64, h: f64): f64 {
  const gain = 0.5 * first(log(splat(square / get(growth, Growth.Square))));
  const weighted = get(growth, Growth.Weighted) + (now - 0.5 * since) * gain;
  put(growth, Growth.Logarithm, get(growth, Growth.Logarithm) + gain);
  put(growth, Growth.Weighted, weighted);
  if (now != 0) put(growth, Growth.Megno, get(growth, Growth.Megno) + (2 * weighted * h) / now);
  put(growth, Growth.Square, square > 1e40 ? square * 1e-40 : square);
  return square > 1e40 ? 1e-20 : 1;
}
