// Elliptic functions and integrals over arrays. Lanes: [i, i + 1], running past an odd end.
// The parameter comes as m and as its complement kc = 1 - m, whichever is the accurate one.
import { carlsonF, carlsonJ } from "../math/carlson";
import { cosh, tanh } from "../math/exp";
import { atan2 } from "../math/inverse-trig";
import { cn, dn, jacobi, prepareAgm } from "../math/jacobi-elliptic";
import {
  abs2,
  bytes,
  choose,
  equal,
  first,
  load2,
  signBit,
  some,
  splat,
  store2,
} from "../math/lanes";
import { asinh } from "../math/log";
import { cosine, sincos } from "../math/trig";

/** Fills sn, cn and dn, and am unless it is null. The table has `AGM_BYTES`. */
export function jacobiRows(
  u: usize,
  count: i32,
  m: f64,
  kc: f64,
  table: usize,
  sns: usize,
  cns: usize,
  dns: usize,
  ams: usize,
): void {
  const end = bytes(count);
  // Parameters outside [0, 1] map into it, with the argument stretched.
  const stretch = splat(kc < 0 ? sqrt(m) : kc > 1 ? sqrt(kc) : 1);
  let mean: f64 = 0;
  if (kc == 0) {
    for (let at: usize = 0; at < end; at += 16) {
      const secant = splat(1) / cosh(load2(u + at));
      store2(sns + at, tanh(load2(u + at)));
      store2(cns + at, secant);
      store2(dns + at, secant);
    }
  } else {
    mean = first(prepareAgm(table, splat(kc < 0 ? -kc / m : kc > 1 ? 1 / kc : kc)));
    for (let at: usize = 0; at < end; at += 16) {
      const sn = jacobi(table, stretch * load2(u + at));
      store2(sns + at, kc < 0 ? sn / stretch : kc > 1 ? sn / (dn * stretch) : sn);
      store2(cns + at, kc < 0 ? dn : kc > 1 ? cn / dn : cn);
      store2(dns + at, kc < 0 ? cn : kc > 1 ? splat(1) / dn : dn);
    }
  }
  // For m < 1 the amplitude stays within a quarter turn of its mean growth.
  const growth = splat(kc > 0 ? mean : 0) * stretch;
  const turn = splat(2 * Math.PI);
  for (let at: usize = 0; ams && at < end; at += 16) {
    const angle = atan2(load2(sns + at), load2(cns + at));
    store2(ams + at, angle + turn * f64x2.nearest((growth * load2(u + at) - angle) / turn));
  }
}

export enum Kind {
  First,
  Second,
  Third,
}

/** The integral from 0 to the angle in [-pi/2, pi/2] whose sine is s and whose squared cosine is c2. */
function integral(kind: Kind, s: v128, c2: v128, m: v128, kc: v128, n: v128): v128 {
  const delta = c2 + kc * s * s;
  const one = splat(1);
  const third = s * s * s * splat(1.0 / 3);
  if (kind == Kind.Second) {
    // Near m = 1 the usual form cancels; this one adds positive terms.
    const near = (m > splat(0.5)) & (kc > splat(0));
    const f = s * carlsonF(c2, delta, one);
    const last = choose(near, delta, one);
    const d = third * carlsonJ(c2, choose(near, one, delta), last, last);
    const value = choose(near, kc * (f + m * d) + m * s * f64x2.sqrt(c2 / delta), f - m * d);
    return choose(equal(kc, splat(0)), s, value);
  }
  const f = s * carlsonF(c2, delta, one);
  if (kind == Kind.First) return choose(equal(kc, splat(0)), asinh(s / f64x2.sqrt(c2)), f);
  const pole = c2 + (one - n) * s * s;
  return choose(pole > splat(0), f + n * third * carlsonJ(c2, delta, one, pole), splat(NaN));
}

/** Complete integrals, for rows of m and kc. */
export function completeRow(
  kind: Kind,
  to: usize,
  count: i32,
  ms: usize,
  kcs: usize,
  n: f64,
): void {
  for (let at: usize = 0; at < bytes(count); at += 16) {
    const kc = load2(kcs + at);
    const value = integral(kind, splat(1), splat(0), load2(ms + at), kc, splat(n));
    store2(
      to + at,
      kind == Kind.Third && n < 1 ? choose(equal(kc, splat(0)), splat(Infinity), value) : value,
    );
  }
}

/** Incomplete integrals, in place, for a row of any angles. NaN where they are not real. */
export function incompleteRow(
  kind: Kind,
  angles: usize,
  count: i32,
  m: f64,
  kc: f64,
  n: f64,
): void {
  const halfTurn = splat(2) * integral(kind, splat(1), splat(0), splat(m), splat(kc), splat(n));
  for (let at: usize = 0; at < bytes(count); at += 16) {
    const angle = load2(angles + at);
    const sine = sincos(angle);
    const c = cosine;
    // The sign of the cosine says exactly on which side of pi/2 the angle lies.
    const s = sine ^ signBit(c);
    const turns = f64x2.nearest((angle - s) * splat(1 / Math.PI));
    const beyond = abs2(turns) > splat(0);
    const part = integral(kind, s, c * c, splat(m), splat(kc), splat(n));
    store2(angles + at, some(beyond) ? part + (beyond & (turns * halfTurn)) : part);
  }
}
