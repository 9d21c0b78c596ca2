import { availableWorkers, startWorkers, type WorkerPool } from "../../bindings/workers.js";
import { PhaseflowError } from "../core/errors.js";
import { nextTurn } from "../core/stepping/pacing.js";
import { runBatch } from "./batch.js";
import type { Member, MemberResult } from "./member.js";
import { batches, type Plan } from "./plan.js";

export interface Collector {
  readonly done?: (index: number) => boolean;
  readonly collect: (result: MemberResult) => void;
  readonly signal?: AbortSignal;
}

export async function startBatchWorkers(count: number): Promise<WorkerPool> {
  return startWorkers((await import("../../bindings/generated/ensemble-worker.js")).source, count);
}

/** Runs a sweep on this machine. `workers` 0 keeps it on this thread. */
export async function runLocally(
  plan: Plan,
  workers: number | undefined,
  { done, collect, signal }: Collector,
): Promise<void> {
  const count = plan.isData ? Math.min(plan.count, workers ?? (await availableWorkers())) : 0;
  const pool = count > 0 ? await startBatchWorkers(count) : undefined;
  const queue = batches(plan, count || 1, done);
  const run = async (members: Member[]): Promise<MemberResult[]> => {
    if (!pool) return nextTurn().then(() => runBatch(plan.base, members));
    return pool.call<MemberResult[]>("runBatch", plan.base, members).catch((error: unknown) => {
      throw new PhaseflowError(
        "UNSUPPORTED_RUNTIME",
        `sweep: a worker failed (${String(error).slice(0, 200)}). With workers: 0 it runs on this thread.`,
      );
    });
  };
  const stop = (): void => void pool?.close();
  signal?.addEventListener("abort", stop);
  try {
    signal?.throwIfAborted();
    const taker = async (): Promise<void> => {
      for (const members of queue) {
        (await run(members)).forEach((result) => collect(result));
        signal?.throwIfAborted();
      }
    };
    await Promise.all(Array.from({ length: count || 1 }, taker));
  } catch (error) {
    throw signal?.aborted ? signal.reason : error;
  } finally {
    signal?.removeEventListener("abort", stop);
    await pool?.close();
  }
}
