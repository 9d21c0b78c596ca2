import { makeScheme } from "../../core/define.js";
import { type Input, options } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import type { Spinning } from "../fields/field.js";
import type { Plan } from "../fields/plan.js";
import { explicitOptions, generatorOf, isotropyOptions, sphereMethod } from "./method.js";

const WHERE = "muntheKaas";

export const muntheKaasOptions = options({ ...explicitOptions.entries, ...isotropyOptions });

/** Each stage's time, and its weight times 6. It starts from the last stage's slope over that time. */
const STAGES = [
  { fraction: 0, weight: 1 },
  { fraction: 0.5, weight: 2 },
  { fraction: 0.5, weight: 2 },
  { fraction: 1, weight: 1 },
];

/**
 * The classical Runge-Kutta scheme, applied to the Cayley turn of each spin (RKMK4).
 *
 * Order 4, four evaluations a step and no trigonometry. Keeps the length of each spin, and is not
 * symplectic. The first choice for a magnet: it is stable while dt times the fastest rate is
 * below 2.8.
 *
 * @example
 * simulate(magneticSlab(options), muntheKaas({ dt: 0.01 })).advanceTo(10);
 *
 * @see Munthe-Kaas (1999); Lewis and Nigam (2002).
 */
export function muntheKaas(options: Input<typeof muntheKaasOptions>): Scheme<Spinning> {
  return makeScheme(WHERE, muntheKaasOptions, options, (given) => {
    const write = (plan: Plan): void => {
      const generator = generatorOf(WHERE, plan, given);
      STAGES.forEach(({ fraction, weight }, k) => {
        const A = generator(plan.visit(k ? `stage${k % 2}` : "spin", fraction));
        const p = plan.program;
        const { v } = p;
        const a = v.scale(plan.h, A);
        // The inverse of the tangent of Cayley's map, at twice `half`.
        const half = k ? p.read("half") : v.zero;
        const slope = v.add(v.sub(a, v.cross(half, a)), v.scale(v.dot(half, a), half));
        const sum = v.add(k ? p.read("sum") : v.zero, v.scale(weight, slope));
        const next = STAGES.at(k + 1);
        const halfTurn = next ? v.scale(next.fraction / 2, slope) : v.scale(1 / 12, sum);
        p.write(next ? `stage${(k + 1) % 2}` : "spin", v.turnByTangent(halfTurn, p.read("spin")));
        if (!next) return;
        p.write("half", halfTurn);
        p.write("sum", sum);
      });
    };
    const reference = "Munthe-Kaas (1999); Lewis and Nigam (2002)";
    return sphereMethod({ where: WHERE, order: 4, options: given, reference, write });
  });
}
