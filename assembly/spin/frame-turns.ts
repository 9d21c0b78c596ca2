// How the orbital frame turns in each sub-step of a batch (Breiter, Nesvorny and Vokrouhlicky
// 2005). Lanes: sub-steps [k, k + 1].
//
// Layout: nine rows hold the rotation less the identity, row by row. Kept apart, the identity
// cannot round the same way in every step, which would make the length of a spin drift.
import { bytes, dot3, load2, splat, sqrt2, store2 } from "../math/lanes";
import { weighRodrigues, weightA, weightB } from "../math/rotation";
import { batchRow, Signal } from "./signals";

/** Stores a [f] + b [f]^2, where [f] v = f x v. @inline */
function storeTurn(to: usize, x: v128, y: v128, z: v128, a: v128, b: v128): void {
  store2(batchRow(to, 0), -(b * (y * y + z * z)));
  store2(batchRow(to, 1), b * (x * y) - a * z);
  store2(batchRow(to, 2), b * (x * z) + a * y);
  store2(batchRow(to, 3), b * (x * y) + a * z);
  store2(batchRow(to, 4), -(b * (x * x + z * z)));
  store2(batchRow(to, 5), b * (y * z) - a * x);
  store2(batchRow(to, 6), b * (x * z) - a * y);
  store2(batchRow(to, 7), b * (y * z) + a * x);
  store2(batchRow(to, 8), -(b * (x * x + y * y)));
}

/** cos(I / 2) @inline */
function complement(q: v128, p: v128): v128 {
  return sqrt2(splat(1) - (q * q + p * p));
}

/** The exact change from the frame of sample k to that of k + 1. A frame is the quaternion (q, p, 0, nu). */
export function changeFrames(turns: usize, signals: usize, count: i32): void {
  for (let at: usize = 0; at < bytes(count); at += 16) {
    const q0 = load2(batchRow(signals + at, Signal.Q));
    const p0 = load2(batchRow(signals + at, Signal.P));
    const q1 = load2(batchRow(signals + at + 8, Signal.Q));
    const p1 = load2(batchRow(signals + at + 8, Signal.P));
    const nu0 = complement(q0, p0);
    const nu1 = complement(q1, p1);
    const w = dot3(q0, p0, nu0, q1, p1, nu1);
    storeTurn(
      turns + at,
      nu1 * q0 - nu0 * q1,
      nu1 * p0 - nu0 * p1,
      p1 * q0 - q1 * p0,
      w + w,
      splat(2),
    );
  }
}

/** The turn by -omega tau, with omega = (A, B, -2 C) frozen at sample k, and tau from `sizes`. */
export function freezeFrames(turns: usize, signals: usize, sizes: usize, count: i32): void {
  for (let at: usize = 0; at < bytes(count); at += 16) {
    const q = load2(batchRow(signals + at, Signal.Q));
    const p = load2(batchRow(signals + at, Signal.P));
    const qRate = load2(batchRow(signals + at, Signal.QRate));
    const pRate = load2(batchRow(signals + at, Signal.PRate));
    const twice = splat(2) * load2(sizes + at);
    const c = q * pRate - p * qRate;
    const factor = -twice / complement(q, p);
    const x = factor * (qRate + p * c);
    const y = factor * (pRate - q * c);
    const z = twice * c;
    weighRodrigues(dot3(x, y, z, x, y, z));
    storeTurn(turns + at, x, y, z, weightA, weightB);
  }
}
