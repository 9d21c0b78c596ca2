import { Grid, StepFailure } from "./grid.js";
import { look } from "./look.js";
import { Pace } from "./pacing.js";
import type { Fields } from "./types.js";

/** Times that differ by no more than this, relative to their size, are one time. */
export const ROUNDING = 4 * Number.EPSILON;

/** A simulation's place in time: a grid point, or some way past one. */
export class Cursor {
  t: number;
  /** The signed time from the grid point to `t`; 0 on the grid. */
  offset = 0;
  private readonly pace: Pace;
  private cached: Fields | undefined;

  constructor(readonly grid: Grid) {
    this.t = grid.start.t;
    this.pace = new Pace(grid.snapshots.bytes);
  }

  get state(): Fields {
    return (this.cached ??= Object.freeze(this.freshState()));
  }

  /** The state in arrays that nobody else holds. */
  freshState(): Fields {
    const { grid } = this;
    if (grid.moved || this.offset !== 0) return look(grid, this.offset, this.t, (state) => state);
    return Object.fromEntries(Object.entries(grid.start.state).map(([k, x]) => [k, x.slice()]));
  }

  /** Moves `count` grid points, forwards or backwards. */
  step(count: number): void {
    const direction = Math.sign(count);
    // From between steps, the grid point that we came from may be the first one on the way.
    let left = Math.abs(count) - (this.offset * direction < 0 ? 1 : 0);
    try {
      while (left > 0) {
        const taken = this.slice(direction, left, direction * Infinity);
        if (taken === 0) throw stalled();
        left -= taken;
      }
    } finally {
      this.settle();
    }
  }

  /** The last grid point at or before `t`, and whether `t` is on it. Fixed steps only. */
  locate(t: number): { index: number; onGrid: boolean } {
    const { start, dt } = this.grid;
    const exact = (t - start.t) / dt;
    const nearest = Math.round(exact);
    const tolerance = Math.min(dt / 4, ROUNDING * Math.max(Math.abs(t), Math.abs(start.t)));
    const onGrid = Math.abs(start.t + nearest * dt - t) <= tolerance;
    return { index: onGrid ? nearest : Math.floor(exact), onGrid };
  }

  /** Moves towards `t` until the clock shows `deadline`, and tells whether it arrived. */
  moveTo(t: number, deadline = Infinity): boolean {
    if (t === this.t) return true;
    const { grid } = this;
    const place = grid.dt ? this.locate(t) : undefined;
    const direction = Math.sign(place ? place.index - grid.index : t - grid.time);
    try {
      for (let arrived = direction === 0; !arrived;) {
        const left = place ? Math.abs(place.index - grid.index) : Infinity;
        const wanted = Math.min(left, this.pace.steps);
        const taken = this.slice(direction, wanted, t);
        arrived = place ? taken === left : taken < wanted;
        if (!arrived && taken === 0) throw stalled();
        if (!arrived && deadline !== Infinity && performance.now() >= deadline) return false;
      }
    } finally {
      this.settle();
    }
    const offset = (place ? place.onGrid : t === grid.time) ? 0 : grid.distanceTo(t);
    // A side step can fail, so it is taken now, while there is a grid point to stay on.
    if (offset !== 0) this.cached = Object.freeze(look(grid, offset, t, (state) => state));
    this.offset = offset;
    this.t = t;
    return true;
  }

  private slice(direction: number, most: number, until: number): number {
    const { grid, pace } = this;
    if (most < pace.steps) return grid.advance(direction, most, until);
    const began = performance.now();
    const taken = grid.advance(direction, pace.steps, until);
    if (taken === pace.steps) pace.learn(performance.now() - began);
    return taken;
  }

  /** Falls back to the grid point. */
  private settle(): void {
    this.t = this.grid.time;
    this.offset = 0;
    this.cached = undefined;
  }
}

const stalled = (): StepFailure =>
  new StepFailure({ code: "STEP_TOO_SMALL", index: -1, other: -1, value: 0 });
