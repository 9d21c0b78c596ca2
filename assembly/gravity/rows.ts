// The inner loop of gravity: the pulls between our pair of bodies and every later pair, in
// both directions.
//
// Lanes: the other pair [2 3] meets ours straight, [0 1], and crossed, [1 0].
// 1 / r^3 is sqrt(r^2) / r^4, so that root and division run side by side, and straight and
// crossed share the division. That forms r^8: distances must lie between 1e-38 and 1e38.
import { splat, sqrt2, swap } from "../math/lanes";
import { addXyz, loadX, loadY, loadZ, PAIR, SOURCE_GM, SOURCE_SOFTENING } from "./pairs";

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
  const x = loadX(position + own);
  const y = loadY(position + own);
  const z = loadZ(position + own);
  const gm = v128.load(sources + own, SOURCE_GM);
  const xc = swap(x);
  const yc = swap(y);
  const zc = swap(z);
  const gmc = swap(gm);
  let ax = splat(0);
  let ay = splat(0);
  let az = splat(0);
  let bx = splat(0);
  let by = splat(0);
  let bz = splat(0);
  for (let at = own + PAIR; at < end; at += PAIR) {
    const d2 = distance2(position + at, sources + at, x, y, z);
    const e2 = distance2(position + at, sources + at, xc, yc, zc);
    const shared = sharedInverse(d2, e2);
    const straight = inverseCube(d2, e2, shared);
    const crossed = inverseCube(e2, d2, shared);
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
