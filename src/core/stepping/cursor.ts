import type { EventRecord } from "../api.js";
import type { Crossing, Watcher } from "../events/watcher.js";
import type { Fields } from "../types.js";
import { look } from "./look.js";
import { Pace } from "./pacing.js";
import { StepFailure, type StepRunner } from "./runner.js";
import { ROUNDING } from "./sampling.js";

/** Ends a move at an event that stops the run. */
export class EventStop extends Error {
  constructor(readonly crossing: Crossing) {
    super(crossing.condition.name);
  }
}

/** A simulation's place in time: a grid point, or some way past one. */
export class Cursor {
  t: number;
  /** The signed time from the grid point to `t`; 0 on the grid. */
  offset = 0;
  private readonly pace: Pace;
  private cached: Fields | undefined;

  constructor(
    readonly runner: StepRunner,
    readonly watcher: Watcher | undefined,
    private readonly report: (record: EventRecord) => void,
  ) {
    this.t = runner.start.t;
    this.pace = new Pace(runner.snapshots.bytes);
  }

  get state(): Fields {
    return (this.cached ??= Object.freeze(this.freshState()));
  }

  /** The state in arrays that nobody else holds. */
  freshState(): Fields {
    const { runner } = this;
    if (runner.moved || this.offset !== 0)
      return look(runner, this.offset, this.t, (state) => state);
    return Object.fromEntries(Object.entries(runner.start.state).map(([k, x]) => [k, x.slice()]));
  }

  /** Moves `count` grid points, forwards or backwards. */
  step(count: number): void {
    const direction = Math.sign(count);
    // From between steps, the grid point that we came from may be the first one on the way.
    let left = Math.abs(count) - (this.offset * direction < 0 ? 1 : 0);
    this.travel(direction * Infinity, () => {
      while (left > 0) {
        const taken = this.slice(direction, Math.min(left, this.pace.steps), direction * Infinity);
        if (taken === 0) throw stalled();
        left -= taken;
      }
    });
  }

  /** The last grid point at or before `t`, and whether `t` is on it. Fixed steps only. */
  locate(t: number): { index: number; onGrid: boolean } {
    const { start, dt } = this.runner;
    const exact = (t - start.t) / dt;
    const nearest = Math.round(exact);
    const tolerance = Math.min(dt / 4, ROUNDING * Math.max(Math.abs(t), Math.abs(start.t)));
    const onGrid = Math.abs(start.t + nearest * dt - t) <= tolerance;
    return { index: onGrid ? nearest : Math.floor(exact), onGrid };
  }

  /** Moves towards `t` until the clock shows `deadline`, and tells whether it arrived. */
  moveTo(t: number, deadline = Infinity): boolean {
    if (t === this.t) return true;
    const { runner } = this;
    const place = runner.dt ? this.locate(t) : undefined;
    const direction = Math.sign(place ? place.index - runner.index : t - runner.time);
    let arrived = direction === 0;
    let offset = 0;
    this.travel(t, () => {
      while (!arrived) {
        const left = place ? Math.abs(place.index - runner.index) : Infinity;
        const wanted = Math.min(left, this.pace.steps);
        const taken = this.slice(direction, wanted, t);
        arrived = place ? taken === left : taken < wanted;
        if (!arrived && taken === 0) throw stalled();
        if (!arrived && deadline !== Infinity && performance.now() >= deadline) return;
      }
      offset = (place ? place.onGrid : t === runner.time) ? 0 : runner.distanceTo(t);
      if (offset !== 0) this.pass(Math.sign(offset), t);
    });
    if (arrived) this.standAt(t, offset);
    return arrived;
  }

  /** Runs a move towards `goal`, and leaves the cursor on the grid, or at an event that stops it. */
  private travel(goal: number, move: () => void): void {
    let stop: Crossing | undefined;
    try {
      if (this.offset !== 0) this.pass(Math.sign(this.offset), goal);
      move();
    } catch (error) {
      if (error instanceof EventStop) stop = error.crossing;
      throw error;
    } finally {
      this.standAt(this.runner.time, 0);
      if (stop) this.standAt(stop.t, stop.offset);
    }
  }

  private standAt(t: number, offset: number): void {
    // A side step can fail, so it is taken now, while there is a grid point to stay on.
    this.cached =
      offset === 0 ? undefined : Object.freeze(look(this.runner, offset, t, (state) => state));
    this.offset = offset;
    this.t = t;
  }

  /** Takes `count` steps, or fewer if an adaptive scheme reaches `until`. */
  private slice(direction: number, count: number, until: number): number {
    const { runner, pace } = this;
    const began = count === pace.steps ? performance.now() : undefined;
    const taken = this.watcher
      ? this.watched(this.watcher, direction, count, until)
      : runner.advance(direction, count, until);
    if (began !== undefined && taken === count) pace.learn(performance.now() - began);
    return taken;
  }

  private watched(watcher: Watcher, direction: number, count: number, until: number): number {
    const { runner } = this;
    let taken = runner.advance(direction, count, until, watcher.advance);
    while (watcher.crossed) {
      // On a fixed grid, a time between steps belongs to the grid point before it.
      const stepFirst = runner.dt !== 0 && direction < 0;
      if (!stepFirst) this.pass(direction, until);
      taken += runner.advance(direction, 1, until);
      if (stepFirst) this.pass(1, until);
      if (taken === count) break;
      taken += runner.advance(direction, count - taken, until, watcher.advance);
    }
    return taken;
  }

  /** Reports the crossings, in the step on one `side` of the grid point, that lie between `t` and `goal`. */
  private pass(side: number, goal: number): void {
    if (!this.watcher) return;
    const from = this.t;
    const crossings = this.watcher.crossings(side);
    const ahead =
      goal > from
        ? crossings.filter(({ t }) => t > from && t <= goal)
        : crossings.filter(({ t }) => t < from && t >= goal).reverse();
    const stop = ahead.find(({ condition }) => condition.stop);
    for (const { condition, t, offset } of ahead) {
      if (stop && Math.abs(t - from) > Math.abs(stop.t - from)) break;
      const state = Object.freeze(look(this.runner, offset, t, (fields) => fields));
      this.report(Object.freeze({ name: condition.name, t, state }));
      this.t = t;
    }
    if (stop) throw new EventStop(stop);
  }
}

const stalled = (): StepFailure =>
  new StepFailure({ code: "STEP_TOO_SMALL", index: -1, other: -1, value: 0 });
