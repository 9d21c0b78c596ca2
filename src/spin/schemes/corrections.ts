// The isotropy corrections for the rigid body: multiples of m that cancel the leading error in
// the energy. Lewis and Nigam (2002) print the first two; the others follow in the same way.
import { invalid } from "../../core/errors.js";
import { AXES, type Vector } from "../../rigid/vectors.js";
import type { Plan } from "../fields/plan.js";
import { overSquaredSpeed } from "./curvature.js";

/** Each is sigma times the squared speed v. */
const CORRECTIONS = {
  euler: { given: "e3", orthogonal: "e3" },
  heun: {
    given: "(e3 * (v + e2 + 2 * mu * e1 + 3 * mu^2) - mu^2 * v * (e1 + 2 * mu)) / 4",
    orthogonal: "e3 * (3 * v + e2) / 4",
  },
  series: { given: "D * (e3 - mu * (3 * v + e2) + mu^3) / 24", orthogonal: "D * e3 / 8" },
};
const POWERS = { euler: 1, heun: 3, series: 4 };

/** What a corrected scheme adds to the turn of the spin m. */
export function correction(
  where: string,
  plan: Plan,
  scheme: keyof typeof CORRECTIONS,
  generator: "given" | "orthogonal",
  spin: Vector,
): Vector {
  const p = plan.program;
  const { v } = p;
  if (!plan.field.principal)
    throw invalid(
      where,
      "corrected: true is for reducedRigidBody only. Leave it out, or give a sigma.",
    );
  const [w, m] = plan.field.principal(p, spin);
  const squares = v.times(m, m);
  // w_i - mu, in a form that does not cancel near an axis.
  const d = AXES.map((i) => v.dot(v.sub([w[i], w[i], w[i]], w), squares));
  const turned = (x: Vector): Vector => [x[1], x[2], x[0]];
  const product = (x: Vector): Vector[number] => p.mul(p.mul(x[0], x[1]), x[2]);
  const square = v.dot(v.times(d, d), squares);
  const top = p.maths(CORRECTIONS[scheme][generator], {
    v: square,
    mu: v.dot(w, squares),
    e1: p.sum(d),
    e2: v.dot(d, turned(d)),
    e3: product(d),
    D: p.mul(product(m), product(v.sub(w, turned(w)))),
  });
  const sigma = overSquaredSpeed(p, top, square, v.times(w, m));
  return v.scale(p.mul(p.pow(plan.h, p.constant(POWERS[scheme])), sigma), spin);
}

/** A correction is worked out for one generator, and above first order for Cayley's map. */
export function requireCorrectable(
  where: string,
  { corrected, sigma }: { corrected: boolean; sigma?: unknown },
  cayley = true,
): void {
  if (corrected && sigma !== undefined) throw invalid(where, "give either corrected or sigma.");
  if (corrected && !cayley) throw invalid(where, 'corrected: true needs map: "cayley".');
}
