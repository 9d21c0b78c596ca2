// New values at an event, as formulas of the state at the crossing.
import type { Workspace } from "../../bindings/workspace.js";
import { PhaseflowError, suggest } from "../core/errors.js";
import type { Response } from "../core/events/condition.js";
import { once } from "../core/once.js";
import type { AnyFormula } from "../formula/options.js";
import type { Program } from "../formula/program.js";
import type { StateFormulas } from "./state-formulas.js";

export interface Action {
  readonly changesParameters: boolean;
  readonly link: (memory: Workspace, event: string) => Response["action"];
}

/** `changeable` are the names of the problem's parameters. */
export function readAction(
  given: Readonly<Record<string, AnyFormula>>,
  formulas: StateFormulas,
  changeable: readonly string[],
): Action {
  const known = [...Object.keys(formulas.variables).filter((name) => name !== "t"), ...changeable];
  const targets = Object.entries(given).map(([name, formula]) => {
    if (!known.includes(name)) {
      throw new PhaseflowError(
        "UNKNOWN_OPTION",
        `event: action.${name} is not a coordinate, a field or a parameter of the problem. ${suggest(name, known)}`,
      );
    }
    const shape = formulas.shapes[name];
    const results = shape === "number" ? undefined : shape;
    return { name, results, formula: formulas.read(`action.${name}`, formula, { results }) };
  });
  const program = once((): Program => formulas.program(targets.map(({ formula }) => formula)));
  return {
    changesParameters: targets.some(({ name }) => changeable.includes(name)),
    link(memory, event) {
      const laidOut = once(() => ({
        time: memory.block(1),
        fields: formulas.fields.map(([, length]) => memory.block(length)),
        outputs: targets.map(({ results = 1 }) => memory.block(results)),
      }));
      return ({ state, parameters, t }) => {
        const { time, fields, outputs } = laidOut();
        time.set(0, t);
        formulas.fields.forEach(([name], k) => fields[k].write(state[name]));
        const ports = [time, ...fields, ...outputs];
        program().link(memory, "point", ports, formulas.withOwn(parameters)).call();
        const changes: Record<string, number | Float64Array> = {};
        const changed: typeof changes = {};
        targets.forEach(({ name, results }, k) => {
          const values = outputs[k].read();
          const bad = values.find((value) => !Number.isFinite(value));
          if (bad !== undefined) {
            throw new PhaseflowError(
              "NON_FINITE",
              `event: at t = ${t}, the action of "${event}" gives ${name} the value ${bad}. The state is that of the crossing.`,
              { t },
            );
          }
          (changeable.includes(name) ? changed : changes)[name] = results ? values : values[0];
        });
        return { ...changes, parameters: changed };
      };
    },
  };
}
