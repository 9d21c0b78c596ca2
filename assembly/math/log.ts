// Logarithms, powers and inverse hyperbolic functions of two lanes.
import { productError, sumError } from "./exact";
import { LN2, LN2_REST, scaledExp } from "./exp";
import { abs2, choose, equal, signBit, splat, sqrt2 } from "./lanes";
import { fourth, poly3, poly4 } from "./polynomial";

/** The second result of `significand`. */
let exponent = splat(0);

/** Writes a positive x as m 2^exponent, with m from sqrt(1/2) to sqrt(2), and returns m. @inline */
function significand(x: v128): v128 {
  const subnormal = x < splat(2.2250738585072014e-308);
  const rootHalf = i64x2.splat(0x3fe6a09e667f3bcd);
  const normal = choose(subnormal, x * splat(18014398509481984.0), x);
  const shifted = i64x2.add(normal, i64x2.splat(0x3ff0000000000000 - 0x3fe6a09e667f3bcd));
  const biased = i64x2.shr_u(shifted, 52) | splat(4503599627370496.0);
  exponent = biased - splat(4503599627370496.0 + 1023) - (subnormal & splat(54));
  return i64x2.add(shifted & i64x2.splat(0x000fffffffffffff), rootHalf);
}

/** `value` for a finite positive x, and what the logarithm is otherwise. @inline */
function withEdges(x: v128, value: v128): v128 {
  const edge = choose(equal(x, splat(0)), splat(-Infinity), choose(x > splat(0), x, splat(NaN)));
  return choose((x > splat(0)) & (x < splat(Infinity)), value, edge);
}

/** log x + rest, from log m = 2 atanh s, s = (m - 1) / (m + 1). @inline */
function logPlus(x: v128, rest: v128): v128 {
  const f = significand(x) - splat(1);
  const s = f / (splat(2) + f);
  const z = s * s;
  const series =
    poly4(z, 0.666666666666667, 0.3999999999989945, 0.28571428626001427, 0.22222211130560726) +
    fourth(z) * poly3(z, 0.18182889433757515, 0.15331711346672997, 0.14616576421644387);
  const half = splat(0.5) * f * f;
  const small = s * (half + z * series) + (exponent * splat(LN2_REST) + rest);
  return withEdges(x, exponent * splat(LN2) + (f - (half - small)));
}

/** @inline */
export function log(x: v128): v128 {
  return logPlus(x, splat(0));
}

export function log1p(x: v128): v128 {
  const sum = splat(1) + x;
  return choose(abs2(x) < splat(1e-17), x, logPlus(sum, sumError(splat(1), x, sum) / sum));
}

/** |x|^y for finite arguments, with the logarithm carried in two doubles. @inline */
function magnitude(x: v128, y: v128): v128 {
  const f = significand(x) - splat(1);
  const divisor = splat(2) + f;
  const s = f / divisor;
  const back = s * divisor;
  const sRest =
    (f - back - productError(s, divisor, back) - s * (splat(2) - divisor + f)) / divisor;
  const z = s * s;
  const cube = z * s;
  const cubeRest = productError(z, s, cube) + productError(s, s, z) * s;
  const twoThirds = splat(0.6666666666666666);
  const second = twoThirds * cube;
  const secondRest =
    productError(twoThirds, cube, second) +
    twoThirds * cubeRest +
    splat(3.700743415417188e-17) * cube;
  const series =
    poly4(z, 0.4, 0.28571428571429364, 0.22222222221655907, 0.181818183353876) +
    fourth(z) *
      poly4(z, 0.15384594963074136, 0.13334804663624336, 0.11706237148816372, 0.11723170160799075);
  const whole = exponent * splat(LN2);
  const first = whole + (s + s);
  const sum = first + second;
  const slope = (sRest + sRest) * (splat(1) + z + z * z);
  const rest =
    sumError(whole, s + s, first) +
    sumError(first, second, sum) +
    exponent * splat(LN2_REST) +
    slope +
    secondRest +
    cube * z * series;
  const logarithm = sum + rest;
  const product = y * withEdges(x, logarithm);
  const productRest = productError(y, logarithm, product) + y * (sum - logarithm + rest);
  return scaledExp(product, productRest & (abs2(product) < splat(800)), 0);
}

/** x^y, with the special cases of JavaScript's `**`. */
export function pow(x: v128, y: v128): v128 {
  const whole = equal(f64x2.floor(y), y);
  const odd = whole & ~equal(f64x2.floor(y * splat(0.5)), y * splat(0.5));
  const complex = (x < splat(0)) & (x > splat(-Infinity)) & ~whole;
  const value = magnitude(abs2(x), y) ^ (signBit(x) & odd);
  return choose(equal(y, splat(0)), splat(1), choose(complex, splat(NaN), value));
}

export function cbrt(x: v128): v128 {
  const size = abs2(x);
  const root = scaledExp(log(size) * splat(1.0 / 3), splat(0), 0);
  const refined = root + (size / (root * root) - root) * splat(1.0 / 3);
  return choose((size > splat(0)) & (size < splat(Infinity)), refined ^ signBit(x), x);
}

/** log(1 + near) where x is moderate, and log(2 x) where its square could overflow. @inline */
function logOfDouble(x: v128, near: v128): v128 {
  const huge = x > splat(1e9);
  return log1p(choose(huge, x - splat(1), near)) + (huge & splat(LN2 + LN2_REST));
}

export function asinh(x: v128): v128 {
  const size = abs2(x);
  return logOfDouble(size, size + (x * x) / (splat(1) + sqrt2(splat(1) + x * x))) ^ signBit(x);
}

export function acosh(x: v128): v128 {
  const excess = x - splat(1);
  return choose(x >= splat(1), logOfDouble(x, excess + sqrt2(excess * (x + splat(1)))), splat(NaN));
}

export function atanh(x: v128): v128 {
  const size = abs2(x);
  const twice = size + size;
  const value = splat(0.5) * log1p(twice + (twice * size) / (splat(1) - size));
  return choose(size <= splat(1), value ^ signBit(x), splat(NaN));
}
