// Sine, cosine and tangent of two lanes, for any argument. Each lane's result depends on that
// lane alone.
import { productError, ROUNDER } from "./exact";
import {
  abs2,
  all,
  bytes,
  choose,
  equal,
  first,
  load2,
  max2,
  pair,
  second,
  splat,
  store2,
} from "./lanes";
import { fourth, poly2, poly3, poly4 } from "./polynomial";
import { head, quadrant, reduceAngle, tail } from "./reduce";

// pi/2 in three parts. The first two have 33 bits, so their products with n < 2^20 are exact.
const PART1: f64 = 1.5707963267341256;
const PART2: f64 = 6.077100506303966e-11;
const PART3: f64 = 2.0222662487959506e-21;
/** The largest angle whose n is that small. */
const EXACT_PRODUCTS: f64 = 1.6e6;

/** The second result of `sincos`. */
export let cosine = splat(0);

/** The lanes where three parts of pi/2 have given the remainder r of x in full. @inline */
function wellReduced(x: v128, r: v128): v128 {
  const size = abs2(x);
  return (size <= splat(EXACT_PRODUCTS)) & (size * splat(2.2e-19) <= abs2(r));
}

// x = turns pi/2 + angle + angleRest; `turns` is in the low bits of integer lanes.
let turns = splat(0);
let angle = splat(0);
let angleRest = splat(0);

function reduceHardLanes(x: v128, easy: v128): void {
  reduceAngle(first(x));
  const quadrant0 = quadrant;
  const head0 = head;
  const tail0 = tail;
  reduceAngle(second(x));
  turns = choose(easy, turns, i64x2.replace_lane(i64x2.splat(quadrant0), 1, quadrant));
  angle = choose(easy, angle, pair(head0, head));
  angleRest = choose(easy, angleRest, pair(tail0, tail));
}

/** @inline */
function reduce(x: v128): void {
  const rounded = x * splat(0.6366197723675814) + splat(ROUNDER);
  const n = rounded - splat(ROUNDER);
  const exact = x - n * splat(PART1);
  const next = n * splat(PART2);
  const rough = exact - next;
  const rest = n * splat(PART3) - (exact - rough - next);
  const r = rough - rest;
  turns = rounded;
  angle = r;
  angleRest = rough - r - rest;
  const easy = wellReduced(x, r);
  if (!all(easy)) reduceHardLanes(x, easy);
}

/** sin(r + rest) - r, for |r| <= pi/4. @inline */
function sineTail(r: v128, rest: v128): v128 {
  const z = r * r;
  const high =
    poly2(z, 0.008333333333330946, -0.000198412698367542) +
    z * z * poly3(z, 2.7557316100283695e-6, -2.5051131372218632e-8, 1.5918095236696272e-10);
  return r * z * (splat(-0.16666666666666666) + z * high) + (rest - splat(0.5) * z * rest);
}

/** 1 - r^2 / 2, rounded. @inline */
function cosineHead(r: v128): v128 {
  return splat(1) - splat(0.5) * (r * r);
}

/** cos(r + rest) - cosineHead(r), for |r| <= pi/4. @inline */
function cosineTail(r: v128, rest: v128): v128 {
  const z = r * r;
  const series =
    poly4(
      z,
      0.041666666666666664,
      -0.0013888888888887395,
      2.480158729876295e-5,
      -2.755731727031051e-7,
    ) +
    fourth(z) * poly2(z, 2.087614597263508e-9, -1.1382611119025631e-11);
  return splat(1) - cosineHead(r) - splat(0.5) * z + (z * z * series - r * rest);
}

/** All ones in the lanes where `turns` is odd. @inline */
function oddTurns(): v128 {
  return i64x2.neg(turns & i64x2.splat(1));
}

/** Returns sin x and leaves cos x in `cosine`. Within 1 ulp. @inline */
export function sincos(x: v128): v128 {
  reduce(x);
  const s = angle + sineTail(angle, angleRest);
  const c = cosineHead(angle) + cosineTail(angle, angleRest);
  const odd = oddTurns();
  const sign = splat(-0.0);
  cosine = choose(odd, s, c) ^ (i64x2.shl(i64x2.add(turns, i64x2.splat(1)), 62) & sign);
  return choose(equal(x, splat(0)), x, choose(odd, c, s) ^ (i64x2.shl(turns, 62) & sign));
}

function sineOfHardLanes(x: v128): v128 {
  return sincos(x);
}

/**
 * x - n pi/2. The first two parts make up the double nearest to pi/2 and come off exactly, so
 * this is rounded once, but for the last part's own rounding.
 * @inline
 */
function remainder(x: v128, n: v128, scale: f64): v128 {
  const exact = x - n * splat(scale * PART1) - n * splat(scale * (Math.PI / 2 - PART1));
  return exact - n * splat(scale * 6.123233995736766e-17);
}

/** The lanes where the `remainder` r is at least half of its last part, and so within 1.5 ulp. @inline */
function clearOfZero(x: v128, r: v128): v128 {
  return abs2(x) * splat(1.95e-17) <= abs2(r);
}

/** sin r for |r| <= pi/2: one polynomial, and no choice between two. @inline */
function wideSine(r: v128): v128 {
  const z = r * r;
  const series =
    poly3(z, 0.008333333333333316, -0.00019841269841254952, 2.7557319219157402e-6) +
    z *
      (z * z) *
      poly4(
        z,
        -2.5052107616253936e-8,
        1.6058977264345972e-10,
        -7.643968760703259e-13,
        2.7314256159111054e-15,
      );
  // The added zero turns -0 into 0, so that sin(-0) is -0.
  return r - (r * z * (splat(0.16666666666666666) - z * series) + splat(0));
}

/** The angle within pi/2 that has the sine, or the cosine, of x. @inline */
function fold(x: v128, ofCosine: bool): v128 {
  const halfTurns = x * splat(0.3183098861837907);
  const rounded = (ofCosine ? halfTurns + splat(0.5) : halfTurns) + splat(ROUNDER);
  const k = rounded - splat(ROUNDER);
  // x = k pi + r, or x = (2 k - 1) pi/2 + r; either way the sign is (-1)^k.
  const r = ofCosine ? remainder(x, k + k - splat(1), 1) : remainder(x, k, 2);
  return r ^ i64x2.shl(rounded, 63);
}

/** Near 0 the cosine is exactly 1 - x^2 / 2, so that 1 - cos x is 0 at 0. @inline */
function ofFolded(x: v128, r: v128, ofCosine: bool): v128 {
  return ofCosine ? choose(abs2(x) < splat(1e-4), cosineHead(x), wideSine(r)) : wideSine(r);
}

/** @inline */
function sinusoid(x: v128, ofCosine: bool): v128 {
  const r = fold(x, ofCosine);
  const value = ofFolded(x, r, ofCosine);
  const easy = clearOfZero(x, r) & (abs2(x) <= splat(EXACT_PRODUCTS));
  if (all(easy)) return value;
  const sine = sineOfHardLanes(x);
  return choose(easy, value, ofCosine ? cosine : sine);
}

/** @inline */
export function sin(x: v128): v128 {
  return sinusoid(x, false);
}

/** @inline */
export function cos(x: v128): v128 {
  return sinusoid(x, true);
}

/**
 * Two short loops without calls overlap better than one long one, and two pairs a pass share
 * their constants.
 * @inline
 */
function sinusoidRow(to: usize, count: i32, x: usize, ofCosine: bool): void {
  let done = bytes((count + 1) & ~3);
  let easy = i64x2.splat(-1);
  let largest = splat(0);
  for (let at: usize = 0; at < done; at += 32) {
    const a = v128.load(x + at);
    const b = v128.load(x + at, 16);
    const r = fold(a, ofCosine);
    const s = fold(b, ofCosine);
    easy &= clearOfZero(a, r) & clearOfZero(b, s);
    largest = max2(largest, max2(abs2(a), abs2(b)));
    v128.store(to + at, r);
    v128.store(to + at, s, 16);
  }
  if (!all(easy & (largest <= splat(EXACT_PRODUCTS)))) done = 0;
  for (let at: usize = 0; at < done; at += 32) {
    const a = ofFolded(ofCosine ? v128.load(x + at) : splat(0), v128.load(to + at), ofCosine);
    const b = ofFolded(
      ofCosine ? v128.load(x + at, 16) : splat(0),
      v128.load(to + at, 16),
      ofCosine,
    );
    v128.store(to + at, a);
    v128.store(to + at, b, 16);
  }
  for (let at = done; at < bytes(count); at += 16)
    store2(to + at, sinusoid(load2(x + at), ofCosine));
}

/** The bits of `sin` over a row that does not overlap x. It runs past an odd end. */
export function sinRow(to: usize, count: i32, x: usize): void {
  sinusoidRow(to, count, x, false);
}

export function cosRow(to: usize, count: i32, x: usize): void {
  sinusoidRow(to, count, x, true);
}

export function tan(x: v128): v128 {
  reduce(x);
  const odd = oddTurns();
  const sineRest = sineTail(angle, angleRest);
  const cosineRest = cosineTail(angle, angleRest);
  const top = choose(odd, -cosineHead(angle), angle);
  const topRest = choose(odd, -cosineRest, sineRest);
  const bottom = choose(odd, angle, cosineHead(angle));
  const bottomRest = choose(odd, sineRest, cosineRest);
  const divisor = bottom + bottomRest;
  const q = (top + topRest) / divisor;
  const product = q * bottom;
  const residual = top - product + topRest - q * bottomRest - productError(q, bottom, product);
  return choose(equal(x, splat(0)), x, q + residual / divisor);
}
