// Runs some members of a sweep on this thread, across SIMD lanes where their scheme can.
import { Workspace } from "../../bindings/workspace.js";
import { originalStart } from "../core/changes.js";
import { PhaseflowError } from "../core/errors.js";
import { simulate } from "../core/simulate.js";
import { Cursor } from "../core/stepping/cursor.js";
import { StepFailure, StepRunner } from "../core/stepping/runner.js";
import { internals } from "../core/types.js";
import { build, type Built } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";
import { toJson } from "../scenario/json.js";
import type { Member, MemberResult, Outcome } from "./member.js";
import { vary } from "./variations.js";

/** The most members that step together. */
export const LANE_GROUP = 16;

interface Run extends Built {
  readonly member: Member;
  readonly t0: number;
  readonly until: number;
}

function alone({ problem, scheme, events, t0, until }: Run): Outcome {
  const sim = simulate(problem, scheme, { t0, events }).advanceTo(until);
  const { t, steps, state, stopped } = sim;
  return {
    t,
    steps,
    state,
    invariants: sim.invariants(),
    diagnostics: sim.diagnostics(),
    events: sim.events,
    ...(stopped && { stopped }),
  };
}

/** Nothing if they cannot share a kernel, or if one of them fails. */
function together(runs: readonly Run[]): Outcome[] | undefined {
  const [{ scheme, events, t0, until }] = runs;
  const { method } = scheme[internals];
  if (!method.together || runs.length < 2 || events.length > 0 || until <= t0) return undefined;
  try {
    // A single start makes every check, and shows whether the scheme reports more than the state.
    for (const { problem } of runs) simulate(problem, scheme, { t0 });
    const parts = runs.map(({ problem }) => problem[internals]);
    const starts = parts.map(({ model }) => originalStart(model, t0));
    const single = method.start(parts[0].abilities, new Workspace(), starts[0]);
    if (single.invariants || single.diagnostics) return undefined;
    const memory = new Workspace();
    const stepper = method.together(
      parts.map(({ abilities }) => abilities),
      memory,
      starts,
    );
    if (!stepper) return undefined;
    const cursor = new Cursor(new StepRunner(memory, stepper, starts[0]), undefined, () => {});
    if (!Number.isSafeInteger(Math.round((until - t0) / cursor.runner.dt))) return undefined;
    cursor.moveTo(until);
    if (!cursor.runner.moved) return undefined;
    return parts.map(({ model }, k) => {
      const state = Object.fromEntries(
        Object.entries(cursor.state).map(([name, all]) => [
          name,
          all.slice((k * all.length) / runs.length, ((k + 1) * all.length) / runs.length),
        ]),
      );
      const invariants = model.meter(new Workspace(), starts[k])(state, until);
      return {
        t: until,
        steps: cursor.runner.index,
        state,
        invariants,
        diagnostics: {},
        events: [],
      };
    });
  } catch (error) {
    if (error instanceof StepFailure || error instanceof PhaseflowError) return undefined;
    throw error;
  }
}

function failed(member: Member, error: unknown): MemberResult {
  if (!(error instanceof PhaseflowError)) throw error;
  return { ...member, error: { code: error.code, message: error.message } };
}

/** Tries all the runs together, then two at a time, then singly. */
function runGroup(runs: readonly Run[]): MemberResult[] {
  const outcomes = together(runs);
  if (outcomes) return outcomes.map((outcome, k) => ({ ...runs[k].member, ...outcome }));
  if (runs.length > 2) return runs.flatMap((_, k) => (k % 2 ? [] : runGroup(runs.slice(k, k + 2))));
  return runs.map((run) => {
    try {
      return { ...run.member, ...alone(run) };
    } catch (error) {
      return failed(run.member, error);
    }
  });
}

/** The results in the order of `members`. A failure is a member's own. */
export function runBatch(base: Scenario, members: readonly Member[]): MemberResult[] {
  const results = new Map<number, MemberResult>();
  const groups = new Map<string, Run[]>();
  for (const member of members) {
    try {
      const scenario = vary(base, member.variation);
      const { t0 = 0, until } = scenario;
      // Equal for members that may step together.
      const kind = toJson([scenario.problem.type, scenario.scheme, scenario.events, t0, until]);
      groups.set(kind, [...(groups.get(kind) ?? []), { ...build(scenario), member, t0, until }]);
    } catch (error) {
      results.set(member.index, failed(member, error));
    }
  }
  for (const runs of groups.values()) {
    for (let k = 0; k < runs.length; k += LANE_GROUP) {
      for (const result of runGroup(runs.slice(k, k + LANE_GROUP)))
        results.set(result.index, result);
    }
  }
  return members.map(({ index }) => results.get(index) as MemberResult);
}
