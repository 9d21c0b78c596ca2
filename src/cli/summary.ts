// What a run prints when it has ended.
import type { Simulation } from "../core/api.js";
import { jsonPieces } from "../scenario/json.js";
import type { Recording } from "./recording.js";
import { printable, table } from "./terminal.js";

export function* stateAsJson(sim: Simulation): Generator<string> {
  yield* jsonPieces({ t: sim.t, steps: sim.steps, state: sim.state, invariants: sim.invariants() });
  yield "\n";
}

const figure = (x: number): string => (Number.isFinite(x) ? x.toExponential(2) : "-");

/** `speed` is in steps a second. */
export function summary(recording: Recording, speed: number): string[] {
  const { sim, scenario, eventCount } = recording;
  const lines = [
    `${scenario.problem.type} under ${scenario.scheme.type}: t = ${sim.t} after ${sim.steps} steps, ${Math.round(speed).toLocaleString("en")} steps a second.`,
  ];
  if (sim.stopped) lines.push(`It stopped early: ${sim.stopped.reason}.`);
  if (scenario.events?.length) lines.push(`Events: ${eventCount}.`);
  const drifts = Object.entries(recording.drifts());
  const rows = drifts.flatMap(([name, { absolute, relative, conserved }]) =>
    conserved ? [[name, figure(absolute), figure(relative)]] : [],
  );
  if (rows.length > 0) lines.push(table([["invariant", "largest drift", "relative"], ...rows]));
  const changes = drifts.flatMap(([name, { absolute, conserved }]) =>
    conserved ? [] : [[name, figure(absolute)]],
  );
  if (changes.length > 0) lines.push(table([["not conserved here", "largest change"], ...changes]));
  for (const [name, value] of Object.entries(sim.diagnostics()))
    if (typeof value === "number") lines.push(`${name}: ${value}`);
  lines.push(...recording.allWarnings().map((warning) => `Warning: ${warning}`));
  return lines.map((line) => `${printable(line)}\n`);
}
