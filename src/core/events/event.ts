import { check, type Checked, type Schema } from "../options.js";
import type { StepRunner } from "../stepping/runner.js";
import { internals, type Problem } from "../types.js";
import type { Condition } from "./condition.js";
import { type Fired, Watcher } from "./watcher.js";

/** Something to watch for during a run. Immutable. */
export interface Event {
  readonly type: string;
  readonly [internals]: {
    readonly condition: Condition;
    /** Brought along by the event, so that a program without events does not carry the code. */
    readonly watch: (
      runner: StepRunner,
      problem: Problem,
      conditions: readonly Condition[],
      fired: readonly Fired[],
    ) => Watcher;
  };
}

/** Checks a user's options and makes the event that `build` describes. */
export function makeEvent<O extends Schema>(
  type: string,
  schema: O,
  input: unknown,
  build: (options: Checked<O>) => Condition,
): Event {
  const condition = build(check(type, schema, input));
  const watch: Event[typeof internals]["watch"] = (...args) => new Watcher(...args);
  return Object.freeze({ type, [internals]: { condition, watch } });
}
