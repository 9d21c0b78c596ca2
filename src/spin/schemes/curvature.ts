import type { Workspace } from "../../../bindings/workspace.js";
import type { Start, Stepper } from "../../core/types.js";
import type { Node } from "../../formula/graph/node.js";
import type { Vector } from "../../rigid/vectors.js";
import type { Field } from "../fields/field.js";
import { probe } from "../fields/model.js";
import { Plan } from "../fields/plan.js";
import type { SpinProgram } from "../spin-fields.js";

/** The fraction of a step over which the velocity is differenced. */
const NUDGE = 1e-4;

/** A ratio over the squared speed, which is 0 / 0 at an equilibrium of the generator A. */
export const overSquaredSpeed = (p: SpinProgram, top: Node, square: Node, A: Vector): Node =>
  p.maths("square > 1e-28 * size ? top / square : 0", { top, square, size: p.v.dot(A, A) });

/** The sigma for which A_o + sigma m turns m along the circle that best fits its path. */
export function bestSigma(p: SpinProgram, m: Vector, A: Vector, acceleration: Vector): Node {
  const { v } = p;
  const velocity = v.cross(A, m);
  return overSquaredSpeed(
    p,
    v.dot(acceleration, v.cross(m, velocity)),
    v.dot(velocity, velocity),
    A,
  );
}

/** Measures each spin's geodesic curvature and best sigma, by central differences along the flow. */
export function curvatureMeter(
  field: Field,
  dt: number,
  memory: Workspace,
  start: Start,
): Stepper["diagnostics"] {
  const plan = new Plan(field, []);
  const here = plan.visit("spin", 0);
  let p = plan.program;
  p.write("generator", field.generator(p, here));
  const sides = [
    ["ahead", NUDGE],
    ["behind", -NUDGE],
  ] as const;
  for (const [name, fraction] of sides) {
    const turn = p.v.scale(p.mul(p.constant(fraction), plan.h), p.read("generator"));
    p.write(name, p.v.turn("cayley", turn, here.m));
  }
  for (const [name, fraction] of sides) {
    const site = plan.visit(name, fraction);
    p = plan.program;
    p.write(`${name} velocity`, p.v.cross(field.generator(p, site), site.m));
  }
  const { v } = p;
  const change = v.sub(p.read("ahead velocity"), p.read("behind velocity"));
  const [m, A] = [p.read("spin"), p.read("generator")];
  const sigma = bestSigma(p, m, A, v.scale(p.div(p.constant(0.5 / NUDGE), plan.h), change));
  const square = v.dot(v.cross(A, m), v.cross(A, m));
  p.write("result", [sigma, p.maths("sigma == 0 ? 0 : sigma / sqrt(square)", { sigma, square })]);
  const run = probe(plan, plan.cut("result"), memory, start);
  return ({ spin }, t) => {
    const rows = run(spin, t, dt);
    return { sigma: rows.row("result", 0).read(), curvature: rows.row("result", 1).read() };
  };
}
