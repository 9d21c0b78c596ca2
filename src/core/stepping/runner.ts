import { Address, Clock, kernels } from "../../../bindings/generated/core.js";
import { heap } from "../../../bindings/heap.js";
import type { Routine } from "../../../bindings/record.js";
import { type Failure, lastFailure, Status } from "../../../bindings/status.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Fields, Quantities, Start, Stepper } from "../types.js";
import { Rollback } from "./rollback.js";
import { Snapshots } from "./snapshots.js";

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
export class StepRunner {
  /** Signed steps from the start. */
  index = 0;
  /** Whether the state has ever left the start. */
  moved = false;
  /** Changes whenever the state does. */
  moves = 0;
  /** The fixed step, or 0 for an adaptive scheme. */
  readonly dt: number;
  readonly snapshots: Snapshots;
  private readonly rollback: Rollback;

  constructor(
    readonly memory: Workspace,
    readonly stepper: Stepper<Quantities>,
    readonly start: Start,
  ) {
    this.dt = "dt" in stepper.clock ? stepper.clock.dt : 0;
    this.snapshots = new Snapshots(memory);
    this.rollback = new Rollback(this.snapshots, (index, direction, count) =>
      this.run(stepper.advance, index, direction, count, direction * Infinity),
    );
  }

  get time(): number {
    const { clock } = this.stepper;
    return this.start.t + ("dt" in clock ? this.index * clock.dt : clock.elapsed.get(0));
  }

  /** The signed time from the present grid point to `t`. */
  distanceTo(t: number): number {
    const { clock } = this.stepper;
    if ("dt" in clock) return t - this.start.t - this.index * clock.dt;
    const carry = clock.elapsed.length > 1 ? clock.elapsed.get(1) : 0;
    return t - this.start.t - clock.elapsed.get(0) - carry;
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

  /** Takes note that the state blocks have been filled with those of grid point `index`. */
  jumpTo(index: number): void {
    this.index = index;
    this.moves++;
    this.rollback.forget();
  }

  /** All of the steps, or none. */
  private attempt(
    routine: Routine,
    direction: number,
    count: number,
    limit: number,
    checkOutput: boolean,
  ): number {
    // An adaptive step depends on its limit, and JavaScript may answer differently a second time.
    this.rollback.prepare(this.index, direction, this.dt !== 0 && !this.memory.callsBack);
    let taken: number;
    try {
      taken = this.run(routine, this.index, direction, count, limit);
      // On the way to a blow-up the output can overflow before the state does.
      if (checkOutput)
        this.snapshots.onCopy("look", () => this.fillOutput(this.index + direction * taken));
    } catch (error) {
      this.rollback.restore(this.index);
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
    this.setClock(this.start.t, direction * index, h, count, limit, 0);
    this.finish(this.memory.call(routine));
    return heap().i32[TAKEN];
  }

  /** One step of exactly `h`, from a time `after` the grid point: for use on a copy. */
  sideStep(h: number, after = 0): void {
    const origin = this.dt ? this.time + after : this.start.t;
    this.setClock(origin, 0, h, 1, h * Infinity, 1);
    this.finish(this.memory.call(this.stepper.advance));
  }

  /** Fills the output blocks at grid point `index`, or after a side step: for use on a copy. */
  fillOutput(index?: number): void {
    const { observe, output, readOnly } = this.stepper;
    if (observe) {
      // Either way `timeAfter(count)` is the time of the state.
      if (index !== undefined) this.setClock(this.start.t, index, this.dt || 1, 0, 0, 0);
      this.finish(this.memory.call(observe), !readOnly);
    }
    this.memory.enter();
    for (const name in output) {
      const { address, length } = output[name];
      if (!kernels().allFinite(address, length)) throw new StepFailure(NOT_FINITE);
    }
  }

  /** The same, as arrays that the caller owns. */
  observe(index?: number): Fields {
    this.fillOutput(index);
    const { output } = this.stepper;
    const fields: Record<string, Float64Array> = {};
    for (const name in output) fields[name] = output[name].read();
    return fields;
  }

  private setClock(
    origin: number,
    index: number,
    h: number,
    count: number,
    limit: number,
    side: number,
  ): void {
    const { f64, i32 } = this.memory.enter();
    f64[ORIGIN] = origin;
    f64[INDEX] = index;
    f64[H] = h;
    f64[LIMIT] = limit;
    i32[COUNT] = i32[TAKEN] = count;
    i32[SIDE] = side;
  }

  private finish(status: number, checkState = true): void {
    if (status !== Status.Ok) throw new StepFailure(lastFailure(status));
    if (checkState && !this.snapshots.isFinite()) throw new StepFailure(NOT_FINITE);
  }
}
