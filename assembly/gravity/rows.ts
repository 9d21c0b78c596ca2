// The inner loop of gravity: the pulls between our pair of bodies and every later pair, in
// both directions.
//
// Lanes: the other pair [2 3] meets ours straight, [0 1], and crossed, [1 0].
// 1 / r^3 is sqrt(r^2) / r^4, so that root and division run side by side, and straight and
// crossed share the division. That forms r^8: distances must lie between 1e-38 and 1e38.
import { load2, splat, sqrt2, store2, swap } from "../math/lanes";
import { addXyz, loadX, loadY, loadZ, PAIR, SOURCE_GM, SOURCE_SOFTENING } from "./pairs";

/** From this many pairs on, `addLongRow` is the faster. */
export const LONG_ROW: usize = 16;
/** The distance, in bytes, between the three stages of `addLongRow`. */
const STAGE: usize = 3 * PAIR;

/** @inline */
function distance2(other: usize, source: usize, x: v128, y: v128, z: v128): v128 {
  const dx = loadX(other) - x;
  const dy = loadY(other) - y;
  const dz = loadZ(other) - z;
  return dx * dx + dy * dy + (dz * dz + v128.load(source, SOURCE_SOFTENING));
}

/** 1 / (a^2 b^2) @inline */
export function sharedInverse(a: v128, b: v128): v128 {
  return splat(1) / (a * a * (b * b));
}

/** a^(-3/2), given the shared inverse of a and b. @inline */
export function inverseCube(a: v128, b: v128, shared: v128): v128 {
  return shared * (b * b * sqrt2(a));
}

/** @inline */
export function addCrossPulls(
  position: usize,
  acceleration: usize,
  sources: usize,
  own: usize,
  end: usize,
): void {
  addRow(position, acceleration, sources, 0, own, end, false);
}

/**
 * The same sums as a pipeline: distances two stages ahead and their roots one stage ahead,
 * through `factors`, so that the divider never waits. It reads past the last pair.
 */
export function addLongRow(
  position: usize,
  acceleration: usize,
  sources: usize,
  factors: usize,
  own: usize,
  end: usize,
): void {
  addRow(position, acceleration, sources, factors, own, end, true);
}

/** @inline */
function finishFactors(at: usize): void {
  const d2 = load2(at);
  const e2 = v128.load(at, 16);
  const shared = sharedInverse(d2, e2);
  store2(at, inverseCube(d2, e2, shared));
  v128.store(at, inverseCube(e2, d2, shared), 16);
}

/** @inline */
function addRow(
  position: usize,
  acceleration: usize,
  sources: usize,
  factors: usize,
  own: usize,
  end: usize,
  pipelined: bool,
): void {
  const x = loadX(position + own);
  const y = loadY(position + own);
  const z = loadZ(position + own);
  const gm = v128.load(sources + own, SOURCE_GM);
  const xc = swap(x);
  const yc = swap(y);
  const zc = swap(z);
  const gmc = swap(gm);
  const first = own + PAIR;
  if (pipelined) {
    for (let at = first; at < first + 2 * STAGE; at += PAIR) {
      store2(factors + at, distance2(position + at, sources + at, x, y, z));
      v128.store(factors + at, distance2(position + at, sources + at, xc, yc, zc), 16);
    }
    for (let at = first; at < first + STAGE; at += PAIR) finishFactors(factors + at);
  }
  let ax = splat(0);
  let ay = splat(0);
  let az = splat(0);
  let bx = splat(0);
  let by = splat(0);
  let bz = splat(0);
  for (let at = first; at < end; at += PAIR) {
    if (pipelined) finishFactors(factors + at + STAGE);
    const ahead = pipelined ? at + 2 * STAGE : at;
    const d2 = distance2(position + ahead, sources + ahead, x, y, z);
    const e2 = distance2(position + ahead, sources + ahead, xc, yc, zc);
    let straight: v128;
    let crossed: v128;
    if (pipelined) {
      store2(factors + ahead, d2);
      v128.store(factors + ahead, e2, 16);
      straight = load2(factors + at);
      crossed = v128.load(factors + at, 16);
    } else {
      const shared = sharedInverse(d2, e2);
      straight = inverseCube(d2, e2, shared);
      crossed = inverseCube(e2, d2, shared);
    }
    const other = v128.load(sources + at, SOURCE_GM);
    const to = acceleration + at;
    const sx = straight * (loadX(position + at) - x);
    const cx = crossed * (loadX(position + at) - xc);
    ax += other * sx;
    bx += other * cx;
    v128.store(to, loadX(to) - (gm * sx + gmc * cx), 0);
    const sy = straight * (loadY(position + at) - y);
    const cy = crossed * (loadY(position + at) - yc);
    ay += other * sy;
    by += other * cy;
    v128.store(to, loadY(to) - (gm * sy + gmc * cy), 16);
    const sz = straight * (loadZ(position + at) - z);
    const cz = crossed * (loadZ(position + at) - zc);
    az += other * sz;
    bz += other * cz;
    v128.store(to, loadZ(to) - (gm * sz + gmc * cz), 32);
  }
  addXyz(acceleration + own, ax + swap(bx), ay + swap(by), az + swap(bz));
}
