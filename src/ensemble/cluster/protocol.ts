// How a sweep and its workers talk, through BullMQ on Redis. All of it is JSON: data, never code.
//
// The owner of a sweep queues jobs, and holds a lease, whose value is the scenario. A worker drops
// a job whose lease has lapsed. It appends its reports to a list that is named for the sweep and
// outlives any owner, so a result waits there until it is on the owner's disk.
import type { Redis } from "ioredis";
import { toJson } from "../../scenario/json.js";
import type { Member, Report } from "../member.js";
import { parseResult } from "../results.js";

export const QUEUE = "phaseflow-v2";
/** Owners renew their leases, and workers show that they are alive, this often. */
export const BEAT_MS = 1000;
/** Whoever has been silent for this long is gone. */
export const SILENCE_MS = 6000;
/** Results that nobody comes back for are dropped after a month. */
export const KEEP_SECONDS = 30 * 86400;

/** A sorted set of the workers' names, scored by when each was last heard of. */
export const WORKERS = `${QUEUE}:workers`;

export interface Job {
  /** The keys of the owner's lease and of the sweep's reports. */
  readonly lease: string;
  readonly reports: string;
  readonly members: readonly Member[];
  readonly timeout?: number;
}

/** The machines' own clocks need not agree. */
export const serverTime = async (redis: Redis): Promise<number> =>
  1000 * Number((await redis.time())[0]);

export const encodeReport = (report: Report): string =>
  "result" in report ? toJson(report.result) : toJson([report]);

export const decodeReport = (text: string): Report =>
  text.startsWith("[") ? (JSON.parse(text) as [Report])[0] : { result: parseResult(text) };
