// The events that a run has found, and their form in a checkpoint.
import type { EventRecord } from "../api.js";
import { badCheckpoint } from "../checkpoint/container.js";
import type { Fields, Quantities } from "../types.js";
import type { Occurrence } from "./condition.js";
import type { Crossing } from "./watcher.js";

export function recordOf({ condition, response }: Crossing, occurrence: Occurrence): EventRecord {
  const bodies = response.bodies?.(occurrence);
  response.recorded?.();
  return Object.freeze({
    name: condition.name,
    t: occurrence.t,
    state: Object.freeze(condition.keepState === false ? {} : occurrence.state),
    ...(bodies && { bodies: Object.freeze([...bodies]) }),
  });
}

const hasState = ({ state }: EventRecord): boolean => Object.keys(state).length > 0;

/**
 * The times, and each field of the records end to end. If any record has no state, `kept` tells
 * which have. If any has bodies, `bodies` holds for each record their count, or -1, and then them.
 */
export function packEvents(records: readonly EventRecord[]): Quantities {
  if (records.length === 0) return {};
  const full = records.filter(hasState);
  const common = Object.entries(full[0]?.state ?? {}).filter(([field]) =>
    full.every(({ state }) => field in state),
  );
  const columns = common.map(([field, { length }]) => {
    const joined = new Float64Array(length * full.length);
    full.forEach(({ state }, i) => joined.set(state[field], i * length));
    return [`state.${field}`, joined] as const;
  });
  return {
    t: Float64Array.from(records, ({ t }) => t),
    ...Object.fromEntries(columns),
    ...(full.length < records.length && {
      kept: Float64Array.from(records, (record) => Number(hasState(record))),
    }),
    ...(records.some(({ bodies }) => bodies) && {
      bodies: Float64Array.from(
        records.flatMap(({ bodies }) => (bodies ? [bodies.length, ...bodies] : [-1])),
      ),
    }),
  };
}

/** The records have the fields of `like`, and may have those of `further`. */
export function unpackEvents(
  names: readonly string[],
  packed: Quantities,
  like: Fields,
  further: Fields = {},
): EventRecord[] {
  const used: Record<string, number> = {};
  const misfit = (): Error => badCheckpoint("its events do not fit this problem");
  const take = (key: string, length: number): Float64Array => {
    const [values, from] = [packed[key], used[key] ?? 0];
    if (typeof values !== "object" || !(from + length <= values.length)) throw misfit();
    return values.slice(from, (used[key] = from + length));
  };
  const stored = Object.entries(further).filter(([key]) => `state.${key}` in packed);
  const records = names.map((name) => {
    const kept = !("kept" in packed) || take("kept", 1)[0] !== 0;
    const count = "bodies" in packed ? take("bodies", 1)[0] : -1;
    const fields = kept ? [...Object.entries(like), ...stored] : [];
    return {
      name,
      t: take("t", 1)[0],
      state: Object.fromEntries(fields.map(([key, x]) => [key, take(`state.${key}`, x.length)])),
      ...(count >= 0 && { bodies: Array.from(take("bodies", count)) }),
    };
  });
  for (const key in used) if (used[key] !== (packed[key] as Float64Array).length) throw misfit();
  return records;
}
