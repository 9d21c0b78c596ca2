// The checkpoint of `phaseflow run`, version 1: the simulation's own checkpoint, in the same
// container, with the scenario and the place in the output.
import * as v from "valibot";
import { bytesOf } from "../core/checkpoint/checksum.js";
import { badCheckpoint, pack, unpack } from "../core/checkpoint/container.js";
import { positive } from "../core/options.js";
import { checkScenario, type Scenario } from "../scenario/format.js";
import { toJson } from "../scenario/json.js";
import type { Mark } from "./output-file.js";
import type { Trace } from "./plot.js";

export interface RunFile {
  readonly scenario: Scenario;
  readonly simulation: Uint8Array;
  /** Samples that are done. */
  readonly samples: number;
  /** The rows that were written, and the time of the last. A stop adds one that is no sample. */
  readonly rows?: number;
  readonly lastRow?: number;
  /** The time at which its files begin, if the run came from an archive. */
  readonly from?: number;
  /** The file that the run was started from. */
  readonly source?: string;
  readonly warnings?: readonly string[];
  readonly eventCount: number;
  /** Whether the checkpoint stays when the run has ended. */
  readonly keep: boolean;
  /** The largest change of each invariant so far. */
  readonly gaps: Readonly<Record<string, number>>;
  /** What each change is relative to. */
  readonly scales?: Readonly<Record<string, number>>;
  /** Paths are relative to the checkpoint. */
  readonly out?: { readonly path: string; readonly mark: Mark };
  readonly events?: RunFile["out"];
  readonly archive?: RunFile["out"] & {
    readonly every: number;
    /** The intervals that are done, and the time of the last record. */
    readonly done: number;
    readonly last?: number;
    /** The end of the run, as the archive's header has it. */
    readonly until: number;
  };
  readonly plot?: {
    readonly path: string;
    readonly trace: Trace;
    readonly overwrite: boolean;
    /** The checksums of the pictures that this run has drawn. */
    readonly drawn?: readonly number[];
  };
}

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const numbers = v.array(v.nullable(v.number(), NaN));
const time = v.optional(v.number());
const marked = {
  path: v.string(),
  mark: v.object({ bytes: count, checksum: count, unwritten: v.optional(v.string()) }),
};
const output = v.optional(v.object(marked));
const contents = v.object({
  scenario: v.unknown(),
  simulationBytes: count,
  samples: count,
  rows: v.optional(count),
  lastRow: time,
  from: time,
  source: v.optional(v.string()),
  warnings: v.optional(v.array(v.string())),
  eventCount: count,
  keep: v.boolean(),
  gaps: v.record(v.string(), v.nullable(v.number(), Infinity)),
  scales: v.optional(v.record(v.string(), v.nullable(v.number(), 0))),
  out: output,
  events: output,
  archive: v.optional(
    v.object({ ...marked, every: positive(), done: count, last: time, until: v.number() }),
  ),
  plot: v.optional(
    v.object({
      path: v.string(),
      overwrite: v.boolean(),
      drawn: v.optional(v.array(count)),
      trace: v.object({
        rows: v.array(numbers),
        profiles: v.array(v.object({ t: v.number(), x: numbers, values: numbers })),
      }),
    }),
  ),
});

export function packRun({ simulation, ...rest }: RunFile): Uint8Array {
  const padded = new Float64Array(Math.ceil(simulation.length / 8));
  bytesOf(padded).set(simulation);
  return pack(1, { run: 1, json: toJson({ ...rest, simulationBytes: simulation.length }) }, [
    padded,
  ]);
}

export function unpackRun(bytes: Uint8Array): RunFile {
  const { header, take } = unpack(bytes);
  const { run, json } = Object(header) as { run?: unknown; json?: unknown };
  if (run === undefined)
    throw badCheckpoint("this checkpoint was made by a program, and holds no scenario");
  if (run !== 1) throw badCheckpoint("this checkpoint needs a newer phaseflow");
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), contents), json);
  if (!parsed.success) throw badCheckpoint("the checkpoint's header is damaged");
  const { scenario, simulationBytes, ...rest } = parsed.output;
  return {
    ...rest,
    scenario: checkScenario(scenario),
    simulation: bytesOf(take(Math.ceil(simulationBytes / 8))).subarray(0, simulationBytes),
  };
}
