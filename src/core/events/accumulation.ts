import { ROUNDING } from "../stepping/sampling.js";

/** Intervals that shrink steadily for this many events, and by this factor in all, have a limit. */
const STREAK = 5;
const SHRINKAGE = 1e5;

interface History {
  readonly t: number;
  readonly interval: number;
  readonly ratio: number;
  /** The length of the present streak of shrinking intervals, and the first of them. */
  readonly streak: number;
  readonly longest: number;
}

/** Sees when actions come ever faster, as the bounces of a ball that is coming to rest do. */
export class Accumulation {
  private readonly histories = new Map<number, History>();

  /** Takes note of an action at time `t`, and tells whether they are piling up. */
  pilesUp(slot: number, t: number): boolean {
    const last = this.histories.get(slot);
    const interval = t - (last?.t ?? NaN);
    const ratio = interval / (last?.interval ?? NaN);
    const steady = last && ratio > 0 && ratio < 1 && Math.abs(ratio / last.ratio - 1) < 0.5;
    const streak = steady ? last.streak + 1 : 0;
    const longest = steady ? last.longest : (last?.interval ?? NaN);
    this.histories.set(slot, { t, interval, ratio, streak, longest });
    const isNextLost = Math.abs(interval * ratio) < ROUNDING * Math.abs(t);
    return (streak >= STREAK && longest / interval > SHRINKAGE) || (streak > 0 && isNextLost);
  }
}
