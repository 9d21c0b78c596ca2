// The events that a run has found, and their form in a checkpoint.
import type { EventRecord } from "../api.js";
import { badCheckpoint } from "../checkpoint/container.js";
import type { Fields, Quantities } from "../types.js";

/** Each field of all the records end to end, and their times. */
export function packEvents(records: readonly EventRecord[]): Quantities {
  if (records.length === 0) return {};
  const columns = Object.entries(records[0].state).map(([field, { length }]) => {
    const joined = new Float64Array(length * records.length);
    records.forEach(({ state }, i) => joined.set(state[field], i * length));
    return [`state.${field}`, joined] as const;
  });
  return { t: Float64Array.from(records, ({ t }) => t), ...Object.fromEntries(columns) };
}

export function unpackEvents(
  names: readonly string[],
  packed: Quantities,
  like: Fields,
): EventRecord[] {
  const column = (key: string, length: number, i: number): Float64Array => {
    const values = packed[key];
    if (typeof values !== "object" || values.length !== length * names.length)
      throw badCheckpoint("its events do not fit this problem");
    return values.slice(i * length, (i + 1) * length);
  };
  return names.map((name, i) => ({
    name,
    t: column("t", 1, i)[0],
    state: Object.fromEntries(
      Object.entries(like).map(([field, { length }]) => [
        field,
        column(`state.${field}`, length, i),
      ]),
    ),
  }));
}
