import type { Quantities } from "../../core/types.js";
import { gradient } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import type { AnyFormula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import type { Density, StepLaw, Transformation } from "./ability.js";

/** Traces one of the user's formulas at the point in hand. */
export type Trace = (what: string, formula: AnyFormula, results?: number) => Node[];

export const isArcLength = ({ sigma, power }: StepLaw): boolean =>
  sigma === undefined && power === undefined;

/**
 * W for a user's sigma or a power of |q|, differentiated by `inputs`, which begin with `q`.
 * It is NaN where sigma is not positive.
 */
export function lawDensity(
  g: Program,
  law: StepLaw,
  trace: Trace,
  q: readonly Node[],
  inputs: readonly Node[],
): Density {
  const sigma =
    law.sigma === undefined
      ? g.pow(g.sum(q.map((x) => g.mul(x, x))), g.constant((law.power as number) / 2))
      : trace("adaptive.sigma", law.sigma)[0];
  const slopes =
    law.gradient === undefined
      ? gradient(g, sigma, inputs)
      : trace("adaptive.gradient", law.gradient, q.length);
  const inverse = g.select(g.compare("lt", g.zero, sigma), g.div(g.one, sigma), g.constant(NaN));
  const value = g.mul(inverse, inverse);
  const factor = g.mul(g.constant(-2), value);
  return {
    value,
    slopes: inputs.map((_, i) => g.mul(factor, g.mul(inverse, slopes[i] ?? g.zero))),
  };
}

export function lawTracer(law: StepLaw): Transformation["traceLaw"] {
  if (isArcLength(law)) return undefined;
  return (field: string, length: number, parameters: Quantities) => {
    const program = new Program();
    const q = program.inputs(length);
    const trace: Trace = (what, formula, results) => {
      const signature = { where: "sqq", what, variables: { [field]: length }, parameters, results };
      return new UserFormula(formula, signature).values(program, { [field]: q });
    };
    return { program, ...lawDensity(program, law, trace, q, q) };
  };
}
