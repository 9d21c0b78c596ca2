// A run of the diamond scheme, shared among workers.
//
// A step reaches one cell to either side. So a strip that is given k more cells on each side can
// take k steps before it needs its neighbours again, and messages are few.
import { availableWorkers, startWorkers, type WorkerPool } from "../../../bindings/workers.js";
import type { RunOptions, Simulation } from "../../core/api.js";
import {
  type Checkpoint,
  readCheckpoint,
  writeCheckpoint,
} from "../../core/checkpoint/contents.js";
import { planResumption } from "../../core/checkpoint/resume.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import { check, type Checked, type Input, integer, optional, options } from "../../core/options.js";
import { simulate, simulateOptions } from "../../core/simulate.js";
import { runOptions } from "../../core/simulation.js";
import {
  type Fields,
  internals,
  type Problem,
  type Quantities,
  type Scheme,
} from "../../core/types.js";
import type { diamondOptions } from "./diamond.js";
import { type MeshEnd, pitchOf } from "./mesh.js";
import { callbackOf, convertCode, planDiamonds } from "./plan.js";
import type { StripOrder } from "./strip.js";
import { cellCount, type FirstOrder } from "./system.js";

const where = "runStrips";
/** A margin is this part of a strip, so about as large a part of the work is done twice. */
const MARGIN_SHARE = 1 / 32;
const MARGINS = { least: 4, most: 128 };

const stripOptions = options({
  ...runOptions.entries,
  t0: simulateOptions.entries.t0,
  resume: simulateOptions.entries.resume,
  /** One strip each. Default: one a core. */
  workers: optional(integer(1, 256)),
});

/** A strip owns the cells from `low` to `high`, and holds `cells` of them from `first` on. */
interface Share extends Pick<StripOrder, "cells" | "ends"> {
  readonly low: number;
  readonly high: number;
  readonly first: number;
}

function divide(total: number, periodic: boolean, count: number, margin: number): Share[] {
  return Array.from({ length: count }, (_, k) => {
    const [low, high] = [k, k + 1].map((i) => Math.floor((i * total) / count));
    const walled = [!periodic && low <= margin, !periodic && high + margin >= total];
    const [first, end] = [walled[0] ? 0 : low - margin, walled[1] ? total : high + margin];
    const ends = walled.map((wall): MeshEnd => (wall ? "wall" : "open"));
    return { low, high, first, cells: end - first, ends };
  });
}

/** A strip's part of the zig-zag of `total` cells, which it may go round more than once. */
function cut(zigzag: Float64Array, total: number, { first, cells }: Share): Float64Array {
  const arrays = zigzag.length / pitchOf(total);
  const part = new Float64Array(arrays * pitchOf(cells));
  for (let done = 0; done < cells;) {
    const cell = (((first + done) % total) + total) % total;
    const length = Math.min(cells - done, total - cell);
    for (let i = 0, from = 1 + cell; i < arrays; i++, from += pitchOf(total))
      part.set(zigzag.subarray(from, from + length), i * pitchOf(cells) + 1 + done);
    done += length;
  }
  return part;
}

function paste(zigzag: Float64Array, total: number, share: Share, part: Float64Array): void {
  const { low, high, first, cells } = share;
  for (let i = 0, from = 1 + low - first; from < part.length; i++, from += pitchOf(cells))
    zigzag.set(part.subarray(from, from + high - low), i * pitchOf(total) + 1 + low);
}

/**
 * Runs a `diamond` to `until` with the line cut into strips, one for each worker thread, and
 * returns the simulation. It has the bits of a serial run, and fails as that would.
 *
 * Starting the workers takes some tens of milliseconds. A problem that calls JavaScript, or a run
 * backwards, stays on this thread.
 *
 * @example
 * const sim = await runStrips(problem, diamond({ dt, stages: 5 }), { until: 50, workers: 4 });
 */
export async function runStrips<S extends Fields, I extends Quantities>(
  problem: Problem<S, I, FirstOrder>,
  scheme: Scheme<FirstOrder>,
  options: Input<typeof stripOptions>,
): Promise<Simulation<S, I>> {
  const { t0, resume, workers, ...run } = check(where, stripOptions, options);
  const { until, onProgress, signal } = run;
  const first = simulate(problem, scheme, { t0, resume });
  if (scheme.type !== "diamond")
    throw invalid(where, `the scheme must be diamond; got ${scheme.type}.`);
  const saved = readCheckpoint(first.checkpoint());
  const fraction = (t: number): number => (t === until ? 1 : (t - first.t) / (until - first.t));
  const report: RunOptions["onProgress"] = ({ t, steps }) =>
    onProgress?.({ t, steps, fraction: fraction(t) });
  const reached = await share(problem, scheme, saved, workers, {
    until,
    signal,
    onProgress: report,
  });
  const sim = simulate(problem, scheme, { resume: writeCheckpoint(reached) });
  await sim.run({ until, signal, onProgress: report });
  return sim;
}

/**
 * Takes the steps that the workers can. Strips hand back only the zig-zag, so they leave at least
 * one step, which fills in the rest of the state, or fails in the usual way.
 */
async function share(
  problem: Problem<Fields, Quantities, FirstOrder>,
  scheme: Scheme<FirstOrder>,
  saved: Checkpoint,
  workers: number | undefined,
  { until, onProgress, signal }: RunOptions,
): Promise<Checkpoint> {
  const { abilities } = problem[internals];
  const { dt, stages } = scheme[internals].options as Checked<typeof diamondOptions>;
  const { start } = planResumption(problem, scheme as Scheme<unknown, Quantities>, saved);
  const system = abilities.firstOrder(start, dt);
  const total = cellCount(system.axis);
  if (workers !== undefined && workers > total)
    throw invalid(
      where,
      `${workers} strips cannot share a row of ${total} diamonds. Use fewer workers.`,
    );
  const { plan } = planDiamonds(system, stages, dt);
  const { origin } = saved;
  const last = Math.floor((until - origin) / dt) - 1;
  if (callbackOf(plan) || last <= saved.index || !Number.isSafeInteger(last)) return saved;

  const count = workers ?? Math.min(total, await availableWorkers());
  const wanted = Math.floor((MARGIN_SHARE * total) / count);
  const margin = Math.max(MARGINS.least, Math.min(MARGINS.most, wanted));
  const shares = divide(total, system.axis.periodic, count, margin);
  const { source } = await import("../../../bindings/generated/waves-diamond-worker.js");
  const pools = await Promise.all(shares.map(() => startWorkers(source, 1)));
  const onEach = <Result>(
    call: (pool: WorkerPool, share: Share) => Promise<Result>,
  ): Promise<Result[]> =>
    Promise.all(pools.map((pool, k) => call(pool, shares[k]))).catch((error: unknown) => {
      throw new PhaseflowError(
        "UNSUPPORTED_RUNTIME",
        `${where}: a worker failed (${String(error).slice(0, 200)}). Use simulate, which runs on this thread.`,
      );
    });
  try {
    const order = { plan: convertCode(plan, (program) => program.pack()), origin, dt };
    await onEach((pool, { cells, ends }) => pool.call("prepare", { ...order, cells, ends }));
    const zigzag = (saved.blocks.zigzag as Float64Array).slice();
    let index = saved.index;
    while (index < last) {
      signal?.throwIfAborted();
      const steps = Math.min(margin, last - index);
      const parts = await onEach((pool, each) =>
        pool.call<Float64Array | undefined>("advance", cut(zigzag, total, each), index, steps),
      );
      if (!parts.every((part) => part instanceof Float64Array)) break;
      parts.forEach((part, k) => paste(zigzag, total, shares[k], part));
      index += steps;
      onProgress?.({ t: origin + index * dt, steps: saved.stepsBefore + index, fraction: 0 });
    }
    const place = { index, moved: true, t: origin + index * dt, offset: 0 };
    return { ...saved, ...place, blocks: { ...saved.blocks, zigzag } };
  } finally {
    await Promise.all(pools.map((pool) => pool.close()));
  }
}
