import { makeScheme } from "../../core/define.js";
import { choice, type Input, optional, options } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { readTableau } from "../../ode/equations/tableau.js";
import type { Spinning } from "../fields/field.js";
import type { Plan } from "../fields/plan.js";
import { explicitOptions, replaceSpins, sphereMethod } from "./method.js";

const WHERE = "projectedRungeKutta";
const TABLEAUS = { 1: "euler", 2: "heun", 4: "classical" } as const;

export const projectedRungeKuttaOptions = options({
  ...explicitOptions.entries,
  /** 1 is Euler's method, 2 Heun's, and 4 the classical one. */
  order: optional(choice([1, 2, 4]), 4),
});

/**
 * An ordinary Runge-Kutta step, after which each spin is rescaled to length 1: the usual baseline.
 * For the same step without rescaling, use `rungeKutta`.
 *
 * As many evaluations a step as its order. Not symplectic.
 *
 * @example
 * simulate(problem, projectedRungeKutta({ dt: 0.01, order: 2 })).step(100);
 *
 * @see Lewis and Nigam (2002).
 */
export function projectedRungeKutta(
  options: Input<typeof projectedRungeKuttaOptions>,
): Scheme<Spinning> {
  return makeScheme(WHERE, projectedRungeKuttaOptions, options, (given) => {
    const { order } = given;
    const { b, c } = readTableau(WHERE, TABLEAUS[order]);
    // In these tableaus each stage starts from the slope of the last alone.
    const write = (plan: Plan): void =>
      b.forEach((weight, k) => {
        const site = plan.visit(k ? `stage${k % 2}` : "spin", c[k]);
        const p = plan.program;
        const { v } = p;
        const m = p.read("spin");
        const slope = v.scale(plan.h, v.cross(plan.field.generator(p, site), site.m));
        const sum = v.add(k ? p.read("sum") : m, v.scale(weight, slope));
        if (k + 1 === order)
          return replaceSpins(
            plan,
            v.scale(p.maths("1 / sqrt(square)", { square: v.dot(sum, sum) }), sum),
          );
        p.write("sum", sum);
        p.write(`stage${(k + 1) % 2}`, v.add(m, v.scale(c[k + 1], slope)));
      });
    return sphereMethod({ where: WHERE, order, options: given, write });
  });
}
