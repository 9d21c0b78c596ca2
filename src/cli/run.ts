// The commands that start a run, take one up again, and look into an archive.
import { existsSync } from "node:fs";
import { readCheckpoint } from "../core/checkpoint/contents.js";
import { invalid } from "../core/errors.js";
import { isStream, openParts, requireWritable } from "../io/files.js";
import { type Locks, withLocks } from "../io/lock.js";
import { ChangedOutput } from "../io/output-file.js";
import { stretched } from "../io/plot.js";
import type { RunFile } from "../io/run-file.js";
import { isArchive, readArchive } from "../scenario/archive.js";
import { resolveScenario } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";
import { complete, type Manner } from "./complete.js";
import { claimPaths, type Outputs, ownOutputs, pathsIn, readRunFile } from "./paths.js";
import { type Beginning, Recording, samplingOf } from "./recording.js";
import { stateAsJson } from "./summary.js";
import { interruption, loadScenario, print, warn } from "./terminal.js";

export interface RunFlags extends Manner, Outputs, Pick<Beginning, "archiveEvery" | "threads"> {
  readonly checkpoint?: string;
}

export interface ResumeFlags extends RunFlags {
  readonly until?: number;
  readonly at?: number;
}

function begin(file: string, scenario: Scenario, flags: RunFlags, from: Beginning): Promise<void> {
  const { events, archive, archiveEvery, threads } = flags;
  if (events !== undefined && !scenario.events?.length)
    throw invalid("--events", 'the scenario has no "events" to record.');
  if (archiveEvery !== undefined && archive === undefined)
    throw invalid("--archive-every", "it needs --archive, with the name of a file.");
  return withLocks(async (locks) => {
    const paths = claimPaths(locks, file, flags);
    const recording = new Recording(scenario, paths, { ...from, archiveEvery, threads });
    await complete(recording, flags, interruption());
  });
}

export async function run(file: string, flags: RunFlags): Promise<void> {
  const { sweep, ...given } = loadScenario(file);
  if (sweep) warn(`Warning: this runs the scenario once. For its "sweep", use phaseflow sweep.`);
  await begin(file, resolveScenario(given), flags, {});
}

/** The scenario with another end, which the run has not passed. Its samples keep their spacing. */
function endingAt(scenario: Scenario, until: number, now: number): Scenario {
  const { t0 = 0 } = scenario;
  const direction = Math.sign(now - t0);
  if (direction * (until - now) < 0)
    throw invalid("--until", `the run is at t = ${now} already, which is past ${until}.`);
  return { ...scenario, until, every: samplingOf(scenario) };
}

function extended(saved: RunFile, until: number): RunFile {
  const scenario = endingAt(saved.scenario, until, timeOf(saved));
  const { plot } = saved;
  const trace = plot && stretched(plot.trace, scenario.t0 ?? 0, until);
  return { ...saved, scenario, plot: trace && { ...plot, trace } };
}

const timeOf = ({ simulation }: RunFile): number => readCheckpoint(simulation).t;

/** Starts a new run, with files of its own, from a time of an archive. */
function branch(file: string, flags: ResumeFlags): Promise<void> {
  const archive = readArchive(openParts(file));
  const sim = archive.at(flags.at ?? archive.times[archive.times.length - 1]);
  const { t0 = 0, until: end } = archive.scenario;
  // A run that was extended has passed the end that its archive names.
  const furthest = Math.abs(sim.t - t0) > Math.abs(end - t0) ? sim.t : end;
  const scenario = endingAt(archive.scenario, flags.until ?? furthest, sim.t);
  return begin(file, scenario, flags, { from: sim.t, simulation: sim.checkpoint() });
}

const NEW_RUN_FLAGS = [
  "at",
  "out",
  "events",
  "plot",
  "archive",
  "archiveEvery",
  "checkpoint",
] as const;

function takeUp(locks: Locks, checkpoint: string, flags: ResumeFlags): Recording {
  const { until, force, threads } = flags;
  if (existsSync(checkpoint)) locks.own(checkpoint);
  const stored = readRunFile(checkpoint);
  const saved = until === undefined ? stored : extended(stored, until);
  const paths = pathsIn(checkpoint, saved);
  ownOutputs(locks, paths);
  try {
    return new Recording(saved.scenario, paths, { saved, threads });
  } catch (error) {
    if (!(error instanceof ChangedOutput && force)) throw error;
    warn(`${JSON.stringify(error.details.path)} is not as it was left, so the run starts again.`);
    const anew = { from: saved.from, archiveEvery: saved.archive?.every, threads };
    return new Recording(saved.scenario, { ...paths, overwrite: true }, anew);
  }
}

export async function resume(file: string, flags: ResumeFlags): Promise<void> {
  if (!isStream(file) && isArchive(openParts(file))) return branch(file, flags);
  const stray = NEW_RUN_FLAGS.find((name) => flags[name] !== undefined);
  if (stray) {
    const flag = stray.replace("Every", "-every");
    throw invalid(
      `--${flag}`,
      "it is for an archive. A checkpoint has one time, and its own files.",
    );
  }
  await withLocks(async (locks) => {
    const recording = takeUp(locks, file, flags);
    const { sim, paths } = recording;
    if (flags.until !== undefined) {
      if (paths.plot)
        requireWritable(
          paths.plot,
          paths.overwrite || flags.force || recording.hasDrawn(paths.plot),
        );
      // A move of no length clears a stop, so that the run goes on past it.
      if (sim.stopped) recording.recordAll();
      sim.advanceTo(sim.t);
    }
    await complete(recording, flags, interruption(), true);
  });
}

export async function showArchive(file: string, { at }: { at?: number }): Promise<void> {
  const archive = readArchive(openParts(file));
  await print(at === undefined ? archive.times.map((t) => `${t}\n`) : stateAsJson(archive.at(at)));
}
