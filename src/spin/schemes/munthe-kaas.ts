import { makeScheme } from "../../core/define.js";
import { type Input, options } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import type { Vector } from "../../rigid/vectors.js";
import type { Spinning } from "../fields/field.js";
import type { Plan } from "../fields/plan.js";
import {
  explicitOptions,
  generatorOf,
  isotropyOptions,
  sphereMethod,
  turnSpins,
} from "./method.js";

const WHERE = "muntheKaas";

export const muntheKaasOptions = options({ ...explicitOptions.entries, ...isotropyOptions });

/** Each stage's time, and the share of its slope that is half the turn to the next stage. */
const STAGES = [
  { fraction: 0, share: 1 / 4 },
  { fraction: 0.5, share: 1 / 4 },
  { fraction: 0.5, share: 1 / 2 },
  { fraction: 1, share: 1 / 4 },
];

/** Replaces the last stage's half turn by that of stage k. A sweep of its own is the faster. */
function writeHalfTurn(plan: Plan, rate: Vector, k: number): void {
  plan.program.write("rate", rate);
  plan.barrier();
  const p = plan.program;
  const { v } = p;
  const [a, half] = [p.read("rate"), p.read("half")];
  // The inverse of the tangent of Cayley's map, at twice `half`.
  const slope = v.add(v.sub(a, v.cross(half, a)), v.scale(v.dot(half, a), half));
  if (k === 1) p.write("sum", v.add(half, slope, slope));
  p.write("half", k === 3 ? v.scale(1 / 3, v.add(p.read("sum"), half, slope)) : slope);
}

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
      STAGES.forEach(({ fraction, share }, k) => {
        const A = generator(plan.visit(k ? "stage" : "spin", fraction));
        const rate = plan.program.v.scale(plan.partOfStep(share), A);
        if (k === 0) plan.program.write("half", rate);
        else writeHalfTurn(plan, rate, k);
        turnSpins(plan, k === 3 ? "spin" : "stage", "half");
      });
    };
    const reference = "Munthe-Kaas (1999); Lewis and Nigam (2002)";
    return sphereMethod({ where: WHERE, order: 4, options: given, reference, write });
  });
}
