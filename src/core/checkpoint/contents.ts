// What a checkpoint holds. The start of the grid rebuilds the stepper; its state blocks are then
// overwritten, so the run carries on bit for bit. The visible state serves any other revision.
import * as v from "valibot";
import type { Quantities } from "../types.js";
import { bytesOf } from "./checksum.js";
import { badCheckpoint, pack, unpack, VERSION } from "./container.js";
import type { Fingerprint } from "./fingerprint.js";

export interface Checkpoint {
  readonly problem: Fingerprint;
  readonly scheme: Fingerprint;
  /** The time at which the grid starts. */
  readonly origin: number;
  /** Steps taken on earlier grids, and on this one. */
  readonly stepsBefore: number;
  readonly index: number;
  readonly moved: boolean;
  /** The simulation's time, and how far that is from the grid point. */
  readonly t: number;
  readonly offset: number;
  readonly stopped?: { readonly reason: string; readonly t: number };
  /** The state that `set` started the grid from; empty if it was not used. */
  readonly state: Quantities;
  /** In version 1 these are empty too, if `set` was not used. */
  readonly parameters: Quantities;
  /** `sim.state`. It is empty in version 1, and where it overflows. */
  readonly visible: Quantities;
  /** The stepper's state blocks. */
  readonly blocks: Quantities;
  /** The events found so far: the name of each, and their times and states. */
  readonly eventNames: readonly string[];
  readonly events: Quantities;
  /** Left out if it is empty. */
  readonly ledger?: Quantities;
  /** The values of conditions that crossed where the grid starts, so that they do not fire again. */
  readonly fired?: readonly (readonly [number, number, number])[];
}

const GROUPS = ["state", "parameters", "blocks", "events", "visible", "ledger"] as const;

const finite = v.pipe(v.number(), v.finite());
const whole = v.pipe(v.number(), v.safeInteger());
const print = v.object({
  type: v.string(),
  revision: v.optional(whole, 1),
  options: v.record(v.string(), whole),
  defaults: v.optional(v.record(v.string(), v.unknown()), {}),
});
/** Names with lengths; -1 marks a number, stored as one double. */
const group = v.array(v.tuple([v.string(), v.pipe(whole, v.minValue(-1))]));
const headerSchema = v.object({
  problem: print,
  scheme: print,
  origin: finite,
  stepsBefore: whole,
  index: whole,
  moved: v.boolean(),
  t: finite,
  offset: finite,
  stopped: v.optional(v.object({ reason: v.string(), t: finite })),
  state: group,
  parameters: group,
  blocks: group,
  eventNames: v.array(v.string()),
  events: group,
  fired: v.optional(v.array(v.tuple([whole, finite, finite]))),
  visible: v.optional(group, []),
  ledger: v.optional(group, []),
});

export function writeCheckpoint(checkpoint: Checkpoint): Uint8Array {
  const header: Record<string, unknown> = { ...checkpoint };
  const arrays: Float64Array[] = [];
  for (const name of GROUPS) {
    const values = checkpoint[name];
    if (!values) continue;
    header[name] = Object.entries(values).map(([key, value]) => {
      arrays.push(typeof value === "number" ? Float64Array.of(value) : value);
      return [key, typeof value === "number" ? -1 : value.length];
    });
  }
  return pack(VERSION, header, arrays);
}

/** The command's checkpoint holds a simulation's, padded to whole doubles. */
const commandHeader = v.object({
  run: v.literal(1),
  json: v.pipe(
    v.string(),
    v.parseJson(),
    v.object({ simulationBytes: v.pipe(whole, v.minValue(0)) }),
  ),
});

/** Reads a simulation's checkpoint, by itself or from within the command's. */
export function readCheckpoint(bytes: Uint8Array): Checkpoint {
  let { header, take } = unpack(bytes);
  const command = v.safeParse(commandHeader, header);
  if (command.success) {
    const length = command.output.json.simulationBytes;
    ({ header, take } = unpack(bytesOf(take(Math.ceil(length / 8))).subarray(0, length)));
  }
  const parsed = v.safeParse(headerSchema, header);
  if (!parsed.success) throw badCheckpoint("the checkpoint's header is damaged");
  const [state, parameters, blocks, events, visible, ledger] = GROUPS.map((name) =>
    Object.fromEntries(
      parsed.output[name].map(([key, length]) => [key, length < 0 ? take(1)[0] : take(length)]),
    ),
  );
  return { ...parsed.output, state, parameters, blocks, events, visible, ledger };
}
