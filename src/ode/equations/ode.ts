import { makeProblem } from "../../core/define.js";
import { optional, options } from "../../core/options.js";
import type { Names, Nothing, Problem } from "../../core/types.js";
import {
  type AnnotatedFunction,
  type Formula,
  type VectorFormula,
  vectorFormula,
} from "../../formula/options.js";
import type { ByName, Given, NamedOf, Values } from "../names.js";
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

export type OdeProblem<S extends OdeState = OdeState> = Problem<
  S,
  OdeInvariants,
  HasVectorField & HasSymbolicField
>;

/** A number or an array, as its variable was given; the parameters; or the array for the rates. */
type Argument<Known> = number &
  Float64Array &
  Pick<number[], "concat" | "flatMap"> & {
    [Name in keyof Known]: number & Float64Array;
  };
type Arguments<Known> = [
  first: number & ByName<Known, Argument<Known>>,
  ...rest: Argument<Known>[],
];
type Rate<Known> = Formula<Arguments<Known>> | VectorFormula<Arguments<Known>> | AnnotatedFunction;

interface Options<Y, P, Known = NoInfer<NamedOf<Y, "y"> & P>> {
  /** The rates of all variables in order, or an object with the rate of each by its name. */
  readonly f: Rate<Known> | { readonly [Name in keyof NoInfer<NamedOf<Y, "y">>]: Rate<Known> };
  /** The start: named numbers and arrays, or one number or array, which formulas know as `y`. */
  readonly y: Y;
  /** Named numbers and arrays that the formulas use, and that `set` can change. */
  readonly parameters?: P;
  /** Formulas for `invariants()` to report. */
  readonly invariants?: Readonly<Record<string, Formula<Arguments<Known>> | AnnotatedFunction>>;
  /** df/dy, row by row. Default: derived from f, or by differences if f is a plain callback. */
  readonly jacobian?: VectorFormula<Arguments<Known>> | AnnotatedFunction;
}

/**
 * Any system y' = f(t, y).
 *
 * The state is `y`: the variables end to end, in the order given. A function for `f` takes
 * `(t, y, parameters)`, with one argument for each named variable, or one object of them all. It returns
 * the rates, or takes `(t, y, dydt)` and writes them to `dydt`.
 *
 * @example
 * ode({ y: { x: 1, v: 0 }, f: { x: "v", v: "-k*x" }, parameters: { k: 4 } });
 * ode({ y: [1, 0], f: (t, y) => [y[1], -Math.sin(y[0])] });
 */
export function ode<Y extends Given = Given, P extends Values = Nothing>(
  options: Options<Y, P>,
): OdeProblem<OdeState & Names<NamedOf<Y, "y">, P>>;
export function ode(options: unknown): OdeProblem {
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
