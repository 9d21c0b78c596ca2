// Diagonally dominant tridiagonal systems, plain or cyclic, without pivoting.
//
// Lanes: elimination runs from both ends at once, [row k, row n - 1 - k], and meets in the
// middle, which halves the chain of dependent operations.
import { addScaled, fill } from "../math/arrays";
import {
  abs2,
  all,
  bytes,
  first,
  get,
  load2,
  loadSplat,
  put,
  second,
  splat,
  store2,
  sumLanes,
  swap,
} from "../math/lanes";

@unmanaged
export class Tridiagonal {
  size: i32;
  /** Row i is lower[i], diagonal[i], upper[i]. A cyclic matrix has its corners in lower[0] and upper[n - 1]. */
  lower: usize;
  diagonal: usize;
  upper: usize;
  cyclic: i32;
  /** 3 n doubles: for each k, 1 / pivot and the couplings outwards and inwards over the pivot. */
  factors: usize;
  /** n doubles if cyclic: the Sherman-Morrison correction. */
  correction: usize;
  /** Scratch: 4 n doubles. */
  work: usize;
  /** Set by `factorTridiagonal`. */
  middle: f64;
  cornerRatio: f64;
  correctionScale: f64;
}

const EPSILON: f64 = 2.220446049250313e-16;

/** [top[0], bottom[0]] @inline */
export function gather(top: usize, bottom: usize): v128 {
  return v128.load_lane<u64>(bottom, v128.load64_zero(top), 1);
}

/** @inline */
export function scatter(top: usize, bottom: usize, value: v128): void {
  v128.store_lane<u64>(top, value, 0);
  v128.store_lane<u64>(bottom, value, 1);
}

/** False when the matrix is not dominant or is nearly singular: it then needs `factorBanded`. */
export function factorTridiagonal(t: Tridiagonal): bool {
  const n = t.size;
  if (n < 3) return false;
  const lower = t.lower;
  const diagonal = t.diagonal;
  const upper = t.upper;
  const last = bytes(n - 1);
  const corners = t.cyclic ? gather(lower, upper + last) : splat(0);
  // Sherman-Morrison: the corners become a change of the two end entries of the diagonal.
  t.cornerRatio = -first(corners) / load<f64>(diagonal);
  let inward = gather(upper, lower + last);
  let centre = gather(diagonal, diagonal + last);
  let dominant = (abs2(centre) >= abs2(inward) + abs2(corners)) & (abs2(centre) < splat(Infinity));
  if (t.cyclic) centre += f64x2.replace_lane(centre, 1, -second(corners) * t.cornerRatio);
  let inverse = splat(1) / centre;
  let ratio = inward * inverse;
  let to = t.factors;
  store2(to, inverse);
  store2(to + 16, splat(0));
  store2(to + 32, ratio);
  for (let top: usize = 8, bottom = last - 8; top < bottom; top += 8, bottom -= 8) {
    const outward = gather(lower + top, upper + bottom);
    inward = gather(upper + top, lower + bottom);
    centre = gather(diagonal + top, diagonal + bottom);
    const pivot = centre - outward * ratio;
    ratio = inward / pivot;
    inverse = splat(1) / pivot;
    dominant &=
      (abs2(centre) >= abs2(inward) + abs2(outward)) & (abs2(pivot) > splat(1e-8) * abs2(centre));
    to += 48;
    store2(to, inverse);
    store2(to + 16, outward * inverse);
    store2(to + 32, ratio);
  }
  const scale = n & 1 ? get(diagonal, n >> 1) : 1;
  const pivot = scale - (n & 1 ? sumLanes(middleRow(t) * ratio) : first(ratio) * second(ratio));
  t.middle = 1 / pivot;
  const tiny = 16 * f64(n) * EPSILON;
  if (!all(dominant) || !(abs(pivot) > tiny * abs(scale))) return false;
  if (!t.cyclic) return true;

  const z = t.correction;
  fill(z, 0, n);
  put(z, 0, -load<f64>(diagonal));
  put(z, n - 1, second(corners));
  sweep(t, z, false);
  const overlap = get(z, 0) + t.cornerRatio * get(z, n - 1);
  t.correctionScale = -1 / (1 + overlap);
  // The correction decays from the ends; subnormal entries would slow every solve.
  for (let i = 0; i < n; i++) if (abs(get(z, i)) < 1e-150) put(z, i, 0);
  return abs(1 + overlap) > tiny * (1 + abs(overlap));
}

/** @inline */
function middleRow(t: Tridiagonal): v128 {
  return gather(t.lower + bytes(t.size >> 1), t.upper + bytes(t.size >> 1));
}

/** From the last pair of the forward sweep to the first of the backward one. @inline */
export function meet(t: Tridiagonal, x: usize, y: v128, ratio: v128): v128 {
  if (!(t.size & 1)) return (y - ratio * swap(y)) * splat(t.middle);
  const centre = x + bytes(t.size >> 1);
  store<f64>(centre, (load<f64>(centre) - sumLanes(middleRow(t) * y)) * t.middle);
  return y - ratio * loadSplat(centre);
}

/** Both sweeps, for one right side or for `four` that lie end to end: four chains in flight. @inline */
function sweep(t: Tridiagonal, a: usize, four: bool): void {
  const row = bytes(t.size);
  const b = a + row;
  const c = b + row;
  const d = c + row;
  const stride: usize = four ? 64 : 16;
  let ya = splat(0);
  let yb = ya;
  let yc = ya;
  let yd = ya;
  let from = t.factors;
  let work = t.work;
  let top: usize = 0;
  let bottom = row - 8;
  for (; top < bottom; top += 8, bottom -= 8, from += 48, work += stride) {
    const inverse = load2(from);
    const outward = v128.load(from, 16);
    v128.store(work, (ya = gather(a + top, a + bottom) * inverse - outward * ya));
    if (!four) continue;
    v128.store(work, (yb = gather(b + top, b + bottom) * inverse - outward * yb), 16);
    v128.store(work, (yc = gather(c + top, c + bottom) * inverse - outward * yc), 32);
    v128.store(work, (yd = gather(d + top, d + bottom) * inverse - outward * yd), 48);
  }
  from -= 16;
  work -= stride;
  top -= 8;
  bottom += 8;
  scatter(a + top, a + bottom, (ya = meet(t, a, ya, load2(from))));
  if (four) {
    scatter(b + top, b + bottom, (yb = meet(t, b, yb, load2(from))));
    scatter(c + top, c + bottom, (yc = meet(t, c, yc, load2(from))));
    scatter(d + top, d + bottom, (yd = meet(t, d, yd, load2(from))));
  }
  while (top > 0) {
    from -= 48;
    work -= stride;
    top -= 8;
    bottom += 8;
    const ratio = load2(from);
    scatter(a + top, a + bottom, (ya = load2(work) - ratio * ya));
    if (!four) continue;
    scatter(b + top, b + bottom, (yb = v128.load(work, 16) - ratio * yb));
    scatter(c + top, c + bottom, (yc = v128.load(work, 32) - ratio * yc));
    scatter(d + top, d + bottom, (yd = v128.load(work, 48) - ratio * yd));
  }
}

/** Overwrites `count` right sides, which lie end to end, with their solutions. */
export function solveTridiagonal(t: Tridiagonal, x: usize, count: i32): void {
  const n = t.size;
  for (let done = 0; done < count;) {
    const group = count - done >= 4 ? 4 : 1;
    if (group == 4) sweep(t, x, true);
    else sweep(t, x, false);
    for (const end = done + group; done < end; done++, x += bytes(n)) {
      if (!t.cyclic) continue;
      addScaled(
        x,
        x,
        t.correctionScale * (get(x, 0) + t.cornerRatio * get(x, n - 1)),
        t.correction,
        n,
      );
    }
  }
}
