// The discrete Fourier transform of any length: Stockham's mixed-radix passes, and Bluestein's
// convolution when a prime factor is large.
//
// Lanes: one complex number, [real, imaginary].
import { copy, fill } from "../math/arrays";
import { firsts, load2, pair, seconds, splat, store2, swap } from "../math/lanes";
import { cosine, sincos } from "../math/trig";

@unmanaged
export class Fourier {
  size: i32;
  /** The length that is transformed: `size`, or for Bluestein a power of two of 2 size or more. */
  padded: i32;
  /** `padded` complex numbers each. */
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

/** @inline */
function times(a: v128, b: v128): v128 {
  return firsts(b, b) * a + ((seconds(b, b) * swap(a)) ^ pair(-0.0, 0));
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

/** One pass: `radix` interleaved transforms of length `length / radix`, each `stride` wide. */
function pass(from: usize, to: usize, twiddles: usize, length: i32, stride: i32, radix: i32): void {
  const count = length / radix;
  const gap = usize(count * stride) << 4;
  const wide = usize(stride) << 4;
  for (let p = 0; p < count; p++) {
    let x = at(from, p * stride);
    let y = at(to, p * radix * stride);
    const end = x + wide;
    const w1 = load2(at(twiddles, p * stride));
    if (radix == 4) {
      const w2 = load2(at(twiddles, 2 * p * stride));
      const w3 = load2(at(twiddles, 3 * p * stride));
      for (; x < end; x += 16, y += 16) {
        const evenSum = load2(x) + load2(x + 2 * gap);
        const evenDifference = load2(x) - load2(x + 2 * gap);
        const oddSum = load2(x + gap) + load2(x + 3 * gap);
        const turned = conjugate(swap(load2(x + gap) - load2(x + 3 * gap)));
        store2(y, evenSum + oddSum);
        store2(y + wide, times(evenDifference + turned, w1));
        store2(y + 2 * wide, times(evenSum - oddSum, w2));
        store2(y + 3 * wide, times(evenDifference - turned, w3));
      }
    } else if (radix == 2) {
      for (; x < end; x += 16, y += 16) {
        store2(y, load2(x) + load2(x + gap));
        store2(y + wide, times(load2(x) - load2(x + gap), w1));
      }
    } else {
      for (; x < end; x += 16, y += 16) {
        for (let k = 0; k < radix; k++) {
          let sum = load2(x);
          for (let j = 1, power = k; j < radix; j++, power += power + k < radix ? k : k - radix) {
            sum += times(load2(x + usize(j) * gap), load2(twiddles + usize(power) * gap));
          }
          store2(y + usize(k) * wide, times(sum, load2(at(twiddles, k * p * stride))));
        }
      }
    }
  }
}

function transformPadded(f: Fourier, data: usize): void {
  let from = data;
  let to = f.work;
  for (let length = f.padded, stride = 1; length > 1;) {
    let radix = length % 4 == 0 ? 4 : 2;
    while (length % radix) radix++;
    pass(from, to, f.twiddles, length, stride, radix);
    length /= radix;
    stride *= radix;
    const done = to;
    to = from;
    from = done;
  }
  if (from != data) copy(data, from, 2 * f.padded);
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
