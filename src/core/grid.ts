import { Address, Clock } from "../../bindings/generated/core.js";
import { heap } from "../../bindings/heap.js";
import type { Routine } from "../../bindings/record.js";
import { type Failure, lastFailure, Status } from "../../bindings/status.js";
import type { Workspace } from "../../bindings/workspace.js";
import { Snapshots } from "./snapshots.js";
import type { Fields, Quantities, Start, Stepper } from "./types.js";

const NOT_FINITE: Failure = { code: "NON_FINITE", index: -1, other: -1, value: NaN };

/** Carries a failure from a kernel up to the simulation, which words it. */
export class StepFailure extends Error {
  constructor(readonly failure: Failure) {
    super(failure.code);
  }
}

const place = (field: keyof typeof Clock.fields, size: number): number =>
  (Address.Clock + Clock.fields[field][1]) / size;
const ORIGIN = place("origin", 8);
const INDEX = place("index", 8);
const H = place("h", 8);
const LIMIT = place("limit", 8);
const COUNT = place("count", 4);
const TAKEN = place("taken", 4);
const SIDE = place("side", 4);

/** A stepper on its grid of steps. It moves by whole steps and always holds a good state. */
export class Grid {
  /** Signed steps from the start. */
  index = 0;
  /** Whether the state has ever left the start. */
  moved = false;
  /** Changes whenever the state does. */
  moves = 0;
  /** The fixed step, or 0 for an adaptive scheme. */
  readonly dt: number;
  readonly snapshots: Snapshots;

  constructor(
    readonly memory: Workspace,
    readonly stepper: Stepper<Quantities>,
    readonly start: Start,
  ) {
    this.dt = "dt" in stepper.grid ? stepper.grid.dt : 0;
    this.snapshots = new Snapshots(memory);
  }

  get time(): number {
    const { grid } = this.stepper;
    return this.start.t + ("dt" in grid ? this.index * grid.dt : grid.elapsed.get(0));
  }

  /** The signed time from the present grid point to `t`. */
  distanceTo(t: number): number {
    const { grid } = this.stepper;
    if ("dt" in grid) return t - this.start.t - this.index * grid.dt;
    const carry = grid.elapsed.length > 1 ? grid.elapsed.get(1) : 0;
    return t - this.start.t - grid.elapsed.get(0) - carry;
  }

  /**
   * Takes up to `count` steps, an adaptive scheme none that passes `until`, and returns how
   * many. When one fails, the grid is left just before it and a `StepFailure` is thrown.
   */
  advance(direction: number, count: number, until: number, routine = this.stepper.advance): number {
    const limit = until - this.start.t;
    try {
      return this.attempt(routine, direction, count, limit, false);
    } catch (error) {
      if (!(error instanceof StepFailure) || count === 1) throw error;
    }
    // Steps are deterministic, so halving finds the last good one at twice the cost at most.
    let taken = 0;
    for (let size = Math.ceil(count / 2); taken < count;) {
      const wanted = Math.min(size, count - taken);
      try {
        const done = this.attempt(routine, direction, wanted, limit, true);
        taken += done;
        if (done < wanted) break;
      } catch (error) {
        if (!(error instanceof StepFailure) || wanted === 1) throw error;
        size = Math.ceil(wanted / 2);
      }
    }
    return taken;
  }

  /** All of the steps, or none. */
  private attempt(
    routine: Routine,
    direction: number,
    count: number,
    limit: number,
    wary: boolean,
  ): number {
    this.snapshots.save("slice");
    let taken: number;
    try {
      taken = this.run(routine, this.index, direction, count, limit);
      // On the way to a blow-up the output can overflow before the state does.
      if (wary) this.snapshots.onCopy("look", () => this.observe(this.index + direction * taken));
    } catch (error) {
      this.snapshots.restore("slice");
      throw error;
    }
    this.index += direction * taken;
    this.moved ||= taken > 0;
    this.moves += taken;
    return taken;
  }

  /** Steps from grid point `index` without book-keeping: for use on a copy. */
  run(routine: Routine, index: number, direction: number, count: number, limit: number): number {
    const h = direction * (this.dt || 1);
    return this.call(routine, this.start.t, direction * index, h, count, limit, 0);
  }

  /** One step of exactly `h`: for use on a copy. */
  sideStep(h: number): void {
    const origin = this.dt ? this.time : this.start.t;
    this.call(this.stepper.advance, origin, 0, h, 1, h * Infinity, 1);
  }

  /** The fields at grid point `index`, or after a side step: for use on a copy. */
  observe(index?: number): Fields {
    const { observe, output } = this.stepper;
    if (observe) {
      // Either way `timeAfter(count)` is the time of the state.
      if (index === undefined) this.finish(this.memory.call(observe));
      else this.call(observe, this.start.t, index, this.dt || 1, 0, 0, 0);
    }
    const fields: Record<string, Float64Array> = {};
    for (const name in output) {
      const values = (fields[name] = output[name].read());
      for (let i = 0; i < values.length; i++) {
        if (values[i] - values[i] !== 0) throw new StepFailure(NOT_FINITE);
      }
    }
    return fields;
  }

  private call(
    routine: Routine,
    origin: number,
    index: number,
    h: number,
    count: number,
    limit: number,
    side: number,
  ): number {
    const { f64, i32 } = this.memory.enter();
    f64[ORIGIN] = origin;
    f64[INDEX] = index;
    f64[H] = h;
    f64[LIMIT] = limit;
    i32[COUNT] = i32[TAKEN] = count;
    i32[SIDE] = side;
    this.finish(routine.run(routine.argument));
    return heap().i32[TAKEN];
  }

  private finish(status: number): void {
    if (status !== Status.Ok) throw new StepFailure(lastFailure(status));
    if (!this.snapshots.isFinite()) throw new StepFailure(NOT_FINITE);
  }
}
