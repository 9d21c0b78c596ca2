// The iteration of an implicit scheme on a periodic line. It skips the checks that the last step
// showed to be needless, which `fields/iteration.ts` does not.
import { Routine } from "../../core/routine";
import { fail, Status } from "../../core/status";
import { NOISE } from "../../linalg/convergence";
import { maxNorm } from "../../math/arrays";
import { abs2, bytes, first, get, load2, max2, put, second, splat, store2 } from "../../math/lanes";
import { wrap } from "./operations";

/** x = sweep(x), until it settles. */
@unmanaged
export class Iteration {
  size: i32;
  /** Fields: the guess and then the solution; what `sweep` makes of it; the one it will change. */
  x: usize;
  trial: usize;
  reference: usize;
  /** What a unit of x adds to `reference`. */
  weight: f64;
  sweep: Routine;
  /**
   * The same sweep from x to x, for those that are not expected to be the last. Null for Newton's
   * method, which leaves far less error than the change it makes.
   */
  sweepInPlace: usize;
  tolerance: f64;
  maxIterations: i32;
  /** Two doubles: the sweeps that the latest solve took, and those that the next need not check. */
  sweeps: usize;
}

/** An error this far inside the tolerance suggests that one sweep fewer would have done. */
const SPARE = 0.05;

/**
 * x = trial. Returns the largest change, or NaN.
 * Lanes: [i, i + 1] in two chains, running on into the ghosts, which repeat the first nodes.
 */
function adopt(x: usize, trial: usize, size: i32): f64 {
  let even = splat(0);
  let odd = splat(0);
  let total = splat(0);
  for (let at: usize = 0, end = bytes(size); at < end; at += 32) {
    const a = load2(trial + at);
    const b = v128.load(trial + at, 16);
    even = max2(even, abs2(a - load2(x + at)));
    odd = max2(odd, abs2(b - v128.load(x + at, 16)));
    total += a + b;
    store2(x + at, a);
    v128.store(x + at, b, 16);
  }
  wrap(x, size);
  const largest = max2(even, odd);
  return isFinite(first(total) + second(total)) ? max(first(largest), second(largest)) : NaN;
}

/** Fails with the last relative change as its value, which is NaN if it has diverged. */
export function iterate(s: Iteration): Status {
  const newton = !s.sweepInPlace;
  const unchecked = newton ? 0 : i32(get(s.sweeps, 1));
  for (let sweeps = 0; sweeps < unchecked; sweeps++) {
    const status = changetype<Routine>(s.sweepInPlace).run();
    if (status) return status;
  }
  let scale = maxNorm(s.reference, s.size);
  let best = Infinity;
  let change = NaN;
  for (let sweeps = unchecked + 1, stalls = 0; sweeps <= s.maxIterations; sweeps++) {
    const status = s.sweep.run();
    if (status) return status;
    change = s.weight * adopt(s.x, s.trial, s.size);
    if (isNaN(change)) break;
    const error = newton && sweeps > 1 ? change * min(1, change / best) : change;
    stalls = change < best ? 0 : stalls + 1;
    best = min(best, change);
    // The reference may be passing through 0.
    if (stalls == 1) scale = max(scale, s.weight * maxNorm(s.x, s.size));
    const settled = error <= s.tolerance * scale;
    if (settled || (stalls >= 2 && change <= NOISE * scale)) {
      put(s.sweeps, 0, f64(sweeps));
      const expected = sweeps - i32(error < SPARE * s.tolerance * scale);
      put(s.sweeps, 1, settled ? f64(max(0, min(expected - 1, s.maxIterations >> 1))) : 0);
      return Status.Ok;
    }
  }
  return fail(Status.NoConvergence, -1, change / scale);
}
