import { makeProblem } from "../../core/define.js";
import { type Input, optional, options } from "../../core/options.js";
import type { Problem } from "../../core/types.js";
import { vectorFormula } from "../../formula/options.js";
import type { HasSymbolicField } from "../symbolic-field.js";
import type { HasVectorField } from "../vector-field.js";
import {
  type OdeInvariants,
  type OdeState,
  type OfState,
  System,
  systemOptions,
} from "./system.js";

export const odeOptions = options({
  ...systemOptions.entries,
  /** df/dy, row by row. Default: derived from f, or by differences if f is a plain callback. */
  jacobian: optional(vectorFormula<OfState>()),
});

export type OdeProblem = Problem<OdeState, OdeInvariants, HasVectorField & HasSymbolicField>;

/**
 * Any system y' = f(t, y).
 *
 * The state is `y`: the variables end to end, in the order given. A function for `f` takes
 * `(t, y, parameters)`, with one argument for each named variable, or one object of them all.
 *
 * @example
 * ode({ y: { x: 1, v: 0 }, f: { x: "v", v: "-k*x" }, parameters: { k: 4 } });
 * ode({ y: [1, 0], f: (t, y) => [y[1], -Math.sin(y[0])] });
 */
export function ode(options: Input<typeof odeOptions>): OdeProblem {
  return makeProblem("ode", odeOptions, options, (checked) => {
    const system = new System("ode", checked);
    const { size } = system;
    const { jacobian } = checked;
    const slopes =
      jacobian === undefined ? undefined : system.read("jacobian", jacobian, size * size);
    return {
      ...system.model(),
      abilities: {
        vectorField: system.vectorField(system.rate, slopes),
        symbolicField: { fields: ["y"], rates: system.rate },
      },
    };
  });
}
