// Takes a run to its end, saving on the way, and says how to carry on if it does not get there.
import { existsSync, rmSync } from "node:fs";
import { nextTurn } from "../core/stepping/pacing.js";
import { withFile } from "../io/files.js";
import { showProgress } from "./progress.js";
import type { Recording } from "./recording.js";
import { stateAsJson, summary } from "./summary.js";
import { explained, Interrupted, print, shellWord, warn, withAdvice } from "./terminal.js";

export interface Manner {
  readonly json?: boolean;
  readonly force?: boolean;
  /** Seconds. */
  readonly checkpointEvery: number;
}

const TURN_MS = 15;
const FLUSH_MS = 250;
const FIRST_SAVE_MS = 1000;
/** Early checkpoints take at most this part of the time. */
const SAVING_SHARE = 0.1;

/** Saves after a second and then ever more rarely, so that a kill costs at most half of the work. */
function saver(recording: Recording, longestWait: number): () => void {
  const began = performance.now();
  let [saveAt, flushAt] = [began + Math.min(FIRST_SAVE_MS, longestWait), began];
  return () => {
    const now = performance.now();
    recording.takeEvents();
    if (now >= saveAt) {
      recording.save();
      const cost = performance.now() - now;
      saveAt = now + cost + Math.min(longestWait, Math.max(now - began, cost / SAVING_SHARE));
    } else if (now >= flushAt) {
      recording.flush();
      flushAt = now + FLUSH_MS;
    }
  };
}

async function advance(recording: Recording, manner: Manner, signal: AbortSignal): Promise<void> {
  const { sim, scenario, paths } = recording;
  const { t0 = 0, until } = scenario;
  const sampling = !manner.json || Boolean(paths.out ?? paths.plot);
  const progress = showProgress(
    () => `t = ${Number(sim.t.toPrecision(6))} of ${until}`,
    !manner.json,
  );
  const saveIfDue = saver(recording, 1000 * manner.checkpointEvery);
  const onProgress = (): void => {
    progress.update((sim.t - t0) / (until - t0) || 0);
    saveIfDue();
  };
  try {
    for (let turned = performance.now(); !sim.stopped;) {
      const next = recording.next(sampling);
      await sim.run({ until: next ?? until, onProgress, signal });
      if (next === undefined || sim.stopped) break;
      recording.recordDue();
      if (performance.now() - turned < TURN_MS) continue;
      await nextTurn();
      turned = performance.now();
    }
    if (sim.stopped) recording.recordAll();
    else recording.addToArchive();
  } finally {
    progress.stop();
  }
}

/** Keeps what there is of a run that has ended early, and returns what to throw. */
function wrapUp(recording: Recording, thrown: unknown, isWorthKeeping: boolean): unknown {
  const { checkpoint, keep } = recording.paths;
  const carryOn = `To carry on: phaseflow resume ${shellWord(checkpoint)}`;
  if (thrown instanceof Interrupted) {
    try {
      recording.save();
    } catch (error) {
      return wrapUp(recording, error, true);
    }
    warn(`Stopped at t = ${recording.sim.t}. ${carryOn}`);
    return thrown;
  }
  const error = explained(thrown);
  recording.salvage(error.details.path);
  if (error.code === "IO_ERROR")
    return withAdvice(error, existsSync(checkpoint) ? carryOn : "Then run it again, with --force.");
  // The run would fail in the same way again, so its checkpoint would only be in the way.
  if (!keep && !isWorthKeeping) rmSync(checkpoint, { force: true });
  if (!existsSync(checkpoint)) return error;
  return withAdvice(error, `The run up to there is in ${shellWord(checkpoint)}.`);
}

export async function complete(
  recording: Recording,
  manner: Manner,
  signal: AbortSignal,
  isResumed = false,
): Promise<void> {
  const { sim, paths } = recording;
  const stepsBefore = sim.steps;
  let began = performance.now();
  try {
    recording.save();
    began = performance.now();
    await advance(recording, manner, signal);
    const speed = (1000 * Math.abs(sim.steps - stepsBefore)) / (performance.now() - began);
    recording.finish(manner.force);
    await print(manner.json ? stateAsJson(sim) : summary(recording, speed)).catch((error) => {
      if (!(error instanceof Interrupted)) throw error;
    });
  } catch (error) {
    const wasLong = performance.now() - began > 1000 * manner.checkpointEvery;
    throw wrapUp(recording, error, isResumed || wasLong);
  }
  if (!paths.keep)
    withFile("write", paths.checkpoint, () => rmSync(paths.checkpoint, { force: true }));
}
