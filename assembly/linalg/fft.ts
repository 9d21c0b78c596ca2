// The discrete Fourier transform of any length: Stockham's mixed-radix passes, and Bluestein's
// convolution when a prime factor is large.
//
// Lanes: one complex number, [real, imaginary].
import { copy, fill } from "../math/arrays";
import { firsts, load2, pair, splat, store2, swap } from "../math/lanes";
import { cosine, sincos } from "../math/trig";
import { times } from "./complex";

@unmanaged
export class Fourier {
  size: i32;
  /** The length that is transformed: `size`, or for Bluestein a power of two of 2 size or more. */
  padded: i32;
  /** `padded` complex numbers; and as many again for each line that is transformed at once. */
  twiddles: usize;
  work: usize;
  /** For Bluestein, `padded` complex numbers each. */
  chirp: usize;
  filter: usize;
  signal: usize;
}

/** @inline */
function at(array: usize, i: i32): usize {
  return array + (usize(i) << 4);
}

/** @inline */
function conjugate(a: v128): v128 {
  return a ^ pair(0, -0.0);
}

/** exp(-2 pi i k / n), from an angle within an eighth of a turn, so that quarter turns are exact. */
function root(k: i64, n: i64): v128 {
  const quarters = (8 * k + n) / (2 * n);
  const rest = 4 * k - quarters * n;
  const sine = sincos(splat((Math.PI / 2) * (f64(rest) / f64(n))));
  let value = firsts(cosine, -sine);
  for (let i: i64 = 0; i < (quarters & 3); i++) value = conjugate(swap(value));
  return value;
}

/** a times -i. @inline */
function turn(a: v128): v128 {
  return conjugate(swap(a));
}

/** a times the twiddle whose parts are spread as [re, re] and [-im, im]. @inline */
function twist(a: v128, real: v128, imaginary: v128): v128 {
  return real * a + imaginary * swap(a);
}

/** @inline */
function realOf(twiddle: usize): v128 {
  return v128.load64_splat(twiddle);
}

/** @inline */
function imaginaryOf(twiddle: usize): v128 {
  return v128.load64_splat(twiddle, 8) ^ pair(-0.0, 0);
}

/**
 * A pass makes `count` groups of butterflies. Each group has one set of twiddles, `step` bytes on
 * from the last group's, and its butterflies fill `wide` bytes.
 */
function passOfFour(
  x: usize,
  y: usize,
  twiddles: usize,
  count: i32,
  step: usize,
  wide: usize,
): void {
  const gap = usize(count) * wide;
  for (const end = x + wide; x < end; x += 16, y += 16) {
    const evenSum = load2(x) + load2(x + 2 * gap);
    const evenDifference = load2(x) - load2(x + 2 * gap);
    const oddSum = load2(x + gap) + load2(x + 3 * gap);
    const turned = turn(load2(x + gap) - load2(x + 3 * gap));
    store2(y, evenSum + oddSum);
    store2(y + wide, evenDifference + turned);
    store2(y + 2 * wide, evenSum - oddSum);
    store2(y + 3 * wide, evenDifference - turned);
  }
  for (let p = 1, w = step; p < count; p++, w += step) {
    const r1 = realOf(twiddles + w);
    const i1 = imaginaryOf(twiddles + w);
    const r2 = realOf(twiddles + 2 * w);
    const i2 = imaginaryOf(twiddles + 2 * w);
    const r3 = realOf(twiddles + 3 * w);
    const i3 = imaginaryOf(twiddles + 3 * w);
    y += 3 * wide;
    const end = x + wide;
    do {
      const evenSum = load2(x) + load2(x + 2 * gap);
      const evenDifference = load2(x) - load2(x + 2 * gap);
      const oddSum = load2(x + gap) + load2(x + 3 * gap);
      const turned = turn(load2(x + gap) - load2(x + 3 * gap));
      store2(y, evenSum + oddSum);
      store2(y + wide, twist(evenDifference + turned, r1, i1));
      store2(y + 2 * wide, twist(evenSum - oddSum, r2, i2));
      store2(y + 3 * wide, twist(evenDifference - turned, r3, i3));
      x += 16;
      y += 16;
    } while (x < end);
  }
}

/** Stores output k of a butterfly, times its twiddle if it is `twisted`. @inline */
function emit(y: usize, value: v128, twiddle: usize, twisted: bool): void {
  store2(y, twisted ? twist(value, realOf(twiddle), imaginaryOf(twiddle)) : value);
}

/** @inline */
function butterflyOfEight(
  x: usize,
  y: usize,
  gap: usize,
  wide: usize,
  twiddles: usize,
  w: usize,
  twisted: bool,
): void {
  const sum0 = load2(x) + load2(x + 4 * gap);
  const difference0 = load2(x) - load2(x + 4 * gap);
  const sum2 = load2(x + 2 * gap) + load2(x + 6 * gap);
  const difference2 = turn(load2(x + 2 * gap) - load2(x + 6 * gap));
  const sum1 = load2(x + gap) + load2(x + 5 * gap);
  const difference1 = load2(x + gap) - load2(x + 5 * gap);
  const sum3 = load2(x + 3 * gap) + load2(x + 7 * gap);
  const difference3 = turn(load2(x + 3 * gap) - load2(x + 7 * gap));
  const odd2 = turn(sum1 - sum3);
  store2(y, sum0 + sum2 + (sum1 + sum3));
  emit(y + 4 * wide, sum0 + sum2 - (sum1 + sum3), twiddles + 4 * w, twisted);
  emit(y + 2 * wide, sum0 - sum2 + odd2, twiddles + 2 * w, twisted);
  emit(y + 6 * wide, sum0 - sum2 - odd2, twiddles + 6 * w, twisted);
  const odd1 =
    splat(Math.SQRT1_2) * (turn(difference1 + difference3) + (difference1 + difference3));
  emit(y + wide, difference0 + difference2 + odd1, twiddles + w, twisted);
  emit(y + 5 * wide, difference0 + difference2 - odd1, twiddles + 5 * w, twisted);
  const odd3 =
    splat(Math.SQRT1_2) * (turn(difference1 - difference3) - (difference1 - difference3));
  emit(y + 3 * wide, difference0 - difference2 + odd3, twiddles + 3 * w, twisted);
  emit(y + 7 * wide, difference0 - difference2 - odd3, twiddles + 7 * w, twisted);
}

function passOfEight(
  x: usize,
  y: usize,
  twiddles: usize,
  count: i32,
  step: usize,
  wide: usize,
): void {
  const gap = usize(count) * wide;
  for (const end = x + wide; x < end; x += 16, y += 16)
    butterflyOfEight(x, y, gap, wide, 0, 0, false);
  for (let p = 1, w = step; p < count; p++, w += step) {
    y += 7 * wide;
    for (const end = x + wide; x < end; x += 16, y += 16)
      butterflyOfEight(x, y, gap, wide, twiddles, w, true);
  }
}

/** An odd radix pairs each input and output with its mirror image, which halves the products twice. */
function pass(
  x: usize,
  y: usize,
  twiddles: usize,
  count: i32,
  step: usize,
  wide: usize,
  radix: i32,
): void {
  const gap = usize(count) * wide;
  const unit = usize(count) * step;
  for (let p = 0, w: usize = 0; p < count; p++, w += step, y += usize(radix - 1) * wide) {
    for (const end = x + wide; x < end; x += 16, y += 16) {
      let total = load2(x);
      for (let j = 1; j < radix; j++) total += load2(x + usize(j) * gap);
      store2(y, total);
      if (radix == 2) store2(y + wide, times(load2(x) - load2(x + gap), load2(twiddles + w)));
      for (let k = 1; 2 * k < radix; k++) {
        let even = load2(x);
        let odd = splat(0);
        for (let j = 1, power = k; 2 * j < radix; j++, power += power + k < radix ? k : k - radix) {
          const near = load2(x + usize(j) * gap);
          const far = load2(x + usize(radix - j) * gap);
          even += realOf(twiddles + usize(power) * unit) * (near + far);
          odd += imaginaryOf(twiddles + usize(power) * unit) * swap(near - far);
        }
        const mirror = usize(radix - k);
        store2(y + usize(k) * wide, times(even + odd, load2(twiddles + usize(k) * w)));
        store2(y + mirror * wide, times(even - odd, load2(twiddles + mirror * w)));
      }
    }
  }
}

/** The passes for `width` interleaved lines. They end in `data` or in `work`, which is returned. */
function runPasses(f: Fourier, data: usize, width: i32): usize {
  let from = data;
  let to = f.work;
  for (let length = f.padded, step: usize = 16; length > 1;) {
    let radix = length % 16 == 8 ? 8 : length % 4 == 0 ? 4 : 2;
    while (length % radix) radix++;
    length /= radix;
    if (radix == 8) passOfEight(from, to, f.twiddles, length, step, step * usize(width));
    else if (radix == 4) passOfFour(from, to, f.twiddles, length, step, step * usize(width));
    else pass(from, to, f.twiddles, length, step, step * usize(width), radix);
    step *= usize(radix);
    const done = to;
    to = from;
    from = done;
  }
  return from;
}

function transformPadded(f: Fourier, data: usize): void {
  if (runPasses(f, data, 1) != data) copy(data, f.work, 2 * f.padded);
}

/** Transforms `width` interleaved lines, which must be 1 if they are padded, and tells where they end. */
export function transformLines(f: Fourier, data: usize, width: i32): usize {
  if (f.padded == f.size) return runPasses(f, data, width);
  transform(f, data);
  return data;
}

/** Fills the tables. */
export function prepareFourier(f: Fourier): void {
  const n = f.size;
  for (let k = 0; k < f.padded; k++) store2(at(f.twiddles, k), root(k, f.padded));
  if (f.padded == n) return;
  fill(f.filter, 0, 2 * f.padded);
  for (let k = 0; k < n; k++) {
    const chirp = root((i64(k) * k) % (2 * i64(n)), 2 * i64(n));
    store2(at(f.chirp, k), chirp);
    const weight = conjugate(chirp) * splat(1 / f64(f.padded));
    store2(at(f.filter, k), weight);
    store2(at(f.filter, (f.padded - k) % f.padded), weight);
  }
  transformPadded(f, f.filter);
}

/** In place: X_k = sum of x_j exp(-2 pi i j k / n). */
export function transform(f: Fourier, data: usize): void {
  const n = f.size;
  const signal = f.signal;
  if (f.padded == n) {
    transformPadded(f, data);
    return;
  }
  for (let k = 0; k < n; k++)
    store2(at(signal, k), times(load2(at(data, k)), load2(at(f.chirp, k))));
  fill(at(signal, n), 0, 2 * (f.padded - n));
  transformPadded(f, signal);
  for (let k = 0; k < f.padded; k++) {
    store2(at(signal, k), conjugate(times(load2(at(signal, k)), load2(at(f.filter, k)))));
  }
  transformPadded(f, signal);
  for (let k = 0; k < n; k++)
    store2(at(data, k), times(conjugate(load2(at(signal, k))), load2(at(f.chirp, k))));
}

/** The inverse of `transform`, with its factor 1 / n. */
export function transformBack(f: Fourier, data: usize): void {
  for (let k = 0; k < f.size; k++) store2(at(data, k), conjugate(load2(at(data, k))));
  transform(f, data);
  const divisor = splat(f64(f.size));
  for (let k = 0; k < f.size; k++) store2(at(data, k), conjugate(load2(at(data, k))) / divisor);
}
