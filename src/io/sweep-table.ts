// The results of a sweep as CSV, a member a row.
import type { Problem } from "../core/types.js";
import type { MemberResult } from "../ensemble/member.js";
import { toJson } from "../scenario/json.js";
import { columnNames, csvHeader, csvText, rowOf } from "./columns.js";

const cell = (value: unknown): string =>
  typeof value === "number"
    ? String(value)
    : csvText(typeof value === "string" ? value : toJson(value));

/** Reads the results twice, as members need not have the same columns. `problem` gives the names. */
export function* sweepTable(
  problem: Problem,
  results: () => Iterable<MemberResult>,
): Generator<string> {
  const groupsOf = (result: MemberResult): Map<string, unknown>[] => {
    const varied = new Map(Object.entries(result.variation));
    if (result.error) return [varied, new Map(), new Map([["error", result.error.message]])];
    const { t, steps, state, invariants, diagnostics, events, stopped } = result;
    const row = rowOf(t, state, invariants, diagnostics);
    const names = columnNames(problem, state, { invariant: invariants, diagnostic: diagnostics });
    const ending = new Map<string, unknown>([["steps", steps]]);
    if (events.length > 0) ending.set("events", events.length);
    if (stopped) ending.set("stopped", stopped.reason);
    return [varied, new Map(names.map((name, i) => [name, row[i]])), ending];
  };
  const columns = [0, 1, 2].map(() => new Set<string>());
  for (const result of results())
    groupsOf(result).forEach((group, k) => group.forEach((_, name) => columns[k].add(name)));
  yield csvHeader(["index", ...columns.flatMap((names) => [...names])]);
  for (const result of results()) {
    const cells = groupsOf(result).flatMap((group, k) =>
      [...columns[k]].map((name) => (group.has(name) ? cell(group.get(name)) : "")),
    );
    yield `${result.index},${cells.join(",")}\n`;
  }
}
