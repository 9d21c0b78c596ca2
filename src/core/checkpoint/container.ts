// The bytes of a checkpoint. All integers and doubles are little-endian.
//
//   "PHFLOWCK" | u32 version | u32 header bytes | f64 total bytes
//   header (UTF-8 JSON) | arrays of doubles, end to end | u32 CRC-32 of all before it
import { PhaseflowError } from "../errors.js";
import { bytesOf, crc32 } from "./checksum.js";

const MAGIC = "PHFLOWCK";
/** The latest version of a simulation's checkpoint. The command's is in a container of version 1. */
export const VERSION = 2;
const PREAMBLE = 24;
const MAX_HEADER = 2 ** 28;

export const badCheckpoint = (why: string): PhaseflowError =>
  new PhaseflowError("BAD_CHECKPOINT", `simulate: cannot resume, because ${why}.`);

export function pack(
  version: number,
  header: unknown,
  arrays: readonly Float64Array[],
): Uint8Array {
  const json = new TextEncoder().encode(JSON.stringify(header));
  const total = arrays.reduce((sum, array) => sum + array.byteLength, PREAMBLE + json.length + 4);
  const bytes = new Uint8Array(total);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode(MAGIC));
  view.setUint32(8, version, true);
  view.setUint32(12, json.length, true);
  view.setFloat64(16, total, true);
  let at = PREAMBLE;
  for (const part of [json, ...arrays.map(bytesOf)]) {
    bytes.set(part, at);
    at += part.length;
  }
  view.setUint32(at, crc32(bytes.subarray(0, at)), true);
  return bytes;
}

export interface Unpacked {
  readonly header: unknown;
  /** The next `length` doubles. */
  readonly take: (length: number) => Float64Array;
}

export function unpack(bytes: Uint8Array): Unpacked {
  const start = String.fromCharCode(...bytes.subarray(0, MAGIC.length));
  if (!MAGIC.startsWith(start)) throw badCheckpoint("these bytes are not a phaseflow checkpoint");
  if (bytes.length < PREAMBLE + 4)
    throw badCheckpoint(`the checkpoint is cut short at ${bytes.length} bytes`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = view.getUint32(8, true);
  if (version < 1 || version > VERSION) {
    throw badCheckpoint(
      `the checkpoint has format version ${version} and this release reads versions 1 to ${VERSION}: ` +
        "it is damaged, or needs a newer phaseflow",
    );
  }
  const total = view.getFloat64(16, true);
  if (bytes.length < total) {
    throw badCheckpoint(`the checkpoint is cut short: it has ${bytes.length} of ${total} bytes`);
  }
  const end = bytes.length - 4;
  if (bytes.length !== total || crc32(bytes.subarray(0, end)) !== view.getUint32(end, true)) {
    throw badCheckpoint("the checkpoint is damaged: its checksum does not match");
  }
  const headerBytes = view.getUint32(12, true);
  let at = PREAMBLE + headerBytes;
  let header: unknown;
  try {
    header = JSON.parse(
      new TextDecoder().decode(bytes.subarray(PREAMBLE, Math.min(at, MAX_HEADER))),
    );
  } catch {
    throw badCheckpoint("the checkpoint's header is damaged");
  }
  const take = (length: number): Float64Array => {
    if (at + 8 * length > end) throw badCheckpoint("the checkpoint lacks some of its arrays");
    const array = new Float64Array(length);
    bytesOf(array).set(bytes.subarray(at, (at += 8 * length)));
    return array;
  };
  return { header, take };
}
