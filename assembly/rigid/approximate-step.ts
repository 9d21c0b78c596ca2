// Free steps without elliptic functions. Each lane is one body; results go to the globals of
// `quaternion.ts`.
import { abs2, all, choose, dot3, splat } from "../math/lanes";
import { cosine, sincos } from "../math/trig";
import { appendTurn, momentum1, momentum2, momentum3, setMomentum, setTurn } from "./quaternion";

const MAX_ITERATIONS = 500;
/** 1 / (2 - 2^(1/3)) */
const TRIPLE_JUMP: f64 = 1.3512071919596575;

/** The exact flow of one axis's share of the energy; `time` is over that axis's moment. */
function turnAboutAxis(axis: i32, time: v128): void {
  const m1 = momentum1;
  const m2 = momentum2;
  const m3 = momentum3;
  const half = sincos(splat(0.5) * time * (axis == 1 ? m1 : axis == 2 ? m2 : m3));
  const s = (half + half) * cosine;
  const versine = (half + half) * half;
  const zero = splat(0);
  if (axis == 1) {
    setMomentum(m1, m2 + (s * m3 - versine * m2), m3 - (s * m2 + versine * m3));
    appendTurn(half, zero, zero, cosine);
  } else if (axis == 2) {
    setMomentum(m1 - (s * m3 + versine * m1), m2, m3 + (s * m1 - versine * m3));
    appendTurn(zero, half, zero, cosine);
  } else {
    setMomentum(m1 + (s * m2 - versine * m1), m2 - (s * m1 + versine * m2), m3);
    appendTurn(zero, zero, half, cosine);
  }
}

/** Turns about the axes 1, 2, 3, 2, 1 (McLachlan 1993; Reich 1996); three times for order 4. */
export function stepMcLachlanReich(order: i32, i1: v128, i2: v128, i3: v128, h: f64): void {
  setTurn(splat(0), splat(0), splat(0), splat(1));
  for (let part = 1; part < order; part++) {
    const step = order == 2 ? h : h * (part == 2 ? 1 - 2 * TRIPLE_JUMP : TRIPLE_JUMP);
    const first = splat(0.5 * step) / i1;
    const second = splat(0.5 * step) / i2;
    turnAboutAxis(1, first);
    turnAboutAxis(2, second);
    turnAboutAxis(3, splat(step) / i3);
    turnAboutAxis(2, second);
    turnAboutAxis(1, first);
  }
}

/**
 * The discrete Moser-Veselov step, on a time rescaled so that the momentum has order 2, 4 or 6
 * (McLachlan and Zanna 2005). Returns the lanes where the iteration converged.
 */
export function stepMoserVeselov(order: i32, i1: v128, i2: v128, i3: v128, h: f64): v128 {
  const m1 = momentum1;
  const m2 = momentum2;
  const m3 = momentum3;
  const r1 = splat(h) / i1;
  const r2 = splat(h) / i2;
  const r3 = splat(h) / i3;
  let stretch = splat(1);
  if (order > 2) {
    const e = dot3(m1, m2, m3, r1 * m1, r2 * m2, r3 * m3);
    const c = dot3(m1, m2, m3, m1, m2, m3);
    // The symmetric polynomials of the r, made dimensionless by E and C.
    const a = (r1 + r2 + r3) * e;
    const pairs = r1 * r2 + r2 * r3 + r3 * r1;
    const b = pairs * c;
    const triple = r1 * r2 * c * r3;
    stretch += (b - a - a) / splat(12);
    if (order > 4) {
      const mixed = b * b - a * b - splat(3) * triple * (splat(2) * e + (r1 + r2 + r3) * c);
      stretch += (a * a + splat(4.5) * pairs * e * e + mixed) / splat(120);
    }
  }
  const half = splat(0.5) * stretch;
  const tolerance = splat(1e-15) * (abs2(m1) + abs2(m2) + abs2(m3));
  let y1 = m1;
  let y2 = m2;
  let y3 = m3;
  let done = splat(0);
  for (let i = 0; i <= MAX_ITERATIONS; i++) {
    const e1 = half * r1 * y1;
    const e2 = half * r2 * y2;
    const e3 = half * r3 * y3;
    const a = splat(1) + dot3(e1, e2, e3, e1, e2, e3);
    const c1 = y2 * e3 - y3 * e2;
    const c2 = y3 * e1 - y1 * e3;
    const c3 = y1 * e2 - y2 * e1;
    if (all(done) || i == MAX_ITERATIONS) {
      const weight = splat(2) / a;
      setMomentum(m1 + weight * c1, m2 + weight * c2, m3 + weight * c3);
      setTurn(e1, e2, e3, splat(1));
      break;
    }
    const next1 = choose(done, y1, a * m1 + c1);
    const next2 = choose(done, y2, a * m2 + c2);
    const next3 = choose(done, y3, a * m3 + c3);
    done |= abs2(next1 - y1) + abs2(next2 - y2) + abs2(next3 - y3) <= tolerance;
    y1 = next1;
    y2 = next2;
    y3 = next3;
  }
  return done;
}
