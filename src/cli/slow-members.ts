// Names the members of a sweep that take much longer than the others.
import type { Running } from "../ensemble/member.js";
import type { Plan } from "../ensemble/plan.js";
import { toJson } from "../scenario/json.js";
import { duration } from "./progress.js";
import { warn } from "./terminal.js";

/** A member is slow after this many seconds, and this many times what it takes a typical one. */
const SLOW_SECONDS = 3;
const SLOW_FACTOR = 4;

export class SlowMembers {
  /** Those that have run for a second or more, by the first of each group. */
  private readonly running = new Map<number, Running>();
  /** The seconds at which each was last named. */
  private readonly named = new Map<number, number>();
  private totalSeconds = 0;
  private ended = 0;

  constructor(private readonly plan: Plan) {}

  noteRunning(running: Running): void {
    const { indices, seconds } = running;
    this.running.set(indices[0], running);
    const typical = this.ended && this.totalSeconds / this.ended;
    const before = Math.max(typical, this.named.get(indices[0]) ?? 0);
    if (seconds * indices.length < SLOW_SECONDS || seconds < SLOW_FACTOR * before) return;
    const advice =
      this.named.size === 0 ? " --member-timeout SECONDS makes such a member fail." : "";
    warn(`${this.describe(running)}${advice}`);
    this.named.set(indices[0], seconds);
  }

  noteEnd(index: number): void {
    const running = this.running.get(index);
    this.totalSeconds += running ? running.seconds * running.indices.length : 0;
    this.ended++;
    this.running.delete(index);
  }

  /** Those that have run longest, for when the sweep is stopped. */
  longest(): string[] {
    return [...this.running.values()]
      .sort((a, b) => b.seconds - a.seconds)
      .slice(0, 5)
      .map((running) => this.describe(running));
  }

  private describe({ indices, t, until, seconds }: Running): string {
    const values = Object.entries(this.plan.member(indices[0]).variation)
      .map(([path, value]) => `${path} = ${toJson(value)}`)
      .join(", ");
    const others = indices.length > 1 ? `, with ${indices.length - 1} more in step,` : "";
    const who = `Member ${indices[0]}${values && ` (${values.slice(0, 200)})`}${others}`;
    const place = `t = ${Number(t.toPrecision(6))} of ${until}`;
    return `${who} has run for ${duration(Math.floor(seconds * indices.length))}, and is at ${place}.`;
  }
}
