// The exact free step. A short step has a closed form that needs no ordering of the axes, has no
// singular case, and takes two square roots; a long one goes to `stepElliptic`.
//
// Let P = (1/I1 - 1/I2) h/2 and Q = (1/I3 - 1/I2) h/2, and count time in half steps. The momentum
// follows Jacobi's functions with u^2 = A and k^2 u^2 = B, which depend on its invariants alone.
// With s = sn / u, the addition theorem gives the momentum mu in the middle of the step. The
// quaternion (s P mu1 cn, 0, s Q mu3 dn; cn dn) then carries the last momentum to the first, as
// in the Moser-Veselov map, and the true turn differs from it by an angle about the momentum
// which again depends on the invariants alone:
//
//   |m| (h / I2 + 2 P Q (P m1^2 + Q m3^2) J),  J = integral of s^2 / (1 + P Q |m|^2 s^2).
//
// Lanes: one body each, whose result depends on that lane alone. The step is six short loops over
// a batch of pairs, because the processor overlaps those where it cannot overlap one long loop.
import { abs2, all, choose, dot3, max2, some, splat, sqrt2 } from "../math/lanes";
import { weighRodrigues, weightA, weightB } from "../math/rotation";
import { SMALL_SQUARE, smallCosine, smallSinc } from "../math/small-angle";
import { Spinner, spinnerAt, Work, WORK_BYTES, workAt } from "./batch";
import { FreeStepKind, stepElliptic } from "./elliptic-step";
import { momentum1, momentum2, momentum3, turnW, turnX, turnY, turnZ } from "./quaternion";
import { integralRatio, SERIES_RANGE, snRatio } from "./short-series";

/** Only angles are multiplied together, so that no choice of units can overflow. @inline */
function findInvariants(work: Work, body: Spinner, half: v128): v128 {
  const middle = half / body.i2;
  const p = half / body.i1 - middle;
  const q = half / body.i3 - middle;
  const m1 = body.m1;
  const m2 = body.m2;
  const m3 = body.m3;
  const n1 = p * m1 * (q * m1);
  const n2 = p * m2 * (q * m2);
  const n3 = q * m3 * (p * m3);
  const n = n1 + n2 + n3;
  const a = q * m3 * (q * m3) - (n2 + n3);
  const b = p * m1 * (p * m1) - (n2 + n1);
  const short = max2(max2(abs2(a), abs2(b)), abs2(n)) <= splat(SERIES_RANGE);
  work.short = short;
  work.p = p;
  work.q = q;
  work.a = a;
  work.b = b;
  work.n = n;
  work.n2 = n2;
  work.twist = p * n1 + q * n3;
  work.rate = middle;
  return short;
}

/** Leaves the squares of cn and dn, and the arguments of the integral in a, b and n. @inline */
function sumSeries(work: Work): void {
  const a = work.a;
  const b = work.b;
  const s = snRatio(a + b, a * b);
  const z = s * s;
  work.s = s;
  work.cn = splat(1) - a * z;
  work.dn = splat(1) - b * z;
  work.a = (a + b) * z;
  work.b = a * z * (b * z);
  work.n *= z;
  work.twist *= s * z;
}

/** The divider takes the roots while the series is summed. @inline */
function findRate(work: Work): void {
  work.cn = sqrt2(work.cn);
  work.dn = sqrt2(work.dn);
  work.rate = (work.rate + work.twist * integralRatio(work.a, work.b, work.n)) & work.short;
}

/** @inline */
function moveMomentum(work: Work, body: Spinner): void {
  const m1 = body.m1;
  const m2 = body.m2;
  const m3 = body.m3;
  const s = work.s;
  const cn = work.cn;
  const dn = work.dn;
  const p = s * work.p;
  const q = s * work.q;
  // The middle momentum, times `below`.
  const below = splat(1) + work.n2 * (s * s);
  const mu1 = m1 * cn + q * m2 * (m3 * dn);
  const mu2 = m2 * (cn * dn) + (p - q) * m1 * m3;
  const mu3 = m3 * dn - p * m2 * (m1 * cn);
  const x = p * mu1 * cn;
  const z = q * mu3 * dn;
  const weight = splat(2) / (below * below + p * mu2 * (q * mu2));
  work.x = x;
  work.z = z;
  work.w = cn * dn * below;
  work.m1 = m1 + weight * mu2 * z;
  work.m2 = m2 + weight * ((p - q) * mu1 * mu3);
  work.m3 = m3 - weight * mu2 * x;
}

/** @inline */
function squareAngle(work: Work, body: Spinner): v128 {
  const fx = work.rate * body.m1;
  const fy = work.rate * body.m2;
  const fz = work.rate * body.m3;
  return dot3(fx, fy, fz, fx, fy, fz);
}

/**
 * Leaves the turn about the momentum as the quaternion (a m; b). That holds only where the square
 * of the angle, which is returned, is small.
 * @inline
 */
function weighSmallTurn(work: Work, body: Spinner): v128 {
  const square = squareAngle(work, body);
  work.a = work.rate * smallSinc(square);
  work.b = smallCosine(square);
  return square;
}

function weighLargeTurn(work: Work, body: Spinner): void {
  const square = squareAngle(work, body);
  const small = square <= splat(SMALL_SQUARE);
  weighRodrigues(square);
  work.a = choose(small, work.a, work.rate * weightA);
  work.b = choose(small, work.b, splat(1) - square * weightB);
}

/** Multiplies the turn from the left by that about the first momentum. @inline */
function turnAboutMomentum(work: Work, body: Spinner): void {
  const fx = work.a * body.m1;
  const fy = work.a * body.m2;
  const fz = work.a * body.m3;
  const cos = work.b;
  const x = work.x;
  const z = work.z;
  const w = work.w;
  work.x = cos * x + (w * fx + fy * z);
  work.y = w * fy + (fz * x - fx * z);
  work.z = cos * z + (w * fz - fy * x);
  work.w = cos * w - (fx * x + fz * z);
}

function stepLongLanes(table: usize, work: Work, body: Spinner, h: f64): void {
  stepElliptic(
    table,
    FreeStepKind.Exact,
    0,
    body.i1,
    body.i2,
    body.i3,
    body.m1,
    body.m2,
    body.m3,
    h,
  );
  const short = work.short;
  work.x = choose(short, work.x, turnX);
  work.y = choose(short, work.y, turnY);
  work.z = choose(short, work.z, turnZ);
  work.w = choose(short, work.w, turnW);
  work.m1 = choose(short, work.m1, momentum1);
  work.m2 = choose(short, work.m2, momentum2);
  work.m3 = choose(short, work.m3, momentum3);
}

/**
 * Leaves in `work` the turn of each pair over the time h, and its momentum after it. The pairs are
 * `Spinner`s that lie `stride` bytes apart. `table` takes an AGM table.
 */
export function stepExactly(
  table: usize,
  work: usize,
  bodies: usize,
  stride: usize,
  pairs: i32,
  h: f64,
): void {
  const end = work + usize(pairs) * WORK_BYTES;
  const half = splat(0.5 * h);
  let anyShort = splat(0);
  let allShort = i64x2.splat(-1);
  for (let at = work, body = bodies; at < end; at += WORK_BYTES, body += stride) {
    const short = findInvariants(workAt(at), spinnerAt(body), half);
    anyShort |= short;
    allShort &= short;
  }
  if (some(anyShort)) {
    for (let at = work; at < end; at += WORK_BYTES) sumSeries(workAt(at));
    for (let at = work; at < end; at += WORK_BYTES) findRate(workAt(at));
    let largest = splat(0);
    for (let at = work, body = bodies; at < end; at += WORK_BYTES, body += stride)
      largest = max2(largest, weighSmallTurn(workAt(at), spinnerAt(body)));
    if (some(largest > splat(SMALL_SQUARE))) {
      for (let at = work, body = bodies; at < end; at += WORK_BYTES, body += stride)
        weighLargeTurn(workAt(at), spinnerAt(body));
    }
    for (let at = work, body = bodies; at < end; at += WORK_BYTES, body += stride)
      moveMomentum(workAt(at), spinnerAt(body));
    for (let at = work, body = bodies; at < end; at += WORK_BYTES, body += stride)
      turnAboutMomentum(workAt(at), spinnerAt(body));
  }
  if (all(allShort)) return;
  for (let at = work, body = bodies; at < end; at += WORK_BYTES, body += stride) {
    if (!all(workAt(at).short)) stepLongLanes(table, workAt(at), spinnerAt(body), h);
  }
}
