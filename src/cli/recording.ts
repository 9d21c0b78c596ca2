// A run with its samples: what is written, plotted and measured, and how that is taken up again.
import { dirname, relative, resolve } from "node:path";
import type { Simulation } from "../core/api.js";
import { sampleTimes } from "../core/sampling.js";
import { DriftMeter } from "../diagnostics/drift.js";
import { writeAtomically } from "../io/files.js";
import { type Format, formatFor } from "../io/formats.js";
import { OutputFile } from "../io/output-file.js";
import { plotSvg, type Trace, traceSample } from "../io/plot.js";
import { packRun, type RunFile } from "../io/run-file.js";
import { simulateScenario } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";

const DEFAULT_SAMPLES = 200;

export interface Paths {
  readonly checkpoint: string;
  readonly out?: string;
  readonly plot?: string;
  readonly overwrite: boolean;
}

export class Recording {
  readonly sim: Simulation;
  readonly meter: DriftMeter;
  readonly times: ReturnType<typeof sampleTimes>;
  samples: number;
  private readonly output: { format: Format; file: OutputFile } | undefined;
  private readonly trace: Trace;

  constructor(
    readonly scenario: Scenario,
    readonly paths: Paths,
    saved?: RunFile,
  ) {
    const { t0 = 0, until, every = Math.abs(until - t0) / DEFAULT_SAMPLES || 1 } = scenario;
    const fresh = simulateScenario(scenario);
    // Refuses a run that cannot be made before any file is touched.
    fresh.sample({ until, every });
    this.meter = new DriftMeter(fresh.invariants(), saved?.gaps);
    this.sim = saved ? simulateScenario(scenario, { resume: saved.simulation }) : fresh;
    this.times = sampleTimes(t0, until, every);
    this.samples = saved?.samples ?? 0;
    this.trace = saved?.plot?.trace ?? { rows: [], profiles: [] };
    if (!paths.out) return;
    const format = formatFor(paths.out, scenario, this.sim);
    this.output = {
      format,
      file: new OutputFile(
        paths.out,
        format.header(0),
        saved?.out?.mark ?? (paths.overwrite ? "overwrite" : "new"),
      ),
    };
  }

  static resume(checkpoint: string, saved: RunFile): Recording {
    const [out, plot] = [saved.out, saved.plot].map(
      (file) => file && resolve(dirname(checkpoint), file.path),
    );
    return new Recording(
      saved.scenario,
      { checkpoint, out, plot, overwrite: saved.plot?.overwrite ?? false },
      saved,
    );
  }

  /** Takes the present state as the next sample. */
  sample(): void {
    const invariants = this.sim.invariants();
    this.meter.add(invariants);
    this.output?.file.append(this.output.format.row(invariants));
    if (this.paths.plot)
      traceSample(this.trace, this.sim, this.meter.drifts, this.samples, this.times.count);
    this.samples++;
  }

  /** The output goes to the disk first, so that a checkpoint never points past its end. */
  save(): void {
    const { scenario, samples, trace, paths } = this;
    const near = (path: string): string =>
      relative(dirname(resolve(paths.checkpoint)), resolve(path));
    const mark = this.output?.file.mark(this.output.format.header(samples));
    const out = mark && paths.out ? { path: near(paths.out), mark } : undefined;
    const plot = paths.plot
      ? { path: near(paths.plot), trace, overwrite: paths.overwrite }
      : undefined;
    writeAtomically(paths.checkpoint, [
      packRun({
        scenario,
        simulation: this.sim.checkpoint(),
        samples,
        gaps: this.meter.gaps,
        out,
        plot,
      }),
    ]);
  }

  /** Completes the output with the samples there are. */
  flush(): void {
    this.output?.file.mark(this.output.format.header(this.samples));
  }

  plot(): string {
    return plotSvg(this.trace, this.scenario, this.sim, this.meter.drifts);
  }
}
