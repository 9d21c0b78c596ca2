import type { Grant } from "../../bindings/threads/parallel.js";
import { Workspace } from "../../bindings/workspace.js";
import type { Changes, EventRecord, RunOptions, Sample, Simulation, State } from "./api.js";
import { applyChanges } from "./changes.js";
import { writeCheckpoint } from "./checkpoint/contents.js";
import { fingerprint } from "./checkpoint/fingerprint.js";
import { readBlocks, type Resumption, writeBlocks } from "./checkpoint/resume.js";
import { invalid, PhaseflowError, show } from "./errors.js";
import type { Event } from "./events/event.js";
import { packEvents, unpackEvents } from "./events/log.js";
import { callable, check, finite, leaf, optional, options, positive } from "./options.js";
import { Cursor, EventStop } from "./stepping/cursor.js";
import { stepError, stockExplanation } from "./stepping/failures.js";
import { look } from "./stepping/look.js";
import { nextTurn } from "./stepping/pacing.js";
import { StepFailure, StepRunner } from "./stepping/runner.js";
import { ROUNDING, sampleTimes } from "./stepping/sampling.js";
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
  readonly #threads: number;
  #records: EventRecord[] = [];
  #shownRecords: readonly EventRecord[] | undefined;
  #cursor: Cursor;
  #meter: ((state: Fields, t: number) => Quantities) | undefined;
  #stepsBefore = 0;
  /** Warnings that are not the stepper's. */
  readonly #warnings: string[] = [];
  #stopped: Simulation["stopped"];
  #busy = false;
  #running = false;

  constructor(
    problem: Problem,
    scheme: Scheme<unknown, Quantities>,
    start: Start,
    events: readonly Event[] = [],
    resumption?: Resumption,
    grant: Grant = { threads: 1 },
  ) {
    this.#threads = grant.threads;
    if (grant.warning) this.#warnings.push(grant.warning);
    this.#problem = problem;
    this.#scheme = scheme;
    this.#watched = events;
    this.#cursor = this.#begin(start);
    if (resumption) this.#resume(resumption);
  }

  get [internals](): Model {
    return this.#problem[internals].model;
  }

  get t(): number {
    return this.#cursor.t;
  }

  get steps(): number {
    return this.#stepsBefore + this.#cursor.runner.index;
  }

  get state(): State {
    return this.#guard(() => this.#cursor.state);
  }

  get parameters(): Quantities {
    return copyOf(this.#cursor.runner.start.parameters);
  }

  get backend(): string {
    const callback = this.#cursor.runner.stepper.callback ?? this.#cursor.watcher?.callback;
    return callback === undefined ? "wasm" : `callback: ${callback}`;
  }

  get warnings(): readonly string[] {
    return [...this.#warnings, ...(this.#cursor.runner.stepper.warnings ?? [])];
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
    const { runner } = this.#cursor;
    this.#guard(() => {
      const present = { ...runner.start, state: this.#cursor.freshState(), t: this.t };
      const cursor = this.#begin(applyChanges(this.#problem[internals].model, present, changes));
      const kept = runner.memory.stateBlocks.filter(({ name }) =>
        runner.stepper.keep?.includes(name),
      );
      for (const { name, block } of kept) {
        const values = block.read();
        cursor.runner.memory.stateBlocks.find((next) => next.name === name)?.block.write(values);
      }
      this.#stepsBefore = this.steps;
      this.#cursor = cursor;
      this.#meter = this.#stopped = undefined;
      runner.memory.release();
    });
    return this;
  }

  invariants(): Quantities {
    const { runner, offset, t } = this.#cursor;
    const { stepper } = runner;
    return this.#guard(() => {
      if (stepper.measure && offset === 0 && runner.moved) {
        runner.fillOutput(runner.index);
        return stepper.measure();
      }
      const meter = (this.#meter ??= this.#problem[internals].model.meter(
        runner.memory,
        runner.start,
      ));
      const state = runner.moved || offset !== 0 ? this.#cursor.freshState() : runner.start.state;
      const own = stepper.invariants && look(runner, offset, t, stepper.invariants.bind(stepper));
      return { ...meter(state, t), ...own };
    });
  }

  diagnostics(): Quantities {
    const { runner, offset, t } = this.#cursor;
    const read = runner.stepper.diagnostics?.bind(runner.stepper);
    // Counts must not be interpolated, so a multi-level scheme reports its last grid point.
    const onGrid = runner.stepper.interpolation !== undefined;
    return read
      ? this.#guard(() => look(runner, onGrid ? 0 : offset, onGrid ? runner.time : t, read))
      : {};
  }

  checkpoint(): Uint8Array {
    const { runner, t, offset } = this.#cursor;
    const { start, index, moved } = runner;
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
        parameters: start.parameters,
        visible: this.#visibleState(),
        blocks: readBlocks(runner),
        eventNames: this.#records.map(({ name }) => name),
        events: packEvents(this.#records),
      }),
    );
  }

  /** Nothing if it overflows, as it may just before a blow-up. The state blocks still resume. */
  #visibleState(): Fields {
    try {
      return this.#cursor.freshState();
    } catch (error) {
      if (error instanceof StepFailure) return {};
      throw error;
    }
  }

  #resume({ saved, blocks, warning }: Resumption): void {
    const { runner } = this.#cursor;
    if (blocks) {
      writeBlocks(runner, blocks);
      runner.index = saved.index;
      runner.moved = saved.moved;
      this.#cursor.t = saved.t;
      this.#cursor.offset = saved.offset;
    }
    if (warning) this.#warnings.push(warning);
    this.#stepsBefore = saved.stepsBefore + (blocks ? 0 : saved.index);
    this.#stopped = saved.stopped;
    this.#records = unpackEvents(saved.eventNames, saved.events, runner.start.state);
  }

  #begin(start: Start): Cursor {
    const memory = new Workspace(this.#threads);
    const stepper = this.#scheme[internals].method.start(
      this.#problem[internals].abilities,
      memory,
      start,
    );
    const runner = new StepRunner(memory, stepper, start);
    if (runner.dt && start.t + runner.dt === start.t) {
      throw invalid(
        this.#scheme.type,
        `dt = ${runner.dt} is lost in the rounding of t = ${start.t}. Start nearer to 0.`,
      );
    }
    const conditions = this.#watched.map((event) => event[internals].condition);
    const watcher = this.#watched.at(0)?.[internals].watch(runner, this.#problem, conditions);
    return new Cursor(runner, watcher, (record) => {
      this.#records.push(record);
      this.#shownRecords = undefined;
    });
  }

  #requireReachable(where: string, t: number): void {
    if (!Number.isFinite(t))
      throw invalid(where, `the time must be a finite number; got ${show(t)}.`);
    const { runner } = this.#cursor;
    const index = runner.dt ? this.#cursor.locate(t).index : 0;
    if (!Number.isSafeInteger(index)) {
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${where}: t = ${t} is more than 2^53 steps away.`,
        { t },
      );
    }
    if (runner.dt ? index < runner.index : t < Math.min(runner.time, this.t))
      this.#requireBackwards();
  }

  #requireBackwards(): void {
    if (this.#scheme[internals].method.backwards) return;
    throw new PhaseflowError(
      "IRREVERSIBLE",
      `${this.#scheme.type} cannot run backwards from t = ${this.#cursor.runner.time}. ` +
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
          reason = this.#cursor.runner.stepper.explain?.(error.failure)?.stop;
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
      const explanation =
        this.#cursor.runner.stepper.explain?.(failure) ?? stockExplanation(failure);
      throw stepError(this.#scheme.type, failure, explanation, this.steps, this.t);
    } finally {
      this.#busy = false;
    }
  }
}
