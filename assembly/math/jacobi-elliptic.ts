// Jacobi's sn, cn and dn by the arithmetic-geometric mean. The parameter is given by its
// complement kc = 1 - m, in (0, 1], so nothing is lost near m = 1. Each lane has its own.
import { abs2, choose, load2, some, splat, sqrt2, store2 } from "./lanes";
import { cosine, sincos } from "./trig";

/** Room for a table: the mean, the count of levels, and up to 16 levels of 48 bytes. */
export const AGM_BYTES: usize = 800;
const LEVELS: usize = 32;

/** The other two results of `jacobi`. */
export let cn = splat(0);
export let dn = splat(0);

/** Fills a table and returns the mean of 1 and sqrt(kc); the quarter period K is pi / (2 mean). */
export function prepareAgm(table: usize, kc: v128): v128 {
  let a = splat(1);
  let b = sqrt2(kc);
  let level = table + LEVELS;
  for (let open = i64x2.splat(-1); some(open) && level < table + AGM_BYTES; level += 48) {
    const mean = splat(0.5) * (a + b);
    const inverse = splat(1) / mean;
    // A lane that is done gets levels that change no bit.
    store2(level, choose(open, a * inverse, splat(1)));
    store2(level + 16, choose(open, b * inverse, splat(1)));
    store2(level + 32, open & (splat(0.5) * (a - b) * inverse));
    const goesOn = open & (abs2(a - b) > splat(1e-8) * a);
    b = sqrt2(a * b);
    a = choose(open, mean, a);
    open = goesOn;
  }
  store2(table, a);
  store<usize>(table, level, 16);
  return a;
}

/** Returns sn(u), and leaves cn(u) and dn(u) in `cn` and `dn`. @inline */
export function jacobi(table: usize, u: v128): v128 {
  let s = sincos(load2(table) * u);
  let c = cosine;
  let d = splat(1);
  for (let level = load<usize>(table, 16) - 48; level >= table + LEVELS; level -= 48) {
    const gap = v128.load(level, 32);
    const inverse = splat(1) / (splat(1) + gap * s * s);
    const next = (v128.load(level, 16) + gap * c * c) * inverse;
    s = load2(level) * s * inverse;
    c = c * d * inverse;
    d = next;
  }
  cn = c;
  dn = d;
  return s;
}
