import { PhaseflowError } from "../errors.js";
import { look } from "../stepping/look.js";
import { StepFailure, type StepRunner } from "../stepping/runner.js";
import type { Fields, Meter, Model, Quantities, Sizes } from "../types.js";
import { type Reading, readingOf } from "./drift.js";

/** A reading, or nothing where the state or its invariants are out of range. */
export function attempt(read: () => Reading | undefined): Reading | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof StepFailure || error instanceof PhaseflowError) return undefined;
    throw error;
  }
}

/** Measures the invariants of a run. What that takes is laid out on first use. */
export class Gauge {
  private meter: Meter<Fields, Quantities> | undefined;
  private known: Sizes | undefined;

  constructor(
    private readonly model: Model,
    readonly runner: StepRunner,
  ) {}

  /** What the problem conserves, whatever the scheme. */
  get sizes(): Sizes {
    const { memory, start } = this.runner;
    return (this.known ??= this.model.conserved?.(memory, start) ?? {});
  }

  private stateAt(offset: number, t: number): Fields {
    const { runner } = this;
    return runner.moved || offset !== 0
      ? look(runner, offset, t, (state) => state)
      : runner.start.state;
  }

  /** The invariants at `offset` from the grid point, where the time is `t`. */
  invariants(offset: number, t: number, state?: Fields): Quantities {
    const { runner } = this;
    const { stepper } = runner;
    if (stepper.measure && offset === 0 && runner.moved) {
      runner.fillOutput(runner.index);
      return stepper.measure();
    }
    this.meter ??= this.model.meter(runner.memory, runner.start);
    const own = stepper.invariants && look(runner, offset, t, stepper.invariants.bind(stepper));
    return { ...this.meter(state ?? this.stateAt(offset, t), t), ...own };
  }

  /** The problem's own reading of the start, wherever the run is now. */
  readStart(): Reading {
    const { runner } = this;
    const { state, t } = runner.start;
    if (!runner.moved) return this.read();
    this.meter ??= this.model.meter(runner.memory, runner.start);
    return readingOf(this.sizes, this.meter(state, t), state, t);
  }

  read(offset = 0, t = this.runner.time): Reading {
    const state = this.stateAt(offset, t);
    return readingOf(this.sizes, this.invariants(offset, t, state), state, t);
  }
}
