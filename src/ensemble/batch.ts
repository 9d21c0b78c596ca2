// Runs some members of a sweep on this thread, and reports each as soon as it has ended.
import { PhaseflowError } from "../core/errors.js";
import { nextTurn } from "../core/stepping/pacing.js";
import { ignoreWarnings } from "../core/warnings.js";
import { readingNow } from "../diagnostics/drift.js";
import { build, start } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";
import { toJson } from "../scenario/json.js";
import { LANE_GROUP, mayStepTogether, stepTogether } from "./lanes.js";
import type { Member, MemberError, Outcome, Report } from "./member.js";
import { outcomeOf, type Run } from "./outcome.js";
import { vary } from "./variations.js";

/** After this long, a batch releases the members that it has not begun, and tells where it is. */
const PATIENCE_MS = 1000;

export interface BatchSettings {
  /** The seconds after which a member fails. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

export function runOf(base: Scenario, member: Member): Run {
  const scenario = vary(base, member.variation);
  return { ...build(scenario), member, scenario, t0: scenario.t0 ?? 0, until: scenario.until };
}

class OutOfTime extends PhaseflowError {
  constructor(
    readonly timeout: number,
    t: number,
    until: number,
  ) {
    const place = `It had reached t = ${Number(t.toPrecision(6))} of ${until}.`;
    super("LIMIT_EXCEEDED", `sweep: the member did not end within its ${timeout} s. ${place}`);
  }
}

function errorOf(thrown: unknown): MemberError {
  if (thrown instanceof RangeError && /alloc|memory/i.test(thrown.message))
    return { code: "LIMIT_EXCEEDED", message: `sweep: too little memory (${thrown.message}).` };
  if (!(thrown instanceof PhaseflowError)) throw thrown;
  const { code, message } = thrown;
  return { code, message, ...(thrown instanceof OutOfTime && { timeout: thrown.timeout }) };
}

class Batch {
  /** Groups of members that may step together, and have not begun. */
  private readonly waiting: Run[][] = [];
  private told = performance.now();

  constructor(
    private readonly report: (report: Report) => void,
    private readonly settings: BatchSettings,
  ) {}

  prepare(base: Scenario, members: readonly Member[]): void {
    const open = new Map<string, Run[]>();
    for (const member of members) {
      try {
        const run = runOf(base, member);
        const { problem, scheme } = run.scenario;
        const kind = mayStepTogether(run) && toJson([problem.type, scheme, run.t0, run.until]);
        const group = kind ? open.get(kind) : undefined;
        if (group && group.length < LANE_GROUP) group.push(run);
        else this.waiting.push([run]);
        if (kind && !group?.includes(run)) open.set(kind, this.waiting[this.waiting.length - 1]);
      } catch (error) {
        this.report({ result: { ...member, error: errorOf(error) } });
      }
    }
  }

  async run(): Promise<void> {
    for (let runs; (runs = this.waiting.shift());) {
      let outcomes: Outcome[] | undefined;
      try {
        outcomes = runs.length > 1 ? await this.together(runs) : [await this.alone(runs[0])];
      } catch (thrown) {
        this.settings.signal?.throwIfAborted();
        const error = errorOf(thrown);
        for (const { member } of runs) this.report({ result: { ...member, error } });
        continue;
      }
      if (!outcomes) this.separately(runs);
      for (const [k, outcome] of outcomes?.entries() ?? [])
        this.report({ result: { ...runs[k].member, ...outcome } });
    }
  }

  /** Tries members that could not all step together two at a time, and then singly. */
  private separately(runs: readonly Run[]): void {
    const size = runs.length > 2 ? 2 : 1;
    this.waiting.unshift(...runs.flatMap((_, k) => (k % size ? [] : [runs.slice(k, k + size)])));
  }

  private async alone(run: Run): Promise<Outcome> {
    const pulse = this.pulseOf([run]);
    const sim = start(run, { t0: run.t0, onWarning: ignoreWarnings });
    const first = readingNow(sim);
    await sim.run({
      until: run.until,
      signal: this.settings.signal,
      onProgress: ({ t }) => void (t === run.until || sim.stopped || pulse(t)),
    });
    return outcomeOf(run, sim, first, readingNow(sim));
  }

  private async together(runs: readonly Run[]): Promise<Outcome[] | undefined> {
    const pulse = this.pulseOf(runs);
    for (const steps = stepTogether(runs); ; await nextTurn()) {
      this.settings.signal?.throwIfAborted();
      const { done, value } = steps.next();
      if (done) return value;
      pulse(value);
    }
  }

  /** What to do between two slices of these members' steps. */
  private pulseOf(runs: readonly Run[]): (t: number) => void {
    const since = performance.now();
    const indicesOf = (group: readonly Run[]): number[] => group.map(({ member }) => member.index);
    const [{ until }] = runs;
    const { timeout = Infinity } = this.settings;
    return (t) => {
      const now = performance.now();
      const seconds = (now - since) / 1000 / runs.length;
      if (seconds > timeout) throw new OutOfTime(timeout, t, until);
      if (now - this.told < PATIENCE_MS) return;
      this.told = now;
      const released = indicesOf(this.waiting.splice(0).flat());
      if (released.length > 0) this.report({ released });
      this.report({ running: { indices: indicesOf(runs), t, until, seconds } });
    };
  }
}

/** Every member is reported once: with its result, of which a failure is its own, or as released. */
export async function runBatch(
  base: Scenario,
  members: readonly Member[],
  report: (report: Report) => void,
  settings: BatchSettings = {},
): Promise<void> {
  const batch = new Batch(report, settings);
  batch.prepare(base, members);
  await batch.run();
}
