// The files of a run: their names, and how it becomes their owner.
import { accessSync, constants, existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, extname, join, resolve } from "node:path";
import { invalid, PhaseflowError } from "../core/errors.js";
import { fileError, readBytes, realPath, requireWritable, withFile } from "../io/files.js";
import type { Locks } from "../io/lock.js";
import { isNpy, namesPath, requireRoomForNames } from "../io/npy.js";
import { type RunFile, unpackRun } from "../io/run-file.js";
import { shellWord, stemOf, warn } from "./terminal.js";

export interface Outputs {
  readonly out?: string;
  readonly events?: string;
  readonly plot?: string;
  readonly archive?: string;
}

export interface Paths extends Outputs {
  /** The file that the run was started from. */
  readonly source?: string;
  readonly checkpoint: string;
  /** Whether the checkpoint stays when the run has ended. */
  readonly keep: boolean;
  readonly overwrite: boolean;
}

const outputsOf = ({ out, events, plot, archive }: Outputs): string[] =>
  [out, events, plot, archive].filter((path) => path !== undefined);

const namesOf = ({ out }: Outputs): string[] => (out && isNpy(out) ? [namesPath(out)] : []);

export function ownOutputs(locks: Locks, outputs: Outputs): void {
  for (const path of [...outputsOf(outputs), ...namesOf(outputs)]) locks.own(path);
}

export const readRunFile = (checkpoint: string): RunFile =>
  unpackRun(readBytes(checkpoint, 2 ** 31 - 1));

/** The paths that a checkpoint holds, which start from its own folder. */
export function pathsIn(checkpoint: string, saved: RunFile): Paths {
  const whole = (path: string | undefined): string | undefined =>
    path && resolve(dirname(checkpoint), path);
  return {
    checkpoint,
    source: whole(saved.source),
    out: whole(saved.out?.path),
    events: whole(saved.events?.path),
    plot: whole(saved.plot?.path),
    archive: whole(saved.archive?.path),
    keep: saved.keep,
    overwrite: saved.plot?.overwrite ?? false,
  };
}

/** Whether a checkpoint is of a run that this one would repeat, or whose files it would take. */
function isOfSameRun(checkpoint: string, source: string, outputs: Outputs): boolean {
  let earlier: Paths;
  try {
    earlier = pathsIn(checkpoint, readRunFile(checkpoint));
  } catch (error) {
    if (error instanceof PhaseflowError) return false;
    throw error;
  }
  const [theirs, ours] = [outputsOf(earlier), outputsOf(outputs).map((path) => resolve(path))];
  if (theirs.length + ours.length > 0) return ours.some((path) => theirs.includes(path));
  return (earlier.source ?? resolve(source)) === resolve(source);
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** NAME.checkpoint, or NAME.2.checkpoint and so on while that belongs to another run. */
function ownDefaultCheckpoint(locks: Locks, source: string, outputs: Outputs): string {
  const folder = [".", ...outputsOf(outputs).map(dirname)].find(isWritable) ?? tmpdir();
  for (let k = 1; ; k++) {
    const path = join(folder, `${stemOf(source)}${k > 1 ? `.${k}` : ""}.checkpoint`);
    if (locks.tryToOwn(path)) continue;
    if (!existsSync(path) || isOfSameRun(path, source, outputs)) {
      if (k > 1 || folder !== ".") warn(`The checkpoint of this run is ${shellWord(path)}.`);
      return path;
    }
    locks.release(path);
  }
}

/** Checks the names that a new run is given, and owns them. It replaces nothing yet. */
export function claimPaths(
  locks: Locks,
  source: string,
  flags: Outputs & { readonly checkpoint?: string; readonly force?: boolean },
): Paths {
  const { out, events, plot, archive, force: overwrite = false } = flags;
  const outputs = { out, events, plot, archive };
  const targets = [...outputsOf(flags), ...namesOf(flags), flags.checkpoint ?? []].flat();
  const real = [source, ...targets].map((path) => withFile("write", path, () => realPath(path)));
  if (new Set(real).size < real.length) {
    throw invalid(
      "run",
      "the scenario, --out, --events, --plot, --archive and --checkpoint must all be different files.",
    );
  }
  for (const [flag, path, ending] of [
    ["--events", events, ".csv"],
    ["--plot", plot, ".svg"],
  ] as const) {
    if (path !== undefined && extname(path).toLowerCase() !== ending)
      throw invalid(flag, `the name must end in ${ending}; got ${JSON.stringify(path)}.`);
  }
  for (const path of targets) locks.own(path);
  const checkpoint = flags.checkpoint ?? ownDefaultCheckpoint(locks, source, outputs);
  if (
    withFile("write", checkpoint, () =>
      outputsOf(flags).map(realPath).includes(realPath(checkpoint)),
    )
  )
    throw invalid("run", `${JSON.stringify(checkpoint)} is the name of its checkpoint.`);
  if (existsSync(checkpoint) && !overwrite) {
    throw fileError(
      "write",
      checkpoint,
      `an earlier run left it. Carry on with phaseflow resume ${shellWord(checkpoint)}, or give --force to start again`,
    );
  }
  for (const path of [...outputsOf(flags), checkpoint]) requireWritable(path, overwrite);
  if (out && isNpy(out)) requireRoomForNames(out, overwrite);
  return { ...outputs, source, checkpoint, keep: flags.checkpoint !== undefined, overwrite };
}
