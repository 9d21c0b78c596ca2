import { makeScheme } from "../../core/define.js";
import { flag, type Input, optional, options } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { Timing } from "../../fields/routines.js";
import type { Vector } from "../../rigid/vectors.js";
import type { Spinning } from "../fields/field.js";
import type { Plan } from "../fields/plan.js";
import { correction, requireCorrectable } from "./corrections.js";
import { bestSigma } from "./curvature.js";
import {
  explicitOptions,
  generatorOf,
  isotropyOptions,
  mapOption,
  replaceSpins,
  sphereMethod,
} from "./method.js";

const WHERE = "lieEuler";

export const lieEulerOptions = options({
  ...explicitOptions.entries,
  ...isotropyOptions,
  ...mapOption,
  /** Chooses the part of the generator along m so that each turn has the curvature of the path. */
  corrected: optional(flag(), false),
});

/** The correction from the change of the velocity over the last step; none in the first. */
function differencedCorrection(plan: Plan, m: Vector, A: Vector): Vector {
  const p = plan.program;
  const { v } = p;
  const velocity = v.cross(A, m);
  const ratio = p.maths("last == 0 ? 0 : h / last", { h: plan.h, last: p.shared(Timing.LastStep) });
  const angle = bestSigma(p, m, A, v.scale(ratio, v.sub(velocity, p.read("velocity"))));
  p.write("velocity", velocity);
  return v.scale(angle, m);
}

/**
 * Euler's method on the sphere: each spin turns by dt times its generator.
 *
 * Order 1, one evaluation a step. Keeps the length of each spin, and is not symplectic.
 * `corrected` follows the paths to second order, though not the timing along them; with
 * `map: "exponential"` it is then exact for a symmetric top. Without damping, spin waves grow
 * at any step.
 *
 * @example
 * simulate(problem, lieEuler({ dt: 0.01, corrected: true })).step(100);
 *
 * @see Lewis and Nigam (2002).
 */
export function lieEuler(options: Input<typeof lieEulerOptions>): Scheme<Spinning> {
  return makeScheme(WHERE, lieEulerOptions, options, (given) => {
    const { corrected, map } = given;
    requireCorrectable(WHERE, given);
    const write = (plan: Plan): void => {
      const site = plan.visit("spin", 0);
      const A = generatorOf(WHERE, plan, corrected ? { generator: "orthogonal" } : given)(site);
      const { v } = plan.program;
      let turn = v.scale(plan.h, A);
      if (corrected && plan.field.principal)
        turn = v.add(turn, correction(WHERE, plan, "euler", "orthogonal", site.m));
      else if (corrected) turn = v.add(turn, differencedCorrection(plan, site.m, A));
      replaceSpins(plan, v.turn(map, turn, site.m));
    };
    return sphereMethod({ where: WHERE, order: 1, options: given, kept: ["velocity"], write });
  });
}
