// The integral of v u_x over the trigonometric interpolants on a periodic line, with no transform.
//
// With d the half difference (w[i + 1] - w[i]) / 2, it is the series over m of
//   c_m sum (V[i] + V[i + 1]) (d U)[i],   V = d^m v,   U = d^m u,   c_m = 4^m m!² / (2 m + 1)!,
// and by Parseval's theorem all the terms from m on add up to no more than pi |V| |d U|.
// On a resolved wave that bound reaches round-off after a few terms.
//
// Layout: u and v have a spare entry after the last node, and are overwritten.
// Lanes: [i, i + 1]; an odd last node takes a scalar tail.
import { bytes, get, load2, put, splat, store2, sumLanes } from "../../math/lanes";

/** Sums are taken in blocks of this many bytes, so that their error does not grow with the line. */
const BLOCK: usize = 8192;
const MAX_TERMS = 24;

/** NaN if the bound does not fall quickly, because the wave has short modes. */
export function momentumSeries(u: usize, v: usize, count: i32): f64 {
  const half = splat(0.5);
  const end = bytes(count & ~1);
  let total: f64 = 0;
  let coefficient: f64 = 1;
  let firstBound: f64 = 0;
  let lastBound: f64 = Infinity;
  for (let m = 0; m < MAX_TERMS; m++) {
    put(u, count, get(u, 0));
    put(v, count, get(v, 0));
    let products = splat(0);
    let uSquares = splat(0);
    let vSquares = splat(0);
    for (let at: usize = 0; at < end;) {
      let block = splat(0);
      for (const stop = min(end, at + BLOCK); at < stop; at += 16) {
        const here = load2(v + at);
        const next = v128.load(v + at, 8);
        const rise = half * (v128.load(u + at, 8) - load2(u + at));
        block += (here + next) * rise;
        uSquares += rise * rise;
        vSquares += here * here;
        store2(u + at, rise);
        store2(v + at, half * (next - here));
      }
      products += block;
    }
    let term = sumLanes(products);
    let uNorm = sumLanes(uSquares);
    let vNorm = sumLanes(vSquares);
    if (count & 1) {
      const here = get(v, count - 1);
      const next = get(v, count);
      const rise = 0.5 * (get(u, count) - get(u, count - 1));
      term += (here + next) * rise;
      uNorm += rise * rise;
      vNorm += here * here;
      put(u, count - 1, rise);
      put(v, count - 1, 0.5 * (next - here));
    }
    total += coefficient * term;
    coefficient *= f64(2 * m + 2) / f64(2 * m + 3);
    const bound = sqrt(uNorm) * sqrt(vNorm);
    if (m == 0) firstBound = bound;
    if (!(bound < 0.5 * lastBound)) break;
    if (bound <= 4 * f64.EPSILON * firstBound) return total;
    lastBound = bound;
  }
  return NaN;
}
