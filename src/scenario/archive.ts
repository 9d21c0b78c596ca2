// An archive, version 1: the checkpoints of one run, in a file that only grows.
//
//   "PHFLOWAR" | u32 version | records
//   record: f64 time | f64 bytes | u32 CRC-32 of these two | contents
//
// All numbers are little-endian. The first record holds the scenario, and each other one a
// simulation's checkpoint; both are in the container of checkpoints, which has its own checksum.
// A kill can only cut the last record short, and a reader then leaves that one out.
import type { Simulation } from "../core/api.js";
import { bytesOf, crc32 } from "../core/checkpoint/checksum.js";
import { pack, unpack } from "../core/checkpoint/container.js";
import { invalid, PhaseflowError, show } from "../core/errors.js";
import { check, finite } from "../core/options.js";
import { ROUNDING } from "../core/stepping/sampling.js";
import { simulateScenario } from "./build.js";
import { checkScenario, type Scenario } from "./format.js";
import { toJson } from "./json.js";

const MAGIC = "PHFLOWAR";
const VERSION = 1;
const PREAMBLE = 12;
const RECORD_HEAD = 20;
const WHERE = "readArchive";

/** A file that is read by parts, so that it may be larger than the memory. */
interface Parts {
  readonly size: number;
  read(offset: number, length: number): Uint8Array;
}

/** A run that can be taken up at any time. */
export interface Archive {
  readonly scenario: Scenario;
  /** The times of its checkpoints, in the order of the run. */
  readonly times: readonly number[];
  /** The run at time `t`, with the bits that it had. It goes on from the last checkpoint before. */
  at(t: number): Simulation;
}

const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function archiveRecord(t: number, contents: Uint8Array): Uint8Array[] {
  const head = new Uint8Array(RECORD_HEAD);
  viewOf(head).setFloat64(0, t, true);
  viewOf(head).setFloat64(8, contents.length, true);
  viewOf(head).setUint32(16, crc32(head.subarray(0, 16)), true);
  return [head, contents];
}

export function archiveHeader(scenario: Scenario): Uint8Array[] {
  const preamble = new Uint8Array(PREAMBLE);
  preamble.set(new TextEncoder().encode(MAGIC));
  viewOf(preamble).setUint32(8, VERSION, true);
  return [
    preamble,
    ...archiveRecord(scenario.t0 ?? 0, pack(1, toJson(checkScenario(scenario)), [])),
  ];
}

export const isArchive = (file: Parts): boolean =>
  String.fromCharCode(...file.read(0, MAGIC.length)) === MAGIC;

const refusal = (why: string): PhaseflowError =>
  new PhaseflowError("BAD_FILE", `${WHERE}: ${why}.`);

function partsOf(contents: Uint8Array | ArrayBuffer | Parts): Parts {
  if (contents instanceof ArrayBuffer) return partsOf(new Uint8Array(contents));
  if (ArrayBuffer.isView(contents)) {
    const bytes = bytesOf(contents);
    return { size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) };
  }
  if (typeof contents?.read === "function" && Number.isSafeInteger(contents.size)) return contents;
  throw invalid(WHERE, `give the file's bytes, or { size, read }; got ${show(contents)}.`);
}

/** The whole records, up to one that a crash has cut or left blank. */
function recordsOf(file: Parts): { t: number; contents(): Uint8Array }[] {
  const records = [];
  for (let at = PREAMBLE; at + RECORD_HEAD <= file.size;) {
    const head = file.read(at, RECORD_HEAD);
    if (head.length < RECORD_HEAD || head.every((byte) => byte === 0)) break;
    const [t, length] = [0, 8].map((place) => viewOf(head).getFloat64(place, true));
    const isSound = crc32(head.subarray(0, 16)) === viewOf(head).getUint32(16, true);
    if (!isSound || !Number.isSafeInteger(length) || length < 0)
      throw refusal(`the archive is damaged at byte ${at}. Its bytes up to there are an archive`);
    const start = at + RECORD_HEAD;
    if ((at = start + length) <= file.size)
      records.push({ t, contents: () => file.read(start, length) });
  }
  return records;
}

function scenarioIn(bytes: Uint8Array): Scenario {
  let value: unknown;
  try {
    value = JSON.parse(unpack(bytes).header as string);
  } catch {
    throw refusal("the archive's scenario is damaged");
  }
  return checkScenario(value);
}

/**
 * Opens what `phaseflow run --archive` writes, also while the run goes on or after it was killed.
 * Give the file's bytes, or its `size` and a way to `read(offset, length)` a part of it.
 *
 * @example
 * const archive = readArchive(readFileSync("run.archive"));
 * archive.at(archive.times[3]).state;
 */
export function readArchive(contents: Uint8Array | ArrayBuffer | Parts): Archive {
  const file = partsOf(contents);
  if (file.size < PREAMBLE || !isArchive(file)) throw refusal("this is not a phaseflow archive");
  const version = viewOf(file.read(0, PREAMBLE)).getUint32(8, true);
  if (version !== VERSION)
    throw refusal(`the archive has version ${version}, and this release reads version ${VERSION}`);
  const [head, ...records] = recordsOf(file);
  if (records.length === 0) throw refusal("the archive is cut short before its first checkpoint");
  const scenario = scenarioIn(head.contents());
  const times = Object.freeze(records.map(({ t }) => t));
  const direction = Math.sign((times.at(1) ?? scenario.until) - times[0]) || 1;
  const at = (t: number): Simulation => {
    check("archive.at", finite(), t, "the time");
    const isReached = (time: number): boolean => direction * (t - time) >= -ROUNDING * Math.abs(t);
    const record = records.findLast((entry) => isReached(entry.t));
    if (!record) throw invalid("archive.at", `t = ${t} is before its first time, ${times[0]}.`);
    const sim = simulateScenario(scenario, { resume: record.contents() });
    return Math.abs(t - sim.t) <= ROUNDING * Math.abs(t) ? sim : sim.advanceTo(t);
  };
  return Object.freeze({ scenario, times, at });
}
