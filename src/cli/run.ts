import { existsSync, readFileSync, rmSync } from "node:fs";
import { extname, resolve } from "node:path";
import type { Progress } from "../core/api.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import { nextTurn } from "../core/stepping/pacing.js";
import { fileError, readBytes, requireWritable, writeAtomically } from "../io/files.js";
import { unpackRun } from "../io/run-file.js";
import { resolveScenario } from "../scenario/build.js";
import { toJson } from "../scenario/json.js";
import { Recording } from "./recording.js";
import {
  Interrupted,
  interruption,
  loadScenario,
  progressBar,
  say,
  stemOf,
  table,
  warn,
} from "./terminal.js";

export interface ResumeFlags {
  readonly json?: boolean;
  readonly force?: boolean;
  /** Seconds. */
  readonly checkpointEvery: number;
}

export interface RunFlags extends ResumeFlags {
  readonly out?: string;
  readonly events?: string;
  readonly plot?: string;
  readonly checkpoint?: string;
}

const TURN_MS = 15;

/** Advances to the end, sampling and saving on the way. Tells whether a checkpoint was written. */
async function advance(
  recording: Recording,
  { json, checkpointEvery }: ResumeFlags,
): Promise<boolean> {
  const { sim, times, scenario, paths } = recording;
  const { t0 = 0, until } = scenario;
  const signal = interruption();
  const bar = progressBar(!json);
  let [turned, savedAt, saved] = [performance.now(), performance.now(), false];
  const onProgress = ({ t }: Progress): void => {
    bar.update((t - t0) / (until - t0) || 0);
    recording.takeEvents();
    if (performance.now() - savedAt < 1000 * checkpointEvery) return;
    recording.save();
    [savedAt, saved] = [performance.now(), true];
  };
  try {
    while (!json || paths.out || paths.plot) {
      if (recording.samples >= times.count || sim.stopped) break;
      await sim.run({ until: times.at(recording.samples), onProgress, signal });
      if (!sim.stopped) recording.sample();
      if (performance.now() - turned < TURN_MS) continue;
      await nextTurn();
      turned = performance.now();
    }
    if (!sim.stopped) await sim.run({ until, onProgress, signal });
    return saved;
  } catch (error) {
    bar.stop();
    if (error instanceof Interrupted) {
      recording.save();
      warn(`Stopped at t = ${sim.t}. To carry on: phaseflow resume ${shellWord(paths.checkpoint)}`);
    } else if (!(error instanceof PhaseflowError && error.code === "IO_ERROR")) recording.flush();
    throw error;
  } finally {
    bar.stop();
  }
}

const shellWord = (text: string): string =>
  /^[\w./][\w./-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

function summarise(recording: Recording, steps: number, seconds: number): void {
  const { sim, scenario, eventCount } = recording;
  say(
    `${scenario.problem.type} under ${scenario.scheme.type}: t = ${sim.t} after ${sim.steps} steps, ${Math.round(steps / seconds).toLocaleString("en")} steps a second.`,
  );
  if (sim.stopped) say(`It stopped early: ${sim.stopped.reason}.`);
  if (scenario.events?.length) say(`Events: ${eventCount}.`);
  const figure = (x: number): string => (Number.isFinite(x) ? x.toExponential(2) : "-");
  const rows = Object.entries(recording.drifts()).map(([name, { absolute, relative }]) => [
    name,
    figure(absolute),
    figure(relative),
  ]);
  if (rows.length > 0) say(table([["invariant", "largest drift", "relative"], ...rows]));
  for (const [name, value] of Object.entries(sim.diagnostics()))
    if (typeof value === "number") say(`${name}: ${value}`);
}

async function complete(
  recording: Recording,
  flags: ResumeFlags,
  ownsCheckpoint: boolean,
): Promise<void> {
  const { sim, paths } = recording;
  for (const warning of sim.warnings) warn(`Warning: ${warning}`);
  const [began, stepsBefore] = [performance.now(), sim.steps];
  const saved = await advance(recording, flags);
  const seconds = (performance.now() - began) / 1000;
  if (paths.keep) recording.save();
  else recording.flush();
  const svg = recording.plot();
  const { plot } = paths;
  if (plot && svg) {
    // A run that was cut off just after this point has written the same picture.
    const isOurs = (): boolean => existsSync(plot) && readFileSync(plot, "utf8") === svg;
    requireWritable(plot, paths.overwrite || flags.force || isOurs());
    writeAtomically(plot, [svg]);
  }
  if (!paths.keep && (saved || ownsCheckpoint)) rmSync(paths.checkpoint, { force: true });
  if (flags.json)
    process.stdout.write(
      `${toJson({ t: sim.t, steps: sim.steps, state: sim.state, invariants: sim.invariants() })}\n`,
    );
  else summarise(recording, Math.abs(sim.steps - stepsBefore), seconds);
}

export async function run(file: string, flags: RunFlags): Promise<void> {
  const { sweep, ...given } = loadScenario(file);
  const scenario = resolveScenario(given);
  const {
    out,
    events,
    plot,
    force: overwrite = false,
    checkpoint = `${stemOf(file)}.checkpoint`,
  } = flags;
  const targets = [out, events, plot, checkpoint].filter((path) => path !== undefined);
  if (new Set([file, ...targets].map((path) => resolve(path))).size <= targets.length) {
    throw invalid(
      "run",
      "the scenario, --out, --events, --plot and --checkpoint must all be different files.",
    );
  }
  for (const [flag, path, ending] of [
    ["--events", events, ".csv"],
    ["--plot", plot, ".svg"],
  ] as const) {
    if (path !== undefined && extname(path).toLowerCase() !== ending)
      throw invalid(flag, `the name must end in ${ending}; got ${JSON.stringify(path)}.`);
  }
  if (events !== undefined && !scenario.events?.length)
    throw invalid("--events", 'the scenario has no "events" to record.');
  if (sweep) warn(`Warning: this runs the scenario once. For its "sweep", use phaseflow sweep.`);
  const isLeft = existsSync(checkpoint);
  if (isLeft && !overwrite) {
    throw fileError(
      "write",
      checkpoint,
      `an earlier run left it. Carry on with phaseflow resume ${shellWord(checkpoint)}, or give --force to start again`,
    );
  }
  for (const path of [out, events, plot, flags.checkpoint])
    if (path !== undefined) requireWritable(path, overwrite);
  const keep = flags.checkpoint !== undefined;
  const recording = new Recording(scenario, { checkpoint, keep, out, events, plot, overwrite });
  if (keep || isLeft) recording.save();
  await complete(recording, flags, isLeft);
}

export async function resume(checkpoint: string, flags: ResumeFlags): Promise<void> {
  await complete(
    Recording.resume(checkpoint, unpackRun(readBytes(checkpoint, 2 ** 31 - 1))),
    flags,
    true,
  );
}
