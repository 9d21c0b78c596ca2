import { makeScheme } from "../../core/define.js";
import { flag, type Input, optional, options } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import type { Spinning } from "../fields/field.js";
import type { Plan } from "../fields/plan.js";
import { correction, requireCorrectable } from "./corrections.js";
import {
  explicitOptions,
  generatorOf,
  isotropyOptions,
  mapOption,
  sphereMethod,
} from "./method.js";

const WHERE = "lieHeun";

export const lieHeunOptions = options({
  ...explicitOptions.entries,
  ...isotropyOptions,
  ...mapOption,
  /** For `reducedRigidBody`: adds the turn about m that raises the order of the energy from 3 to 4. */
  corrected: optional(flag(), false),
});

/**
 * Heun's method on the sphere: each spin turns by the mean of its generators at the start and
 * after an Euler step.
 *
 * Order 2, two evaluations a step. Keeps the length of each spin, and is not symplectic.
 *
 * @example
 * simulate(problem, lieHeun({ dt: 0.01, generator: "orthogonal" })).step(100);
 *
 * @see Lewis and Nigam (2002).
 */
export function lieHeun(options: Input<typeof lieHeunOptions>): Scheme<Spinning> {
  return makeScheme(WHERE, lieHeunOptions, options, (given) => {
    const { corrected, map } = given;
    requireCorrectable(WHERE, given, map === "cayley");
    const write = (plan: Plan): void => {
      const generator = generatorOf(WHERE, plan, given);
      const early = generator(plan.visit("spin", 0));
      let p = plan.program;
      p.write("turn", p.v.scale(plan.h, early));
      p.write("stage", p.v.turn(map, p.read("turn"), p.read("spin")));

      const late = generator(plan.visit("stage", 1));
      p = plan.program;
      const { v } = p;
      const m = p.read("spin");
      const mean = v.scale(0.5, v.add(p.read("turn"), v.scale(plan.h, late)));
      const twist = corrected ? correction(WHERE, plan, "heun", given.generator, m) : v.zero;
      p.write("spin", v.turn(map, v.add(mean, twist), m));
    };
    return sphereMethod({ where: WHERE, order: 2, options: given, write });
  });
}
