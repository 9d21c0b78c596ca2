import { existsSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import type { Progress } from "../core/api.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import { nextTurn } from "../core/pacing.js";
import { fileError, readBytes, requireWritable, writeAtomically } from "../io/files.js";
import { unpackRun } from "../io/run-file.js";
import { toJson } from "../scenario/json.js";
import { Recording } from "./recording.js";
import {
  Interrupted,
  interruption,
  loadScenario,
  progressBar,
  say,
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

function summarise({ sim, meter, scenario }: Recording, steps: number, seconds: number): void {
  say(
    `${scenario.problem.type} under ${scenario.scheme.type}: t = ${sim.t} after ${sim.steps} steps, ${Math.round(steps / seconds).toLocaleString("en")} steps a second.`,
  );
  if (sim.stopped) say(`It stopped early: ${sim.stopped.reason}.`);
  if (scenario.events?.length) say(`Events: ${sim.events.length}.`);
  const figure = (x: number): string => (Number.isFinite(x) ? x.toExponential(2) : "-");
  const rows = Object.entries(meter.drifts).map(([name, { absolute, relative }]) => [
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
  keepCheckpoint: boolean,
): Promise<void> {
  const { sim, paths } = recording;
  for (const warning of sim.warnings) warn(`Warning: ${warning}`);
  const [began, stepsBefore] = [performance.now(), sim.steps];
  const saved = await advance(recording, flags);
  const seconds = (performance.now() - began) / 1000;
  recording.meter.add(sim.invariants());
  recording.flush();
  if (keepCheckpoint) recording.save();
  if (paths.plot) {
    const svg = recording.plot();
    // A run that was cut off just after this point has written the same picture.
    const isOurs = existsSync(paths.plot) && readFileSync(paths.plot, "utf8") === svg;
    requireWritable(
      paths.plot,
      dirname(paths.plot),
      paths.overwrite || isOurs || Boolean(flags.force),
    );
    writeAtomically(paths.plot, [svg]);
  }
  if (saved && !keepCheckpoint) rmSync(paths.checkpoint, { force: true });
  if (flags.json)
    process.stdout.write(
      `${toJson({ t: sim.t, steps: sim.steps, state: sim.state, invariants: sim.invariants() })}\n`,
    );
  else summarise(recording, Math.abs(sim.steps - stepsBefore), seconds);
}

export async function run(file: string, flags: RunFlags): Promise<void> {
  const scenario = loadScenario(file);
  const {
    out,
    plot,
    force: overwrite = false,
    checkpoint = `${basename(file, extname(file))}.checkpoint`,
  } = flags;
  const targets = [out, plot, checkpoint].filter((path) => path !== undefined);
  if (new Set([file, ...targets].map((path) => resolve(path))).size <= targets.length) {
    throw invalid(
      "run",
      "the scenario, --out, --plot and --checkpoint must all be different files.",
    );
  }
  if (existsSync(checkpoint) && !overwrite) {
    throw fileError(
      "write",
      checkpoint,
      `an earlier run left it. Carry on with phaseflow resume ${shellWord(checkpoint)}, or give --force to start again`,
    );
  }
  for (const path of [out, plot, flags.checkpoint])
    if (path !== undefined) requireWritable(path, dirname(path), overwrite);
  const recording = new Recording(scenario, { checkpoint, out, plot, overwrite });
  if (flags.checkpoint) recording.save();
  await complete(recording, flags, flags.checkpoint !== undefined);
}

export async function resume(checkpoint: string, flags: ResumeFlags): Promise<void> {
  await complete(
    Recording.resume(checkpoint, unpackRun(readBytes(checkpoint, 2 ** 31 - 1))),
    flags,
    true,
  );
}
