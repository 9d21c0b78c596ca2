// Rotations of two vectors at once, as v + a f x v + b f x (f x v).
import { all, choose, dot3, splat, sqrt2 } from "./lanes";
import { stumpff2, stumpff3, STUMPFF_RANGE } from "./stumpff";
import { cosine, sincos } from "./trig";

/** The result of the last turn. */
export let turnedX = splat(0);
export let turnedY = splat(0);
export let turnedZ = splat(0);

/** The weights a and b, as `weighRodrigues` last left them. One pair serves any number of vectors. */
export let weightA = splat(0);
export let weightB = splat(0);

function weighLargeAngles(square: v128, small: v128): void {
  const angle = sqrt2(square);
  const ratio = sincos(splat(0.5) * angle) / angle;
  weightA = choose(small, weightA, (ratio + ratio) * cosine);
  weightB = choose(small, weightB, (ratio + ratio) * ratio);
}

/** For Rodrigues' rotation, about +f by |f|, given |f|^2. Small angles take a series. @inline */
export function weighRodrigues(square: v128): void {
  weightA = splat(1) - square * stumpff3(square);
  weightB = stumpff2(square);
  const small = square <= splat(STUMPFF_RANGE);
  if (!all(small)) weighLargeAngles(square, small);
}

/** @inline */
export function turn(
  x: v128,
  y: v128,
  z: v128,
  fx: v128,
  fy: v128,
  fz: v128,
  a: v128,
  b: v128,
): void {
  const cx = fy * z - fz * y;
  const cy = fz * x - fx * z;
  const cz = fx * y - fy * x;
  turnedX = x + (a * cx + b * (fy * cz - fz * cy));
  turnedY = y + (a * cy + b * (fz * cx - fx * cz));
  turnedZ = z + (a * cz + b * (fx * cy - fy * cx));
}

/** @inline */
export function turnRodrigues(x: v128, y: v128, z: v128, fx: v128, fy: v128, fz: v128): void {
  weighRodrigues(dot3(fx, fy, fz, fx, fy, fz));
  turn(x, y, z, fx, fy, fz, weightA, weightB);
}
