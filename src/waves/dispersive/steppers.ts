// From the routines of one step to a stepper.
import type { Routine } from "../../../bindings/record.js";
import { type Failure, lastFailure, Status } from "../../../bindings/status.js";
import { stepError, stockExplanation } from "../../core/stepping/failures.js";
import type { Explanation, Fields, Stepper } from "../../core/types.js";
import { type ByParity, byParity, timeLoop } from "../../fields/routines.js";
import { secondLevel } from "./data.js";
import type { Field, PeriodicLine } from "./periodic-line.js";

/** The fields of one time level. */
export type Level = Readonly<Record<string, Field>>;

export interface Steps {
  readonly dt: number;
  /** A step of h = ±dt from an even (0) or an odd (1) step number. */
  readonly step: (h: number, parity: number) => readonly Routine[];
  readonly observe?: (parity: number) => readonly Routine[];
  readonly output: Level;
  /** Set where there is no step of -dt. */
  readonly forwardOnly?: boolean;
  /** What to try when the state is no longer finite. */
  readonly blowUp?: string;
}

function explain({ code, value }: Failure, blowUp?: string): Explanation | undefined {
  if (code === "NON_FINITE" && blowUp)
    return { what: "the state is no longer finite", advice: blowUp };
  if (code === "SINGULAR_MATRIX") return { what: "the implicit equations are singular" };
  if (code !== "NO_CONVERGENCE") return undefined;
  return Number.isFinite(value)
    ? {
        what: `the iteration did not converge (its last relative change was ${value.toExponential(1)})`,
        advice: "Try a smaller dt, or a larger maxIterations.",
      }
    : {
        what: "the iteration diverged",
        advice: "The solution may blow up here; if it should not, try a smaller dt.",
      };
}

/** `periods` is 2 where even and odd steps differ. */
function lineStepper(line: PeriodicLine, steps: Steps, periods: 1 | 2): Stepper {
  const { dt, step, observe = () => [], output, forwardOnly, blowUp } = steps;
  const { memory } = line;
  const both = (routines: (parity: number) => readonly Routine[]): ByParity => {
    const even = line.sequence(routines(0));
    return periods === 2 ? [even, line.sequence(routines(1))] : even;
  };
  const forward = both((parity) => step(dt, parity));
  const backward = forwardOnly ? undefined : both((parity) => step(-dt, parity));
  const show = both(observe);
  const { sweeps, callback } = line;
  return {
    clock: { dt },
    // The linear systems are factored for dt alone, so there is no side step.
    interpolation: 3,
    advance: timeLoop(memory, { forward, backward }),
    observe: byParity(memory, show),
    output,
    callback,
    diagnostics: sweeps && (() => ({ iterations: sweeps.get(0) })),
    explain: (failure) => explain(failure, blowUp),
  };
}

export const givenLevel = (
  { where, equation, start }: PeriodicLine,
  dt: number,
): Fields | undefined => secondLevel(where, equation.next, start, dt);

/** A scheme that changes one level in place. */
export function oneStep(line: PeriodicLine, steps: Steps): Stepper {
  const stepper = lineStepper(line, steps, 1);
  if (!line.equation.next || !line.start.original) return stepper;
  return {
    ...stepper,
    warnings: ["This form starts from one level, and does not pass through `next`."],
  };
}

/** Runs the part of the first step that a scheme needs in advance. */
export function runAhead(line: PeriodicLine, routines: readonly Routine[]): void {
  const { memory, where, start } = line;
  const status = memory.call(line.sequence(routines));
  let failure = status === Status.Ok ? undefined : lastFailure(status);
  if (!memory.stateBlocks.every(({ block }) => block.view().every(Number.isFinite)))
    failure ??= { code: "NON_FINITE", index: -1, other: -1, value: NaN };
  if (failure)
    throw stepError(where, failure, explain(failure) ?? stockExplanation(failure), 0, start.t);
}

export interface Leaps extends Omit<Steps, "step" | "observe"> {
  readonly initial: Fields;
  /** Level 1, where the user gave it. */
  readonly given: Fields | undefined;
  /** Otherwise these routines make it, in place, from a copy of level 0. */
  readonly first: (level: Level) => readonly Routine[];
  /** Overwrites `far` with the level that lies a step of h beyond `near`. */
  readonly leap: (far: Level, near: Level, h: number) => readonly Routine[];
  /** Fills `output` from the present level and the one after it. */
  readonly observe: (present: Level, ahead: Level) => readonly Routine[];
}

/** A scheme of three levels. It holds the present level and the next, even numbers in one place. */
export function threeLevels(line: PeriodicLine, leaps: Leaps): Stepper {
  const { initial, given, first, leap, observe } = leaps;
  const levels = [initial, given ?? initial].map((values, parity): Level => {
    const label = parity ? "odd" : "even";
    return Object.fromEntries(
      Object.keys(initial).map((name) => [name, line.state(`${label} ${name}`, values[name])]),
    );
  });
  if (!given) runAhead(line, first(levels[1]));
  const step = (h: number, parity: number): readonly Routine[] =>
    h > 0
      ? leap(levels[parity], levels[1 - parity], h)
      : leap(levels[1 - parity], levels[parity], h);
  return lineStepper(
    line,
    { ...leaps, step, observe: (parity) => observe(levels[parity], levels[1 - parity]) },
    2,
  );
}
