// A sweep, checked and cut into batches, whoever is to run them.
import { invalid, PhaseflowError } from "../core/errors.js";
import { ignoreWarnings } from "../core/warnings.js";
import { Selection } from "../io/selection.js";
import { build, resolveShared, start } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";
import { LANE_GROUP } from "./lanes.js";
import type { Member } from "./member.js";
import { expand, vary } from "./variations.js";

export interface Plan {
  /** The scenario without its sweep. */
  readonly base: Scenario;
  readonly count: number;
  /** A function cannot be sent to a worker. */
  readonly isData: boolean;
  readonly member: (index: number) => Member;
}

const hasFunction = (value: unknown): boolean =>
  typeof value === "function" ||
  (typeof value === "object" &&
    value !== null &&
    !ArrayBuffer.isView(value) &&
    Object.values(value).some(hasFunction));

export function planSweep(scenario: Scenario): Plan {
  const { sweep, ...base } = resolveShared(scenario);
  if (!sweep?.grid && !sweep?.list)
    throw invalid("sweep", 'the scenario needs a "sweep" with a "grid" or a "list" of variations.');
  const { count, at } = expand(sweep);
  // A wrong path or name is the sweep's mistake; a wrong value is only its member's.
  try {
    const first = vary(base, at(0));
    const built = build(first);
    if (first.output) {
      const sim = start(built, { t0: first.t0, threads: 1, onWarning: ignoreWarnings });
      new Selection(built.problem, sim, first.output);
    }
  } catch (error) {
    if (!(error instanceof PhaseflowError)) throw error;
    if (error.code === "UNKNOWN_OPTION" || /^(sweep:|scenario: output)/.test(error.message))
      throw error;
  }
  return {
    base,
    count,
    isData: !hasFunction([base, sweep]),
    member: (index) => ({ index, variation: at(index) }),
  };
}

/** The members that are not `done`, in even batches: enough for `takers` to share, and no larger than a lane group. */
export function* batches(
  { count, member }: Plan,
  takers: number,
  done: (index: number) => boolean = () => false,
): Generator<Member[], undefined> {
  const size = Math.min(LANE_GROUP, 2 * Math.ceil(count / (4 * takers)), Math.ceil(count / takers));
  let batch: Member[] = [];
  for (let index = 0; index < count; index++) {
    if (done(index) || batch.push(member(index)) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
