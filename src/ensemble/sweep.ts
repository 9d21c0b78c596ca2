import {
  callable,
  check,
  type Input,
  integer,
  leaf,
  optional,
  options,
  positive,
} from "../core/options.js";
import type { Scenario } from "../scenario/format.js";
import { runLocally } from "./local.js";
import type { MemberResult } from "./member.js";
import { planSweep } from "./plan.js";

const sweepOptions = options({
  /** Worker threads to use; 0 runs on the calling thread. Default: one a core. */
  workers: optional(integer(0, 1024)),
  /** The seconds after which a member that is still running fails. */
  memberTimeout: optional(positive()),
  /** Called as each member ends, in any order, with the fraction of all that are done. */
  onResult: optional(callable<(result: MemberResult, fraction: number) => void>()),
  signal: optional(leaf<AbortSignal>("an AbortSignal", {}, (x) => "aborted" in Object(x))),
});

/**
 * Runs every variation in a scenario's `sweep` to `until`, on workers and across SIMD lanes.
 *
 * The results are in input order and have the bits of single runs. A member that fails has an
 * `error`, and the others go on.
 *
 * @example
 * const results = await sweep({ ...scenario, sweep: { grid: { "scheme.dt": [0.1, 0.05] } } });
 */
export async function sweep(
  scenario: Scenario,
  options: Input<typeof sweepOptions> = {},
): Promise<MemberResult[]> {
  const { workers, memberTimeout, onResult, signal } = check("sweep", sweepOptions, options);
  const plan = planSweep(scenario);
  const results = new Array<MemberResult>(plan.count);
  let ended = 0;
  const collect = (result: MemberResult): void => {
    results[result.index] = result;
    onResult?.(result, ++ended / plan.count);
  };
  await runLocally(plan, workers, { collect, signal, timeout: memberTimeout });
  return results;
}
