import { type Event, makeEvent } from "../core/events/event.js";
import { choice, flag, type Input, optional, options, text } from "../core/options.js";
import { internals } from "../core/types.js";
import type { Node } from "../formula/graph/node.js";
import { formula, parameterValues } from "../formula/options.js";
import { Program } from "../formula/program.js";
import { UserFormula } from "../formula/user-formula.js";

export const eventOptions = options({
  /**
   * A formula of `t`, the state's fields, the problem's named coordinates and its parameters. A
   * condition, such as `x > 1`, is rising where it comes true.
   */
  when: formula<[Readonly<Record<string, number & ArrayLike<number>>>]>(),
  /** The way `when` must pass through zero as time goes on. */
  direction: optional(choice(["rising", "falling", "both"]), "both"),
  /** Ends the move at the event; the next move carries on from it. */
  stop: optional(flag(), false),
  /** Default: the formula, if it is text. */
  name: optional(text()),
  /** Constants for `when`, besides those of the problem. */
  parameters: optional(parameterValues(), {}),
});

/**
 * An event: a zero crossing of a formula. It is located to the scheme's accuracy, on a copy, so
 * watching for it does not alter the run. Two crossings within one step cancel and are missed.
 *
 * @example
 * const section = event({ when: "x", direction: "rising" });
 * simulate(problem, scheme, { events: [section] }).advanceTo(1000).events;
 */
export function event(options: Input<typeof eventOptions>): Event {
  return makeEvent(
    "event",
    eventOptions,
    options,
    ({ when, direction, stop, name, parameters: own }) => ({
      name: name ?? (typeof when === "string" ? when : "event"),
      direction,
      stop,
      start: (memory, { problem, start, output, time, value }) => {
        const program = new Program();
        const parameters = { ...start.parameters, ...own };
        const t = program.uniform();
        const fields = Object.fromEntries(
          Object.entries(output).map(([field, { length }]) => [field, program.inputs(length)]),
        );
        const args: Record<string, Node | Node[]> = { t, ...fields };
        for (const [coordinate, { field, index, length }] of Object.entries(
          problem[internals].model.coordinates ?? {},
        )) {
          args[coordinate] =
            length === undefined
              ? fields[field][index]
              : fields[field].slice(index, index + length);
        }
        for (const parameter of Object.keys(parameters)) delete args[parameter];
        const variables = Object.fromEntries(
          Object.entries(args).map(([key, nodes]) => [
            key,
            Array.isArray(nodes) ? nodes.length : ("number" as const),
          ]),
        );
        program.output([
          new UserFormula(when, {
            where: "event",
            what: "when",
            variables,
            parameters,
            named: true,
            signed: true,
          }).value(program, args),
        ]);
        return {
          ...program.link(memory, "point", [time, ...Object.values(output), value], parameters),
          callback: program.callback,
        };
      },
    }),
  );
}
