// The inside of a step, for conditions that search it themselves.
import { look } from "../stepping/look.js";
import { StepFailure, type StepRunner } from "../stepping/runner.js";
import type { Fields } from "../types.js";
import type { Finding, Step, StepEnd } from "./condition.js";
import { findZero } from "./zero.js";

/** An estimate of a time is good to this part of the step. */
const ESTIMATE = 0.05;

export function stepBetween(runner: StepRunner, from: StepEnd, to: StepEnd): Step {
  let last = from;
  function stateAt(offset: number): Fields | undefined {
    const known = [from, to, last].find((end) => end.offset === offset);
    if (known) return known.state;
    const t = runner.time + offset;
    try {
      return (last = { offset, t, state: look(runner, offset, t, (state) => state) }).state;
    } catch (error) {
      if (error instanceof StepFailure) return undefined;
      throw error;
    }
  }
  const way = Math.sign(to.offset - from.offset);
  return {
    ...{ from, to, stateAt },
    isFirst: from.t === runner.start.t,
    crossing(f, offset) {
      const valueAt = (x: number): number => {
        const state = stateAt(way * x);
        return state ? f(state) : NaN;
      };
      const [early, late] = [way * from.offset, way * offset];
      const [before, after] = [valueAt(early), valueAt(late)];
      if (!(after <= 0)) return undefined;
      return way * (before > 0 ? findZero(valueAt, early, late, before, after) : early);
    },
    isWellAfter: (offset, findings) =>
      findings.some(
        (found) => way * (offset - found.offset) > ESTIMATE * way * (to.offset - from.offset),
      ),
  };
}

/** The time of a finding. Only an initial one may have that of the step's start. */
export function timeOf({ offset, initial }: Finding, { from, to }: Step, gridTime: number): number {
  if (initial) return from.t;
  const t = offset === to.offset ? to.t : gridTime + offset;
  const way = Math.sign(to.t - from.t);
  if (way * (t - from.t) > 0) return t;
  return from.t + way * Number.EPSILON * Math.max(Math.abs(from.t), Math.abs(to.t));
}
