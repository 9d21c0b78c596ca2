import type { Grant } from "../../bindings/threads/parallel.js";
import { Workspace } from "../../bindings/workspace.js";
import type { Reading } from "./accuracy/drift.js";
import { DriftExceeded, Monitor } from "./accuracy/monitor.js";
import type {
  Changes,
  EventRecord,
  RunOptions,
  Sample,
  SimulateOptions,
  Simulation,
  State,
} from "./api.js";
import { applyChanges, copyOf, movableIn, valueOf } from "./changes.js";
import { writeCheckpoint } from "./checkpoint/contents.js";
import { fingerprint } from "./checkpoint/fingerprint.js";
import { readBlocks, type Resumption, writeBlocks } from "./checkpoint/resume.js";
import { type ErrorCode, invalid, PhaseflowError, show } from "./errors.js";
import { Accumulation } from "./events/accumulation.js";
import { packEvents, unpackEvents } from "./events/log.js";
import { respond } from "./events/respond.js";
import type { Fired } from "./events/watcher.js";
import { callable, check, finite, leaf, numbers, optional, options, positive } from "./options.js";
import { Cursor, EventStop } from "./stepping/cursor.js";
import { stepError, stockExplanation } from "./stepping/failures.js";
import { look } from "./stepping/look.js";
import { nextTurn } from "./stepping/pacing.js";
import { StepFailure, StepRunner } from "./stepping/runner.js";
import { ROUNDING, sampleTimes } from "./stepping/sampling.js";
import {
  type Explanation,
  type Fields,
  internals,
  type Model,
  origin,
  type Origin,
  type Problem,
  type Quantities,
  type Scheme,
  type Start,
  type Stepper,
} from "./types.js";
import { WarningLog } from "./warnings.js";

const TURN_MS = 15;
/** Ends the reason of a stop where actions pile up. The equations say nothing of what follows. */
const AT_REST = " has come to rest";

const sampleOptions = options({ until: finite(), every: positive() });
const listedTimes = options({ times: numbers() });
export const runOptions = options({
  until: finite(),
  onProgress: optional(callable<NonNullable<RunOptions["onProgress"]>>()),
  signal: optional(leaf<AbortSignal>("an AbortSignal", {}, (x) => "aborted" in Object(x))),
});

export type Settings = Omit<SimulateOptions, "t0" | "resume" | "threads">;

/** A grid of steps: the place on it, and the watch on its accuracy. */
interface Leg {
  readonly cursor: Cursor;
  readonly monitor: Monitor;
}

export class Driver implements Simulation {
  readonly #problem: Problem;
  readonly #scheme: Scheme<unknown, Quantities>;
  readonly #settings: Settings;
  readonly #threads: number;
  #records: EventRecord[] = [];
  #shownRecords: readonly EventRecord[] | undefined;
  #cursor: Cursor;
  #monitor: Monitor;
  /** Steps on earlier grids since the drift was last checked. */
  #unchecked = 0;
  #stepsBefore = 0;
  readonly #warnings: WarningLog;
  #stopped: Simulation["stopped"];
  readonly #accumulation = new Accumulation();
  #busy = false;
  #running = false;

  constructor(
    problem: Problem,
    scheme: Scheme<unknown, Quantities>,
    start: Start,
    settings: Settings = {},
    resumption?: Resumption,
    grant: Grant = { threads: 1 },
  ) {
    this.#threads = grant.threads;
    this.#problem = problem;
    this.#scheme = scheme;
    this.#settings = settings;
    this.#warnings = new WarningLog(settings.onWarning);
    if (grant.warning) this.#warnings.add(grant.warning);
    const fired = resumption?.blocks && resumption.saved.fired;
    ({ cursor: this.#cursor, monitor: this.#monitor } = this.#begin(start, fired));
    if (start.original)
      this[internals].warnings?.(start).forEach((doubt) => this.#warnings.add(doubt));
    if (resumption) this.#resume(resumption);
    if (settings.maxDrift !== undefined && this.#monitor.conserved.length === 0) {
      this.#warnings.add(
        `maxDrift has no effect, because this ${problem.type} conserves nothing under ${scheme.type}.`,
      );
    }
    this.#announce();
  }

  get [internals](): Model {
    return this.#problem[internals].model;
  }

  get [origin](): Origin {
    const { parameters, ledger } = this.#cursor.runner.start;
    return { problem: this.#problem, parameters, ledger: { ...ledger } };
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
    const { parameters, state } = this.#cursor.runner.start;
    const moves = Object.keys(movableIn(this[internals], state)).length > 0;
    return copyOf({ ...parameters, ...(moves && movableIn(this[internals], this.state)) });
  }

  get backend(): string {
    const callback = this.#cursor.runner.stepper.callback ?? this.#cursor.watcher?.callback;
    return callback === undefined ? "wasm" : `callback: ${callback}`;
  }

  get preserves(): readonly string[] {
    return this.#scheme.preserves.filter((name) => !this[internals].unpreserved?.includes(name));
  }

  get warnings(): readonly string[] {
    if (!this.#busy) {
      this.#guard(() => this.#monitor.inspect());
      this.#announce();
    }
    return this.#warnings.around(this.#cursor.runner.stepper.warnings);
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
    let left = count;
    this.#move(() => {
      const cursor = this.#cursor;
      const from = cursor.lastPassed(count);
      try {
        cursor.step(left);
      } finally {
        // An action cuts its step short, and that step is not counted.
        left -= cursor.lastPassed(count) - from;
      }
    });
    return this;
  }

  advanceTo(t: number): this {
    this.#requireReachable("advanceTo", t);
    this.#move(() => this.#cursor.moveTo(t));
    return this;
  }

  sample(input: Parameters<Simulation["sample"]>[0]): IterableIterator<Sample> {
    if ("times" in Object(input)) {
      const { times } = check("sample", listedTimes, input);
      for (const t of times) this.#requireReachable("sample", t);
      return this.#samples({ count: times.length, at: (k) => times[k] });
    }
    const { until, every } = check("sample", sampleOptions, input);
    this.#requireReachable("sample", until);
    if (every < ROUNDING * Math.max(Math.abs(until), Math.abs(this.t))) {
      throw invalid("sample", `every = ${every} is lost in the rounding of t. Use a larger one.`);
    }
    return this.#samples(sampleTimes(this.t, until, every), until);
  }

  *#samples(times: ReturnType<typeof sampleTimes>, until?: number): IterableIterator<Sample> {
    for (let k = 0; k < times.count; k++) {
      if (this.advanceTo(times.at(k)).#stopped) return;
      const sample = { t: this.t, steps: this.steps, state: this.state };
      yield Object.defineProperty(sample, origin, { value: this[origin] });
    }
    if (until !== undefined) this.advanceTo(until);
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
        const deadline = performance.now() + TURN_MS;
        const arrived = this.#move(() => this.#cursor.moveTo(until, deadline), deadline);
        const fraction = arrived ? 1 : Math.min(1, Math.max(0, (this.t - from) / (until - from)));
        onProgress?.({ t: this.t, steps: this.steps, fraction });
        if (arrived || this.#stopped) return;
      }
    } finally {
      this.#running = false;
    }
  }

  get(name: string): number | Float64Array {
    return valueOf(this[internals], this.state, name);
  }

  set(changes: Changes): this {
    this.#guard(() => {
      this.#restart(applyChanges(this[internals], this.#present(), changes));
      this.#stopped = undefined;
    });
    this.#announce();
    return this;
  }

  #present(): Start {
    return { ...this.#cursor.runner.start, state: this.#cursor.freshState(), t: this.t };
  }

  /** Starts a new grid of steps at the present time. */
  #restart(start: Start): void {
    const { runner, watcher, offset } = this.#cursor;
    const { cursor, monitor } = this.#begin(start, watcher?.firedAt(offset, this.t));
    const kept = runner.memory.stateBlocks.filter(({ name }) =>
      runner.stepper.keep?.includes(name),
    );
    for (const { name, block } of kept) {
      const values = block.read();
      cursor.runner.memory.stateBlocks.find((next) => next.name === name)?.block.write(values);
    }
    if (kept.length > 0) monitor.trust(readBlocks(cursor.runner));
    this.#unchecked += Math.abs(runner.index - this.#monitor.checked);
    if (this.#unchecked >= this.#monitor.schedule.first) {
      this.#monitor.inspect();
      this.#unchecked = 0;
    }
    this.#stepsBefore = this.steps;
    [this.#cursor, this.#monitor] = [cursor, monitor];
    runner.memory.release();
  }

  invariants(): Quantities {
    return this.#guard(() => this.#monitor.gauge.invariants(this.#cursor.offset, this.t));
  }

  /** The invariants, with the sizes of those that this run should keep. */
  reading(): Reading {
    return this.#guard(() => {
      const { values, sizes } = this.#monitor.gauge.read(this.#cursor.offset, this.t);
      const kept = this.#monitor.conserved.map((name) => [name, sizes[name]] as const);
      return { values, sizes: Object.fromEntries(kept) };
    });
  }

  diagnostics(): Quantities {
    const { runner, offset, t } = this.#cursor;
    const read = runner.stepper.diagnostics?.bind(runner.stepper);
    // Counts must not be interpolated, so a multi-level scheme reports its last grid point.
    const onGrid = runner.stepper.interpolation !== undefined;
    const own = read
      ? this.#guard(() => look(runner, onGrid ? 0 : offset, onGrid ? runner.time : t, read))
      : {};
    return { ...own, ...this.#cursor.watcher?.diagnostics() };
  }

  checkpoint(): Uint8Array {
    const { runner, t, offset, watcher } = this.#cursor;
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
        ledger: Object.keys(start.ledger ?? {}).length > 0 ? (start.ledger as Fields) : undefined,
        fired: watcher?.fired.length ? watcher.fired : undefined,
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
      this.#monitor.trust(blocks);
      this.#cursor.t = saved.t;
      this.#cursor.offset = saved.offset;
    }
    if (warning) this.#warnings.add(warning);
    this.#stepsBefore = saved.stepsBefore + (blocks ? 0 : saved.index);
    this.#stopped = saved.stopped;
    const { state, parameters } = runner.start;
    const movable = movableIn(this[internals], parameters);
    this.#records = unpackEvents(
      saved.eventNames,
      saved.events,
      movableIn(this[internals], state, false),
      movable,
    );
  }

  #runnerAt(start: Start): StepRunner {
    const memory = new Workspace(this.#threads);
    const { abilities, model } = this.#problem[internals];
    const begin = (of: unknown, from: Start): Stepper<Quantities> =>
      this.#scheme[internals].method.start(of, memory, from);
    const stepper = model.narrow?.(memory, start, begin) ?? begin(abilities, start);
    const moving = Object.entries(movableIn(model, start.parameters)).filter(
      ([name]) => name in stepper.output,
    );
    const state = { ...start.state, ...Object.fromEntries(moving) };
    return new StepRunner(memory, stepper, { ...start, state });
  }

  #begin(start: Start, fired: readonly Fired[] = []): Leg {
    const runner = this.#runnerAt(start);
    if (runner.dt && start.t + runner.dt === start.t) {
      throw invalid(
        this.#scheme.type,
        `dt = ${runner.dt} is lost in the rounding of t = ${start.t}. Start nearer to 0.`,
      );
    }
    const { events = [], maxDrift } = this.#settings;
    const conditions = events.map((event) => event[internals].condition);
    const watcher = events.at(0)?.[internals].watch(runner, this.#problem, conditions, fired);
    for (const callback of [runner.stepper.callback, watcher?.callback])
      if (callback) this.#warnings.add(callback, "late");
    const monitor = new Monitor(runner, {
      scheme: this.#scheme.type,
      model: this[internals],
      maxDrift,
      warn: (message) => this.#warnings.add(message, "late"),
    });
    return { cursor: new Cursor(runner, watcher, this.#record, monitor), monitor };
  }

  readonly #record = (record: EventRecord): void => {
    this.#records.push(record);
    this.#shownRecords = undefined;
  };

  #announce(): void {
    this.#warnings.announce(this.#cursor.runner.stepper.warnings);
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

  /** Runs a move, again after each action until `deadline`. The end of the solution is a result. */
  #move<Result>(move: () => Result, deadline = Infinity): Result | undefined {
    const result = this.#guard(() => {
      if (this.#stopped?.reason.endsWith(AT_REST)) return undefined;
      this.#stopped = undefined;
      do {
        try {
          const outcome = move();
          if (this.#settings.maxDrift !== undefined) this.#monitor.check();
          return outcome;
        } catch (error) {
          const reason = this.#interrupt(error);
          if (reason !== undefined) this.#stopped = Object.freeze({ reason, t: this.t });
        }
      } while (!this.#stopped && (deadline === Infinity || performance.now() < deadline));
      return undefined;
    });
    // A stepper may have to measure to know its warnings, so it is asked only after a look.
    if (this.#guard(() => this.#monitor.glance())) this.#announce();
    else this.#warnings.announce();
    return result;
  }

  /** Deals with whatever has cut a move short, and gives the reason if the move ends there. */
  #interrupt(error: unknown): string | undefined {
    const { runner } = this.#cursor;
    const failure = error instanceof StepFailure ? error.failure : undefined;
    if (!failure && !(error instanceof EventStop || error instanceof DriftExceeded)) throw error;
    const drift = this.#monitor.retreatFromDrift();
    if (drift) throw this.#retreated("DRIFT_EXCEEDED", drift);
    if (error instanceof EventStop) return this.#respond(error);
    const explanation = failure && runner.stepper.explain?.(failure);
    if (explanation?.stop !== undefined) return explanation.stop;
    const code = explanation?.code ?? failure?.code;
    if (explanation && code === "OUT_OF_DOMAIN") throw error;
    // Particles that a blow-up has flung about overlap by chance.
    const byChance = code === "COLLISION" || !code;
    const blowUp = this.#monitor.retreatFromBlowUp(byChance ? undefined : explanation);
    throw blowUp ? this.#retreated(byChance ? "UNSTABLE_STEP" : code, blowUp) : error;
  }

  /** The error for a run that the monitor has taken back. Events since then are forgotten. */
  #retreated(code: ErrorCode, explanation: Explanation): PhaseflowError {
    const { time } = this.#cursor.runner;
    const direction = Math.sign(this.t - time);
    this.#cursor.standAt(time, 0);
    while (direction * ((this.#records.at(-1)?.t ?? time) - time) > 0) this.#records.pop();
    this.#shownRecords = undefined;
    return stepError(this.#scheme.type, { code, index: -1 }, explanation, this.steps, time);
  }

  /** Records the crossings at the present time and takes their actions. Names any that stops. */
  #respond({ crossings, direction }: EventStop): string | undefined {
    const before = this.#present();
    const { start, records, stop } = respond(this[internals], before, crossings, direction);
    let reason = stop;
    if (start !== before) this.#restart(start);
    records.forEach(this.#record);
    for (const { condition, response, slot, rising } of crossings) {
      if (!response.action || slot < 0) continue;
      const isAtRest =
        this.#accumulation.pilesUp(slot, this.t) ||
        (response.mayRest && this.#cursor.watcher?.sinks(slot, direction, rising));
      if (isAtRest) reason = condition.name + AT_REST;
    }
    return reason;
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
