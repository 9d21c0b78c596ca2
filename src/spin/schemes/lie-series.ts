import { makeScheme } from "../../core/define.js";
import { flag, type Input, optional, options } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { tangent } from "../../formula/graph/derivatives.js";
import type { Vector } from "../../rigid/vectors.js";
import type { Site, Spinning } from "../fields/field.js";
import { nonlocalName } from "../fields/nonlocal.js";
import type { Plan } from "../fields/plan.js";
import { correction } from "./corrections.js";
import {
  explicitOptions,
  generatorOf,
  generatorOption,
  replaceSpins,
  sphereMethod,
} from "./method.js";

const WHERE = "lieSeries";

export const lieSeriesOptions = options({
  ...explicitOptions.entries,
  ...generatorOption,
  /** For `reducedRigidBody`: adds the turn about m that raises the order of the energy from 4 to 5. */
  corrected: optional(flag(), false),
});

/** The spins, and their first three time derivatives. */
const JETS = ["spin", "jet1", "jet2", "jet3"];

/** A vector and its time derivatives up to `order`. Coupled spins must have their jets that far. */
function derivatives(plan: Plan, site: Site, A: Vector, of: Vector, order: number): Vector[] {
  const p = plan.program;
  const jet = (k: number): Vector => [
    ...(plan.field.ends ? plan.stencil(JETS[k]).flat() : p.read(JETS[k])),
    ...(plan.field.nonlocal ? p.read(nonlocalName(k)) : []),
  ];
  const jets = plan.coupled
    ? JETS.slice(0, order + 1).map((_, k) => jet(k))
    : [site.m, p.v.cross(A, site.m)];
  const [inputs, direction] = [
    [site.t, ...jets.slice(0, -1).flat()],
    [p.one, ...jets.slice(1).flat()],
  ];
  const all = [of];
  for (let k = 0; k < order; k++) all.push(tangent(p, all[k], inputs, direction));
  return all;
}

/** The generator and its three derivatives. Coupled spins take a sweep for each. */
function generatorSeries(plan: Plan, generator: (site: Site) => Vector): Vector[] {
  let site = plan.visit("spin", 0);
  for (let k = 0; plan.coupled && k < 3; k++) {
    const A = generator(site);
    const velocity = plan.program.v.cross(A, site.m);
    plan.program.write(JETS[k + 1], derivatives(plan, site, A, velocity, k)[k]);
    plan.barrier();
    plan.share(JETS[k + 1]);
    plan.prepareNonlocal(JETS.slice(0, k + 2), 0);
    site = plan.site("spin", 0);
  }
  const A = generator(site);
  return derivatives(plan, site, A, A, 3);
}

/**
 * The Taylor series of each spin's Cayley turn, from the generator and three of its time
 * derivatives (sy4). The derivatives are automatic, so the generator must be one that compiles,
 * or come with its `derivatives`.
 *
 * Order 4. Keeps the length of each spin, and is not symplectic.
 *
 * @example
 * simulate(body, lieSeries({ dt: 0.1, generator: "orthogonal", corrected: true })).step(1000);
 *
 * @see Lewis and Nigam (2002).
 */
export function lieSeries(options: Input<typeof lieSeriesOptions>): Scheme<Spinning> {
  return makeScheme(WHERE, lieSeriesOptions, options, (given) => {
    const write = (plan: Plan): void => {
      const [A, A1, A2, A3] = generatorSeries(plan, generatorOf(WHERE, plan, given));
      const p = plan.program;
      const { v } = p;
      const m = p.read("spin");
      const [square, growth] = [v.dot(A, A), v.dot(A1, A)];
      const [third, fourth] =
        given.generator === "orthogonal"
          ? [v.scale(v.dot(A2, m), m), v.scale(3, v.scale(growth, A))]
          : [
              v.cross(A1, A),
              v.add(v.scale(square, A1), v.cross(A2, A), v.scale(2, v.scale(growth, A))),
            ];
      const terms = [
        A,
        v.scale(1 / 2, A1),
        v.scale(1 / 12, v.add(v.scale(2, A2), v.scale(square, A), third)),
        v.scale(1 / 24, v.add(A3, fourth)),
      ];
      const turn = terms.reduceRight((later, term) => v.scale(plan.h, v.add(term, later)), v.zero);
      const twist = given.corrected
        ? correction(WHERE, plan, "series", given.generator, m)
        : v.zero;
      replaceSpins(plan, v.turn("cayley", v.add(turn, twist), m));
    };
    return sphereMethod({ where: WHERE, order: 4, options: given, write });
  });
}
