import { type Event, makeEvent } from "../core/events/event.js";
import {
  choice,
  either,
  flag,
  type Input,
  named,
  optional,
  options,
  text,
} from "../core/options.js";
import { internals, type Problem, type Start } from "../core/types.js";
import { formula, parameterValues, vectorFormula } from "../formula/options.js";
import type { Program } from "../formula/program.js";
import { type Action, readAction } from "./action.js";
import { StateFormulas } from "./state-formulas.js";

type OfState = [Readonly<Record<string, number & ArrayLike<number>>>];

export const eventOptions = options({
  /**
   * A formula of `t`, the state's fields, the problem's named coordinates and its parameters. A
   * condition, such as `x > 1`, is rising where it comes true.
   */
  when: formula<OfState>(),
  /**
   * New values for coordinates, fields or parameters of the problem, by name. Each is a formula like
   * `when`, and all are evaluated before any is changed.
   */
  action: optional(
    named(either("a formula, or a list of them", [formula<OfState>(), vectorFormula<OfState>()])),
  ),
  /** Whether its records hold the state. Default: only if it has no action. */
  keepState: optional(flag()),
  /** The way `when` must pass through zero as time goes on. */
  direction: optional(choice(["rising", "falling", "both"]), "both"),
  /** Ends the move at the event; the next move carries on from it. */
  stop: optional(flag(), false),
  /** Default: the formula, if it is text. */
  name: optional(text()),
  /** Constants for `when` and `action`, besides those of the problem. */
  parameters: optional(parameterValues(), {}),
});

interface Prepared {
  readonly formulas: StateFormulas;
  readonly program: Program;
  readonly response: Action | undefined;
}

/**
 * An event: a zero crossing of a formula. It is located to the scheme's accuracy, on a copy, so
 * watching for it does not alter the run. Two crossings within one step cancel and are missed,
 * except under `taylor`.
 *
 * @example
 * const section = event({ when: "x", direction: "rising" });
 * simulate(problem, scheme, { events: [section] }).advanceTo(1000).events;
 * const bounce = event({ when: "y", direction: "falling", action: { v: "-0.8*v" } });
 */
export function event(options: Input<typeof eventOptions>): Event {
  return makeEvent("event", eventOptions, options, (checked) => {
    const { when, direction, stop, action, keepState = !action } = checked;
    const name = checked.name ?? (typeof when === "string" ? when : "event");
    /** Each action starts a new grid of steps, which takes these over. */
    const known = new WeakMap<Problem, Prepared>();
    const prepare = (problem: Problem, start: Start): Prepared => {
      const { coordinates = {} } = problem[internals].model;
      const formulas = new StateFormulas(coordinates, start, checked.parameters);
      const program = formulas.program([formulas.read("when", when, { signed: true })]);
      const changeable = Object.keys(start.parameters).filter(
        (parameter) => !Object.hasOwn(checked.parameters, parameter),
      );
      return { formulas, program, response: action && readAction(action, formulas, changeable) };
    };
    return {
      name,
      direction,
      stop,
      keepState,
      start(memory, { problem, start, output, time, value }) {
        const prepared = known.get(problem) ?? prepare(problem, start);
        known.set(problem, prepared);
        const { formulas, program, response } = prepared;
        const ports = [time, ...formulas.fields.map(([field]) => output[field]), value];
        return {
          ...program.link(memory, "point", ports, formulas.withOwn(start.parameters)),
          callback: program.callback,
          action: response?.link(memory, name),
          mayRest: response && !response.changesParameters,
        };
      },
    };
  });
}
