// Lyapunov exponents (Benettin and others 1980): a scheme carries some directions along a run, and
// every few steps they are made orthonormal again and the scheme begins anew.
import { clock } from "../../core/clock";
import { Routine } from "../../core/routine";
import { restore } from "../../core/snapshot";
import { fail, Status } from "../../core/status";
import { addScaled, allFinite, copy, dot, scale } from "../../math/arrays";
import { bytes, first, get, getInt, put, splat } from "../../math/lanes";
import { log } from "../../math/log";

/** The logarithms of growth within one leg may spread this far, and below the first it is doubled. */
const NARROW: f64 = 4;
const WIDE: f64 = 12;
/** Past this the weakest direction has lost half its digits, so the leg is taken again. */
const TOO_WIDE: f64 = 18;
const MAX_LEG = 1024;

@unmanaged
export class Lyapunov {
  advance: Routine;
  /** The fixed step; or 0, and the scheme's time since its start. */
  dt: f64;
  elapsed: usize;
  /** The scheme's state blocks, and a copy of them from before its first step. */
  ranges: usize;
  fresh: usize;
  /** Null, or what must run after the state is replaced, and the time that it reads. */
  refresh: Routine;
  refreshTime: usize;
  size: i32;
  count: i32;
  /** As i32: the address of each entry of y, and then of each direction. */
  addresses: usize;
  /** y and the directions, end to end: at the start of the leg, and after it. */
  vectors: usize;
  trial: usize;
  /** The logarithm of each direction's growth: in this leg, and in all. */
  growth: usize;
  totals: usize;
  /** The time is `origin` plus `steps` fixed steps. */
  origin: f64;
  steps: f64;
  until: f64;
  /** The steps of a leg. */
  leg: i32;
  arrived: i32;
}

/** Modified Gram-Schmidt on `trial`. Returns the spread of the logarithms and 0; NaN if one is lost. */
function orthonormalise(p: Lyapunov): f64 {
  const n = p.size;
  let most: f64 = 0;
  let least: f64 = 0;
  for (let k = 1; k <= p.count; k++) {
    const vector = p.trial + bytes(k * n);
    for (let j = 1; j < k; j++) {
      const earlier = p.trial + bytes(j * n);
      addScaled(vector, vector, -dot(vector, earlier, n), earlier, n);
    }
    const length = sqrt(dot(vector, vector, n));
    scale(vector, 1 / length, vector, n);
    const growth = first(log(splat(length)));
    put(p.growth, k - 1, growth);
    most = max(most, growth);
    least = min(least, growth);
  }
  return allFinite(p.growth, p.count) ? most - least : NaN;
}

function order(origin: f64, index: f64, h: f64, count: i32, limit: f64, side: bool): void {
  const c = clock();
  c.origin = origin;
  c.index = index;
  c.h = h;
  c.count = c.taken = count;
  c.limit = limit;
  c.side = side;
}

/** Takes one leg, which may be the last. It leaves the record as it was if the leg must be shorter. */
function takeLeg(p: Lyapunov): Status {
  const entries = p.size * (p.count + 1);
  const start = p.origin + p.steps * p.dt;
  const sign = copysign<f64>(1, p.until - start);
  restore(p.ranges, p.fresh);
  for (let i = 0; i < entries; i++) store<f64>(getInt(p.addresses, i), get(p.vectors, i));
  if (changetype<usize>(p.refresh)) {
    store<f64>(p.refreshTime, start);
    p.refresh.run();
  }
  const count = p.dt ? i32(min(f64(p.leg), floor(abs(p.until - start) / p.dt))) : p.leg;
  order(p.origin, sign * p.steps, p.dt ? sign * p.dt : sign, count, p.until - start, false);
  let status = p.advance.run();
  const taken = clock().taken;
  const steps = p.dt ? p.steps + sign * f64(taken) : 0;
  const reached = p.dt ? p.origin + steps * p.dt : start + load<f64>(p.elapsed);
  const isLast = taken < p.leg;
  if (!status && isLast && reached != p.until) {
    order(p.dt ? reached : start, 0, p.until - reached, 1, sign * Infinity, true);
    status = p.advance.run();
  }
  for (let i = 0; i < entries; i++) put(p.trial, i, load<f64>(getInt(p.addresses, i)));
  const spread = status || !allFinite(p.trial, p.size) ? NaN : orthonormalise(p);
  if (!(spread <= TOO_WIDE) && p.leg > 1) {
    p.leg >>= 1;
    return Status.Ok;
  }
  if (isNaN(spread)) return status ? status : fail(Status.NonFinite);
  if (!p.dt && !isLast && reached == start) return fail(Status.StepTooSmall);
  copy(p.vectors, p.trial, entries);
  addScaled(p.totals, p.totals, 1, p.growth, p.count);
  if (spread < NARROW) p.leg = min(MAX_LEG, 2 * p.leg);
  else if (spread > WIDE) p.leg = max(1, p.leg >> 1);
  p.arrived = isLast || reached == p.until;
  p.steps = isLast ? 0 : steps;
  if (isLast) p.origin = p.until;
  else if (!p.dt) p.origin = reached;
  return Status.Ok;
}

/** Goes some way towards `until`. The engine swaps in faster code only between calls. */
export function advanceLyapunov(p: Lyapunov): Status {
  for (let work = 0; work < MAX_LEG && !p.arrived; work += p.leg) {
    const status = takeLeg(p);
    if (status) return status;
  }
  return Status.Ok;
}
