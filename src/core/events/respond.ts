import type { EventRecord } from "../api.js";
import { applyChanges, copyOf } from "../changes.js";
import type { Fields, Model, Start } from "../types.js";
import { recordOf } from "./log.js";
import type { Crossing } from "./watcher.js";

/** What comes of the crossings at one time. */
export interface Outcome {
  /** Where the run goes on from: `before` itself if nothing has acted. */
  readonly start: Start;
  readonly records: readonly EventRecord[];
  /** The name of the first that stops the run. */
  readonly stop: string | undefined;
}

/** Takes the actions of crossings in turn, each on the result of the last. */
export function respond(
  model: Model,
  before: Start,
  crossings: readonly Crossing[],
  direction: number,
): Outcome {
  const records: EventRecord[] = [];
  let start = before;
  let stop: string | undefined;
  for (const crossing of crossings) {
    const { condition, response, index } = crossing;
    const occurrence = { ...start, index, direction };
    const changes = response.action?.(occurrence);
    if (response.action && !changes) continue;
    const state = condition.keepState === false ? start.state : (copyOf(start.state) as Fields);
    if (!response.silent) records.push(recordOf(crossing, { ...occurrence, state }));
    if (changes) start = applyChanges(model, start, changes);
    if (condition.stop) stop ??= condition.name;
  }
  return { start, records, stop };
}
