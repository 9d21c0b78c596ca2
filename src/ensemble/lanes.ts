// Members that step together, across SIMD lanes, each to the bits and warnings of its own run.
import { Workspace } from "../../bindings/workspace.js";
import { driftWarning, type Reading, readingOf } from "../core/accuracy/drift.js";
import { Schedule } from "../core/accuracy/schedule.js";
import { originalStart } from "../core/changes.js";
import { PhaseflowError } from "../core/errors.js";
import { Cursor } from "../core/stepping/cursor.js";
import { look } from "../core/stepping/look.js";
import { StepFailure, StepRunner } from "../core/stepping/runner.js";
import { type Fields, internals } from "../core/types.js";
import { ignoreWarnings } from "../core/warnings.js";
import { readingNow } from "../diagnostics/drift.js";
import { start } from "../scenario/build.js";
import type { Outcome } from "./member.js";
import { outcomeOf, type Run } from "./outcome.js";

/** The most members that step together. */
export const LANE_GROUP = 16;
const TURN_MS = 15;

export const mayStepTogether = ({ scheme, events, settings, t0, until }: Run): boolean =>
  scheme[internals].method.together !== undefined &&
  events.length === 0 &&
  settings.maxDrift === undefined &&
  until > t0;

/** One member among the lanes. `all` is the state of all of them, end to end. */
interface Lane {
  /** Judges its accuracy, as the monitor of its own run would. */
  inspect(all: Fields, runner: StepRunner): void;
  outcome(all: Fields, steps: number): Outcome;
}

function laneOf(run: Run, k: number, count: number): Lane {
  const { model } = run.problem[internals];
  // A single start makes every check.
  const sim = start(run, { t0: run.t0, threads: 1, onWarning: ignoreWarnings });
  const [first, warnings] = [readingNow(sim), sim.warnings];
  const [memory, origin] = [new Workspace(), originalStart(model, run.t0)];
  const [meter, sizes] = [model.meter(memory, origin), model.conserved?.(memory, origin) ?? {}];
  const stateIn = (all: Fields): Fields =>
    Object.fromEntries(
      Object.entries(all).map(([name, x]) => [
        name,
        x.slice((k * x.length) / count, ((k + 1) * x.length) / count),
      ]),
    );
  const read = (state: Fields, t: number): Reading => readingOf(sizes, meter(state, t), state, t);
  const kept = Object.keys(first.sizes);
  let lost: string | undefined;
  return {
    inspect(all: Fields, { dt, time }: StepRunner): void {
      if (kept.length > 0)
        lost ??= driftWarning(run.scheme.type, dt, kept, [first, read(stateIn(all), time)], time);
    },
    outcome(all: Fields, steps: number): Outcome {
      const [t, state] = [run.until, stateIn(all)];
      const ending = {
        ...{ t, steps, state, parameters: origin.parameters, events: [], stopped: undefined },
        warnings: lost ? [lost, ...warnings] : warnings,
        diagnostics: () => ({}),
      };
      return outcomeOf(run, ending, first, read(state, t));
    },
  };
}

function* stepLanes(runs: readonly Run[]): Generator<number, Outcome[] | undefined> {
  const [{ problem, scheme, t0, until }] = runs;
  const { method } = scheme[internals];
  const { model, abilities } = problem[internals];
  const [own, origin] = [new Workspace(), originalStart(model, t0)];
  const single = new StepRunner(own, method.start(abilities, own, origin), origin);
  if (single.stepper.invariants || single.stepper.diagnostics) return undefined;
  const memory = new Workspace();
  const starts = runs.map((run) => originalStart(run.problem[internals].model, t0));
  const all = runs.map((run) => run.problem[internals].abilities);
  const stepper = method.together?.(all, memory, starts);
  if (!stepper) return undefined;
  const runner = new StepRunner(memory, stepper, origin);
  if (!Number.isSafeInteger(Math.round((until - t0) / runner.dt))) return undefined;
  const lanes = runs.map((run, k) => laneOf(run, k, runs.length));
  // The schedule of a single run says at which steps to look.
  const timer = new Schedule(single, model.measuringCost);
  const check = (): void => {
    const state = look(runner, 0, runner.time, (fields) => fields);
    for (const lane of lanes) lane.inspect(state, runner);
  };
  const room = (direction: number): number => {
    single.index = runner.index;
    return timer.room(direction);
  };
  const cursor = new Cursor(runner, undefined, () => {}, { room, check });
  while (!cursor.moveTo(until, performance.now() + TURN_MS)) yield cursor.t;
  if (!runner.moved) return undefined;
  check();
  return lanes.map((lane) => lane.outcome(cursor.state, runner.index));
}

/** Yields the time now and then. Gives nothing if they cannot share a kernel, or if one fails. */
export function* stepTogether(runs: readonly Run[]): Generator<number, Outcome[] | undefined> {
  try {
    return yield* stepLanes(runs);
  } catch (error) {
    if (error instanceof StepFailure || error instanceof PhaseflowError) return undefined;
    throw error;
  }
}
