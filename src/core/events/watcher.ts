// Finds where conditions cross zero. A crossing is always located within its whole step, on a
// copy, so its time does not depend on where the run was sampled.
import type { Block } from "../../../bindings/block.js";
import { kernels, Watch } from "../../../bindings/generated/core-watch.js";
import type { Routine } from "../../../bindings/record.js";
import { look } from "../stepping/look.js";
import { StepFailure, type StepRunner } from "../stepping/runner.js";
import { ROUNDING } from "../stepping/sampling.js";
import type { Fields, Problem, Quantities } from "../types.js";
import type { Condition, Response, StepEnd } from "./condition.js";
import { StepScan } from "./scan.js";
import { stepBetween, timeOf } from "./step.js";
import { findZero } from "./zero.js";

/**
 * A value that crossed where a grid starts. If it is still within `band` of 0 there, it is on the
 * line, and does not cross again within the time `quiet`.
 */
export type Fired = readonly [slot: number, band: number, quiet: number];

interface End {
  readonly offset: number;
  readonly values: Float64Array;
}

export interface Crossing {
  readonly condition: Condition;
  readonly response: Response;
  /** Which value it is: of its condition, and of all. */
  readonly index: number;
  readonly slot: number;
  /** How much the value changes over the step, and how long that is. */
  readonly change: number;
  /** Whether it rises as time goes on. */
  readonly rising: boolean;
  readonly duration: number;
  readonly t: number;
  /** From the present grid point. */
  readonly offset: number;
  /** As in a `Finding`, which has the slot -1. */
  readonly initial?: boolean;
}

/** A value within this part of its change over a step is on the line. */
const ON_LINE = 2 ** -30;
/** A stepper's glance errs by less than this part of a value's change over a step. */
const GLANCE_MARGIN = 0.25;
const DIRECTIONS = { rising: 1, falling: -1, both: 0 } as const;

export class Watcher {
  /** Steps like the scheme's own routine, but stops before a step with a crossing. */
  readonly advance: Routine;
  readonly callback: string | undefined;
  readonly fired: readonly Fired[];
  private readonly time: Block;
  private readonly values: Block;
  /** The condition that each of the values belongs to. */
  private readonly owners: readonly Pick<Crossing, "condition" | "response" | "index">[];
  private readonly searches: readonly Pick<Crossing, "condition" | "response">[];
  private readonly scan: StepScan | undefined;
  private onLine: readonly number[] | undefined;
  private known:
    { moves: number; side: number; direction: number; crossings: Crossing[] } | undefined;

  constructor(
    private readonly runner: StepRunner,
    problem: Problem,
    conditions: readonly Condition[],
    fired: readonly Fired[],
  ) {
    const { memory, stepper, snapshots, start } = runner;
    stepper.watch?.();
    const time = (this.time = memory.block(1));
    const counts = conditions.map(({ count }) => count?.(problem) ?? 1);
    const values = (this.values = memory.block(counts.reduce((sum, count) => sum + count, 0)));
    let used = 0;
    const routines = conditions.map((condition, i) =>
      condition.start(memory, {
        problem,
        start,
        stepper,
        output: stepper.output,
        time,
        value: values.part((used += counts[i]) - counts[i], counts[i]),
      }),
    );
    const owners = (this.owners = conditions.flatMap((condition, i) =>
      Array.from({ length: counts[i] }, (_, index) => ({
        condition,
        response: routines[i],
        index,
      })),
    ));
    this.searches = conditions
      .map((condition, i) => ({ condition, response: routines[i] }))
      .filter(({ response }) => "find" in response);
    const valued = routines.filter((routine) => !("find" in routine));
    const searching = routines.filter((routine) => "find" in routine);
    this.callback = routines.find(({ callback }) => callback)?.callback;
    this.scan =
      stepper.polynomial && owners.length > 0 ? new StepScan(runner, owners.length) : undefined;
    this.advance = memory.routine(kernels().advanceWatched, Watch, {
      advance: stepper.advance,
      observe: stepper.glance ?? stepper.observe,
      margin: stepper.glance ? GLANCE_MARGIN : 0,
      elapsed: "elapsed" in stepper.clock ? stepper.clock.elapsed : undefined,
      count: valued.length,
      searches: searching.length,
      conditions: memory.integers([...valued, ...searching].map((routine) => memory.link(routine))),
      length: owners.length,
      directions: memory.block(owners.map(({ condition }) => DIRECTIONS[condition.direction])),
      time,
      values,
      before: memory.block(owners.length),
      ranges: snapshots.ranges,
      shadow: snapshots.address("step"),
      otherShadow: snapshots.address("watch"),
      crossed: 0,
      scan: this.scan?.record,
    });
    const first = fired.length > 0 ? this.valuesAt(0) : [];
    this.fired = fired.filter(([slot, band]) => Math.abs(first[slot]) <= band);
  }

  /** Whether the last call of `advance` stopped before a crossing. */
  get crossed(): boolean {
    return this.runner.memory.field(this.advance.argument, Watch, "crossed") !== 0;
  }

  diagnostics(): Quantities {
    return Object.assign(
      {},
      ...this.searches.map(({ response }) => response.diagnostics?.()),
    ) as Quantities;
  }

  /** Whether the next step starts on the line of some value, where the signs at its ends mislead. */
  get startsOnLine(): boolean {
    if (this.runner.index !== 0) return false;
    return this.searches.length > 0 || this.slotsOnLine(() => this.valuesAt(0)).length > 0;
  }

  private slotsOnLine(atStart: () => Float64Array): readonly number[] {
    if (this.onLine) return this.onLine;
    const fired = new Set(this.fired.map(([slot]) => slot));
    const values = atStart();
    return (this.onLine = this.owners.flatMap((_, slot) =>
      values[slot] === 0 || fired.has(slot) ? [slot] : [],
    ));
  }

  /**
   * Whether a value that has just fired, at the start of this grid, goes on through the line with no
   * speed, as a ball does whose bounce is too small to be seen.
   */
  sinks(slot: number, side: number, rising: boolean): boolean {
    const [, band = -1, quiet = 0] = this.fired.find(([fired]) => fired === slot) ?? [];
    const start = this.valuesAt(0)[slot];
    const far = Math.abs(start) <= band ? this.neighbour(side) : undefined;
    const depth = (values: Float64Array): number =>
      (rising ? side : -side) * (values[slot] - start);
    if (!far || depth(far.values) < 0) return false;
    if (this.crossings(side).some((crossing) => crossing.slot === slot)) return false;
    // An adaptive scheme may begin with a step too short to show anything.
    const step = this.runner.dt || Math.abs(this.runner.distanceTo(far.t));
    const span = side * Math.max(step, quiet / ON_LINE);
    const noise = 64 * Math.abs(start);
    try {
      let last = depth(this.valuesAt(span));
      if (!(last > 16 * noise)) return false;
      // A value that has a speed halves with the time. Rounding can feign that, but not three times.
      for (let part = 1 / 2, halvings = 0; halvings < 3; part /= 2) {
        const now = depth(this.valuesAt(part * span));
        if (now < 0) return Math.abs(part * span) < step;
        if (now <= noise || part < Number.EPSILON) return true;
        halvings = Math.abs(now / last - 0.5) < 0.05 ? halvings + 1 : 0;
        last = now;
      }
    } catch (error) {
      if (!(error instanceof StepFailure)) throw error;
    }
    return false;
  }

  /** Those of the `later` crossings whose values are on the line already at the `first`. */
  simultaneous(first: Crossing, later: readonly Crossing[]): Crossing[] {
    if (later.every(({ slot }) => slot < 0)) return [];
    const values = this.valuesAt(first.offset);
    return later.filter(({ slot, change }) => Math.abs(values[slot]) <= ROUNDING * change);
  }

  /** The values that are on the line at `offset`, for a grid that starts there. */
  firedAt(offset: number, t: number): Fired[] {
    if (offset === 0) return this.runner.index === 0 ? [...this.fired] : [];
    if (this.owners.length === 0) return [];
    const crossings = this.crossings(Math.sign(offset));
    const first = crossings.find((crossing) => crossing.t === t);
    if (!first) return [];
    const values = this.valuesAt(offset);
    return crossings.flatMap(({ slot, change, duration, t: time }) => {
      const [size, band] = [Math.abs(values[slot]), ON_LINE * change];
      // A condition that jumps is never near 0, and has plainly crossed.
      const onLine = size <= (time === t ? band : ROUNDING * change);
      return onLine ? [[slot, band, ON_LINE * duration] as const] : [];
    });
  }

  /**
   * The crossings in the step after the present grid point (`side` 1) or before it, in order of
   * time, for a run that passes it in `direction`.
   */
  crossings(side: number, direction = this.known?.direction ?? side): readonly Crossing[] {
    const { moves } = this.runner;
    if (
      this.known?.moves !== moves ||
      this.known.side !== side ||
      this.known.direction !== direction
    )
      this.known = { moves, side, direction, crossings: this.locate(side, direction) };
    return this.known.crossings;
  }

  private readonly read = (_: unknown, t: number): { values: Float64Array } => {
    this.time.set(0, t);
    kernels().evaluateConditions(this.advance.argument);
    return { values: this.values.read() };
  };

  /** The time and the conditions at the neighbouring grid point, if it can be reached. */
  private neighbour(side: number): { t: number; values: Float64Array; state: Fields } | undefined {
    const { runner } = this;
    try {
      return runner.snapshots.onCopy("look", () => {
        runner.run(runner.stepper.advance, runner.index, side, 1, side * Infinity);
        const t = runner.dt ? runner.start.t + (runner.index + side) * runner.dt : runner.time;
        const state = runner.observe(runner.index + side);
        return { t, state, ...this.read(state, t) };
      });
    } catch (error) {
      if (error instanceof StepFailure) return undefined;
      throw error;
    }
  }

  private valuesAt(offset: number): Float64Array {
    return look(this.runner, offset, this.runner.time + offset, this.read).values;
  }

  /**
   * For a value that starts on the line: a point of the step where it is clearly on the other side
   * than at the end `far`, as when a ball bounces and lands within one step.
   */
  private excursion(slot: number, start: End, far: End): End | undefined {
    const floor = 4 * Math.abs(start.values[slot]);
    let last = far.values[slot];
    for (let part = 1 / 2; part > Number.EPSILON; part /= 2) {
      const offset = start.offset + part * (far.offset - start.offset);
      const values = this.valuesAt(offset);
      const value = values[slot];
      if (!(Math.abs(value) > floor)) continue;
      if (value * Math.sign(far.values[slot]) < 0) return { offset, values };
      // Once it halves with the time, it is leaving the line straight.
      if (Math.abs(value / last - 0.5) < 0.05) return undefined;
      last = value;
    }
    return undefined;
  }

  /** What the searches find. Each gets the step just after it was taken, with the scheme's notes of it. */
  private search(side: number, direction: number, far: StepEnd | undefined): Crossing[] {
    const { runner } = this;
    return this.searches.flatMap(({ condition, response }, i) => {
      if (i > 0) this.neighbour(side);
      const near = {
        offset: 0,
        t: runner.time,
        state: look(runner, 0, runner.time, (state) => state),
      };
      const [from, to] = side === direction ? [near, far ?? near] : [far ?? near, near];
      const step = stepBetween(runner, from, to);
      return (response.find?.(step) ?? []).map((finding) => ({
        ...{ condition, index: 0, slot: -1, rising: false, change: 0, duration: 0 },
        ...finding,
        t: timeOf(finding, step, runner.time),
      }));
    });
  }

  private locate(side: number, direction: number): Crossing[] {
    const { runner } = this;
    const far = this.neighbour(side);
    if (!far) return this.search(side, direction, undefined);
    const { time } = runner;
    const span = side * runner.dt || runner.distanceTo(far.t);
    const found = this.search(side, direction, { ...far, offset: span });
    const whole: readonly End[] = [
      { offset: 0, values: this.valuesAt(0) },
      { offset: span, values: far.values },
    ];
    const first = [runner.index, runner.index + side].indexOf(0);
    const onLine = new Set(first < 0 ? [] : this.slotsOnLine(() => whole[first].values));
    const marks = this.scan?.marks(this.advance, span);
    const within = marks?.map((offset) => ({ offset, values: this.valuesAt(offset) })) ?? [];
    const crossings = this.owners.flatMap((owner, slot) => {
      const ends = [whole[0], ...within, whole[1]];
      if (onLine.has(slot) && !marks) {
        const away = this.excursion(slot, whole[first], whole[1 - first]);
        if (!away) return [];
        ends[first] = away;
      }
      if (side < 0) ends.reverse();
      const duration = ends[ends.length - 1].offset - ends[0].offset;
      return ends.slice(1).flatMap((late, k) => {
        const early = ends[k];
        const [from, to] = [early.values[slot], late.values[slot]];
        if (!kernels().crosses(from, to, DIRECTIONS[owner.condition.direction])) return [];
        const offset = findZero((x) => this.valuesAt(x)[slot], early.offset, late.offset, from, to);
        const t = offset === span ? far.t : time + offset;
        const quiet = this.fired.find((fired) => fired[0] === slot)?.[2] ?? -1;
        if (Math.abs(t - runner.start.t) <= quiet) return [];
        if (owner.response.accepts?.(look(runner, offset, t, (state) => state)) === false)
          return [];
        const change = Math.abs(to - from) * (duration / (late.offset - early.offset));
        return [{ ...owner, slot, change, rising: to > from, duration, offset, t }];
      });
    });
    return [...crossings, ...found].sort((a, b) => a.offset - b.offset);
  }
}
