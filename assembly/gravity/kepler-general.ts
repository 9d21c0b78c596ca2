// Kepler's problem for any orbit and any step, by a bracketed iteration. Lanes that are done
// wait unchanged, so no body's bits depend on its neighbour.
import { abs2, all, choose, dot3, max2, min2, signBit, some, splat, sqrt2 } from "../math/lanes";
import { stumpff2, stumpff3, STUMPFF_RANGE } from "../math/stumpff";
import { loadX, loadY, loadZ, PAIR, storeXyz } from "./pairs";

const MAX_ITERATIONS = 400;
const MAX_LEGS = 2000;
/**
 * An approach on a hyperbola loses digits like exp(anomaly travelled), so hyperbolas are
 * followed in legs of at most this much hyperbolic anomaly.
 */
const LEG: f64 = 2;

// Results of `evaluate`.
let g1 = splat(0);
let g2 = splat(0);
let g3 = splat(0);

/** G_k = X^k c_k(beta X^2), by quartering the argument into the range of the series. */
function evaluate(beta: v128, anomaly: v128): void {
  const square = anomaly * anomaly;
  let z = beta * square;
  let quarterings = splat(0);
  for (let i = 0; i < 4; i++) {
    const large = abs2(z) > splat(STUMPFF_RANGE);
    if (!some(large)) break;
    z = choose(large, z * splat(0.25), z);
    quarterings += large & splat(1);
  }
  let c2 = stumpff2(z);
  let c3 = stumpff3(z);
  for (let left = quarterings > splat(0); some(left); left = quarterings > splat(0)) {
    const c1 = splat(1) - z * c3;
    c3 = choose(left, splat(0.25) * (c3 + c1 * c2), c3);
    c2 = choose(left, splat(0.5) * c1 * c1, c2);
    z = choose(left, z * splat(4), z);
    quarterings -= splat(1);
  }
  g2 = square * c2;
  g3 = square * anomaly * c3;
  g1 = anomaly - beta * g3;
}

/** Solves r X + eta G2 + zeta G3 = time in [0, high] for the `open` lanes; the rest get `high`. */
function solve(
  r: v128,
  eta: v128,
  zeta: v128,
  beta: v128,
  time: v128,
  high: v128,
  open: v128,
): v128 {
  let low = splat(0);
  let anomaly = choose(open, min2(time / r, splat(0.5) * high), high);
  let lastMove = high;
  for (let i = 0; i < MAX_ITERATIONS && some(open); i++) {
    evaluate(beta, anomaly);
    const miss = r * anomaly + eta * g2 + zeta * g3 - time;
    const slope = r + eta * g1 + zeta * g2;
    const bend = eta * (splat(1) - beta * g2) + zeta * g1;
    const early = miss < splat(0);
    low = choose(early, anomaly, low);
    high = choose(early, high, anomaly);
    const newton = miss / slope;
    const halley = anomaly - miss / (slope - splat(0.5) * bend * newton);
    const move = abs2(halley - anomaly);
    // Halley's step cubes an error this small, unless a close passage bends the curve sharply.
    const settled =
      (abs2(newton) <= splat(1e-9) * anomaly) & (abs2(newton * bend) <= splat(1e-6) * slope);
    const trusted = (halley >= low) & (halley <= high) & (move <= splat(0.5) * lastMove);
    const next = choose(trusted | settled, halley, splat(0.5) * (low + high));
    lastMove = abs2(next - anomaly);
    anomaly = choose(open, next, anomaly);
    open &= ~(settled | (high - low <= splat(4e-16) * high));
  }
  return choose(open, splat(NaN), anomaly);
}

/**
 * Moves the `active` lanes of a pair [x y z | vx vy vz] by time h about a mass `mu`.
 * A body that cannot be followed, such as one at the centre, becomes NaN.
 */
export function driftGeneral(phase: usize, mu: v128, h: f64, active: v128): void {
  let x = loadX(phase);
  let y = loadY(phase);
  let z = loadZ(phase);
  let vx = loadX(phase + PAIR);
  let vy = loadY(phase + PAIR);
  let vz = loadZ(phase + PAIR);
  let r = sqrt2(dot3(x, y, z, x, y, z));
  const beta = (mu + mu) / r - dot3(vx, vy, vz, vx, vy, vz);
  const rate = sqrt2(abs2(beta));
  const bound = beta > splat(0);

  let left = splat(h);
  const period = (splat(2 * Math.PI) * mu) / (beta * rate);
  // A second round catches what the rounding of a vast number of periods leaves.
  for (let i = 0; i < 64; i++) {
    const long = bound & (abs2(left) > splat(0.51) * period);
    if (!some(long)) break;
    left = choose(long, left - period * f64x2.nearest(left / period), left);
  }
  // Backwards in time is forwards with the velocity reversed.
  const sign = signBit(left);
  left = abs2(left);

  for (let leg = 0; some(active); leg++) {
    const eta = dot3(x, y, z, vx, vy, vz) ^ sign;
    const zeta = mu - beta * r;
    // Near a parabola the limit on the anomaly is vast, and the time bounds it better.
    const ceiling = choose(bound, splat(2 * Math.PI), splat(LEG)) / rate;
    let high = min2(ceiling, splat(2) * min2(left / r, sqrt2(r / mu)));
    let short = splat(0);
    for (let i = 0; i < MAX_ITERATIONS; i++) {
      evaluate(beta, high);
      short = r * high + eta * g2 + zeta * g3 < left;
      const grow = active & short & (high < ceiling);
      if (!some(grow)) break;
      high = choose(grow, min2(ceiling, splat(4) * high), high);
    }
    const anomaly = solve(r, eta, zeta, beta, left, high, active & ~short);
    evaluate(beta, anomaly);

    const f = -(mu * g2) / r;
    const g = (r * g1 + eta * g2) ^ sign;
    const nx = x + (f * x + g * vx);
    const ny = y + (f * y + g * vy);
    const nz = z + (f * z + g * vz);
    const next = sqrt2(dot3(nx, ny, nz, nx, ny, nz));
    const fDot = (-(mu * g1) / (r * next)) ^ sign;
    // Far from a close passage 1 - mu G2 / r cancels; this form of it does not.
    const gDot = (r * (splat(1) - beta * g2) + eta * g1) / next;
    const ok = leg < MAX_LEGS ? splat(1) : splat(NaN);
    vx = choose(active, ok * (fDot * x + gDot * vx), vx);
    vy = choose(active, fDot * y + gDot * vy, vy);
    vz = choose(active, fDot * z + gDot * vz, vz);
    x = choose(active, nx, x);
    y = choose(active, ny, y);
    z = choose(active, nz, z);
    left = max2(left - (r * anomaly + eta * g2 + zeta * g3), splat(0));
    r = next;
    active &= short;
    if (leg >= MAX_LEGS || all(~active)) break;
  }
  storeXyz(phase, x, y, z);
  storeXyz(phase + PAIR, vx, vy, vz);
}
