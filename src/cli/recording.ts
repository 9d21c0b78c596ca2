// A run with its samples: what is written, plotted and measured, and how that is taken up again.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import type { EventRecord, SimulateOptions, Simulation } from "../core/api.js";
import { PhaseflowError } from "../core/errors.js";
import { ignoreWarnings, kindOf } from "../core/warnings.js";
import { type Drift, DriftMeter, readingNow } from "../diagnostics/drift.js";
import { namesOf } from "../io/columns.js";
import { checksumOf, isStream, requireWritable, writeAtomically } from "../io/files.js";
import { eventFormat, type Format, formatFor } from "../io/formats.js";
import { isNpy, writeNames } from "../io/npy.js";
import { type Header, type Mark, OutputFile } from "../io/output-file.js";
import { plotSvg, type Trace, traceSample } from "../io/plot.js";
import { packRun, type RunFile } from "../io/run-file.js";
import { type Observed, Selection } from "../io/selection.js";
import { type View, viewOf } from "../io/views.js";
import { archiveHeader, archiveRecord } from "../scenario/archive.js";
import { build, hasActions, start } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";
import type { Paths } from "./paths.js";
import { warn } from "./terminal.js";
import { Timetable } from "./timetable.js";

const DEFAULT_SAMPLES = 200;

export const samplingOf = ({ t0 = 0, until, every }: Scenario): number =>
  every ?? (Math.abs(until - t0) / DEFAULT_SAMPLES || 1);

export interface Beginning {
  /** A checkpoint of this run, whose files are taken up again. */
  readonly saved?: RunFile;
  /** Otherwise new files begin at this time, or at t0. `simulation` is a checkpoint up to there. */
  readonly from?: number;
  readonly simulation?: Uint8Array;
  readonly archiveEvery?: number;
  readonly threads?: SimulateOptions["threads"];
}

export class Recording {
  readonly sim: Simulation;
  readonly samples: Timetable;
  readonly warnings: string[];
  eventCount: number;
  private readonly from: number | undefined;
  private readonly meter: DriftMeter;
  private readonly selection: Selection;
  private readonly output?: { readonly file: OutputFile; readonly format: Format };
  private readonly events?: { readonly file: OutputFile; readonly format: Format<EventRecord> };
  private readonly archive?: {
    readonly file: OutputFile;
    readonly times: Timetable;
    readonly until: number;
    last?: number;
  };
  private readonly view: View | undefined;
  private readonly trace: Trace;
  private drawn: readonly number[];
  private rows: number;
  private lastRow: number | undefined;

  /** A run that cannot be made is refused before any file is touched. */
  constructor(
    readonly scenario: Scenario,
    readonly paths: Paths,
    { saved, from = saved?.from, simulation = saved?.simulation, ...more }: Beginning,
  ) {
    const { t0 = 0, until } = scenario;
    const every = samplingOf(scenario);
    const built = build(scenario);
    this.warnings = [...(saved?.warnings ?? [])];
    const live = { threads: more.threads ?? scenario.threads, onWarning: this.hear };
    const first = start(built, { t0, ...(simulation ? { onWarning: ignoreWarnings } : live) });
    first.sample({ until, every });
    const archiveEvery = saved?.archive?.every ?? more.archiveEvery ?? every;
    first.sample({ until, every: archiveEvery });
    this.meter = new DriftMeter(readingNow(first), saved?.gaps, saved?.scales);
    const selection = (this.selection = new Selection(built.problem, first, scenario.output));
    const format = paths.out && formatFor(paths.out, selection, first);
    const sim = (this.sim = simulation ? start(built, { resume: simulation, ...live }) : first);
    this.from = from;
    if (!saved && from !== undefined) this.reach(from);
    this.samples = new Timetable(t0, until, every, saved?.samples);
    // A run that printed only JSON took no samples, and must not go back for them.
    if (sim.t !== t0 && !paths.out && !paths.plot) this.samples.skipTo(sim.t);
    this.rows = saved?.rows ?? saved?.samples ?? 0;
    this.lastRow = saved?.lastRow;
    this.eventCount = saved?.eventCount ?? 0;
    this.trace = saved?.plot?.trace ?? { rows: [], profiles: [] };
    this.drawn = saved?.plot?.drawn ?? [];
    this.view = paths.plot ? viewOf(built.problem, sim.state) : undefined;

    const open = (path: string, header: Header, mark?: Mark, rows?: number): OutputFile =>
      new OutputFile(path, header, mark ?? (paths.overwrite ? "overwrite" : "new"), warn, rows);
    if (paths.out && format)
      this.output = { file: open(paths.out, format, saved?.out?.mark, this.rows), format };
    if (paths.events) {
      const rows = eventFormat(selection, sim.state, built.events);
      this.events = { file: open(paths.events, rows, saved?.events?.mark), format: rows };
    }
    if (paths.archive) {
      const { mark, done, last, until: end = until } = saved?.archive ?? {};
      const header = archiveHeader({ ...scenario, every, until: end });
      const file = open(paths.archive, { header: () => header }, mark);
      this.archive = {
        file,
        times: new Timetable(t0, until, archiveEvery, done),
        last,
        until: end,
      };
    }
    this.nameColumns();
    if (saved || from === undefined) return;
    for (const times of [this.samples, this.archive?.times]) times?.skipTo(from);
    this.recordAll();
  }

  /** The next time at which something is due. Without `sampling`, samples are not. */
  next(sampling: boolean): number | undefined {
    const times = [sampling ? this.samples.next : undefined, this.archive?.times.next];
    const { t } = this.sim;
    return times
      .filter((x) => x !== undefined)
      .sort((a, b) => Math.abs(a - t) - Math.abs(b - t))[0];
  }

  /** Writes what is due at the present time. A write that fails leaves it due. */
  recordDue(): void {
    const { sim, samples, archive } = this;
    if (samples.next === sim.t) {
      this.sample();
      samples.done++;
    }
    if (archive?.times.next === sim.t) {
      this.addToArchive();
      archive.times.done++;
    }
  }

  /** Writes the present state to the output and the archive, whether it is due or not. */
  recordAll(): void {
    this.sample(true);
    this.addToArchive();
  }

  addToArchive(): void {
    const { sim, archive } = this;
    if (!archive || archive.last === sim.t) return;
    this.takeEvents();
    archive.file.append(archiveRecord(sim.t, sim.checkpoint()));
    archive.last = sim.t;
  }

  /** Moves the events out of memory. */
  takeEvents(): void {
    const { events } = this;
    for (const record of this.sim.takeEvents()) {
      events?.file.hold(events.format.row(record));
      this.eventCount++;
    }
    if (events?.file.isFull) events.file.flush();
  }

  flush(): void {
    this.takeEvents();
    for (const file of this.files) file.flush();
  }

  /** The output goes to the disk first, so that a checkpoint never points past its end. */
  save(): void {
    this.takeEvents();
    for (const file of this.files) file.sync();
    this.writeCheckpoint();
  }

  /** After a failed write: saves what can be saved. Rows that the disk refuses go in the checkpoint. */
  salvage(failed: unknown): void {
    const attempt = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        if (!(error instanceof PhaseflowError)) throw error;
      }
    };
    attempt(() => this.takeEvents());
    for (const file of this.files) if (file.path !== failed) attempt(() => file.sync());
    attempt(() => this.writeCheckpoint());
  }

  /** Draws the plot, and makes sure that every output is whole and in its place. */
  finish(force = false): void {
    const { plot, overwrite, keep } = this.paths;
    const { view, trace, sim } = this;
    this.takeEvents();
    const warnings = this.allWarnings();
    const svg = view && plotSvg(trace, view, sim, this.drifts(), warnings);
    if (svg) this.drawn = [...this.drawn.slice(-1), checksumOf([svg])];
    if (keep) this.save();
    if (plot && svg) {
      const replace = overwrite || force || this.hasDrawn(plot);
      requireWritable(plot, replace);
      writeAtomically(plot, [svg], replace);
    }
    for (const file of this.files) file.verify();
    this.nameColumns();
  }

  /** Whether a file is a picture that this run has drawn. */
  hasDrawn(plot: string): boolean {
    const isFile = existsSync(plot) && !isStream(plot);
    return isFile && this.drawn.includes(checksumOf([readFileSync(plot)]));
  }

  /** Up to the present. */
  drifts(): Record<string, Drift> {
    const now = new DriftMeter(this.meter.initial, this.meter.gaps, this.meter.scales);
    now.add(readingNow(this.sim));
    if (!hasActions(this.scenario)) return now.drifts;
    return Object.fromEntries(
      Object.entries(now.drifts).map(([name, drift]) => [name, { ...drift, conserved: false }]),
    );
  }

  allWarnings(): readonly string[] {
    this.sim.warnings.forEach(this.hear);
    return this.warnings;
  }

  private readonly hear = (message: string): void => {
    if (this.warnings.some((earlier) => kindOf(earlier) === kindOf(message))) return;
    this.warnings.push(message);
    warn(`Warning: ${message}`);
  };

  private get files(): OutputFile[] {
    return [this.output, this.events, this.archive].flatMap((output) => output?.file ?? []);
  }

  /** Goes to the time at which the files begin, past any events on the way. */
  private reach(from: number): void {
    const { sim } = this;
    for (let t = NaN; sim.t !== t; sim.advanceTo(from)) t = sim.t;
    sim.takeEvents();
  }

  private sample(isExtra = false): void {
    const { sim, meter, view, samples, output } = this;
    if (this.lastRow === sim.t) return;
    const reading = readingNow(sim);
    const now: Observed = {
      t: sim.t,
      simulation: sim,
      get state() {
        return sim.state;
      },
      get parameters() {
        return sim.parameters;
      },
      invariants: () => reading.values,
      diagnostics: () => sim.diagnostics(),
    };
    output?.file.append(output.format.row(now));
    meter.add(reading);
    const gaps = Object.values(meter.gaps);
    if (view) traceSample(this.trace, view, sim, gaps, samples.done, samples.count, isExtra);
    [this.lastRow, this.rows] = [sim.t, this.rows + 1];
  }

  private nameColumns(): void {
    const { out, overwrite } = this.paths;
    if (out && isNpy(out)) writeNames(out, namesOf(this.selection.row(this.sim)), overwrite);
  }

  private writeCheckpoint(): void {
    const { scenario, rows, lastRow, from, warnings, eventCount, trace, drawn, archive } = this;
    const { checkpoint, source, keep, plot, overwrite } = this.paths;
    const near = (path: string): string => relative(dirname(resolve(checkpoint)), resolve(path));
    const marked = (file: OutputFile): NonNullable<RunFile["out"]> => ({
      path: near(file.path),
      mark: file.mark,
    });
    const saved: RunFile = {
      ...{ scenario, rows, lastRow, from, warnings, eventCount, keep },
      simulation: this.sim.checkpoint(),
      samples: this.samples.done,
      source: source && near(source),
      gaps: this.meter.gaps,
      scales: this.meter.scales,
      out: this.output && marked(this.output.file),
      events: this.events && marked(this.events.file),
      archive: archive && {
        ...marked(archive.file),
        every: archive.times.every,
        done: archive.times.done,
        last: archive.last,
        until: archive.until,
      },
      plot: plot ? { path: near(plot), trace, overwrite, drawn } : undefined,
    };
    writeAtomically(checkpoint, [packRun(saved)]);
  }
}
