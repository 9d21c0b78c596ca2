import { Workspace } from "../../bindings/workspace.js";
import type { Changes, EventRecord, RunOptions, Sample, Simulation, State } from "./api.js";
import { applyChanges } from "./changes.js";
import { type Checkpoint, writeCheckpoint } from "./checkpoint.js";
import { badCheckpoint } from "./container.js";
import { Cursor, EventStop } from "./cursor.js";
import { invalid, PhaseflowError, show } from "./errors.js";
import { packEvents, unpackEvents } from "./event-log.js";
import type { Event } from "./events.js";
import { stepError, stockExplanation } from "./failures.js";
import { fingerprint } from "./fingerprint.js";
import { Grid, StepFailure } from "./grid.js";
import { look } from "./look.js";
import { callable, check, finite, leaf, optional, options, positive } from "./options.js";
import { nextTurn } from "./pacing.js";
import { ROUNDING, sampleTimes } from "./sampling.js";
import {
  type Fields,
  internals,
  type Model,
  type Problem,
  type Quantities,
  type Scheme,
  type Start,
} from "./types.js";

const TURN_MS = 15;

const sampleOptions = options({ until: finite(), every: positive() });
export const runOptions = options({
  until: finite(),
  onProgress: optional(callable<NonNullable<RunOptions["onProgress"]>>()),
  signal: optional(leaf<AbortSignal>("an AbortSignal", {}, (x) => "aborted" in Object(x))),
});

const copyOf = (values: Quantities): Quantities =>
  Object.fromEntries(
    Object.entries(values).map(([k, x]) => [k, typeof x === "number" ? x : x.slice()]),
  );

export class Driver implements Simulation {
  readonly #problem: Problem;
  readonly #scheme: Scheme<unknown, Quantities>;
  readonly #watched: readonly Event[];
  #records: EventRecord[] = [];
  #shownRecords: readonly EventRecord[] | undefined;
  #cursor: Cursor;
  #meter: ((state: Fields, t: number) => Quantities) | undefined;
  #stepsBefore = 0;
  #stopped: Simulation["stopped"];
  #busy = false;
  #running = false;

  constructor(
    problem: Problem,
    scheme: Scheme<unknown, Quantities>,
    start: Start,
    saved?: Checkpoint,
    events: readonly Event[] = [],
  ) {
    this.#problem = problem;
    this.#scheme = scheme;
    this.#watched = events;
    this.#cursor = this.#begin(start);
    if (saved) this.#resume(saved);
  }

  get [internals](): Model {
    return this.#problem[internals].model;
  }

  get t(): number {
    return this.#cursor.t;
  }

  get steps(): number {
    return this.#stepsBefore + this.#cursor.grid.index;
  }

  get state(): State {
    return this.#guard(() => this.#cursor.state);
  }

  get parameters(): Quantities {
    return copyOf(this.#cursor.grid.start.parameters);
  }

  get backend(): string {
    const callback = this.#cursor.grid.stepper.callback ?? this.#cursor.watcher?.callback;
    return callback === undefined ? "wasm" : `callback: ${callback}`;
  }

  get warnings(): readonly string[] {
    return [...(this.#cursor.grid.stepper.warnings ?? [])];
  }

  get stopped(): Simulation["stopped"] {
    return this.#stopped;
  }

  get events(): readonly EventRecord[] {
    return (this.#shownRecords ??= Object.freeze([...this.#records]));
  }

  takeEvents(): EventRecord[] {
    this.#shownRecords = undefined;
    return this.#records.splice(0);
  }

  step(count = 1): this {
    if (!Number.isSafeInteger(count)) {
      throw invalid("step", `the count must be a whole number; got ${show(count)}.`);
    }
    if (count === 0) return this;
    if (count < (this.#cursor.offset > 0 ? -1 : 0)) this.#requireBackwards();
    this.#move(() => this.#cursor.step(count));
    return this;
  }

  advanceTo(t: number): this {
    this.#requireReachable("advanceTo", t);
    this.#move(() => this.#cursor.moveTo(t));
    return this;
  }

  sample(input: { until: number; every: number }): IterableIterator<Sample> {
    const { until, every } = check("sample", sampleOptions, input);
    this.#requireReachable("sample", until);
    if (every < ROUNDING * Math.max(Math.abs(until), Math.abs(this.t))) {
      throw invalid("sample", `every = ${every} is lost in the rounding of t. Use a larger one.`);
    }
    return this.#samples(this.t, until, every);
  }

  *#samples(from: number, until: number, every: number): IterableIterator<Sample> {
    const times = sampleTimes(from, until, every);
    for (let k = 0; k < times.count; k++) {
      if (this.advanceTo(times.at(k)).#stopped) return;
      yield { t: this.t, steps: this.steps, state: this.state };
    }
    this.advanceTo(until);
  }

  async run(input: RunOptions): Promise<void> {
    const { until, onProgress, signal } = check("run", runOptions, input);
    this.#requireReachable("run", until);
    if (this.#running)
      throw new PhaseflowError("BUSY", "run: an earlier run has not ended. Await it first.");
    this.#running = true;
    try {
      for (const from = this.t; ; await nextTurn()) {
        if (signal?.aborted) throw signal.reason;
        this.#requireReachable("run", until);
        const arrived = this.#move(() => this.#cursor.moveTo(until, performance.now() + TURN_MS));
        const fraction = arrived ? 1 : Math.min(1, Math.max(0, (this.t - from) / (until - from)));
        onProgress?.({ t: this.t, steps: this.steps, fraction });
        if (arrived || this.#stopped) return;
      }
    } finally {
      this.#running = false;
    }
  }

  set(changes: Changes): this {
    const { grid } = this.#cursor;
    this.#guard(() => {
      const present = { ...grid.start, state: this.#cursor.freshState(), t: this.t };
      const cursor = this.#begin(applyChanges(this.#problem[internals].model, present, changes));
      const kept = grid.memory.stateBlocks.filter(({ name }) => grid.stepper.keep?.includes(name));
      for (const { name, block } of kept) {
        const values = block.read();
        cursor.grid.memory.stateBlocks.find((next) => next.name === name)?.block.write(values);
      }
      this.#stepsBefore = this.steps;
      this.#cursor = cursor;
      this.#meter = this.#stopped = undefined;
    });
    return this;
  }

  invariants(): Quantities {
    const { grid, offset, t } = this.#cursor;
    const { stepper } = grid;
    return this.#guard(() => {
      const meter = (this.#meter ??= this.#problem[internals].model.meter(grid.memory, grid.start));
      const own = stepper.invariants && look(grid, offset, t, stepper.invariants.bind(stepper));
      return { ...meter(this.#cursor.freshState(), t), ...own };
    });
  }

  diagnostics(): Quantities {
    const { grid, offset, t } = this.#cursor;
    const read = grid.stepper.diagnostics?.bind(grid.stepper);
    // Counts must not be interpolated, so a multi-level scheme reports its last grid point.
    const onGrid = grid.stepper.interpolation !== undefined;
    return read
      ? this.#guard(() => look(grid, onGrid ? 0 : offset, onGrid ? grid.time : t, read))
      : {};
  }

  checkpoint(): Uint8Array {
    const { grid, t, offset } = this.#cursor;
    const { start, index, moved } = grid;
    return this.#guard(() =>
      writeCheckpoint({
        problem: fingerprint(this.#problem),
        scheme: fingerprint(this.#scheme),
        origin: start.t,
        stepsBefore: this.#stepsBefore,
        index,
        moved,
        t,
        offset,
        stopped: this.#stopped,
        state: start.original ? {} : start.state,
        parameters: start.original ? {} : start.parameters,
        blocks: Object.fromEntries(
          grid.memory.stateBlocks.map(({ name, block }) => [name, block.read()]),
        ),
        eventNames: this.#records.map(({ name }) => name),
        events: packEvents(this.#records),
      }),
    );
  }

  #resume(saved: Checkpoint): void {
    const { grid } = this.#cursor;
    for (const { name, block } of grid.memory.stateBlocks) {
      const values = saved.blocks[name];
      if (typeof values !== "object" || values.length !== block.length) {
        throw badCheckpoint(`its "${name}" does not fit this problem and scheme`);
      }
      block.write(values);
    }
    if (!grid.snapshots.isFinite())
      throw badCheckpoint("the state in the checkpoint is not finite");
    grid.index = saved.index;
    grid.moved = saved.moved;
    this.#cursor.t = saved.t;
    this.#cursor.offset = saved.offset;
    this.#stepsBefore = saved.stepsBefore;
    this.#stopped = saved.stopped;
    this.#records = unpackEvents(saved.eventNames, saved.events, grid.start.state);
  }

  #begin(start: Start): Cursor {
    const memory = new Workspace();
    const stepper = this.#scheme[internals].method.start(
      this.#problem[internals].abilities,
      memory,
      start,
    );
    const grid = new Grid(memory, stepper, start);
    if (grid.dt && start.t + grid.dt === start.t) {
      throw invalid(
        this.#scheme.type,
        `dt = ${grid.dt} is lost in the rounding of t = ${start.t}. Start nearer to 0.`,
      );
    }
    const conditions = this.#watched.map((event) => event[internals].condition);
    const watcher = this.#watched.at(0)?.[internals].watch(grid, this.#problem, conditions);
    return new Cursor(grid, watcher, (record) => {
      this.#records.push(record);
      this.#shownRecords = undefined;
    });
  }

  #requireReachable(where: string, t: number): void {
    if (!Number.isFinite(t))
      throw invalid(where, `the time must be a finite number; got ${show(t)}.`);
    const { grid } = this.#cursor;
    const index = grid.dt ? this.#cursor.locate(t).index : 0;
    if (!Number.isSafeInteger(index)) {
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${where}: t = ${t} is more than 2^53 steps away.`,
        { t },
      );
    }
    if (grid.dt ? index < grid.index : t < Math.min(grid.time, this.t)) this.#requireBackwards();
  }

  #requireBackwards(): void {
    if (this.#scheme[internals].method.backwards) return;
    throw new PhaseflowError(
      "IRREVERSIBLE",
      `${this.#scheme.type} cannot run backwards from t = ${this.#cursor.grid.time}. ` +
        "Resume from an earlier checkpoint, or start again.",
      { t: this.t },
    );
  }

  /** Runs a move, for which the end of the solution is a result and not an error. */
  #move<Result>(move: () => Result): Result | undefined {
    return this.#guard(() => {
      this.#stopped = undefined;
      try {
        return move();
      } catch (error) {
        let reason = error instanceof EventStop ? error.crossing.condition.name : undefined;
        if (error instanceof StepFailure)
          reason = this.#cursor.grid.stepper.explain?.(error.failure)?.stop;
        if (reason === undefined) throw error;
        this.#stopped = Object.freeze({ reason, t: this.t });
        return undefined;
      }
    });
  }

  /** Keeps callbacks from re-entering this simulation, and words a kernel's failure. */
  #guard<Result>(work: () => Result): Result {
    if (this.#busy) {
      throw new PhaseflowError(
        "BUSY",
        "A callback used the simulation that is calling it. Use its arguments instead.",
      );
    }
    this.#busy = true;
    try {
      return work();
    } catch (error) {
      if (!(error instanceof StepFailure)) throw error;
      const { failure } = error;
      const explanation = this.#cursor.grid.stepper.explain?.(failure) ?? stockExplanation(failure);
      throw stepError(this.#scheme.type, failure, explanation, this.steps, this.t);
    } finally {
      this.#busy = false;
    }
  }
}
