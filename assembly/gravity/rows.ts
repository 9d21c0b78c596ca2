// The inner loop of gravity: the pulls between our pair of bodies and every later pair, in
// both directions.
//
// Lanes: the other pair [2 3] meets ours straight, [0 1], and crossed, [1 0].
// 1 / r^3 is sqrt(r^2) / r^4, so that root and division run side by side, and straight and
// crossed share the division. That forms r^8: distances must lie between 1e-38 and 1e38.
import { load2, splat, sqrt2, store2, swap } from "../math/lanes";
import { loadX, loadY, loadZ, PAIR, SOURCE_GM, SOURCE_SOFTENING } from "./pairs";

/** The square of a softened distance. @inline */
export function squared(dx: v128, dy: v128, dz: v128, softening: v128): v128 {
  return dx * dx + dy * dy + (dz * dz + softening);
}

/** 1 / (a^2 b^2) @inline */
export function sharedInverse(a: v128, b: v128): v128 {
  return splat(1) / (a * a * (b * b));
}

/** a^(-3/2), given the shared inverse of a and b. @inline */
export function inverseCube(a: v128, b: v128, shared: v128): v128 {
  return shared * (b * b * sqrt2(a));
}

/**
 * Along one axis, adds to the accelerations `ours` and `theirs`, given the offsets `straight` and
 * `crossed` of their pair from ours and the weight of each. The sums stay in memory, as
 * registers are short.
 * @inline
 */
export function exchange(
  ours: usize,
  theirs: usize,
  straight: v128,
  crossed: v128,
  pull: v128,
  crossPull: v128,
  push: v128,
  crossPush: v128,
): void {
  store2(ours, load2(ours) + (pull * straight + swap(crossPull * crossed)));
  store2(theirs, load2(theirs) - (push * straight + crossPush * crossed));
}

/** With the pairs from `from` to `end`, of which there must be one. @inline */
export function addPullsBetween(
  position: usize,
  acceleration: usize,
  sources: usize,
  own: usize,
  from: usize,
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
  const ours = acceleration + own;
  let at = from;
  do {
    const ox = loadX(position + at);
    const oy = loadY(position + at);
    const oz = loadZ(position + at);
    const softening = v128.load(sources + at, SOURCE_SOFTENING);
    const d2 = squared(ox - x, oy - y, oz - z, softening);
    const e2 = squared(ox - xc, oy - yc, oz - zc, softening);
    const shared = sharedInverse(d2, e2);
    const straight = inverseCube(d2, e2, shared);
    const crossed = inverseCube(e2, d2, shared);
    const other = v128.load(sources + at, SOURCE_GM);
    const pull = straight * other;
    const crossPull = crossed * other;
    const push = straight * gm;
    const crossPush = crossed * gmc;
    const theirs = acceleration + at;
    exchange(ours, theirs, ox - x, ox - xc, pull, crossPull, push, crossPush);
    exchange(ours + 16, theirs + 16, oy - y, oy - yc, pull, crossPull, push, crossPush);
    exchange(ours + 32, theirs + 32, oz - z, oz - zc, pull, crossPull, push, crossPush);
    at += PAIR;
  } while (at < end);
}

/** There must be a pair after `own`. @inline */
export function addCrossPulls(
  position: usize,
  acceleration: usize,
  sources: usize,
  own: usize,
  end: usize,
): void {
  addPullsBetween(position, acceleration, sources, own, own + PAIR, end);
}
