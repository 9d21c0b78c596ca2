// The checks and tallies in a step of the explicit schemes. Lanes: [i, i + 1], with a scalar tail.
import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { End, fillGhosts } from "../../linalg/ghosts";
import { copy, maxNorm } from "../../math/arrays";
import { all, bytes, get, load2, put, splat, sumLanes } from "../../math/lanes";

@unmanaged
export class Pass {
  count: i32;
  from: usize;
  to: usize;
}

/**
 * Fails at the first node that is not finite. It looks only in a call of one step, which is what
 * the core comes down to once it has found such a state.
 */
export function locateNonFinite(p: Pass): Status {
  if (clock().count > 1 || !isNaN(maxNorm(p.from, p.count))) return Status.Ok;
  let i = 0;
  while (isFinite(get(p.from, i))) i++;
  return fail(Status.NonFinite, i);
}

/** Copies the new level over the old. */
export function commit(p: Pass): Status {
  copy(p.to, p.from, p.count);
  return locateNonFinite(p);
}

/** Adds the sum of `from` to the one double at `to`. */
export function tally(p: Pass): Status {
  let from = p.from;
  let sum = splat(0);
  for (const end = from + bytes(p.count & ~7); from < end; from += 64)
    sum += load2(from) + v128.load(from, 16) + (v128.load(from, 32) + v128.load(from, 48));
  let total = get(p.to, 0) + sumLanes(sum);
  for (let i = 0; i < (p.count & 7); i++) total += get(from, i);
  put(p.to, 0, total);
  return Status.Ok;
}

@unmanaged
export class Guard {
  count: i32;
  margins: usize;
  /** The failure at the first margin that is not positive; `rule` becomes its `other`. */
  status: Status;
  rule: i32;
}

export function guard(g: Guard): Status {
  const margins = g.margins;
  const end = bytes(g.count & ~1);
  let good = splat(1) > splat(0);
  for (let at: usize = 0; at < end; at += 16) good &= load2(margins + at) > splat(0);
  for (let i = all(good) ? g.count & ~1 : 0; i < g.count; i++) {
    const margin = get(margins, i);
    if (isNaN(margin)) return fail(Status.NonFinite, i);
    if (margin <= 0) return fail(g.status, i, margin, g.rule);
  }
  return Status.Ok;
}

/** A line of nodes and their positive values, with room for `depth` ghosts at each end. */
@unmanaged
export class Profile {
  count: i32;
  depth: i32;
  x: usize;
  u: usize;
  low: End;
  high: End;
  /** 0 unless periodic. */
  period: f64;
}

/** Past a Dirichlet end ln u is odd, which keeps the ghosts positive and commutes with a boost. */
export function extendProfile(p: Profile): Status {
  const last = p.count - 1;
  const mesh = p.period ? End.Periodic : End.Dirichlet;
  fillGhosts(p.x, p.count, 8, p.depth, mesh, mesh);
  fillGhosts(p.u, p.count, 8, p.depth, p.low, p.high);
  const low = get(p.u, 0);
  const high = get(p.u, last);
  for (let k = 1; k <= p.depth; k++) {
    put(p.x, -k, get(p.x, -k) - p.period);
    put(p.x, last + k, get(p.x, last + k) + p.period);
    if (p.low == End.Dirichlet) put(p.u, -k, low * (low / get(p.u, k)));
    if (p.high == End.Dirichlet) put(p.u, last + k, high * (high / get(p.u, last - k)));
  }
  return Status.Ok;
}
