// When a run is checked. The step counts are fixed, so that nothing depends on the clock.
import type { StepRunner } from "../stepping/runner.js";

/** A state of this many doubles is small: a check of it costs about as much as its set-up. */
const SMALL = 256;
/** With `maxDrift`, checks come this many times as often. */
const STRICT = 16;

export class Schedule {
  readonly small: boolean;
  /** Checks come after `first` steps, at four times the last count, and then every `interval`. */
  readonly first: number;
  private readonly interval: number;
  /** The grid point of the last glance. */
  private seen = 0;

  /** A check costs some steps of a large system, `cost` times that if given, and thousands of a small one. */
  constructor(
    private readonly runner: StepRunner,
    cost = 1,
    strict = false,
  ) {
    const doubles = Math.max(1, runner.snapshots.bytes / 8);
    const share = strict ? 1 / STRICT : 1;
    this.small = doubles <= SMALL;
    this.first = Math.ceil(share * (this.small ? 64 : 1024 * cost));
    this.interval = Math.ceil(share * cost * Math.max(4096, 2 ** 23 / doubles));
  }

  /** The steps that may be taken in this direction before the next check. */
  room(direction: number): number {
    const index = direction * this.runner.index;
    if (index >= this.interval) return this.interval - (index % this.interval);
    let next = this.first;
    while (next <= index) next *= 4;
    return Math.min(next, this.interval) - index;
  }

  /** Whether a move that has just ended has made the run longer by a good part, or was its first. */
  takeGlance(): boolean {
    const { index, start } = this.runner;
    const isFirst = this.small && this.seen === 0 && start.original;
    const least = isFirst ? 1 : Math.max(8, Math.abs(this.seen) / 4);
    if (Math.abs(index - this.seen) < least) return false;
    this.seen = index;
    return true;
  }
}
