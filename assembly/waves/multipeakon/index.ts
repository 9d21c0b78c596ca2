// The conservative multipeakon equations of Holden and Raynaud, in O(n):
//   y' = u,   u' = L - R,   H[i]' = F[i + 1] - F[i],   F = u³ - 2 (L + R) u,
// where L and R are the pressures on a peak from all that lies to its left and to its right.
//
// H also follows from the width w and the two heights, except at w = 0. A misfit between the two
// would grow like exp(w) as peaks part, so the pressures take tanh²(w / 2) of the energy from the
// heights and only the rest from H. That changes no exact solution.
//
// Layout: n positions y, n heights u, n energies H; interval i runs from peak i to the next, and
// the last one closes the period, which on the line is infinite.
// Lanes: [i, i + 1] over intervals, running past an odd end; the two running sums are scalar.
import { Status } from "../../core/status";
import { copy } from "../../math/arrays";
import { expm1 } from "../../math/exp";
import { bytes, get, load2, max2, put, splat, store2 } from "../../math/lanes";

/** It starts as a formula's argument does, with the ports y, time and rate. */
@unmanaged
export class Peakons {
  unused: i32;
  y: usize;
  time: usize;
  rate: usize;
  count: i32;
  period: f64;
  /** 1 / (1 - exp(-period)): the sum over all periods. */
  images: f64;
  /** Scratch, n + 2 doubles each. */
  heights: usize;
  decay: usize;
  left: usize;
  right: usize;
}

/** What each interval passes on, exp(-width), and adds to the pressure at its two ends. @inline */
function weighIntervals(s: Peakons): void {
  const n = s.count;
  for (let i = 0; i < n - 1; i++) put(s.decay, i, get(s.y, i) - get(s.y, i + 1));
  put(s.decay, n - 1, get(s.y, n - 1) - get(s.y, 0) - s.period);
  put(s.decay, n, 0);
  for (let at: usize = 0; at < bytes(n); at += 16) {
    const lost = -expm1(max2(load2(s.decay + at), splat(-700)));
    const kept = splat(1) - lost;
    const sum = splat(2) - lost;
    const tanh = lost / sum;
    const a = load2(s.heights + at);
    const b = load2(s.heights + at + 8);
    const squares = (a + b) * (a + b) * tanh * tanh + (a - b) * (a - b);
    const carried = load2(s.y + bytes(2 * n) + at);
    const energy = (splat(4) * kept * carried) / (sum * sum) + splat(0.5) * tanh * squares;
    const even = energy * sum + (splat(2) * (a + b) * (a + b) * kept * tanh) / sum;
    const odd = (b - a) * (b + a) * lost * tanh;
    store2(s.decay + at, kept);
    store2(s.left + at, splat(0.125) * (even + odd));
    store2(s.right + at, splat(0.125) * (even - odd));
  }
}

export function peakonRate(s: Peakons): Status {
  const n = s.count;
  const u = s.heights;
  const decay = s.decay;
  copy(u, s.y + bytes(n), n);
  put(u, n, get(u, 0));
  weighIntervals(s);
  // Once round from nothing gives the pressures that enter; a second round gives all the others.
  let left: f64 = 0;
  let right: f64 = 0;
  for (let i = 0, j = n - 1; i < n; i++, j--) {
    left = get(decay, i) * left + get(s.left, i);
    right = get(decay, j) * right + get(s.right, j);
  }
  left *= s.images;
  right *= s.images;
  for (let i = 0, j = n - 1; i < n; i++, j--) {
    const added = get(s.left, i);
    put(s.left, i, left);
    left = get(decay, i) * left + added;
    right = get(decay, j) * right + get(s.right, j);
    put(s.right, j, right);
  }
  const flux = decay;
  for (let at: usize = 0; at < bytes(n); at += 16) {
    const height = load2(u + at);
    const pressure = load2(s.left + at) + load2(s.right + at);
    store2(flux + at, height * (height * height - splat(2) * pressure));
  }
  put(flux, n, get(flux, 0));
  copy(s.rate, u, n);
  for (let i = 0; i < n; i++) {
    put(s.rate, n + i, get(s.left, i) - get(s.right, i));
    put(s.rate, 2 * n + i, get(flux, i + 1) - get(flux, i));
  }
  return Status.Ok;
}
