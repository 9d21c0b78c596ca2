// The two turns that make up a secular step.
//
// Layout: rows that are padded with zeros.
// Lanes: spins [i, i + 1], each on its own.
import { all, bytes, choose, load2, loadSplat, max2, splat, store2 } from "../math/lanes";
import { poly2, poly3 } from "../math/polynomial";
import { cosine, sincos } from "../math/trig";
import { batchRow } from "./signals";

/** Up to this angle the short series are exact to round-off. */
const SMALL_ANGLE: f64 = 0.1;

@unmanaged
export class AxisRows {
  count: i32;
  x: usize;
  y: usize;
  z: usize;
  /** Each spin's multiple of the precession signal. */
  strength: usize;
  /** Scratch. */
  sine: usize;
  cosine: usize;
}

/** @inline */
function shortSine(angle: v128): v128 {
  const z = angle * angle;
  const series = poly2(z, -1.0 / 6, 1.0 / 120) + z * z * poly2(z, -1.0 / 5040, 1.0 / 362880);
  return angle + angle * z * series;
}

/** @inline */
function shortCosine(angle: v128): v128 {
  const z = angle * angle;
  const series = poly3(z, 0.04166666666665805, -0.0013888888733895879, 2.479745405556596e-5);
  return splat(1) + (z * z * series - splat(0.5) * z);
}

function largeAngles(a: AxisRows, amount: f64): void {
  for (let at: usize = 0; at < bytes(a.count); at += 16) {
    const angle = splat(amount) * load2(a.strength + at) * load2(a.z + at);
    const small = angle * angle <= splat(SMALL_ANGLE * SMALL_ANGLE);
    store2(a.sine + at, choose(small, shortSine(angle), sincos(angle)));
    store2(a.cosine + at, choose(small, shortCosine(angle), cosine));
  }
}

/** The sine and cosine of `amount` strength z. The loop for small angles holds no call. */
function findAngles(a: AxisRows, amount: f64): void {
  const end = bytes(a.count);
  const strength = a.strength;
  const z = a.z;
  const sines = a.sine;
  const cosines = a.cosine;
  let largest = splat(0);
  for (let at: usize = 0; at < end; at += 16) {
    const angle = splat(amount) * load2(strength + at) * load2(z + at);
    largest = max2(largest, angle * angle);
    store2(sines + at, shortSine(angle));
    store2(cosines + at, shortCosine(angle));
  }
  if (!all(largest <= splat(SMALL_ANGLE * SMALL_ANGLE))) largeAngles(a, amount);
}

/** Turns each spin about z by -`amount` strength z. */
export function precess(a: AxisRows, amount: f64): void {
  findAngles(a, amount);
  for (let at: usize = 0; at < bytes(a.count); at += 16) {
    const x = load2(a.x + at);
    const y = load2(a.y + at);
    store2(a.x + at, load2(a.cosine + at) * x + load2(a.sine + at) * y);
    store2(a.y + at, load2(a.cosine + at) * y - load2(a.sine + at) * x);
  }
}

/** As `precess`, and then adds to each spin its product with the matrix in the batch rows at `turn`. */
export function precessAndTurn(a: AxisRows, amount: f64, turn: usize): void {
  findAngles(a, amount);
  const xs = a.x;
  const ys = a.y;
  const zs = a.z;
  const sines = a.sine;
  const cosines = a.cosine;
  const xx = loadSplat(batchRow(turn, 0));
  const xy = loadSplat(batchRow(turn, 1));
  const xz = loadSplat(batchRow(turn, 2));
  const yx = loadSplat(batchRow(turn, 3));
  const yy = loadSplat(batchRow(turn, 4));
  const yz = loadSplat(batchRow(turn, 5));
  const zx = loadSplat(batchRow(turn, 6));
  const zy = loadSplat(batchRow(turn, 7));
  const zz = loadSplat(batchRow(turn, 8));
  for (let at: usize = 0, end = bytes(a.count); at < end; at += 16) {
    const sine = load2(sines + at);
    const cos = load2(cosines + at);
    const oldX = load2(xs + at);
    const oldY = load2(ys + at);
    const x = cos * oldX + sine * oldY;
    const y = cos * oldY - sine * oldX;
    const z = load2(zs + at);
    store2(xs + at, x + (xz * z + xx * x + xy * y));
    store2(ys + at, y + (yz * z + yx * x + yy * y));
    store2(zs + at, z + (zz * z + zx * x + zy * y));
  }
}
