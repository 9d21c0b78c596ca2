// The side of a cluster sweep that hands out the members and collects them.
import { createHash, randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import { PhaseflowError } from "../../core/errors.js";
import { toJson } from "../../scenario/json.js";
import { type Collector, isFinal } from "../member.js";
import { batches, type Plan } from "../plan.js";
import {
  BEAT_MS,
  decodeReport,
  type Job,
  KEEP_SECONDS,
  QUEUE,
  serverTime,
  SILENCE_MS,
  WORKERS,
} from "./protocol.js";
import { type Log, Server } from "./server.js";

const POLL_MS = 200;
/** Batches are cut for this many takers, whatever their number. */
const TAKERS = 16;
/** The most jobs in the queue, and the most jobs or reports in one exchange. */
const WINDOW = 2000;
const EXCHANGE = 200;

export interface ClusterCollector extends Collector {
  readonly done: (index: number) => boolean;
  readonly signal: AbortSignal;
  /** The same for every run of one sweep, and for no other. */
  readonly identity: string;
  /** Makes sure of the results so far, before Redis forgets them. */
  readonly secure: () => void;
}

/** Tells when workers are lost, when there is none, and when there is one again. */
function rollCall(redis: Redis, log: Log): () => Promise<void> {
  let known: string[] | undefined;
  return async () => {
    const now = await serverTime(redis);
    const present = await redis.zrangebyscore(WORKERS, now - SILENCE_MS, "+inf");
    for (const name of known ?? [])
      if (!present.includes(name)) log(`Lost the worker ${name}. Its members go to the others.`);
    if (present.length === 0 && known?.length !== 0)
      log("Waiting for a worker. Start one with: phaseflow worker --redis URL");
    if (present.length > 0 && known?.length === 0) log(`The worker ${present[0]} has joined.`);
    known = present;
  };
}

/** Hands a sweep to the cluster and collects each member once. */
export async function runOnCluster(
  plan: Plan,
  url: string,
  { done, collect, onRunning, signal, timeout, identity, secure }: ClusterCollector,
  log: Log,
): Promise<void> {
  const server = new Server(url, log, signal);
  const { bullmq, connection: redis } = await server.connect();
  const queue = new bullmq.Queue<string>(QUEUE, { connection: redis });
  queue.on("error", server.report);
  const owner = randomUUID();
  const lease = `${QUEUE}:lease:${owner}`;
  const reports = `${QUEUE}:reports:${createHash("sha256").update(identity).digest("hex")}`;
  /** The members of each job that has not ended, in the order of the queue. */
  const jobs = new Map<string, Set<number>>();
  const again: number[][] = [];
  const source = batches(plan, TAKERS);
  let [submitted, more] = [0, true];

  const renew = async (): Promise<void> => {
    if (!(await redis.pexpire(lease, SILENCE_MS)))
      await redis.set(lease, toJson(plan.base), "PX", SILENCE_MS);
  };

  const submit = async (): Promise<void> => {
    const bulk = [];
    while (bulk.length < EXCHANGE && (again.length > 0 || (more && jobs.size < WINDOW))) {
      const next = again.shift()?.map(plan.member) ?? source.next().value;
      more &&= next !== undefined;
      const members = next?.filter(({ index }) => !done(index)) ?? [];
      if (members.length === 0) continue;
      const jobId = `${owner}-${submitted++}`;
      jobs.set(jobId, new Set(members.map(({ index }) => index)));
      const data = toJson({ lease, reports, members, timeout } satisfies Job);
      const opts = { jobId, removeOnComplete: true, removeOnFail: { age: KEEP_SECONDS } };
      bulk.push({ name: "batch", data, opts });
    }
    if (bulk.length > 0) await server.ask(queue.addBulk(bulk));
  };

  const release = (indices: readonly number[]): void => {
    // A job of an earlier owner may release members that this one has queued anyway.
    const own = [...jobs.values()].find((members) => members.has(indices[0]));
    if (own) again.push(indices.filter((index) => own.delete(index)));
  };

  const gather = async (): Promise<void> => {
    for (let count = EXCHANGE; count === EXCHANGE;) {
      const texts = await server.ask(redis.lrange(reports, 0, EXCHANGE - 1));
      if ((count = texts.length) === 0) return;
      for (const report of texts.map(decodeReport)) {
        if ("released" in report) release(report.released);
        else if ("running" in report) onRunning?.(report.running);
        else if (!done(report.result.index) && isFinal(report.result, timeout))
          collect(report.result);
      }
      secure();
      await server.ask(redis.ltrim(reports, count, -1));
    }
  };

  /** The jobs that have ended, with the reason of each that has failed. */
  const ended = async (): Promise<Map<string, string | undefined>> => {
    const found = new Map<string, string | undefined>();
    for (const id of jobs.keys()) {
      const state = await server.ask(queue.getJobState(id));
      // Jobs are taken in order, so none after a waiting one has begun.
      if (state === "waiting" || found.size === EXCHANGE) break;
      if (state === "failed") found.set(id, (await server.ask(queue.getJob(id)))?.failedReason);
      else if (state === "completed" || state === "unknown") found.set(id, undefined);
    }
    return found;
  };

  const settle = (id: string, reason: string | undefined): void => {
    const left = [...(jobs.get(id) ?? [])].filter((index) => !done(index));
    jobs.delete(id);
    if (reason === undefined) return void (left.length > 0 && again.push(left));
    const message = `The workers could not run this member: ${reason}`;
    for (const index of left)
      collect({ ...plan.member(index), error: { code: "INTERNAL", message } });
  };

  const callRoll = rollCall(redis, log);
  try {
    await server.ask(renew());
    server.repeat(BEAT_MS, () => renew().then(callRoll));
    await server.ask(callRoll());
    await gather();
    for (await submit(); more || jobs.size + again.length > 0; await submit()) {
      // A job reports before it ends, so its state is asked for first.
      const over = await ended();
      await gather();
      over.forEach((reason, id) => settle(id, reason));
      const isComplete = [...jobs.values()].every((members) => [...members].every(done));
      if (isComplete && !more && again.length === 0) break;
      if (over.size < EXCHANGE) await server.ask(sleep(POLL_MS));
    }
  } catch (error) {
    throw error instanceof SyntaxError
      ? new PhaseflowError("IO_ERROR", `Redis holds a report that is not ours, in ${reports}.`)
      : error;
  } finally {
    await server.close(() => redis.del(lease));
  }
}
