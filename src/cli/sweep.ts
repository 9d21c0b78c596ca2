import { once } from "node:events";
import { extname, resolve } from "node:path";
import { invalid } from "../core/errors.js";
import { runOnCluster, serveCluster } from "../ensemble/cluster.js";
import { type Collector, runLocally } from "../ensemble/local.js";
import { planSweep } from "../ensemble/plan.js";
import { headerLine } from "../ensemble/results.js";
import { requireWritable, writeAtomically } from "../io/files.js";
import { Journal } from "../io/journal.js";
import { sweepTable } from "../io/sweep-table.js";
import { build, resolveScenario } from "../scenario/build.js";
import { toJson } from "../scenario/json.js";
import { Interrupted, interruption, loadScenario, progressBar, stemOf, warn } from "./terminal.js";

export interface SweepFlags {
  readonly out?: string;
  readonly redis?: string;
  readonly workers?: number;
  readonly force?: boolean;
}

/** The exit code when the sweep ran but some members failed. */
const SOME_FAILED = 3;

export async function sweep(
  file: string,
  { out, redis, workers, force = false }: SweepFlags,
): Promise<void> {
  const scenario = loadScenario(file);
  const plan = planSweep(scenario);
  if (out && resolve(out) === resolve(file))
    throw invalid("sweep", "--out must not be the scenario itself.");
  if (out) requireWritable(out, force);
  const named = out && extname(out).toLowerCase() === ".csv" && build(resolveScenario(plan.base));
  const journal = new Journal(
    `${out ?? stemOf(file)}.partial`,
    headerLine(scenario, plan.count),
    plan.count,
    force,
  );
  if (journal.ended > 0) warn(`Carrying on: ${journal.ended} of ${plan.count} members are done.`);
  const bar = progressBar(true);
  const collector: Collector = {
    signal: interruption(),
    done: (index) => journal.has(index),
    collect: (result) => {
      journal.add(result, toJson(result));
      bar.update(journal.ended / plan.count);
    },
  };
  try {
    await (redis === undefined
      ? runLocally(plan, workers, collector)
      : runOnCluster(plan, redis, collector, warn));
  } catch (error) {
    bar.stop();
    if (error instanceof Interrupted)
      warn(
        `Stopped with ${journal.ended} of ${plan.count} members done. The same command carries on.`,
      );
    if (journal.ended === 0) journal.remove();
    throw error;
  }
  bar.stop();
  if (out)
    writeAtomically(
      out,
      named ? sweepTable(named.problem, () => journal.results()) : journal.lines(),
    );
  else
    for (const line of journal.lines())
      if (!process.stdout.write(line)) await once(process.stdout, "drain");
  journal.remove();
  warn(`${plan.count} members, ${journal.failures} failed.`);
  if (journal.failures > 0) process.exitCode = SOME_FAILED;
}

export const worker = ({ redis, workers }: { redis: string; workers?: number }): Promise<void> =>
  serveCluster(redis, workers || undefined, interruption(), warn);
