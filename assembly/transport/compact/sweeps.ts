// The two-sided sweeps of `linalg/tridiagonal` for a first and a second derivative at once. They
// form the right sides as they go, so the values are read once; those of the end rows are in the
// results already. The flags are constants at every call, and fold away.
import { gather, meet, scatter, Tridiagonal } from "../../linalg/tridiagonal";
import { addScaled, scale } from "../../math/arrays";
import { bytes, get, load2, loadSplat, pair, put, splat, store2 } from "../../math/lanes";
import { Difference } from "./ends";

/** @inline */
export function matrixOf(d: Difference): Tridiagonal {
  return changetype<Tridiagonal>(d.matrix);
}

/** @inline */
function bend(before: v128, centre: v128, after: v128): v128 {
  return after - centre + (before - centre);
}

/** The right sides at the middle node of an odd row. @inline */
function middleSides(one: Difference, two: Difference, at: usize, first: bool, second: bool): void {
  const u = one.values + at;
  const centre = load<f64>(u);
  if (first) put(one.result + at, 0, one.scale * (get(u, 1) - get(u, -1)));
  if (second) put(two.result + at, 0, two.scale * (get(u, 1) - centre + (get(u, -1) - centre)));
}

/**
 * The row at byte `at`, and if `twin` the next. Lanes: [node k, node n - 1 - k]. The chains are
 * f and s for the first and second derivative of one row, and g and t for the other.
 * @inline
 */
export function sweepRows(
  one: Difference,
  two: Difference,
  at: usize,
  first: bool,
  second: bool,
  twin: bool,
): void {
  const row = bytes(one.points);
  const u = one.values + at;
  const toFirst = one.result + at;
  const toSecond = two.result + at;
  const firstScale = pair(one.scale, -one.scale);
  const secondScale = splat(two.scale);
  let p = matrixOf(one).factors;
  let q = matrixOf(two).factors;
  let work = matrixOf(one).work;
  let top: usize = 0;
  let bottom = row - 8;
  let f = gather(toFirst, toFirst + bottom) * load2(p);
  let s = gather(toSecond, toSecond + bottom) * load2(q);
  let g = twin ? gather(toFirst + row, toFirst + row + bottom) * load2(p) : f;
  let t = twin ? gather(toSecond + row, toSecond + row + bottom) * load2(q) : s;
  let before = gather(u, u + bottom);
  let centre = gather(u + 8, u + bottom - 8);
  let twinBefore = twin ? gather(u + row, u + row + bottom) : before;
  let twinCentre = twin ? gather(u + row + 8, u + row + bottom - 8) : centre;
  while (top + 16 < bottom) {
    if (first) v128.store(work, f);
    if (second) v128.store(work, s, 16);
    if (twin && first) v128.store(work, g, 32);
    if (twin && second) v128.store(work, t, 48);
    work += twin ? 64 : 32;
    top += 8;
    bottom -= 8;
    p += 48;
    q += 48;
    const a = firstScale * load2(p);
    const b = secondScale * load2(q);
    const after = gather(u + top + 8, u + bottom - 8);
    if (first) f = a * (after - before) - v128.load(p, 16) * f;
    if (second) s = b * bend(before, centre, after) - v128.load(q, 16) * s;
    before = centre;
    centre = after;
    if (!twin) continue;
    const twinAfter = gather(u + row + top + 8, u + row + bottom - 8);
    if (first) g = a * (twinAfter - twinBefore) - v128.load(p, 16) * g;
    if (second) t = b * bend(twinBefore, twinCentre, twinAfter) - v128.load(q, 16) * t;
    twinBefore = twinCentre;
    twinCentre = twinAfter;
  }
  if (one.points & 1) {
    middleSides(one, two, at + top + 8, first, second);
    if (twin) middleSides(one, two, at + row + top + 8, first, second);
  }
  if (first) f = meet(matrixOf(one), toFirst, f, v128.load(p, 32));
  if (second) s = meet(matrixOf(two), toSecond, s, v128.load(q, 32));
  if (twin && first) g = meet(matrixOf(one), toFirst + row, g, v128.load(p, 32));
  if (twin && second) t = meet(matrixOf(two), toSecond + row, t, v128.load(q, 32));
  while (true) {
    if (first) scatter(toFirst + top, toFirst + bottom, f);
    if (second) scatter(toSecond + top, toSecond + bottom, s);
    if (twin && first) scatter(toFirst + row + top, toFirst + row + bottom, g);
    if (twin && second) scatter(toSecond + row + top, toSecond + row + bottom, t);
    if (top == 0) break;
    work -= twin ? 64 : 32;
    top -= 8;
    bottom += 8;
    p -= 48;
    q -= 48;
    if (first) f = load2(work) - v128.load(p, 32) * f;
    if (second) s = v128.load(work, 16) - v128.load(q, 32) * s;
    if (twin && first) g = v128.load(work, 32) - v128.load(p, 32) * g;
    if (twin && second) t = v128.load(work, 48) - v128.load(q, 32) * t;
  }
}

/**
 * Eliminates grid row `j` against the row `back` bytes before it; each pair holds 1 / pivot and
 * the coupling over the pivot. It takes four columns a pass, and the rest one by one.
 * @inline
 */
function eliminate(
  one: Difference,
  two: Difference,
  j: i32,
  back: isize,
  p: v128,
  q: v128,
  first: bool,
  second: bool,
): void {
  const row = bytes(one.lines);
  const u = one.values;
  const toFirst = one.result;
  const toSecond = two.result;
  const a = splat(one.scale * f64x2.extract_lane(p, 0));
  const b = splat(two.scale * f64x2.extract_lane(q, 0));
  const firstCoupling = splat(f64x2.extract_lane(p, 1));
  const secondCoupling = splat(f64x2.extract_lane(q, 1));
  const end = row * usize(j + 1);
  let at = end - row;
  for (; at + 32 <= end; at += 32) {
    const here = u + at;
    const above = here - row;
    const below = here + row;
    const before = load2(above);
    const after = load2(below);
    const farBefore = v128.load(above, 16);
    const farAfter = v128.load(below, 16);
    if (first) {
      const from = toFirst + at - back;
      store2(toFirst + at, a * (after - before) - firstCoupling * load2(from));
      v128.store(
        toFirst + at,
        a * (farAfter - farBefore) - firstCoupling * v128.load(from, 16),
        16,
      );
    }
    if (second) {
      const from = toSecond + at - back;
      const far = bend(farBefore, v128.load(here, 16), farAfter);
      store2(toSecond + at, b * bend(before, load2(here), after) - secondCoupling * load2(from));
      v128.store(toSecond + at, b * far - secondCoupling * v128.load(from, 16), 16);
    }
  }
  for (; at < end; at += 8) {
    const before = loadSplat(u + at - row);
    const after = loadSplat(u + at + row);
    const slope = a * (after - before) - firstCoupling * loadSplat(toFirst + at - back);
    const curve =
      b * bend(before, loadSplat(u + at), after) - secondCoupling * loadSplat(toSecond + at - back);
    if (first) v128.store_lane<u64>(toFirst + at, slope, 0);
    if (second) v128.store_lane<u64>(toSecond + at, curve, 0);
  }
}

/** row -= ratio · other, eight doubles at a time. @inline */
function reduce(row: usize, ratio: f64, other: usize, count: i32): void {
  const factor = splat(ratio);
  for (const end = row + bytes(count & ~7); row < end; row += 64, other += 64) {
    v128.store(row, v128.load(row) - factor * v128.load(other));
    v128.store(row, v128.load(row, 16) - factor * v128.load(other, 16), 16);
    v128.store(row, v128.load(row, 32) - factor * v128.load(other, 32), 32);
    v128.store(row, v128.load(row, 48) - factor * v128.load(other, 48), 48);
  }
  addScaled(row, row, -ratio, other, count & 7);
}

/** From where the forward sweeps of the columns meet, back to both ends. */
function substituteColumns(d: Difference): void {
  const m = matrixOf(d);
  const n = d.points;
  const columns = d.lines;
  const row = bytes(columns);
  let from = m.factors + 48 * usize(n >> 1);
  let top = d.result + row * usize((n - 1) >> 1);
  let bottom = d.result + row * usize(n >> 1);
  if (n & 1) {
    addScaled(top, top, -m.middle * get(m.upper, n >> 1), top + row, columns);
  } else {
    from -= 48;
    addScaled(top, top, -get(from, 4), bottom, columns);
    scale(top, m.middle, top, columns);
    addScaled(bottom, bottom, -get(from, 5), top, columns);
  }
  for (; top > d.result; top -= row, bottom += row) {
    from -= 48;
    reduce(top - row, get(from, 4), top, columns);
    reduce(bottom + row, get(from, 5), bottom, columns);
  }
}

function scaleEndRows(d: Difference): void {
  const last = d.result + bytes(d.lines * (d.points - 1));
  scale(d.result, get(matrixOf(d).factors, 0), d.result, d.lines);
  scale(last, get(matrixOf(d).factors, 1), last, d.lines);
}

/** All the columns. Lanes: [column i, column i + 1]. @inline */
export function sweepColumns(one: Difference, two: Difference, first: bool, second: bool): void {
  const n = one.points;
  const row = isize(bytes(one.lines));
  const m1 = matrixOf(one);
  const m2 = matrixOf(two);
  if (first) scaleEndRows(one);
  if (second) scaleEndRows(two);
  // Rows 1, n - 2, 2, n - 3, ..., of which an odd grid's last is its middle.
  for (let turn = 2; turn < n; turn++) {
    const k = turn >> 1;
    const lane = turn & 1;
    let p = pair(m1.middle, m1.middle * get(m1.lower, k));
    let q = pair(m2.middle, m2.middle * get(m2.lower, k));
    if (2 * k + 1 < n) {
      p = pair(get(m1.factors, 6 * k + lane), get(m1.factors, 6 * k + lane + 2));
      q = pair(get(m2.factors, 6 * k + lane), get(m2.factors, 6 * k + lane + 2));
    }
    eliminate(one, two, lane ? n - 1 - k : k, lane ? -row : row, p, q, first, second);
  }
  if (first) substituteColumns(one);
  if (second) substituteColumns(two);
}
