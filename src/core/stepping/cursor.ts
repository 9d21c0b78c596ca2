import type { EventRecord } from "../api.js";
import { recordOf } from "../events/log.js";
import type { Crossing, Watcher } from "../events/watcher.js";
import type { Fields } from "../types.js";
import { look } from "./look.js";
import { Pace } from "./pacing.js";
import { StepFailure, type StepRunner } from "./runner.js";
import { ROUNDING } from "./sampling.js";

/** Ends a move at crossings that stop the run or act on it. They have no records yet. */
export class EventStop extends Error {
  constructor(
    readonly crossings: readonly Crossing[],
    readonly direction: number,
  ) {
    super(crossings[0].condition.name);
  }
}

/** Whoever wants a look at the run at certain step counts. */
export interface Inspector {
  /** The steps that may be taken in this direction before the next look. */
  room(direction: number): number;
  check(): void;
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
    private readonly inspector?: Inspector,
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
        const taken = this.slice(direction, this.stride(direction, left), direction * Infinity);
        if (taken === 0) throw stalled();
        left -= taken;
      }
      // An adaptive side step may have gone further than the next steps do.
      while (this.offset * direction > 0 && (this.runner.time - this.t) * direction <= 0)
        if (this.slice(direction, 1, direction * Infinity) === 0) throw stalled();
    });
  }

  /** The last grid point that a move in this direction has passed. */
  lastPassed(direction: number): number {
    return this.runner.index - (this.offset * direction < 0 ? Math.sign(direction) : 0);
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
        const wanted = this.stride(direction, left);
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
      if (error instanceof EventStop) stop = error.crossings[0];
      throw error;
    } finally {
      this.standAt(this.runner.time, 0);
      if (stop) this.standAt(stop.t, stop.offset);
    }
  }

  standAt(t: number, offset: number): void {
    // A side step can fail, so it is taken now, while there is a grid point to stay on.
    this.cached =
      offset === 0 ? undefined : Object.freeze(look(this.runner, offset, t, (state) => state));
    this.offset = offset;
    this.t = t;
  }

  private stride(direction: number, left: number): number {
    return Math.min(left, this.pace.steps, this.inspector?.room(direction) ?? Infinity);
  }

  /** Takes `count` steps, or fewer if an adaptive scheme reaches `until`. */
  private slice(direction: number, count: number, until: number): number {
    const { runner, pace, inspector } = this;
    const room = inspector?.room(direction);
    const began = count === pace.steps ? performance.now() : undefined;
    const taken = this.watcher
      ? this.watched(this.watcher, direction, count, until)
      : runner.advance(direction, count, until);
    if (began !== undefined && taken === count) pace.learn(performance.now() - began);
    if (taken === room) inspector?.check();
    return taken;
  }

  private watched(watcher: Watcher, direction: number, count: number, until: number): number {
    const { runner } = this;
    let doubt = watcher.startsOnLine;
    let taken = doubt ? 0 : runner.advance(direction, count, until, watcher.advance);
    for (; doubt || watcher.crossed; doubt = false) {
      // On a fixed grid, a time between steps belongs to the grid point before it.
      const stepFirst = runner.dt !== 0 && direction < 0;
      if (!stepFirst) this.pass(direction, runner.dt ? Infinity : until);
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
    const direction = goal > from ? 1 : -1;
    const crossings = this.watcher.crossings(side, direction);
    const ahead = crossings.filter(
      ({ t, initial, response }) =>
        (direction * (t - from) > 0 || (initial && t === from)) &&
        direction * (t - goal) <= 0 &&
        !response.isSettled?.(),
    );
    if (direction < 0) ahead.reverse();
    const last = ahead.find(({ condition, response }) => condition.stop || response.action);
    const { runner } = this;
    for (const crossing of ahead) {
      const { t, offset, condition, index } = crossing;
      if (t === last?.t) break;
      const needed = condition.keepState !== false;
      const state = needed ? look(runner, offset, t, (fields) => fields) : {};
      const { parameters } = runner.start;
      this.report(recordOf(crossing, { state, parameters, t, index, direction }));
      this.t = t;
    }
    if (!last) return;
    const together = ahead.filter(({ t }) => t === last.t);
    // A new grid would not find a crossing that is only rounding away.
    const later = crossings.filter(({ t }) => direction * (t - last.t) > 0);
    if (together.some(({ response }) => response.action))
      together.push(...this.watcher.simultaneous(last, later));
    throw new EventStop(together, direction);
  }
}

const stalled = (): StepFailure =>
  new StepFailure({ code: "STEP_TOO_SMALL", index: -1, other: -1, value: 0 });
