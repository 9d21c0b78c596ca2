// The two turns that make up a secular step.
//
// Layout: rows that are padded with zeros to a multiple of four.
// Lanes: spins [i, i + 1], each on its own. The series take two such pairs a pass.
import { all, bytes, choose, dot3, load2, loadSplat, max2, splat, store2 } from "../math/lanes";
import { SMALL_SQUARE, smallCosine, smallSinc } from "../math/small-angle";
import { cosine, sincos } from "../math/trig";
import { batchRow } from "./signals";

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

function largeAngles(a: AxisRows, amount: f64): void {
  for (let at: usize = 0; at < bytes(a.count); at += 16) {
    const angle = splat(amount) * load2(a.strength + at) * load2(a.z + at);
    const small = angle * angle <= splat(SMALL_SQUARE);
    store2(a.sine + at, choose(small, load2(a.sine + at), sincos(angle)));
    store2(a.cosine + at, choose(small, load2(a.cosine + at), cosine));
  }
}

/** The sine and cosine of `amount` strength z. The loop for small angles holds no call. */
function findAngles(a: AxisRows, amount: f64): void {
  const end = bytes(a.count);
  const strength = a.strength;
  const z = a.z;
  const sines = a.sine;
  const cosines = a.cosine;
  const factor = splat(amount);
  let largest = splat(0);
  let at: usize = 0;
  do {
    const one = factor * load2(strength + at) * load2(z + at);
    const two = factor * v128.load(strength + at, 16) * v128.load(z + at, 16);
    const square1 = one * one;
    const square2 = two * two;
    largest = max2(max2(largest, square1), square2);
    store2(sines + at, one * smallSinc(square1));
    v128.store(sines + at, two * smallSinc(square2), 16);
    store2(cosines + at, smallCosine(square1));
    v128.store(cosines + at, smallCosine(square2), 16);
    at += 32;
  } while (at < end);
  if (!all(largest <= splat(SMALL_SQUARE))) largeAngles(a, amount);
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
  const end = bytes(a.count);
  let at: usize = 0;
  do {
    const sine = load2(sines + at);
    const cos = load2(cosines + at);
    const oldX = load2(xs + at);
    const oldY = load2(ys + at);
    const x = cos * oldX + sine * oldY;
    const y = cos * oldY - sine * oldX;
    const z = load2(zs + at);
    store2(xs + at, x + dot3(xz, xx, xy, z, x, y));
    store2(ys + at, y + dot3(yz, yx, yy, z, x, y));
    store2(zs + at, z + dot3(zz, zx, zy, z, x, y));
    at += 16;
  } while (at < end);
}
