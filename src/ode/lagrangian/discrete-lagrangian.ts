import { byName } from "../../core/by-name.js";
import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  either,
  type Input,
  list,
  named,
  numbers,
  optional,
  options,
  positive,
  text,
} from "../../core/options.js";
import type { Fields, Problem, Quantities } from "../../core/types.js";
import { formula, parameterValues, vectorFormula } from "../../formula/options.js";
import type { OfState } from "../equations/system.js";
import { Action } from "./action.js";
import { frameOption, readFrame, symmetriesOption } from "./frames.js";
import { type Noether, noether } from "./noether.js";
import { Variables, WHERE } from "./variables.js";

export const discreteLagrangianOptions = options({
  /** One term of the action: a formula of x0, x1 and perhaps x2 for each variable x, `dt` and `t`. */
  L: optional(formula<OfState>()),
  /** Each variable's number or array at the first 2 points, or 4 if L takes three. */
  start: named(
    either("a number or an array for each start point", [numbers(), list(numbers(), 1, 100)]),
  ),
  /** The time from one point to the next. With a `mesh`, the default makes `t` count points. */
  dt: optional(positive(), 1),
  /** The independent variable, where it is varied like the others. */
  mesh: optional(text()),
  /** Named numbers and arrays that the formulas use, and that `set` can change. */
  parameters: optional(parameterValues(), {}),
  /** Generators, of a point and its `t`, whose Noether charges `invariants()` reports. A list of them gives a vector. */
  symmetries: optional(symmetriesOption, {}),
  /** Replaces L by its invariantization. A group given by name brings its symmetries. */
  frame: optional(frameOption),
  /** The derivatives of L by each entry of each of its points, to be used in place of `L`'s own. */
  gradient: optional(vectorFormula<OfState>()),
});

/** The ability of a problem that is a discrete action. */
export interface Variational {
  readonly discreteAction: {
    readonly action: Action;
    readonly noether: Noether;
    readonly dt: number;
    /** Its entry in a point, or -1. */
    readonly mesh: number;
  };
}

export type DiscreteLagrangianProblem = Problem<Fields, Quantities, Variational>;

/**
 * The extremals of a sum of terms L(z0, z1) or L(z0, z1, z2), for your own L, which is
 * differentiated and compiled. Its scheme is {@link eulerLagrange}.
 *
 * The state has a field for each variable, with its values at 2 or 4 points in a row; `t` is the
 * time of the first. The invariants are the charges of the `symmetries`.
 *
 * @example
 * discreteLagrangian({
 *   L: "m*(x1 - x0)^2/(2*dt) + dt*cos((x0 + x1)/2)",
 *   start: { x: [1, 0.999] },
 *   dt: 0.1,
 *   parameters: { m: 2 },
 * });
 */
export function discreteLagrangian(
  options: Input<typeof discreteLagrangianOptions>,
): DiscreteLagrangianProblem {
  return makeProblem(WHERE, discreteLagrangianOptions, options, (checked) => {
    const { L, start, dt, mesh, parameters, symmetries, gradient } = checked;
    const variables = new Variables(start, parameters);
    const frame = checked.frame && readFrame(checked.frame, variables);
    const action = new Action(variables, L, gradient, frame);
    const measure = noether(action, { ...frame?.symmetries, ...symmetries });
    const meshVariable = mesh === undefined ? undefined : variables.find("mesh", mesh);
    const ordered = (where: string, state: Fields): Fields => {
      if (!meshVariable) return state;
      const x = state[meshVariable.name];
      const sign = Math.sign(x[1] - x[0]);
      if (!meshVariable.length && x.every((value, k) => k === 0 || sign * (value - x[k - 1]) > 0))
        return state;
      throw invalid(
        where,
        `the mesh ${mesh} must be one number that rises, or falls, at each point.`,
      );
    };
    ordered(WHERE, variables.state);
    return {
      initial: () => variables.state,
      parameters,
      coordinates: variables.coordinates,
      accept: ({ state }) => ordered("set", state),
      meter: (memory, { parameters: present }) => {
        const read = measure(memory, { ...present, dt });
        return (state, t) => read(state, t).charges;
      },
      conserved: (memory, first) => {
        const read = measure(memory, { ...first.parameters, dt });
        const { sizes, broken } = read(first.state, first.t);
        const kept = Object.keys(sizes).filter((name) => !broken.includes(name));
        return byName(
          kept,
          (name) => (state: Fields, _: Quantities, t: number) => read(state, t).sizes[name],
        );
      },
      abilities: {
        discreteAction: { action, noether: measure, dt, mesh: meshVariable?.index ?? -1 },
      },
    };
  });
}
