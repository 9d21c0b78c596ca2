import { clock } from "../../core/clock";
import { fail, Status } from "../../core/status";
import { copy, scale } from "../../math/arrays";
import { accumulateCompensated, bytes, get, load2, put, splat } from "../../math/lanes";
import { slopeStride, sumEach } from "./equations";
import { Control, Sqq, Tally } from "./record";
import { convertInverse, iterate, search } from "./solve";

export { differentiate } from "./equations";
export { sqqResidual } from "./solve";

/** Solves for the unknowns, from those of the last step scaled to this one. */
function solve(s: Sqq): Status {
  const last = get(s.tally, Tally.Duration);
  const ratio =
    last == 0 ? 0 : s.transformed ? copysign(1.0, s.h) * copysign(1.0, last) : s.h / last;
  const size = s.rows * s.width;
  s.evaluations = s.newtonSolves = 0;
  if (s.iterates) {
    scale(s.unknowns, ratio, s.previous, size);
    const status = iterate(s);
    if (!status || !changetype<usize>(s.finder)) return status;
  }
  scale(s.unknowns, ratio, s.previous, size);
  return search(s, last != 0);
}

/** q becomes the last Q, and p takes the quadrature of -dK/dq. Lanes: two coordinates. */
function commit(s: Sqq): void {
  const row = bytes(s.width);
  const end = s.unknowns + usize(s.degree - 1) * row;
  for (let at: usize = 0; at < row; at += 16) {
    let a = splat(0);
    let b = splat(0);
    for (let k = 0, from = s.slopes + 2 * at; k < s.pairs; k++, from += slopeStride(s)) {
      const weight = load2(s.weights + bytes(2 * k));
      a += weight * load2(from);
      b += weight * load2(from + 16);
    }
    accumulateCompensated(s.state + at, s.carry + at, load2(end + at));
    accumulateCompensated(s.state + row + at, s.carry + row + at, splat(-s.h) * sumEach(a, b));
  }
}

/** @inline */
function count(s: Sqq, entry: Tally, more: i32): void {
  put(s.tally, entry, get(s.tally, entry) + f64(more));
}

/** Keeps what the next step starts from. */
function remember(s: Sqq, duration: f64): void {
  copy(s.previous, s.unknowns, s.rows * s.width);
  if (s.inverse) convertInverse(s, s.inverse, s.finder.inverse, false);
  put(s.tally, Tally.Duration, duration);
  count(s, Tally.Evaluations, s.evaluations);
  count(s, Tally.NewtonSolves, s.newtonSolves);
}

/** The time that a transformed step takes. @inline */
function durationOf(s: Sqq): f64 {
  if (s.timeCoordinate < 0) return s.h * s.meanSigma;
  return get(s.unknowns, (s.degree - 1) * s.width + s.timeCoordinate);
}

/** Steps in the new time. One that would pass the limit is dropped, and leaves no trace. */
function advanceTransformed(s: Sqq): Status {
  const c = clock();
  s.h = c.h * get(s.control, Control.Step);
  s.start = c.origin;
  for (let step = 0; step < c.count; step++) {
    const status = solve(s);
    if (status) return status;
    const duration = durationOf(s);
    const bounded = s.meanSigma < Math.SQRT2 * get(s.control, Control.LowerBound);
    if (!(c.h * duration > 0) || (bounded && s.boundIsFatal != 0)) return fail(Status.StepTooSmall);
    const before = get(s.elapsed, 0);
    const corrected = duration + get(s.elapsed, 1);
    const after = before + corrected;
    if (c.h * (after - c.limit) > 0) {
      c.taken = step;
      break;
    }
    put(s.elapsed, 0, after);
    put(s.elapsed, 1, before - after + corrected);
    commit(s);
    remember(s, duration);
    if (bounded) count(s, Tally.BoundedSteps, 1);
  }
  return Status.Ok;
}

/** A side step is always taken in the physical time. */
export function advanceSqq(s: Sqq): Status {
  const c = clock();
  s.transformed = i32(s.elapsed != 0 && !c.side);
  if (s.transformed) return advanceTransformed(s);
  s.h = c.h;
  for (let step = 0; step < c.count; step++) {
    s.start = c.timeAfter(step) + (s.elapsed ? get(s.elapsed, 0) : 0);
    const status = solve(s);
    if (status) return status;
    commit(s);
    if (!c.side) remember(s, s.h);
  }
  return Status.Ok;
}
