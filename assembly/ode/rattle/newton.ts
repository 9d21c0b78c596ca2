// Newton's method for velocities, whose whole correction is one compiled routine.
//
// Lanes: [i, i + 1]; an odd end runs into the blocks' zero padding.
import { Routine } from "../../core/routine";
import { fail, Status } from "../../core/status";
import { stalled } from "../../linalg/convergence";
import { addScaled, copy, scale } from "../../math/arrays";
import { abs2, bytes, first, load2, max2, second, some, splat } from "../../math/lanes";

const MAX_ITERATIONS = 200;
/** After a correction this small, relative to each entry, the next would be round-off. */
const LAST_CORRECTION: f64 = 1e-8;
/** How much of the velocity that crosses a position in one step counts towards an entry's size. */
const POSITION_SHARE: f64 = 1e-3;

@unmanaged
export class Newton {
  size: i32;
  /** The guess, and then the solution. */
  x: usize;
  /** Reads `x`, and fills `correction` and `misfit`. */
  correct: Routine;
  /** What is to be taken from `x`. */
  correction: usize;
  /** One double, which a correction must lower. It stays 0 where the equations have no such norm. */
  misfit: usize;
  /** Scratch: the last correction that was taken. */
  taken: usize;
  /** Whether the equations are linear, so that one correction solves them. */
  linear: i32;
}

/**
 * A constraint holds only to the rounding of the positions `q`, which leaves a noise in the
 * velocities of that times `perTime`. Without constraints it is 0.
 */
export function solve(n: Newton, q: usize, perTime: f64): Status {
  const x = n.x;
  const size = n.size;
  const correction = n.correction;
  let previous: f64 = Infinity;
  let lastMisfit: f64 = Infinity;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    n.correct.run();
    if (n.linear) {
      addScaled(x, x, -1, correction, size);
      return Status.Ok;
    }
    let changes = splat(0);
    let sizes = splat(0);
    let unsettled = splat(0);
    for (let at: usize = 0, end = bytes(size); at < end; at += 16) {
      const change = abs2(load2(correction + at));
      const speed = abs2(load2(x + at));
      const crossing = abs2(load2(q + at)) * splat(perTime);
      changes += change;
      sizes = max2(sizes, speed + crossing);
      unsettled |= change > splat(LAST_CORRECTION) * (speed + splat(POSITION_SHARE) * crossing);
    }
    const change = first(changes) + second(changes);
    const isFinal =
      isFinite(change) &&
      (!some(unsettled) || stalled(change, previous, max(first(sizes), second(sizes))));
    const misfit = load<f64>(n.misfit);
    if (!isFinal && (!isFinite(change) || misfit > lastMisfit)) {
      // It has overshot, perhaps out of the range of L, and goes half of the way back.
      if (iteration == 0) return fail(Status.NonFinite);
      scale(n.taken, 0.5, n.taken, size);
      addScaled(x, x, 1, n.taken, size);
      continue;
    }
    addScaled(x, x, -1, correction, size);
    if (isFinal) return Status.Ok;
    copy(n.taken, correction, size);
    previous = change;
    lastMisfit = misfit;
  }
  return fail(Status.NoConvergence);
}
