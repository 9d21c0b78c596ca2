// The pulls of rows.ts as a pipeline, for long rows: distances two stages ahead and their roots
// one stage ahead, through the scratch `factors`, so that the divider never waits.
import { load2, store2, swap } from "../math/lanes";
import { loadX, loadY, loadZ, PAIR, SOURCE_GM, SOURCE_SOFTENING } from "./pairs";
import { exchange, inverseCube, sharedInverse, squared } from "./rows";

/** From this many pairs on, `addLongRow` is the faster. */
export const LONG_ROW: usize = 16;
/** The distance, in bytes, between the three stages. */
const STAGE: usize = 3 * PAIR;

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

/** Past the last pair, the stages ahead take that pair again, and their results are not used. */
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
  const ours = acceleration + own;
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
    const theirs = acceleration + at;
    const ox = loadX(position + at);
    exchange(ours, theirs, ox - x, ox - xc, pull, crossPull, push, crossPush);
    const oy = loadY(position + at);
    exchange(ours + 16, theirs + 16, oy - y, oy - yc, pull, crossPull, push, crossPush);
    const oz = loadZ(position + at);
    exchange(ours + 32, theirs + 32, oz - z, oz - zc, pull, crossPull, push, crossPush);
    finishFactors(factors + at + STAGE);
    const ahead = at + 2 * STAGE;
    const read = min(ahead, end - PAIR);
    storeDistances(factors + ahead, position + read, sources + read, x, y, z, xc, yc, zc);
    at += PAIR;
  } while (at < end);
}
