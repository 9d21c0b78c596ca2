// A run with its samples: what is written, plotted and measured, and how that is taken up again.
import { dirname, relative, resolve } from "node:path";
import type { EventRecord, Simulation } from "../core/api.js";
import { sampleTimes } from "../core/stepping/sampling.js";
import type { Quantities } from "../core/types.js";
import { type Drift, DriftMeter, readingNow } from "../diagnostics/drift.js";
import { writeAtomically } from "../io/files.js";
import { eventFormat, type Format, formatFor } from "../io/formats.js";
import { type Mark, OutputFile } from "../io/output-file.js";
import { plotSvg, type Trace, traceSample } from "../io/plot.js";
import { packRun, type RunFile } from "../io/run-file.js";
import { type View, viewOf } from "../io/views.js";
import { build, start } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";

const DEFAULT_SAMPLES = 200;

export interface Paths {
  readonly checkpoint: string;
  /** Whether the checkpoint stays when the run has ended. */
  readonly keep: boolean;
  readonly out?: string;
  readonly events?: string;
  readonly plot?: string;
  readonly overwrite: boolean;
}

interface Output<F> {
  readonly path: string;
  readonly format: F;
  readonly file: OutputFile;
}

export class Recording {
  readonly sim: Simulation;
  readonly times: ReturnType<typeof sampleTimes>;
  samples: number;
  eventCount: number;
  private readonly meter: DriftMeter;
  private readonly output: Output<Format<Quantities>> | undefined;
  private readonly events: Output<Format<EventRecord>> | undefined;
  private readonly view: View | undefined;
  private readonly trace: Trace;

  constructor(
    readonly scenario: Scenario,
    readonly paths: Paths,
    saved?: RunFile,
  ) {
    const { t0 = 0, until, every = Math.abs(until - t0) / DEFAULT_SAMPLES || 1 } = scenario;
    const built = build(scenario);
    const first = start(built, { t0 });
    // Refuses a run that cannot be made before any file is touched.
    first.sample({ until, every });
    this.meter = new DriftMeter(readingNow(first), saved?.gaps);
    const sim = (this.sim = saved ? start(built, { resume: saved.simulation }) : first);
    this.times = sampleTimes(t0, until, every);
    this.samples = saved?.samples ?? 0;
    // A run that printed only JSON took no samples, and must not go back for them.
    if (sim.t !== t0 && !paths.out && !paths.plot)
      this.samples = Math.max(this.samples, sampleTimes(t0, sim.t, every).count);
    this.eventCount = saved?.eventCount ?? 0;
    this.trace = saved?.plot?.trace ?? { rows: [], profiles: [] };
    this.view = paths.plot ? viewOf(built.problem, sim.state) : undefined;
    const open = <F extends Format<never>>(path: string, format: F, mark?: Mark): Output<F> => ({
      path,
      format,
      file: new OutputFile(path, format.header(0), mark ?? (paths.overwrite ? "overwrite" : "new")),
    });
    if (paths.out)
      this.output = open(paths.out, formatFor(paths.out, built.problem, sim), saved?.out?.mark);
    if (paths.events)
      this.events = open(paths.events, eventFormat(built.problem, sim.state), saved?.events?.mark);
  }

  static resume(checkpoint: string, saved: RunFile): Recording {
    const [out, events, plot] = [saved.out, saved.events, saved.plot].map(
      (file) => file && resolve(dirname(checkpoint), file.path),
    );
    const overwrite = saved.plot?.overwrite ?? false;
    const paths = { checkpoint, keep: saved.keep, out, events, plot, overwrite };
    return new Recording(saved.scenario, paths, saved);
  }

  /** Takes the present state as the next sample. */
  sample(): void {
    const { sim, meter, view } = this;
    const reading = readingNow(sim);
    meter.add(reading);
    this.output?.file.append(this.output.format.row(reading.values));
    if (view)
      traceSample(this.trace, view, sim, Object.values(meter.gaps), this.samples, this.times.count);
    this.samples++;
  }

  /** Moves the events out of memory. */
  takeEvents(): void {
    for (const record of this.sim.takeEvents()) {
      this.events?.file.append(this.events.format.row(record));
      this.eventCount++;
    }
  }

  /** Completes the output with what there is, and tells how far it goes. */
  flush(): Pick<RunFile, "out" | "events"> {
    this.takeEvents();
    const [out, events] = [this.output, this.events].map(
      (output) =>
        output && {
          path: this.near(output.path),
          mark: output.file.mark(output.format.header(this.samples)),
        },
    );
    return { out, events };
  }

  /** The output goes to the disk first, so that a checkpoint never points past its end. */
  save(): void {
    const outputs = this.flush();
    const { scenario, samples, eventCount, trace } = this;
    const { checkpoint, keep, plot, overwrite } = this.paths;
    writeAtomically(checkpoint, [
      packRun({
        scenario,
        simulation: this.sim.checkpoint(),
        samples,
        eventCount,
        keep,
        gaps: this.meter.gaps,
        ...outputs,
        plot: plot ? { path: this.near(plot), trace, overwrite } : undefined,
      }),
    ]);
  }

  /** Up to the present. */
  drifts(): Record<string, Drift> {
    this.meter.add(readingNow(this.sim));
    return this.meter.drifts;
  }

  plot(): string | undefined {
    return this.view && plotSvg(this.trace, this.view, this.sim, this.drifts());
  }

  private near(path: string): string {
    return relative(dirname(resolve(this.paths.checkpoint)), resolve(path));
  }
}
