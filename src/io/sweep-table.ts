// The results of a sweep as a table, a member a row.
import { bytesOf } from "../core/checkpoint/checksum.js";
import type { Problem } from "../core/types.js";
import type { MemberResult } from "../ensemble/member.js";
import { toJson } from "../scenario/json.js";
import { csvHeader, csvText, recordOf } from "./columns.js";
import { npyHeader } from "./npy.js";
import { Selection } from "./selection.js";

/** Where a member has no value. */
const NONE = Symbol("none");

/** The cells of a member in groups: its variation, where it ended, and how. */
function groupsOf(problem: Problem, result: MemberResult): Record<string, unknown>[] {
  if (result.error) return [result.variation, {}, {}, { error: result.error.message }];
  const { t, steps, state, events, stopped, warnings, drift } = result;
  const now = {
    ...{ t, state, parameters: {} },
    invariants: () => result.invariants,
    diagnostics: () => result.diagnostics,
  };
  const involved = events.findLast(({ bodyNames }) => bodyNames)?.bodyNames;
  return [
    result.variation,
    result.output ?? recordOf(new Selection(problem, now, { diagnostics: true }).row(now)),
    { steps },
    {
      ...(events.length > 0 && { events: events.length }),
      ...(stopped && { stopped: stopped.reason }),
      ...(involved && { "last bodies": involved.join(" and ") }),
    },
    Object.fromEntries(Object.entries(drift).map(([name, x]) => [`${name} drift`, x])),
    warnings.length > 0 ? { warnings: warnings.join(" ") } : {},
  ];
}

export interface SweepTable {
  readonly names: readonly string[];
  readonly count: number;
  rows(): Iterable<readonly unknown[]>;
}

/** Reads the results twice, as members need not have the same columns. `problem` gives the names. */
export function sweepTable(problem: Problem, results: () => Iterable<MemberResult>): SweepTable {
  const sets: Set<string>[] = [];
  let count = 0;
  for (const result of results()) {
    groupsOf(problem, result).forEach((group, k) => {
      sets[k] ??= new Set();
      for (const name in group) sets[k].add(name);
    });
    count++;
  }
  const columns = sets.map((names) => [...names]);
  return {
    names: ["index", ...columns.flat()],
    count,
    *rows() {
      for (const result of results()) {
        const groups = groupsOf(problem, result);
        const cells = columns.flatMap((names, k) =>
          names.map((name) => (Object.hasOwn(groups[k] ?? {}, name) ? groups[k][name] : NONE)),
        );
        yield [result.index, ...cells];
      }
    },
  };
}

function cell(value: unknown): string {
  if (value === NONE) return "";
  if (typeof value === "number") return String(value);
  return csvText(typeof value === "string" ? value : toJson(value));
}

export function* tableAsCsv({ names, rows }: SweepTable): Generator<string> {
  yield* csvHeader(names);
  for (const row of rows()) yield `${row.map(cell).join(",")}\n`;
}

/** The columns that hold text, which a matrix shows as 1 where there is some and 0 where not. */
const FLAGS = ["stopped", "last bodies", "warnings", "error"];

export function* tableAsNpy({ names, count, rows }: SweepTable): Generator<Uint8Array> {
  yield npyHeader(count, names.length);
  const number = (value: unknown, k: number): number => {
    if (typeof value === "number") return value;
    return FLAGS.includes(names[k]) ? Number(value !== NONE) : NaN;
  };
  for (const row of rows()) yield bytesOf(Float64Array.from(row, number));
}
