// Sweep results as JSON Lines, version 1: a header, and then one member a line.
import { crc32 } from "../core/checkpoint/checksum.js";
import { PhaseflowError } from "../core/errors.js";
import { decodeText, type FileContents } from "../core/text.js";
import type { Scenario } from "../scenario/format.js";
import { toJson } from "../scenario/json.js";
import type { MemberResult } from "./member.js";

const FORMAT = "phaseflow-sweep";
const VERSION = 1;

/** `scenario` is a checksum, by which an unfinished file knows its sweep. */
export const headerLine = (scenario: Scenario, members: number): string =>
  toJson({
    format: FORMAT,
    version: VERSION,
    members,
    scenario: crc32(new TextEncoder().encode(toJson(scenario))),
  });

function toNumber(x: unknown): number {
  if (x !== null && typeof x !== "number") throw new TypeError("a value is a number");
  return x ?? NaN;
}

const typed = (values: object): object =>
  Object.fromEntries(
    Object.entries(values).map(([name, x]: [string, unknown]) => [
      name,
      Array.isArray(x) ? Float64Array.from(x, toNumber) : toNumber(x),
    ]),
  );

/** A result as it was before `toJson`. Throws if the text is not one. */
export function parseResult(line: string): MemberResult {
  const result = JSON.parse(line) as MemberResult;
  if (!Number.isInteger(result.index)) throw new TypeError("a result has an index");
  if (result.error) return result;
  const { state, invariants, diagnostics, events, output } = result;
  const arrays = {
    state: typed(state),
    invariants: typed(invariants),
    diagnostics: typed(diagnostics),
  };
  return {
    ...result,
    ...arrays,
    // The first release wrote neither.
    warnings: result.warnings ?? [],
    drift: typed(result.drift ?? {}),
    ...(output && { output: typed(output) }),
    events: events.map((event) => ({ ...event, state: typed(event.state) })),
  } as MemberResult;
}

/** Reads the file that `phaseflow sweep` writes. */
export function readSweep(contents: FileContents): MemberResult[] {
  const lines = decodeText("readSweep", contents)
    .split("\n")
    .map((text, i) => ({ text, line: i + 1 }))
    .filter(({ text }) => text.trim());
  const refusal = (why: string, line?: number): PhaseflowError =>
    new PhaseflowError("BAD_FILE", `readSweep: ${why}.`, { line });
  const read = <T>(
    parse: (text: string) => T,
    { text, line }: (typeof lines)[number],
    what: string,
  ): T => {
    try {
      return parse(text);
    } catch {
      throw refusal(`line ${line} is not ${what}`, line);
    }
  };
  const header = read(
    (text) => Object(JSON.parse(text)) as Record<string, unknown>,
    lines[0] ?? { text: "", line: 1 },
    "the header of sweep results",
  );
  if (header.format !== FORMAT) throw refusal("these are not the results of a phaseflow sweep");
  if (header.version !== VERSION)
    throw refusal(
      `the results have version ${toJson(header.version)}, and this release reads version ${VERSION}`,
    );
  const results = lines.slice(1).map((line) => read(parseResult, line, "a member's result"));
  if (results.length !== header.members)
    throw refusal(
      `the file has ${results.length} of ${toJson(header.members)} members, so it is cut short or edited`,
    );
  const missing = results
    .sort((a, b) => a.index - b.index)
    .findIndex(({ index }, i) => index !== i);
  if (missing >= 0) throw refusal(`the members near index ${missing} are missing or repeated`);
  return results;
}
