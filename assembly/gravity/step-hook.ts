// What travels with the Wisdom-Holman map from a module of its own: extra forces, or a tangent
// vector. Both work in inertial coordinates, laid out in pairs as for direct summation.
import { get, getInt, put } from "../math/lanes";
import { CHAIN, JacobiSystem, SHARE } from "./jacobi";
import { PHASE } from "./kepler";
import { PAIR, slotOffset } from "./pairs";

export enum Stage {
  BeforeDrift,
  BeforeKick,
  AfterKick,
}

/** Where the map stands when it calls its hook. */
@unmanaged
export class StepPosition {
  stage: Stage;
  /** 1 inside the corrector. */
  correcting: i32;
  drift: f64;
  kick: f64;
  /** The time of the kick, since the start. */
  elapsed: f64;
}

/**
 * Jacobi vectors, `PHASE` bytes a pair, as inertial ones in the pairs that `slots` gives.
 * `centre` holds the barycentre's vector.
 */
export function spread(
  s: JacobiSystem,
  jacobi: usize,
  centre: usize,
  slots: usize,
  to: usize,
): void {
  let x = get(centre, 0);
  let y = get(centre, 1);
  let z = get(centre, 2);
  // From the outside in, x, y, z become the barycentre of the bodies before each one.
  for (let body = s.bodies - 1; body >= 0; body--) {
    const at = to + slotOffset(getInt(slots, body), PAIR);
    let dx: f64 = 0;
    let dy: f64 = 0;
    let dz: f64 = 0;
    if (body) {
      const slot = getInt(s.slots, body);
      const from = jacobi + slotOffset(slot, PHASE);
      const share = load<f64>(s.chain + slotOffset(slot, CHAIN), SHARE);
      x -= share * (dx = load<f64>(from));
      y -= share * (dy = load<f64>(from, 16));
      z -= share * (dz = load<f64>(from, 32));
    }
    store<f64>(at, x + dx);
    store<f64>(at, y + dy, 16);
    store<f64>(at, z + dz, 32);
  }
}

/** Adds h times inertial vectors to Jacobi ones, and leaves their barycentre's in `centre`. */
export function gather(
  s: JacobiSystem,
  jacobi: usize,
  centre: usize,
  slots: usize,
  from: usize,
  h: f64,
): void {
  const first = from + slotOffset(getInt(slots, 0), PAIR);
  let x = load<f64>(first);
  let y = load<f64>(first, 16);
  let z = load<f64>(first, 32);
  for (let body = 1; body < s.bodies; body++) {
    const at = from + slotOffset(getInt(slots, body), PAIR);
    const slot = getInt(s.slots, body);
    const to = jacobi + slotOffset(slot, PHASE);
    const share = load<f64>(s.chain + slotOffset(slot, CHAIN), SHARE);
    const dx = load<f64>(at) - x;
    const dy = load<f64>(at, 16) - y;
    const dz = load<f64>(at, 32) - z;
    store<f64>(to, load<f64>(to) + h * dx);
    store<f64>(to, load<f64>(to, 16) + h * dy, 16);
    store<f64>(to, load<f64>(to, 32) + h * dz, 32);
    x += share * dx;
    y += share * dy;
    z += share * dz;
  }
  put(centre, 0, x);
  put(centre, 1, y);
  put(centre, 2, z);
}
