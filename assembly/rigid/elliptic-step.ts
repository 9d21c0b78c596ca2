// The free steps whose momentum is exact. They differ in how they find the attitude.
// Each lane is one body, and its result depends on that lane alone.
import { abs2, choose, dot3, equal, max2, signBit, some, splat, sqrt2 } from "../math/lanes";
import { cosine, sincos } from "../math/trig";
import { hermiteShare } from "./hermite";
import {
  amplitude1,
  amplitude3,
  aspect,
  c0,
  c1,
  d1,
  excess3,
  followPolhode,
  nutationIntegral,
  s0,
  s1,
  startPolhode,
} from "./polhode";
import {
  appendTurn,
  setExponential,
  setMomentum,
  setTurn,
  turnW,
  turnX,
  turnY,
  turnZ,
} from "./quaternion";

/** Doubles in the scratch space of `stepElliptic`. */
export const TABLE_DOUBLES: i32 = 100;

export enum FreeStepKind {
  Exact,
  Hermite,
  Magnus,
  McLachlanReich,
  MoserVeselov,
}

/** A vector on its way between the user's axes and the ordered ones. */
let x = splat(0);
let y = splat(0);
let z = splat(0);

/** Swaps x and y, y and z, then x and y again, each in the lanes of its mask. @inline */
function shuffle(a: v128, b: v128, c: v128, early: v128, middle: v128, late: v128): void {
  const first = (a ^ b) & early;
  const second = (b ^ first ^ c) & middle;
  const third = (a ^ b ^ second) & late;
  x = a ^ first ^ third;
  y = b ^ first ^ second ^ third;
  z = c ^ second;
}

/** Magnus' series for the attitude, from the exact angular velocity at Gauss's nodes. */
function turnByMagnus(table: usize, order: i32, i1: v128, i2: v128, i3: v128, t: v128): void {
  const w1 = (t * amplitude1) / i1;
  const w2 = (t * amplitude1 * aspect) / i2;
  const w3 = (t * amplitude3) / i3;
  const offset: f64 = order == 2 ? 0 : 0.28867513459481287;
  followPolhode(table, splat(0.5 - offset) * t);
  const ax = w1 * c1;
  const ay = w2 * s1;
  const az = w3 * d1;
  if (order == 4) followPolhode(table, splat(0.5 + offset) * t);
  const bx = w1 * c1;
  const by = w2 * s1;
  const bz = w3 * d1;
  const half = splat(0.5);
  const twist = splat(0.5 * offset);
  setExponential(
    half * (ax + bx) + twist * (ay * bz - az * by),
    half * (ay + by) + twist * (az * bx - ax * bz),
    half * (az + bz) + twist * (ax * by - ay * bx),
  );
}

/** The angle about the momentum, whose length is `size`, with `terms` derivatives at each end. */
function hermiteAngle(
  scratch: usize,
  terms: i32,
  i1: v128,
  i2: v128,
  i3: v128,
  m3: v128,
  size: v128,
  t: v128,
): v128 {
  const angle = (size * t) / i3;
  const u = (i3 - i1) / i1;
  const v = (i3 - i2) / i2;
  const c = excess3 / (size * size);
  const square = angle * angle;
  const p0 = square * splat(2) * u * v * c;
  const p1 = square * splat(-4) * ((u + v) * c + u * v);
  const p2 = square * splat(6) * (c + u + v);
  const p3 = square * splat(-8);
  const twist = (splat(2) * t * aspect * ((i1 - i2) / i1)) / i2;
  let mean = splat(1);
  for (let end = 0; end < 2; end++) {
    const sn = end ? s1 : s0;
    const cn = end ? c1 : c0;
    const spread = cn * cn + aspect * aspect * sn * sn;
    const value = u / spread;
    const slope = (twist * cn * sn * (end ? -(amplitude3 * d1) : m3) * value) / spread;
    mean += hermiteShare(scratch, terms, value, slope, p0, p1, p2, p3);
  }
  return angle * mean;
}

/** Tilts axis 3 onto the old momentum m, turns about it, and tilts back from the new one. @inline */
function turnAboutMomentum(m1: v128, m2: v128, m3: v128, size: v128, angle: v128): void {
  // Half the change of the momentum's longitude, from whichever form does not cancel.
  const along = c0 * c1 + aspect * aspect * s0 * s1;
  const across = aspect * (s0 * c1 - c0 * s1);
  const sum = sqrt2(along * along + across * across) + abs2(along);
  const behind = along < splat(0);
  const real = choose(behind, across, sum);
  const imaginary = choose(behind, sum, across);
  const sine = sincos(splat(0.5) * angle);
  const c = real * cosine - imaginary * sine;
  const s = real * sine + imaginary * cosine;
  const lift = size + m3;
  setTurn(m1 * s - m2 * c, m1 * c + m2 * s, lift * s, lift * c);
  appendTurn(amplitude1 * aspect * s1, -(amplitude1 * c1), splat(0), size + amplitude3 * d1);
}

/** The lanes where m x w is not 0, components below 1e-100 of the largest counting as 0. @inline */
function tumbles(i1: v128, i2: v128, i3: v128, m1: v128, m2: v128, m3: v128): v128 {
  const has1 = abs2(m1) > splat(1e-100);
  const has2 = abs2(m2) > splat(1e-100);
  const has3 = abs2(m3) > splat(1e-100);
  return (
    (has1 & has2 & ~equal(i1, i2)) | (has2 & has3 & ~equal(i2, i3)) | (has1 & has3 & ~equal(i1, i3))
  );
}

/**
 * Leaves the momentum after the time h, and the turn of the body, in the globals of
 * `quaternion.ts`. `scratch` takes an AGM table.
 */
export function stepElliptic(
  scratch: usize,
  kind: FreeStepKind,
  order: i32,
  inertia1: v128,
  inertia2: v128,
  inertia3: v128,
  given1: v128,
  given2: v128,
  given3: v128,
  h: f64,
): void {
  // A power of two brings the momentum near 1, and the time takes it up.
  const largest = max2(max2(abs2(given1), abs2(given2)), max2(abs2(given3), splat(1e-300)));
  const unit = largest & splat(Infinity);
  const inverse = i64x2.sub(i64x2.splat(0x7fe0000000000000), unit);
  const t = splat(h) * unit;

  const early = inertia1 > inertia2;
  const middle = max2(inertia1, inertia2) > inertia3;
  const late = (inertia1 > inertia3) & (inertia2 > inertia3);
  shuffle(inertia1, inertia2, inertia3, early, middle, late);
  const least = x;
  const i2 = y;
  const most = z;
  shuffle(given1 * inverse, given2 * inverse, given3 * inverse, early, middle, late);
  const moving = tumbles(least, i2, most, x, y, z);
  const gap = z * z * ((most - i2) / most) - x * x * ((i2 - least) / least);
  const descending = gap < splat(0);
  const i1 = choose(descending, most, least);
  const i3 = choose(descending, least, most);
  const m1 = choose(descending, z, x);
  const axial = choose(descending, x, z);
  // These two signs make the change of axes a rotation that leaves m3 positive.
  const sign3 = signBit(axial);
  const sign2 = signBit(early ^ middle ^ late ^ descending) ^ sign3;
  const m2 = y ^ sign2;
  const m3 = abs2(axial);

  startPolhode(i1, i2, i3, m1, m2, m3, gap);
  if (kind == FreeStepKind.Magnus) turnByMagnus(scratch, order, i1, i2, i3, t);
  followPolhode(scratch, t);
  if (kind != FreeStepKind.Magnus) {
    const size = sqrt2(dot3(m1, m2, m3, m1, m2, m3));
    const angle =
      kind == FreeStepKind.Exact
        ? (size / i1) * (t - ((i3 - i1) / i3) * nutationIntegral(t))
        : hermiteAngle(scratch, order, i1, i2, i3, m3, size, t);
    turnAboutMomentum(m1, m2, m3, size, angle);
  }

  const new1 = unit * amplitude1 * c1;
  const new2 = (unit * amplitude1 * aspect * s1) ^ sign2;
  const new3 = (unit * amplitude3 * d1) ^ sign3;
  shuffle(
    choose(descending, new3, new1),
    new2,
    choose(descending, new1, new3),
    late,
    middle,
    early,
  );
  setMomentum(choose(moving, x, given1), choose(moving, y, given2), choose(moving, z, given3));
  const about3 = turnZ ^ sign3;
  const about1 = choose(descending, about3, turnX);
  shuffle(about1, turnY ^ sign2, choose(descending, turnX, about3), late, middle, early);
  const w = turnW;
  if (some(~moving)) {
    const step = splat(h);
    setExponential(
      step * (given1 / inertia1),
      step * (given2 / inertia2),
      step * (given3 / inertia3),
    );
  }
  setTurn(
    choose(moving, x, turnX),
    choose(moving, y, turnY),
    choose(moving, z, turnZ),
    choose(moving, w, turnW),
  );
}
