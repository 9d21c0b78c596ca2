import { availableWorkers, startWorkers, type WorkerPool } from "../../bindings/workers.js";
import { PhaseflowError } from "../core/errors.js";
import { nextTurn } from "../core/stepping/pacing.js";
import { runBatch } from "./batch.js";
import type { Collector, Member, Report } from "./member.js";
import { batches, type Plan } from "./plan.js";

export async function startBatchWorkers(count: number): Promise<WorkerPool> {
  return startWorkers((await import("../../bindings/generated/ensemble-worker.js")).source, count);
}

/** Runs a sweep on this machine. `workers` 0 keeps it on this thread. */
export async function runLocally(
  plan: Plan,
  workers: number | undefined,
  { done, collect, onRunning, signal: given, timeout }: Collector,
): Promise<void> {
  const count = plan.isData ? Math.min(plan.count, workers ?? (await availableWorkers())) : 0;
  const pool = count > 0 ? await startBatchWorkers(count) : undefined;
  const queue = batches(plan, count || 1, done);
  const released: Member[][] = [];
  const controller = new AbortController();
  const { signal } = controller;
  const stop = (): void => controller.abort(given?.reason);
  const takers: Promise<void>[] = [];
  let busy = 0;

  const hear = (report: Report): void => {
    try {
      if ("result" in report) collect(report.result);
      else if ("running" in report) onRunning?.(report.running);
      else released.push(report.released.map(plan.member));
      hire();
    } catch (error) {
      controller.abort(error);
    }
  };
  const run = async (members: Member[]): Promise<void> => {
    if (!pool)
      return nextTurn().then(() => runBatch(plan.base, members, hear, { signal, timeout }));
    await pool
      .follow("runBatch", [plan.base, members, timeout], hear, signal)
      .catch((error: unknown) => {
        throw new PhaseflowError(
          "UNSUPPORTED_RUNTIME",
          `sweep: a worker failed (${String(error).slice(0, 200)}). With workers: 0 it runs on this thread.`,
        );
      });
  };
  /** Gives a batch to each worker that has none. */
  function hire(): void {
    while (busy < (count || 1) && !signal.aborted) {
      const members = released.shift() ?? queue.next().value;
      if (!members) return;
      busy++;
      const next = (): void => (busy--, hire());
      takers.push(run(members).then(next, (error: unknown) => controller.abort(error)));
    }
  }

  given?.addEventListener("abort", stop);
  try {
    given?.throwIfAborted();
    hire();
    while (takers.length > 0) await takers.shift();
    signal.throwIfAborted();
  } finally {
    given?.removeEventListener("abort", stop);
    await pool?.close();
  }
}
