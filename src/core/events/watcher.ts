// Finds where conditions cross zero. A crossing is always located within its whole step, on a
// copy, so its time does not depend on where the run was sampled.
import type { Block } from "../../../bindings/block.js";
import { kernels, Watch } from "../../../bindings/generated/core-watch.js";
import type { Routine } from "../../../bindings/record.js";
import { look } from "../stepping/look.js";
import { StepFailure, type StepRunner } from "../stepping/runner.js";
import type { Problem } from "../types.js";
import type { Condition } from "./condition.js";

export interface Crossing {
  readonly condition: Condition;
  readonly t: number;
  /** From the present grid point. */
  readonly offset: number;
}

const DIRECTIONS = { rising: 1, falling: -1, both: 0 } as const;

/** The zero of f between `early` and `late`, by the Illinois rule: the first point past it. */
function findZero(
  f: (x: number) => number,
  early: number,
  late: number,
  fEarly: number,
  fLate: number,
): number {
  const tolerance = Number.EPSILON * Math.abs(late - early);
  const sign = Math.sign(fEarly);
  for (let i = 0, moved = 0; i < 200 && fLate !== 0 && late - early > 2 * tolerance; i++) {
    const secant = early + ((late - early) * fEarly) / (fEarly - fLate);
    // Every fourth step bisects, for a condition that jumps.
    const x = Math.min(
      late - tolerance,
      Math.max(early + tolerance, i % 4 === 3 && i > 8 ? (early + late) / 2 : secant),
    );
    const value = f(x);
    if (value * sign > 0) {
      if (moved < 0) fLate /= 2;
      [early, fEarly, moved] = [x, value, -1];
    } else {
      if (moved > 0) fEarly /= 2;
      [late, fLate, moved] = [x, value, 1];
    }
  }
  return late;
}

export class Watcher {
  /** Steps like the scheme's own routine, but stops before a step with a crossing. */
  readonly advance: Routine;
  readonly callback: string | undefined;
  private readonly time: Block;
  private readonly values: Block;
  /** The condition that each of the values belongs to. */
  private readonly owners: readonly Condition[];
  private known: { moves: number; side: number; crossings: Crossing[] } | undefined;

  constructor(
    private readonly runner: StepRunner,
    problem: Problem,
    conditions: readonly Condition[],
  ) {
    const { memory, stepper, snapshots, start } = runner;
    const time = (this.time = memory.block(1));
    const counts = conditions.map(({ count }) => count?.(problem) ?? 1);
    const owners = (this.owners = conditions.flatMap((condition, i) =>
      Array<Condition>(counts[i]).fill(condition),
    ));
    const values = (this.values = memory.block(owners.length));
    let used = 0;
    const routines = conditions.map((condition, i) =>
      condition.start(memory, {
        problem,
        start,
        output: stepper.output,
        time,
        value: values.part((used += counts[i]) - counts[i], counts[i]),
      }),
    );
    this.callback = routines.find(({ callback }) => callback)?.callback;
    this.advance = memory.routine(kernels().advanceWatched, Watch, {
      advance: stepper.advance,
      observe: stepper.observe,
      elapsed: "elapsed" in stepper.clock ? stepper.clock.elapsed : undefined,
      count: conditions.length,
      conditions: memory.integers(routines.map((routine) => memory.link(routine))),
      length: owners.length,
      directions: memory.block(owners.map(({ direction }) => DIRECTIONS[direction])),
      time,
      values,
      before: memory.block(owners.length),
      ranges: snapshots.ranges,
      shadow: snapshots.address("step"),
      otherShadow: snapshots.address("watch"),
      crossed: 0,
    });
  }

  /** Whether the last call of `advance` stopped before a crossing. */
  get crossed(): boolean {
    return this.runner.memory.field(this.advance.argument, Watch, "crossed") !== 0;
  }

  /** The crossings in the step after the present grid point (`side` 1) or before it, in order of time. */
  crossings(side: number): readonly Crossing[] {
    const { moves } = this.runner;
    if (this.known?.moves !== moves || this.known.side !== side)
      this.known = { moves, side, crossings: this.locate(side) };
    return this.known.crossings;
  }

  private readonly read = (_: unknown, t: number): { values: Float64Array } => {
    this.time.set(0, t);
    kernels().evaluateConditions(this.advance.argument);
    return { values: this.values.read() };
  };

  /** The time and the conditions at the neighbouring grid point, if it can be reached. */
  private neighbour(side: number): { t: number; values: Float64Array } | undefined {
    const { runner } = this;
    try {
      return runner.snapshots.onCopy("look", () => {
        runner.run(runner.stepper.advance, runner.index, side, 1, side * Infinity);
        const t = runner.dt ? runner.start.t + (runner.index + side) * runner.dt : runner.time;
        return { t, ...this.read(runner.observe(runner.index + side), t) };
      });
    } catch (error) {
      if (error instanceof StepFailure) return undefined;
      throw error;
    }
  }

  private locate(side: number): Crossing[] {
    const { runner } = this;
    const far = this.neighbour(side);
    if (!far) return [];
    const { time } = runner;
    const valuesAt = (offset: number): Float64Array =>
      look(runner, offset, time + offset, this.read).values;
    const span = side * runner.dt || runner.distanceTo(far.t);
    const ends = [
      { offset: 0, values: valuesAt(0) },
      { offset: span, values: far.values },
    ];
    const [early, late] = side > 0 ? ends : ends.reverse();
    const crossings = this.owners.flatMap((condition, i) => {
      if (!kernels().crosses(early.values[i], late.values[i], DIRECTIONS[condition.direction]))
        return [];
      const offset = findZero(
        (x) => valuesAt(x)[i],
        early.offset,
        late.offset,
        early.values[i],
        late.values[i],
      );
      return [{ condition, offset, t: offset === span ? far.t : time + offset }];
    });
    return crossings.sort((a, b) => a.offset - b.offset);
  }
}
