// The watch on a run's accuracy. It measures on a copy, so it changes no bits.
import { readBlocks, writeBlocks } from "../checkpoint/resume.js";
import type { StepRunner } from "../stepping/runner.js";
import type { Explanation, Model, Quantities } from "../types.js";
import {
  adviceFor,
  byScale,
  byStartingSize,
  type Departure,
  describeDrift,
  driftWarning,
  figure,
  inWords,
  type Reading,
  worstDrift,
} from "./drift.js";
import { attempt, Gauge } from "./gauge.js";
import { halvingError } from "./halving.js";
import { widenAhead } from "./look-ahead.js";
import { Schedule } from "./schedule.js";

/** A failure counts as a blow-up when a quantity has drifted by this many times its size. */
const BLOWN_UP = 1e4;
/** The most that a quantity drifts in a sane state: if it is conserved, and in a heat bath. */
const SANE = 1;
const SANE_IN_BATH = 100;
/** A search for the last good step looks at this many places in each round. */
const PLACES = 32;

/** The steps of a trial at half the step, and the parts of a field by which that may change it. */
const WINDOW = 32;
const COARSE = 0.1;
const COARSE_IF_CONSERVING = 0.15;
/** A large state is inspected early when a sample of this many entries has grown by this factor. */
const SAMPLE = 1024;
const SWOLLEN = 30;

interface Stored {
  readonly index: number;
  readonly blocks: Quantities;
}

export interface MonitorSettings {
  readonly scheme: string;
  readonly model: Model;
  readonly maxDrift: number | undefined;
  readonly warn: (message: string) => void;
}

/** Ends a move whose drift has passed `maxDrift`. */
export class DriftExceeded extends Error {}

export class Monitor {
  readonly gauge: Gauge;
  /** The grid point of the last check. */
  checked = 0;
  readonly schedule: Schedule;
  private idle: boolean;
  private warned = false;
  private baseline: Reading | undefined;
  /** The same with the sizes that the run reaches, once a drift has raised the question. */
  private widened: Reading | undefined;
  /** The names of what the problem conserves, and of those that the scheme should keep too. */
  private names: readonly string[] = [];
  private kept: readonly string[] = [];
  /** The state at the start, the last that passed a check, and where the next trial begins. */
  private readonly origin: Stored;
  private good: Stored;
  private untried: Stored | undefined;
  /** The grid point of the last trial. */
  private tried = 0;
  /** The largest entry of the state at the start, or when it was last found swollen. */
  private usualSize: number | undefined;

  constructor(
    private readonly runner: StepRunner,
    private readonly settings: MonitorSettings,
  ) {
    const { model, maxDrift } = settings;
    this.gauge = new Gauge(model, runner);
    this.idle = !model.conserved;
    this.schedule = new Schedule(runner, model.measuringCost, maxDrift !== undefined);
    this.good = this.untried = this.origin = { index: 0, blocks: readBlocks(runner) };
  }

  room(direction: number): number {
    return this.schedule.room(direction);
  }

  /** Takes the present state, which has come from a checkpoint, as a good one. */
  trust(blocks: Quantities): void {
    this.good = { index: this.runner.index, blocks };
    if (Math.abs(this.good.index) >= 4 * this.tried) this.untried ??= this.good;
  }

  /** The reading at the start of the grid, if there is anything to watch. */
  start(): Reading | undefined {
    if (this.baseline || this.idle) return this.baseline;
    const { runner, gauge } = this;
    this.baseline = attempt(() => {
      if (!Object.values(gauge.sizes).some(Boolean)) return undefined;
      // A scheme's own invariants need its state blocks, which have moved on.
      return runner.stepper.invariants && runner.moved
        ? this.visit(this.origin, () => gauge.read())
        : gauge.readStart();
    });
    const { sizes = {}, values = {} } = this.baseline ?? {};
    this.names = Object.keys(sizes).filter(
      (name) => Number.isFinite(sizes[name]) && !Number.isNaN(values[name]),
    );
    this.kept = this.names.filter((name) => !runner.stepper.unconserved?.includes(name));
    this.idle = this.names.length === 0;
    return this.baseline;
  }

  /** The names of the quantities that this run should keep. */
  get conserved(): readonly string[] {
    this.start();
    return this.kept;
  }

  /** Measures at the present grid point, and warns if the accuracy is lost. */
  inspect(): void {
    if (!this.warned && this.runner.index !== 0) this.review(this.quietly());
  }

  /**
   * At the end of a move: inspects a small state now and then, and a large one if it has grown out
   * of all proportion. Tells whether a look was due.
   */
  glance(): boolean {
    const { runner, schedule } = this;
    if (!schedule.takeGlance()) return false;
    if (runner.index !== this.checked && (schedule.small || this.hasSwollen())) this.inspect();
    return true;
  }

  private hasSwollen(): boolean {
    const blocks = this.runner.memory.stateBlocks.filter(({ numeric }) => numeric);
    // An instability spreads, so a sample of the entries shows it.
    const largest = (values: Float64Array): number => {
      const stride = 2 * Math.floor(values.length / SAMPLE) + 1;
      let most = 0;
      for (let i = 0; i < values.length; i += stride) most = Math.max(most, Math.abs(values[i]));
      return most;
    };
    const first = ({ name }: { name: string }): number =>
      largest(this.origin.blocks[name] as Float64Array);
    this.usualSize ??= Math.max(...blocks.map(first));
    const size = Math.max(...blocks.map(({ block }) => largest(block.view())));
    if (size <= SWOLLEN * this.usualSize) return false;
    this.usualSize = size;
    return true;
  }

  /** Tries the first steps after the last good state again at half the size. */
  private tryHalving(): string | undefined {
    const { runner, untried, settings } = this;
    const { dt, stepper } = runner;
    const conserving = this.kept.includes("energy");
    const unfit = stepper.noHalving ?? stepper.interpolation ?? stepper.unconserved;
    // JavaScript may count its calls, or draw random numbers.
    if (runner.memory.callsBack) return undefined;
    // The paths of many particles part at once, and only their energy is expected to be right.
    if (!untried || !dt || unfit !== undefined || (conserving && !this.schedule.small))
      return undefined;
    // It takes three times its steps, which must stay a small part of a large run.
    const passed = runner.index - untried.index;
    const count = Math.min(WINDOW, Math.floor(Math.abs(passed) / (this.schedule.small ? 1 : 256)));
    if (count < WINDOW / 8) return undefined;
    if (count === WINDOW || !this.schedule.small) this.untried = undefined;
    this.tried = Math.abs(untried.index);
    const found = this.visit(untried, () => halvingError(runner, Math.sign(passed), count));
    if (!found || found.part <= (conserving ? COARSE_IF_CONSERVING : COARSE)) return undefined;
    return (
      `${settings.scheme}: the step is too long to be accurate. In ${count} steps from ` +
      `t = ${runner.start.t + untried.index * dt}, half the step changes ${found.name} by ` +
      `${figure(found.part)} of its motion. ${adviceFor(dt)}`
    );
  }

  private review(now: Reading | undefined): void {
    const { runner, settings, baseline } = this;
    if (this.warned) return;
    const judge = (start: Reading): string | undefined =>
      driftWarning(settings.scheme, runner.dt, this.kept, [start, now], runner.time);
    let message = baseline && judge(this.widened ?? baseline);
    if (message && baseline && !this.widened)
      message = judge((this.widened = widenAhead(this.gauge, baseline, this.schedule.small)));
    message ??= this.tryHalving();
    const finer = settings.model.nodes ? " If that does not help, use more points." : "";
    if (message)
      settings.warn([message + finer, runner.stepper.advice?.()].filter(Boolean).join(" "));
    this.warned = message !== undefined;
  }

  /** Inspects the state, and keeps it if it is good. Throws `DriftExceeded` past `maxDrift`. */
  check(): void {
    const { runner } = this;
    if (runner.index === this.checked) return;
    const now = this.quietly();
    if (this.excess(now).part > 1) throw new DriftExceeded();
    this.review(now);
    this.checked = runner.index;
    if (this.idle || this.settings.maxDrift !== undefined || this.wildness(now).part <= 1)
      this.trust(readBlocks(runner));
  }

  /** Goes back to the last step within `maxDrift`, and words the error, if the drift is past it. */
  retreatFromDrift(): Explanation | undefined {
    const { maxDrift } = this.settings;
    if (maxDrift === undefined || this.excess(this.quietly()).part <= 1) return undefined;
    const { name, part } = this.retreat((now) => this.excess(now));
    const drift = Number.isFinite(part) ? `${figure(part * maxDrift)} of its scale` : "any bound";
    return {
      what: `the drift of the ${inWords(name)} reaches ${drift}, which is past maxDrift = ${maxDrift}`,
      advice: adviceFor(this.runner.dt),
    };
  }

  /**
   * After a failed step: goes back to the last sane state, and words the blow-up, if it was one.
   * `symptom` is what the failed step itself showed.
   */
  retreatFromBlowUp(symptom: Explanation | undefined): Explanation | undefined {
    const { runner } = this;
    const now = runner.index === 0 ? undefined : this.quietly();
    const start = this.baseline;
    if (!start || this.idle || runner.index === 0) return undefined;
    const { name, part } = worstDrift(this.names, byStartingSize, start, now);
    if (part < BLOWN_UP) return undefined;
    const end = `By t = ${runner.time}, ${describeDrift(name, start, now)}`;
    this.retreat((reading) => this.wildness(reading));
    return {
      what: `the run begins to blow up. ${end}${symptom ? `, and then ${symptom.what}` : ""}`,
      advice:
        symptom?.advice ??
        `Either the step is unstable or the solution is singular. ${adviceFor(runner.dt)}`,
    };
  }

  private quietly(): Reading | undefined {
    return this.start() && attempt(() => this.gauge.read());
  }

  /** The drift over `maxDrift`. */
  private excess(now: Reading | undefined): Departure {
    const { maxDrift } = this.settings;
    if (maxDrift === undefined || !this.baseline || this.kept.length === 0)
      return { name: "", part: 0 };
    const { name, part } = worstDrift(this.kept, byScale, this.baseline, now);
    return { name, part: part / maxDrift };
  }

  /** The drift over the most that a sane state has. */
  private wildness(now: Reading | undefined): Departure {
    const { name, part } = worstDrift(this.names, byStartingSize, this.baseline as Reading, now);
    return { name, part: part / (this.kept.includes(name) ? SANE : SANE_IN_BATH) };
  }

  /** Runs `use` with a stored state in place, and comes back. */
  private visit<Result>({ index, blocks }: Stored, use: () => Result): Result {
    const { runner } = this;
    const present = { index: runner.index, moved: runner.moved };
    return runner.snapshots.onCopy("visit", () => {
      try {
        writeBlocks(runner, blocks);
        Object.assign(runner, { index, moved: index !== 0 });
        return use();
      } finally {
        Object.assign(runner, present);
      }
    });
  }

  /** Goes back to just before `judge` passes 1, and returns what it gives one step later. */
  private retreat(judge: (now: Reading | undefined) => Departure): Departure {
    const { runner } = this;
    let [bad, verdict] = [runner.index, judge(this.quietly())];
    let { good } = this;
    const direction = Math.sign(bad - good.index);
    const returnToGood = (): void => {
      writeBlocks(runner, good.blocks);
      runner.jumpTo(good.index);
    };
    for (returnToGood(); Math.abs(bad - good.index) > 1; returnToGood()) {
      const stride = Math.ceil(Math.abs(bad - good.index) / PLACES);
      while (Math.abs(bad - good.index) > stride) {
        const now = attempt(() => {
          runner.advance(direction, stride, direction * Infinity);
          return this.gauge.read();
        });
        const found = judge(now);
        if (found.part > 1) [bad, verdict] = [good.index + direction * stride, found];
        else if (runner.index === good.index) bad = good.index;
        else good = { index: runner.index, blocks: readBlocks(runner) };
      }
    }
    this.good = good;
    this.checked = good.index;
    return verdict;
  }
}
