import { simulate } from "phaseflow";
import { expect } from "vitest";
import { Workspace } from "../../bindings/workspace.js";
import { Cursor } from "../../src/core/stepping/cursor.js";
import { StepRunner } from "../../src/core/stepping/runner.js";
import { originalStart } from "../../src/core/changes.js";
import { internals } from "../../src/core/types.js";

const [T0, UNTIL] = [0.5, 2.0071];

/** The members' fields end to end, or nothing if the scheme will not step them together. */
export function stepTogether(problems, scheme) {
  const parts = problems.map((problem) => problem[internals]);
  const starts = parts.map(({ model }) => originalStart(model, T0));
  const memory = new Workspace();
  const abilities = parts.map((part) => part.abilities);
  const stepper = scheme[internals].method.together(abilities, memory, starts);
  if (!stepper) return undefined;
  const cursor = new Cursor(new StepRunner(memory, stepper, starts[0]), undefined, () => {});
  cursor.moveTo(UNTIL);
  return cursor.state;
}

/** The members do step together, and each ends on the bits of its own run. */
export function expectOwnBits(problems, scheme) {
  const singles = problems.map((p) => simulate(p, scheme, { t0: T0 }).advanceTo(UNTIL).state);
  const joined = Object.keys(singles[0]).map((name) => [
    name,
    Float64Array.from(singles.flatMap((state) => [...state[name]])),
  ]);
  expect(stepTogether(problems, scheme)).toEqual(Object.fromEntries(joined));
}
