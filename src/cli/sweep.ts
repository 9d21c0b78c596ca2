import { extname, resolve } from "node:path";
import { invalid, PhaseflowError } from "../core/errors.js";
import { internals, type Problem } from "../core/types.js";
import { runOnCluster } from "../ensemble/cluster/owner.js";
import { serveCluster } from "../ensemble/cluster/serve.js";
import { runLocally } from "../ensemble/local.js";
import { isFinal, type MemberResult, type Running } from "../ensemble/member.js";
import { type Plan, planSweep } from "../ensemble/plan.js";
import { headerLine } from "../ensemble/results.js";
import { isStream, realPath, requireWritable, withFile, writeAtomically } from "../io/files.js";
import { Journal } from "../io/journal.js";
import { withLocks } from "../io/lock.js";
import { isNpy, namesPath, requireRoomForNames, writeNames } from "../io/npy.js";
import { sweepTable, tableAsCsv, tableAsNpy } from "../io/sweep-table.js";
import { build, resolveScenario } from "../scenario/build.js";
import { toJson } from "../scenario/json.js";
import { showProgress } from "./progress.js";
import { SlowMembers } from "./slow-members.js";
import {
  Interrupted,
  interruption,
  loadScenario,
  print,
  stemOf,
  warn,
  withAdvice,
} from "./terminal.js";

export interface SweepFlags {
  readonly out?: string;
  readonly redis?: string;
  readonly workers?: number;
  /** Seconds. */
  readonly memberTimeout?: number;
  readonly force?: boolean;
}

/** The exit code when the sweep ran but some members failed. */
const SOME_FAILED = 3;
const SECURE_MS = 1000;
/** The most numbers in a member's state: for a line of JSON, and for a row of a table. */
const [MAX_LINE_NUMBERS, MAX_ROW_NUMBERS] = [2 ** 24, 2 ** 22];
/** Names that promise a format which a sweep does not write. */
const FOREIGN = /\.(xyz|extxyz|svg|png|npz|xlsx?|h5|hdf5|nc|mat|parquet|tsv|gz|zip)$/i;

const isTable = (out: string | undefined): out is string =>
  out !== undefined && (isNpy(out) || extname(out).toLowerCase() === ".csv");

function requireFormatFits({ base }: Plan, problem: Problem, out: string | undefined): void {
  if (out && FOREIGN.test(out))
    throw invalid("--out", `a sweep writes .jsonl, .csv or .npy; got ${JSON.stringify(out)}.`);
  const fields = Object.values(problem[internals].model.initial(base.t0 ?? 0));
  const count = fields.reduce((total, { length }) => total + length, 0);
  const limit = isTable(out) && !base.output ? MAX_ROW_NUMBERS : MAX_LINE_NUMBERS;
  if (count <= limit) return;
  const advice =
    count <= MAX_LINE_NUMBERS
      ? "Write .jsonl, or choose fewer columns with the scenario's output."
      : "Use phaseflow run for each member, with --out NAME.npy.";
  throw new PhaseflowError(
    "LIMIT_EXCEEDED",
    `sweep: a member's state has ${count} numbers, and the limit here is ${limit}. ${advice}`,
  );
}

/** Runs the members that the journal does not have. */
async function fill(
  journal: Journal,
  plan: Plan,
  flags: SweepFlags,
  identity: string,
): Promise<void> {
  const { redis, workers, memberTimeout: timeout } = flags;
  const count = (): string => `${journal.ended} of ${plan.count} members`;
  const progress = showProgress(count);
  const slow = new SlowMembers(plan);
  let securedAt = performance.now();
  const update = (): void => {
    progress.update(journal.ended / plan.count);
    if (performance.now() - securedAt < SECURE_MS) return;
    journal.secure();
    securedAt = performance.now();
  };
  const collector = {
    ...{ timeout, identity, signal: interruption() },
    done: (index: number) => journal.has(index),
    secure: () => journal.secure(),
    onRunning: (running: Running) => {
      if (!journal.has(running.indices[0])) slow.noteRunning(running);
      update();
    },
    collect: (result: MemberResult) => {
      journal.add(result);
      slow.noteEnd(result.index);
      if (result.error?.timeout) warn(`Member ${result.index} has failed, after ${timeout} s.`);
      update();
    },
  };
  try {
    if (redis === undefined) await runLocally(plan, workers, collector);
    else await runOnCluster(plan, redis, collector, warn);
  } catch (error) {
    if (error instanceof Interrupted) slow.longest().forEach(warn);
    throw error;
  } finally {
    progress.stop();
  }
}

async function deliver(
  journal: Journal,
  problem: Problem,
  { out, force }: SweepFlags,
): Promise<void> {
  if (out === undefined) return print(journal.lines());
  if (!isTable(out)) return writeAtomically(out, journal.lines(), Boolean(force));
  const table = sweepTable(problem, () => journal.results());
  requireWritable(out, Boolean(force));
  if (isNpy(out)) writeNames(out, table.names, Boolean(force));
  writeAtomically(out, isNpy(out) ? tableAsNpy(table) : tableAsCsv(table), Boolean(force));
}

/** Keeps the journal of a sweep that has ended early, and returns what to throw. */
function wrapUp(journal: Journal, { count }: Plan, error: unknown): unknown {
  const done = `${journal.ended} of ${count} members done`;
  if (journal.ended === 0) journal.remove();
  else if (error instanceof Interrupted) journal.secure();
  if (error instanceof Interrupted) warn(`Stopped with ${done}. The same command carries on.`);
  if (error instanceof Interrupted || journal.ended === 0) return error;
  const place = JSON.stringify(journal.path);
  return withAdvice(error, `${place} has the ${done}, and the same command carries on from there.`);
}

export async function sweep(file: string, flags: SweepFlags): Promise<void> {
  const { out, force = false } = flags;
  const scenario = loadScenario(file);
  const plan = planSweep(scenario);
  const { problem } = build(resolveScenario(plan.base));
  requireFormatFits(plan, problem, out);
  const real = (path: string): string => withFile("write", path, () => realPath(path));
  if (out && real(out) === real(file))
    throw invalid("sweep", "--out must not be the scenario itself.");
  const partial = `${out === undefined || isStream(out) ? stemOf(file) : out}.partial`;
  await withLocks(async (locks) => {
    const targets = out === undefined ? [] : isNpy(out) ? [out, namesPath(out)] : [out];
    for (const path of [...targets, partial]) locks.own(path);
    if (out) requireWritable(out, force);
    if (out && isNpy(out)) requireRoomForNames(out, force);
    const journal = new Journal(partial, headerLine(scenario, plan.count), {
      members: plan.count,
      overwrite: force,
      accept: (result) => isFinal(result, flags.memberTimeout),
      notice: warn,
    });
    if (journal.ended > 0) warn(`Carrying on: ${journal.ended} of ${plan.count} members are done.`);
    try {
      await fill(journal, plan, flags, toJson([scenario, resolve(partial)]));
      await deliver(journal, problem, flags);
    } catch (error) {
      throw wrapUp(journal, plan, error);
    }
    journal.remove();
    warn(`${plan.count} members, ${journal.failures} failed.`);
    if (journal.warned > 0) warn(`Warning: ${journal.warned} of the results have "warnings".`);
    if (journal.failures > 0) process.exitCode = SOME_FAILED;
  });
}

export async function worker({
  redis,
  workers,
}: {
  redis: string;
  workers?: number;
}): Promise<void> {
  await serveCluster(redis, workers || undefined, interruption(), warn);
  // A connection to a frozen server would keep the process alive.
  setTimeout(() => process.exit(), 1000).unref();
}
