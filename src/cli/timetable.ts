import { sampleTimes } from "../core/stepping/sampling.js";

/** The times t0 + k `every` up to the end of a run, and how many of them are done. */
export class Timetable {
  private readonly times: ReturnType<typeof sampleTimes>;

  constructor(
    private readonly t0: number,
    until: number,
    readonly every: number,
    public done = 0,
  ) {
    this.times = sampleTimes(t0, until, every);
  }

  get count(): number {
    return this.times.count;
  }

  get next(): number | undefined {
    return this.done < this.count ? this.times.at(this.done) : undefined;
  }

  /** Counts all times up to `t`, and `t` itself, as done. */
  skipTo(t: number): void {
    this.done = Math.max(this.done, sampleTimes(this.t0, t, this.every).count);
  }
}
