// A member, ready to run, and what is kept of it at its end.
import type { Reading } from "../core/accuracy/drift.js";
import type { Simulation } from "../core/api.js";
import { DriftMeter } from "../diagnostics/drift.js";
import { bodyNames, recordOf } from "../io/columns.js";
import { Selection } from "../io/selection.js";
import { type Built, hasActions } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";
import type { Member, Outcome } from "./member.js";

export interface Run extends Built {
  readonly member: Member;
  readonly scenario: Scenario;
  readonly t0: number;
  readonly until: number;
}

export type Ending = Pick<
  Simulation,
  "t" | "steps" | "state" | "parameters" | "events" | "stopped" | "warnings" | "diagnostics"
>;

export function outcomeOf(run: Run, ending: Ending, first: Reading, last: Reading): Outcome {
  const { t, steps, state, stopped, warnings } = ending;
  const { problem, scenario } = run;
  const [invariants, diagnostics] = [last.values, ending.diagnostics()];
  const meter = new DriftMeter(first);
  meter.add(last);
  const kept = hasActions(scenario) ? [] : Object.entries(meter.drifts);
  const names = ending.events.length > 0 ? bodyNames(problem) : [];
  const outcome = {
    t,
    steps,
    state,
    invariants,
    diagnostics,
    events: ending.events.map((event) =>
      event.bodies ? { ...event, bodyNames: event.bodies.map((body) => names[body]) } : event,
    ),
    ...(stopped && { stopped }),
    warnings,
    drift: Object.fromEntries(
      kept.flatMap(([name, { conserved, relative }]) => (conserved ? [[name, relative]] : [])),
    ),
  };
  if (!scenario.output) return outcome;
  const { parameters } = ending;
  const now = {
    t,
    state,
    parameters,
    simulation: scenario.events?.length ? ending : undefined,
    invariants: () => invariants,
    diagnostics: () => diagnostics,
  };
  return { ...outcome, output: recordOf(new Selection(problem, now, scenario.output).row(now)) };
}
