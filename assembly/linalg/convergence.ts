// When an iteration has reached round-off, whatever the units of its unknowns.
//
// Each sweep gives two measures of its change: the largest in any entry, and the largest
// relative to the entry's own size. The first alone would neglect entries in small units; the
// second alone would never settle on an entry that is all rounding noise. Sweeps are judged in
// twos, since positions and momenta take turns to improve.
import { abs2, choose, first, load2, max2, second, splat, store2 } from "../math/lanes";

export enum Progress {
  Gaining,
  /** Gaining little or nothing, far from round-off. */
  Slow,
  Settled,
  /** Not finite. */
  Lost,
}

/** A change below this, relative to the unknowns, is the noise of the equations once it stops shrinking. */
export const NOISE: f64 = 1e-9;
/** The same for a whole step of Newton's method, whose next step would be its square. */
export const NEWTON_NOISE: f64 = 1e-7;
/** A relative change that rounding alone explains, whether it shrinks or not. */
export const ROUND_OFF: f64 = 1e-14;

/** Whether an iteration has stopped improving at the noise of its equations. @inline */
export function stalled(change: f64, previous: f64, scale: f64): bool {
  return change >= previous && change <= NOISE * scale;
}

/** Scratch. Each `v128` of history is [largest change, largest relative change]. */
@unmanaged
export class Convergence {
  /** One vector: 1 / size for each entry, or 0 where it has no size. */
  weights: usize;
  /** Three `v128`: the last sweeps, latest first. */
  history: usize;
  /** One double: the largest size. */
  largest: usize;

  /** Starts an iteration on y plus sums of `count` vectors, which set the size of each entry. */
  @inline begin(y: usize, vectors: usize, stride: usize, count: i32): void {
    let largest = splat(0);
    for (let at: usize = 0; at < stride; at += 16) {
      let size = abs2(load2(y + at));
      for (let j = 0; j < count; j++) size += abs2(load2(vectors + usize(j) * stride + at));
      largest = max2(largest, size);
      store2(this.weights + at, choose(size > splat(1e-290), splat(1) / size, splat(0)));
    }
    store<f64>(this.largest, max(first(largest), second(largest)));
    for (let at: usize = 0; at < 48; at += 16) store2(this.history + at, splat(Infinity));
  }

  /** Whether the last sweep changed no entry by more than this fraction of its size. */
  @inline within(fraction: f64): bool {
    const last = load2(this.history);
    return first(last) <= fraction * load<f64>(this.largest) && second(last) <= fraction;
  }

  /** Whether the last sweep changed nothing, or only numbers that underflow. */
  @inline vanished(): bool {
    return load<f64>(this.history) < 16 * f64.MIN_NORMAL_VALUE;
  }

  /** Whether the last sweep's change was within this fraction of the largest entry. */
  @inline belowLargest(fraction: f64): bool {
    return load<f64>(this.history) <= fraction * load<f64>(this.largest);
  }

  /** Both measures of change, over the last two sweeps. */
  @inline recentChange(): v128 {
    return max2(load2(this.history), load2(this.history + 16));
  }

  /** Takes in a sweep's [largest change, largest relative change]. `last` allows no further one. */
  @inline judge(change: v128, last: bool): Progress {
    const history = this.history;
    const previous = load2(history);
    const earlier = load2(history + 16);
    const now = max2(change, previous);
    const before = max2(earlier, load2(history + 32));
    store2(history, change);
    store2(history + 16, previous);
    store2(history + 32, earlier);
    if (this.vanished()) return Progress.Settled;
    if (!isFinite(first(change))) return Progress.Lost;
    const largest = load<f64>(this.largest);
    if (first(now) > NOISE * largest) {
      const slow = first(now) > 0.5 * first(before) && second(now) > 0.5 * second(before);
      return slow ? Progress.Slow : Progress.Gaining;
    }
    const growing = second(now) > NOISE && second(now) > 1.2 * second(before);
    const level = first(now) >= first(before) && second(now) >= second(before);
    const spent = last && first(now) <= f64.EPSILON * largest;
    return (level || spent) && !growing ? Progress.Settled : Progress.Gaining;
  }
}

/** The argument of `judge`, from the largest changes by lane; `total` sums them, to catch NaN. @inline */
export function changeOf(absolute: v128, relative: v128, total: v128): v128 {
  const low = v128.shuffle<f64>(absolute, relative, 0, 2);
  const high = v128.shuffle<f64>(absolute, relative, 1, 3);
  return v128.any_true(total - total) ? splat(NaN) : max2(low, high);
}
