import { magnitude } from "../core/accuracy/drift.js";
import { makeProblem } from "../core/define.js";
import { invalid } from "../core/errors.js";
import { once } from "../core/once.js";
import { finite, type Input, optional, options, vectors } from "../core/options.js";
import type { Problem } from "../core/types.js";
import { dependsOn, gradient } from "../formula/graph/derivatives.js";
import type { Node } from "../formula/graph/node.js";
import { formula, parameterValues, vectorFormula } from "../formula/options.js";
import { Program } from "../formula/program.js";
import { type Arguments, UserFormula } from "../formula/user-formula.js";
import type { Splittable } from "../ode/splitting.js";
import type { HasVectorField } from "../ode/vector-field.js";
import { attitudeOption, flatten, readAttitude } from "./attitude.js";
import {
  BodyAlgebra,
  BodyFrame,
  principalAxesOf,
  readMomentum,
  rotationalEnergySize,
} from "./body-frame.js";
import { inertiaOption } from "./inertia.js";
import { shapesOf, signatureOf, withParameters } from "./parameters.js";
import { type Rotating, stepTops, type Top } from "./split-rotation.js";
import { triples, type Vector } from "./vectors.js";

const WHERE = "rigidBody";
const ENTRIES = ["R11", "R12", "R13", "R21", "R22", "R23", "R31", "R32", "R33"];

/** `(R, t) => ...`, or `({ R33, t, weight }) => ...`. */
type OfAttitude = [
  R: Float64Array & Readonly<Record<string, number & Float64Array>>,
  t: number,
  parameters: Readonly<Record<string, number & Float64Array>>,
];

export const rigidBodyOptions = options({
  /** Three principal moments in any order, or a full tensor, about the fixed point. */
  inertia: inertiaOption(),
  /** The angular momentum in the body frame. */
  momentum: optional(vectors(3)),
  /** In the body frame, in place of `momentum`. */
  angularVelocity: optional(vectors(3)),
  /** From body to space: a matrix, or a quaternion x, y, z, w. Default: the identity. */
  attitude: optional(attitudeOption()),
  /** A heavy top, with gravity along -z: the weight times the centre of mass in the body frame. */
  weightMoment: optional(vectors(3)),
  /** 3 μ / r³, for a mass that lies along z: V = gravityGradient γ·Iγ / 2, γ being row 3 of R. */
  gravityGradient: optional(finite()),
  /** An energy of the attitude (`R` row by row, or `R11` to `R33`) and the time `t`. */
  potential: optional(formula<OfAttitude>()),
  /** A torque in the body frame, of the same variables. It adds to that of `potential`. */
  torque: optional(vectorFormula<OfAttitude>()),
  /** The energy that `torque` comes from. It is only measured, so it may be any function. */
  torquePotential: optional(formula<OfAttitude>()),
  parameters: optional(parameterValues()),
});

export type RigidBodyState = { readonly momentum: Float64Array; readonly attitude: Float64Array };
/** `angularMomentum` is R m, in the space frame. */
export type RigidBodyInvariants = {
  readonly energy: number;
  readonly angularMomentum: Float64Array;
};
export type RigidBodyProblem = Problem<
  RigidBodyState,
  RigidBodyInvariants,
  Rotating & Splittable & HasVectorField
>;

/**
 * A rigid body that turns about a fixed point or its centre of mass, free or under torques,
 * which add up.
 *
 * The state is `momentum` (body frame) and `attitude` (row-major, body to space). The parameters
 * are `inertia`, `weightMoment` and `gravityGradient` where given, and the user's own.
 *
 * @example
 * rigidBody({ inertia: [1, 2, 3], momentum: [1, -2, 3], potential: "-0.1 * R33" });
 */
export function rigidBody(options: Input<typeof rigidBodyOptions>): RigidBodyProblem {
  return makeProblem(WHERE, rigidBodyOptions, options, (given) => {
    const { weightMoment, gravityGradient } = given;
    const inertia = flatten(given.inertia);
    const own = { inertia, weightMoment, gravityGradient };
    const parameters = withParameters(WHERE, own, given.parameters);
    const state = {
      momentum: readMomentum(WHERE, principalAxesOf(parameters, WHERE), given),
      attitude: readAttitude(WHERE, "attitude", given.attitude),
    };
    const scalars = Object.fromEntries([...ENTRIES, "t"].map((name) => [name, "number" as const]));
    if (given.torquePotential !== undefined && given.torque === undefined)
      throw invalid(WHERE, "torquePotential needs a torque. By itself, give it as potential.");
    const [potential, torque, torquePotential] = (
      ["potential", "torque", "torquePotential"] as const
    ).map((what) => {
      const source = given[what];
      if (source === undefined) return undefined;
      const results = what === "torque" ? 3 : undefined;
      const signature = { where: WHERE, what, order: ["R", "t"], parameters, results };
      return new UserFormula(source, { ...signature, variables: { R: 9, ...scalars } });
    });

    const variables = (v: BodyAlgebra, rows: Vector[], t: Node): Arguments => {
      const R = rows.flatMap((row) => v.toUser(row));
      return { R, t, ...Object.fromEntries(ENTRIES.map((name, k) => [name, R[k]])) };
    };
    const energyOf = (v: BodyAlgebra, rows: Vector[], t: Node): Node => {
      const terms = potential ? [potential.value(v.g, variables(v, rows, t))] : [];
      if (weightMoment) terms.push(v.dot(v.toPrincipal(v.parameter("weightMoment")), rows[2]));
      if (gravityGradient !== undefined)
        terms.push(v.g.mul(v.g.parameter("gravityGradient"), v.quadratic(v.moments, rows[2])));
      return v.g.sum(terms);
    };
    const storedIn = (v: BodyAlgebra, rows: Vector[], t: Node): Node =>
      v.g.add(energyOf(v, rows, t), torquePotential?.value(v.g, variables(v, rows, t)) ?? v.g.zero);
    const isDriven = once(() => {
      const g = new Program();
      const t = g.uniform();
      const stored = storedIn(new BodyAlgebra(g, tensor), triples(g.inputs(9)), t);
      // JavaScript is handed the time whether it uses it or not, so it is taken on trust.
      return !g.hasCallbacks && dependsOn([stored], [t]);
    });
    const torqueOf = (v: BodyAlgebra, rows: Vector[], t: Node): Vector => {
      const slopes = triples(gradient(v.g, energyOf(v, rows, t), rows.flat()));
      const direct = torque ? v.toPrincipal(torque.values(v.g, variables(v, rows, t))) : v.zero;
      return v.add(direct, ...rows.map((row, i) => v.cross(row, slopes[i])));
    };

    const tensor = inertia.length === 9;
    const frame = new BodyFrame({
      fields: { momentum: 1, attitude: 3 },
      tensor,
      rates: (v, [m, ...rows], t) => {
        const w = v.times(v.inverseMoments, m);
        return [v.add(v.cross(m, w), torqueOf(v, rows, t)), ...rows.map((row) => v.cross(row, w))];
      },
      invariants: (v, [m, ...rows], t) => ({
        energy: v.g.add(v.quadratic(v.inverseMoments, m), storedIn(v, rows, t)),
        angularMomentum: rows.map((row) => v.dot(row, m)),
      }),
    });
    const torqueProgram = once(() => {
      const g = new Program();
      g.output(torqueOf(new BodyAlgebra(g, tensor), triples(g.inputs(9)), g.uniform()));
      return g;
    });
    // A potential that cannot be differentiated is refused here, and not by the first scheme.
    if (potential?.callback) torqueProgram();
    const forms = [!weightMoment, gravityGradient === undefined, !potential, !torque];
    const top: Top = {
      frame,
      torque: forms.every(Boolean) ? undefined : torqueProgram,
      signature: torque?.callback
        ? undefined
        : signatureOf(forms, given.potential, given.torque, shapesOf(parameters)),
    };
    return {
      initial: () => state,
      parameters,
      accept: (start, changed) => {
        principalAxesOf(start.parameters);
        if (!changed.includes("attitude")) return start.state;
        return { ...start.state, attitude: readAttitude("set", "attitude", start.state.attitude) };
      },
      bracket: (start) => frame.bracket(start),
      meter: (memory, start) => frame.meter<RigidBodyInvariants>(memory, start),
      conserved: (_, start) => {
        const [weight, tide] = [start.parameters.weightMoment, start.parameters.gravityGradient];
        const free = !potential && !torque && magnitude(weight ?? 0) + magnitude(tide ?? 0) === 0;
        const worked = (torque && !torquePotential) || isDriven();
        return {
          energy: worked ? undefined : rotationalEnergySize(start.parameters),
          angularMomentum: free ? ({ momentum }) => magnitude(momentum) : undefined,
        };
      },
      abilities: {
        top,
        split: (table, dt, memory, start) => stepTops(top, table, "exact", dt, memory, [start]),
        vectorField: (memory, start) => frame.vectorField(memory, start),
      },
    };
  });
}
