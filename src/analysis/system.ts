// A problem and a scheme as the functions of this folder see them: y, its names, and plain runs.
import { withWorkspace } from "../../bindings/workspace.js";
import { originalStart } from "../core/changes.js";
import { invalid, PhaseflowError, show, suggest } from "../core/errors.js";
import { requireFit } from "../core/simulate.js";
import { Cursor } from "../core/stepping/cursor.js";
import { stepError, stockExplanation } from "../core/stepping/failures.js";
import { StepFailure, StepRunner } from "../core/stepping/runner.js";
import {
  type Fields,
  internals,
  type Model,
  type Problem,
  type Quantities,
  type Scheme,
  type Start,
} from "../core/types.js";
import { warn } from "../core/warnings.js";
import {
  fieldsOf,
  flatten,
  type HasSymbolicField,
  type SymbolicField,
} from "../ode/symbolic-field.js";

export type AnyScheme = Scheme<unknown, Quantities>;

/** An entry of a parameter, or without one, of y at the start. */
export interface Unknown {
  readonly parameter?: string;
  readonly index: number;
}

/** What a user's name stands for: one number, or a whole array. */
export interface Named {
  readonly name: string;
  readonly isArray: boolean;
  readonly entries: readonly Unknown[];
}

/** The states at the times asked for, and the steps that it took. */
export interface Path {
  readonly states: readonly Fields[];
  readonly steps: number;
}

/** Runs a scheme on anything that has its ability. More than `maxSteps` is an error. */
export function follow(
  scheme: AnyScheme,
  abilities: unknown,
  start: Start,
  times: ArrayLike<number>,
  maxSteps = Infinity,
): Path {
  return withWorkspace((memory) => {
    const stepper = scheme[internals].method.start(abilities, memory, start);
    const runner = new StepRunner(memory, stepper, start);
    const cursor = new Cursor(runner, undefined, () => {}, {
      room: () => Math.max(1, maxSteps - runner.moves),
      check() {
        throw new PhaseflowError(
          "LIMIT_EXCEEDED",
          `${scheme.type}: a trial took more than ${maxSteps} steps.`,
        );
      },
    });
    try {
      const states = Array.from(times, (t) => (cursor.moveTo(t), cursor.state));
      for (const message of stepper.warnings ?? []) warn(message);
      return { states, steps: runner.moves };
    } catch (error) {
      if (!(error instanceof StepFailure)) throw error;
      const { failure } = error;
      const explanation = stepper.explain?.(failure) ?? stockExplanation(failure);
      throw stepError(scheme.type, failure, explanation, runner.index, cursor.t);
    }
  });
}

export class DynamicalSystem {
  readonly field: SymbolicField;
  readonly model: Model;
  readonly abilities: object;
  readonly start: Start;
  readonly y: Float64Array;
  /** Where each field and each named coordinate lies in y. A number has no length. */
  readonly places: Readonly<Record<string, { readonly index: number; readonly length?: number }>>;

  constructor(
    readonly where: string,
    problem: Problem,
    readonly scheme: AnyScheme,
    t0: number,
  ) {
    requireFit(problem, scheme);
    ({ model: this.model, abilities: this.abilities } = problem[internals]);
    const { symbolicField } = this.abilities as Partial<HasSymbolicField>;
    if (!symbolicField) {
      throw new PhaseflowError(
        "INCOMPATIBLE_SCHEME",
        `${where}: the equations of this ${problem.type} cannot be differentiated. It takes an ode, ` +
          "a hamiltonian, a lagrangian, or an nbody of point masses.",
      );
    }
    this.field = symbolicField;
    this.start = originalStart(this.model, t0);
    this.y = flatten(symbolicField, this.start.state);
    const fields = fieldsOf(symbolicField, this.start.state, (index, length) => ({
      index,
      length,
    }));
    const coordinates = Object.entries(this.model.coordinates ?? {}).map(
      ([name, { field, index, length }]) =>
        [name, { index: fields[field].index + index, length }] as const,
    );
    this.places = { ...fields, ...Object.fromEntries(coordinates) };
  }

  /** Refuses a time that the scheme cannot reach from the start. */
  requireReachable(what: string, t: number): void {
    const { where, scheme, start } = this;
    if (t < start.t && !scheme[internals].method.backwards)
      throw new PhaseflowError(
        "IRREVERSIBLE",
        `${where}: ${what} is before t0, and ${scheme.type} cannot run backwards.`,
      );
    const { dt } = scheme[internals].options;
    if (typeof dt === "number" && Math.abs(t - start.t) / dt > Number.MAX_SAFE_INTEGER)
      throw new PhaseflowError("LIMIT_EXCEEDED", `${where}: ${what} is more than 2^53 steps away.`);
  }

  /** Reads names such as `k`, `mass` and `mass[1]`, of the given kinds. No entry may come twice. */
  readNames(
    what: string,
    names: readonly string[],
    kinds: "parameters" | "coordinates" | "both",
  ): Named[] {
    const known = new Map<string, Unknown & { readonly length?: number }>(
      kinds === "parameters" ? [] : Object.entries(this.places),
    );
    for (const [parameter, value] of kinds === "coordinates"
      ? []
      : Object.entries(this.start.parameters))
      known.set(parameter, {
        parameter,
        index: 0,
        length: typeof value === "number" ? undefined : value.length,
      });
    const seen = new Set<string>();
    return names.map((name) => {
      const [, stem = name, entry] = /^([^[]*)\[(\d+)\]$/.exec(name) ?? [];
      const place = known.get(stem);
      const refuse = (why: string): PhaseflowError =>
        invalid(this.where, `${what} has ${show(name)}, ${why}`);
      if (!place) {
        const kind = {
          parameters: "parameter",
          coordinates: "coordinate",
          both: "parameter or coordinate",
        }[kinds];
        throw refuse(`which is no ${kind} of the problem. ${suggest(stem, [...known.keys()])}`);
      }
      const { parameter, index, length } = place;
      if (entry && !(Number(entry) < (length ?? 0)))
        throw refuse(
          length === undefined
            ? `but ${stem} is one number.`
            : `but ${stem} has ${length} entries.`,
        );
      const offsets = entry ? [Number(entry)] : Array.from({ length: length ?? 1 }, (_, k) => k);
      const entries = offsets.map((k) => ({ parameter, index: index + k }));
      for (const key of entries.map((unknown) => JSON.stringify(unknown))) {
        if (seen.has(key)) throw refuse("which it has named already.");
        seen.add(key);
      }
      return { name, isArray: !entry && length !== undefined, entries };
    });
  }

  /** y as the fields of a state. */
  stateOf(y: Float64Array): Fields {
    return fieldsOf(this.field, this.start.state, (index, length) =>
      y.slice(index, index + length),
    );
  }

  /** The start with these values in place, if the problem accepts it. */
  startWith(unknowns: readonly Unknown[], values: ArrayLike<number>): Start {
    const y = this.y.slice();
    const parameters = { ...this.start.parameters };
    unknowns.forEach(({ parameter, index }, k) => {
      if (parameter === undefined) return void (y[index] = values[k]);
      const before = parameters[parameter];
      parameters[parameter] =
        typeof before === "number"
          ? values[k]
          : before.map((x, i) => (i === index ? values[k] : x));
    });
    const start = { ...this.start, state: this.stateOf(y), parameters };
    const moved = unknowns.some(({ parameter }) => parameter === undefined);
    return {
      ...start,
      state: this.model.accept?.(start, moved ? this.field.fields : []) ?? start.state,
    };
  }

  /** y at each of the times, under the user's scheme. */
  run(
    start: Start,
    times: ArrayLike<number>,
    maxSteps?: number,
  ): { points: Float64Array[]; steps: number } {
    const { states, steps } = follow(this.scheme, this.abilities, start, times, maxSteps);
    return { points: states.map((state) => flatten(this.field, state)), steps };
  }
}

/** A trial that strays to where the steps are tiny is given up, after this many times the first run's. */
export const stepBudget = (steps: number): number => 100 * steps + 10_000;

/** What a trial gives, or nothing if its values are refused or its run fails. */
export function attempt<Result>(trial: () => Result): Result | undefined {
  try {
    return trial();
  } catch (error) {
    if (error instanceof PhaseflowError) return undefined;
    throw error;
  }
}
