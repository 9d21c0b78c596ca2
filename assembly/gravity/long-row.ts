// The pulls of rows.ts as a pipeline, for long rows: distances two stages ahead and their roots
// one stage ahead, through the scratch `factors`, so that the divider never waits.
import { load2, splat, store2, swap } from "../math/lanes";
import { addXyz, loadX, loadY, loadZ, PAIR, SOURCE_GM, SOURCE_SOFTENING, storeXyz } from "./pairs";
import { inverseCube, sharedInverse } from "./rows";

/** From this many pairs on, `addLongRow` is the faster. */
export const LONG_ROW: usize = 16;
/** The distance, in bytes, between the three stages. */
const STAGE: usize = 3 * PAIR;

/** @inline */
function squared(dx: v128, dy: v128, dz: v128, softening: v128): v128 {
  return dx * dx + dy * dy + (dz * dz + softening);
}

/** The squared distances from our pair, straight and crossed, to another. @inline */
function storeDistances(
  to: usize,
  other: usize,
  source: usize,
  x: v128,
  y: v128,
  z: v128,
  xc: v128,
  yc: v128,
  zc: v128,
): void {
  const ox = loadX(other);
  const oy = loadY(other);
  const oz = loadZ(other);
  const softening = v128.load(source, SOURCE_SOFTENING);
  store2(to, squared(ox - x, oy - y, oz - z, softening));
  v128.store(to, squared(ox - xc, oy - yc, oz - zc, softening), 16);
}

/** Turns two squared distances into inverse cubes. @inline */
function finishFactors(at: usize): void {
  const d2 = load2(at);
  const e2 = v128.load(at, 16);
  const shared = sharedInverse(d2, e2);
  store2(at, inverseCube(d2, e2, shared));
  v128.store(at, inverseCube(e2, d2, shared), 16);
}

/** It reads past the last pair. Our own sum lies at the start of `factors`, as registers are short. */
export function addLongRow(
  position: usize,
  acceleration: usize,
  sources: usize,
  factors: usize,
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
  const first = own + PAIR;
  storeXyz(factors, splat(0), splat(0), splat(0));
  for (let at = first; at < first + 2 * STAGE; at += PAIR)
    storeDistances(factors + at, position + at, sources + at, x, y, z, xc, yc, zc);
  for (let at = first; at < first + STAGE; at += PAIR) finishFactors(factors + at);
  let at = first;
  do {
    const other = v128.load(sources + at, SOURCE_GM);
    const straight = load2(factors + at);
    const crossed = v128.load(factors + at, 16);
    const pull = straight * other;
    const crossPull = crossed * other;
    const push = straight * gm;
    const crossPush = crossed * gmc;
    const to = acceleration + at;
    const ox = loadX(position + at);
    v128.store(factors, loadX(factors) + (pull * (ox - x) + swap(crossPull * (ox - xc))), 0);
    v128.store(to, loadX(to) - (push * (ox - x) + crossPush * (ox - xc)), 0);
    const oy = loadY(position + at);
    v128.store(factors, loadY(factors) + (pull * (oy - y) + swap(crossPull * (oy - yc))), 16);
    v128.store(to, loadY(to) - (push * (oy - y) + crossPush * (oy - yc)), 16);
    const oz = loadZ(position + at);
    v128.store(factors, loadZ(factors) + (pull * (oz - z) + swap(crossPull * (oz - zc))), 32);
    v128.store(to, loadZ(to) - (push * (oz - z) + crossPush * (oz - zc)), 32);
    finishFactors(factors + at + STAGE);
    const ahead = at + 2 * STAGE;
    storeDistances(factors + ahead, position + ahead, sources + ahead, x, y, z, xc, yc, zc);
    at += PAIR;
  } while (at < end);
  addXyz(acceleration + own, loadX(factors), loadY(factors), loadZ(factors));
}
