// The rotation that a free step builds up, as a quaternion of any length in each lane.
import { choose, dot3, splat, sqrt2 } from "../math/lanes";
import { cosine, sincos } from "../math/trig";

export let turnX = splat(0);
export let turnY = splat(0);
export let turnZ = splat(0);
export let turnW = splat(0);

/** The momentum in the body frame after the step. */
export let momentum1 = splat(0);
export let momentum2 = splat(0);
export let momentum3 = splat(0);

/** @inline */
export function setMomentum(m1: v128, m2: v128, m3: v128): void {
  momentum1 = m1;
  momentum2 = m2;
  momentum3 = m3;
}

/** @inline */
export function setTurn(x: v128, y: v128, z: v128, w: v128): void {
  turnX = x;
  turnY = y;
  turnZ = z;
  turnW = w;
}

/** Multiplies the turn by (x, y, z, w) from the right. @inline */
export function appendTurn(x: v128, y: v128, z: v128, w: v128): void {
  const a = turnX;
  const b = turnY;
  const c = turnZ;
  const d = turnW;
  setTurn(
    d * x + w * a + (b * z - c * y),
    d * y + w * b + (c * x - a * z),
    d * z + w * c + (a * y - b * x),
    d * w - dot3(a, b, c, x, y, z),
  );
}

/** Sets the turn to the rotation about +f by |f|. */
export function setExponential(fx: v128, fy: v128, fz: v128): void {
  const angle = sqrt2(dot3(fx, fy, fz, fx, fy, fz));
  const ratio = choose(angle > splat(0), sincos(splat(0.5) * angle) / angle, splat(0.5));
  setTurn(ratio * fx, ratio * fy, ratio * fz, cosine);
}
