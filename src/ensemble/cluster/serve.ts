// The side of a cluster that does the work. Jobs run on threads, so that their locks stay alive.
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { availableWorkers } from "../../../bindings/workers.js";
import { startBatchWorkers } from "../local.js";
import type { Report } from "../member.js";
import {
  BEAT_MS,
  encodeReport,
  type Job,
  KEEP_SECONDS,
  QUEUE,
  serverTime,
  SILENCE_MS,
  WORKERS,
} from "./protocol.js";
import { type Log, Server } from "./server.js";

/** A lease counts as lapsed when it is missed this often: after an outage its owner needs a beat. */
const MISSES = 3;

/** Works on the cluster's jobs until `signal` aborts. */
export async function serveCluster(
  url: string,
  threads: number | undefined,
  signal: AbortSignal,
  log: Log,
): Promise<void> {
  const server = new Server(url, log, signal);
  const { bullmq, connection: redis } = await server.connect();
  const concurrency = threads ?? (await availableWorkers());
  const pool = await startBatchWorkers(concurrency);
  const name = `${hostname()}:${process.pid}`;
  const running = new Set<{ readonly lease: string; misses: number; cancel(): void }>();

  const beat = async (): Promise<void> => {
    const now = await serverTime(redis);
    await redis.zadd(WORKERS, now, name);
    await redis.zremrangebyscore(WORKERS, "-inf", now - 10 * SILENCE_MS);
    for (const job of running) {
      job.misses = (await redis.exists(job.lease)) ? 0 : job.misses + 1;
      if (job.misses >= MISSES) job.cancel();
    }
  };

  const work = async ({ data }: { data: string }): Promise<void> => {
    const { lease, reports, members, timeout } = JSON.parse(data) as Job;
    const base = await redis.get(lease);
    if (base === null) return;
    const range = `members ${members[0].index} to ${members[members.length - 1].index}`;
    const controller = new AbortController();
    const job = { lease, misses: 0, cancel: () => controller.abort() };
    let sent: Promise<unknown> = Promise.resolve();
    const send = (report: Report): void => {
      sent = Promise.all([
        redis.rpush(reports, encodeReport(report)),
        redis.expire(reports, KEEP_SECONDS),
      ]).catch(server.report);
    };
    log(`started ${range}`);
    running.add(job);
    try {
      await pool.follow("runBatch", [JSON.parse(base), members, timeout], send, controller.signal);
      log(`finished ${range}`);
    } catch (error) {
      // A job that is cut off by our own exit has not failed: its lock runs out, and another worker takes it.
      if (signal.aborted) await new Promise(() => {});
      if (!controller.signal.aborted) throw error;
      log(`dropped ${range}, whose sweep has stopped`);
    } finally {
      running.delete(job);
    }
    await sent;
  };

  const worker = new bullmq.Worker<string>(QUEUE, work, {
    connection: redis,
    concurrency,
    lockDuration: SILENCE_MS,
    stalledInterval: SILENCE_MS / 2,
    maxStalledCount: 10,
  });
  worker.on("error", server.report);
  try {
    await server.ask(beat());
    server.repeat(BEAT_MS, beat);
    log(`ready, with ${concurrency} thread${concurrency > 1 ? "s" : ""}`);
    await server.ask(new Promise(() => {}));
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await Promise.race([worker.close(true), sleep(2000, undefined, { ref: false })]);
    await pool.close();
    await server.close(() => redis.zrem(WORKERS, name));
  }
}
