// Sweeps over many machines, through BullMQ on Redis. A job is a scenario and some variations as
// JSON: data, never code. Its id comes from its contents, so submitting it again adds nothing.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import { availableWorkers } from "../../bindings/workers.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import { toJson } from "../scenario/json.js";
import { type Collector, startBatchWorkers } from "./local.js";
import type { Member, MemberResult } from "./member.js";
import { batches, type Plan } from "./plan.js";
import { parseResult } from "./results.js";

const QUEUE = "phaseflow-v1";
/** A job whose worker has been silent for this long goes to another. */
const LOCK_MS = 6000;
const POLL_MS = 200;
/** Batches are cut for this many takers, whatever their number, so that job ids are stable. */
const TAKERS = 16;
/** Jobs in the queue at a time. */
const WINDOW = 2000;

/** A Redis server. Messages about it name its host and port, and never its password. */
class Server {
  private readonly url: URL;

  constructor(url: string) {
    if (!URL.canParse(url) || !/^rediss?:\/\/./.test(url))
      throw invalid("--redis", "give a URL such as redis://host:6379.");
    this.url = new URL(url);
    const password = process.env.PHASEFLOW_REDIS_PASSWORD;
    if (password && !this.url.password) this.url.password = encodeURIComponent(password);
  }

  error(cause: unknown): PhaseflowError {
    const secrets = [
      this.url.password,
      new URLSearchParams(`p=${this.url.password}`).get("p"),
      this.url.searchParams.get("password"),
    ];
    const text =
      cause instanceof Error
        ? cause.message || String((cause as { code?: string }).code)
        : String(cause);
    const message = secrets.reduce<string>(
      (clean, secret) => (secret ? clean.replaceAll(secret, "***") : clean),
      text,
    );
    return new PhaseflowError("IO_ERROR", `Redis at ${this.url.host}: ${message}`);
  }

  /** Logs each kind of trouble once, until the server is back. */
  reporter(connection: Redis, log: (line: string) => void): (cause: unknown) => void {
    const told = new Set<string>();
    connection.on("ready", () => told.clear());
    return (cause) => {
      const { message } = this.error(cause);
      if (!told.has(message)) log(`${message} (trying again)`);
      told.add(message);
    };
  }

  /** Fails at once if the server cannot be had; after that it reconnects by itself. */
  async connect(): Promise<{ bullmq: typeof import("bullmq"); connection: Redis }> {
    const [bullmq, ioredis] = await Promise.all([import("bullmq"), import("ioredis")]).catch(() => {
      throw new PhaseflowError(
        "UNSUPPORTED_RUNTIME",
        "--redis needs two more packages: npm install bullmq ioredis",
      );
    });
    let connection: Redis | undefined;
    let cause: unknown;
    try {
      connection = new ioredis.Redis(this.url.href, {
        lazyConnect: true,
        maxRetriesPerRequest: null,
      });
      connection.on("error", (error) => (cause ??= error));
      await connection.connect();
      await connection.ping();
      return { bullmq, connection };
    } catch (error) {
      connection?.disconnect();
      throw this.error(cause ?? error);
    }
  }
}

/** Hands a sweep to the cluster and collects each member once. Results wait in Redis until then. */
export async function runOnCluster(
  plan: Plan,
  url: string,
  { done, collect, signal }: Collector,
  log: (line: string) => void,
): Promise<void> {
  const server = new Server(url);
  const { bullmq, connection } = await server.connect();
  const queue = new bullmq.Queue<string, string[]>(QUEUE, { connection });
  queue.on("error", server.reporter(connection, log));
  const aborted = new Promise<never>((_, reject) =>
    signal?.addEventListener("abort", () => reject(signal.reason)),
  );
  aborted.catch(() => {});
  const redis = <T>(call: Promise<T>): Promise<T> =>
    Promise.race([aborted, call.catch((error: unknown) => Promise.reject(server.error(error)))]);
  const waiting = new Map<string, Member[]>();
  const source = batches(plan, TAKERS);
  const submit = (jobId: string, members: Member[]): Promise<unknown> =>
    // Finished jobs that nobody comes back for are dropped after a month.
    redis(
      queue.add("batch", toJson([plan.base, members]), {
        jobId,
        removeOnComplete: { age: 30 * 86400 },
        removeOnFail: { age: 30 * 86400 },
      }),
    );
  try {
    // Some hosted servers do not tell who is connected.
    if ((await redis(queue.getWorkersCount().catch(() => 1))) === 0)
      log("Waiting for a worker. Start one with: phaseflow worker --redis URL");
    for (let more = true; more || waiting.size > 0; await redis(sleep(POLL_MS))) {
      while (more && waiting.size < WINDOW) {
        const next = source.next();
        more = !next.done;
        if (next.done || next.value.every(({ index }) => done?.(index))) continue;
        const id = `batch-${createHash("sha256")
          .update(toJson([plan.base, next.value]))
          .digest("hex")}`;
        waiting.set(id, next.value);
        await submit(id, next.value);
      }
      for (const [id, members] of waiting) {
        const state = await redis(queue.getJobState(id));
        // Jobs are taken in order, so none after a waiting one has begun.
        if (state === "waiting") break;
        if (state === "unknown") await submit(id, members);
        const job =
          state === "completed" || state === "failed" ? await redis(queue.getJob(id)) : undefined;
        if (!job) continue;
        const error = {
          code: "INTERNAL",
          message: `The workers could not run this member: ${job.failedReason}`,
        } as const;
        const results =
          state === "completed"
            ? job.returnvalue.map(parseResult)
            : members.map((member) => ({ ...member, error }));
        for (const result of results) if (!done?.(result.index)) collect(result);
        waiting.delete(id);
        await redis(queue.remove(id));
      }
    }
  } finally {
    connection.disconnect();
  }
}

/** Works on the cluster's jobs until `signal` aborts. Jobs run on threads, so that their locks stay alive. */
export async function serveCluster(
  url: string,
  threads: number | undefined,
  signal: AbortSignal,
  log: (line: string) => void,
): Promise<void> {
  const server = new Server(url);
  const { bullmq, connection } = await server.connect();
  const concurrency = threads ?? (await availableWorkers());
  const pool = await startBatchWorkers(concurrency);
  const worker = new bullmq.Worker<string, string[]>(
    QUEUE,
    async ({ data }) => {
      const [base, members] = JSON.parse(data) as [Plan["base"], Member[]];
      const range = `members ${members[0].index} to ${members[members.length - 1].index}`;
      log(`started ${range}`);
      const results = await pool
        .call<MemberResult[]>("runBatch", base, members)
        .catch((error: unknown) =>
          // A job that is cut off by our own exit has not failed: its lock runs out, and another worker takes it.
          signal.aborted ? new Promise<never>(() => {}) : Promise.reject(error),
        );
      log(`finished ${range}`);
      return results.map(toJson);
    },
    {
      connection,
      concurrency,
      lockDuration: LOCK_MS,
      stalledInterval: LOCK_MS / 2,
      maxStalledCount: 10,
    },
  );
  worker.on("error", server.reporter(connection, log));
  log(`ready, with ${concurrency} thread${concurrency > 1 ? "s" : ""}`);
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener("abort", resolve));
  await Promise.race([worker.close(true), sleep(2000, undefined, { ref: false })]);
  await pool.close();
  connection.disconnect();
}
