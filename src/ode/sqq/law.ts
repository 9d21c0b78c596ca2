import { gradient } from "../../formula/derivatives.js";
import type { Node } from "../../formula/graph.js";
import type { AnyFormula } from "../../formula/options.js";
import type { Program } from "../../formula/program.js";
import type { StepLaw } from "./ability.js";

/** W = 1 / sigma² and its derivatives. */
export interface Density {
  readonly value: Node;
  readonly slopes: readonly Node[];
}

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
