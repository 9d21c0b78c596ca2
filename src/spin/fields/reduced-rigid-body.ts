import { makeProblem } from "../../core/define.js";
import { flag, type Input, optional, options } from "../../core/options.js";
import { flatten } from "../../rigid/attitude.js";
import { BodyAlgebra, bodyParameters, principalAxesOf } from "../../rigid/body-frame.js";
import { inertiaOption } from "../../rigid/inertia.js";
import { signatureOf } from "../../rigid/parameters.js";
import { readUnitVectors, vectorsOption } from "../unit-vectors.js";
import type { Field } from "./field.js";
import { fieldModel, type SpinProblem } from "./model.js";

const WHERE = "reducedRigidBody";

export const reducedRigidBodyOptions = options({
  /** Three principal moments, or a full tensor. */
  inertia: inertiaOption(),
  /** The angular momentum in the body frame, of length 1; or several, which move independently. */
  spin: vectorsOption(),
  /** Rescales each spin to length 1. Otherwise another length is refused. */
  normalize: optional(flag(), false),
});

/**
 * Euler's equation for a free rigid body, m' = m × I⁻¹m, on the unit sphere. The generator is
 * -I⁻¹m, and the energy is the sum of m·I⁻¹m / 2. The one parameter is `inertia`.
 *
 * @example
 * reducedRigidBody({ inertia: [1, 2, 4], spin: [0.48, 0.6, 0.64] });
 */
export function reducedRigidBody(options: Input<typeof reducedRigidBodyOptions>): SpinProblem {
  return makeProblem(WHERE, reducedRigidBodyOptions, options, (given) => {
    const parameters = { inertia: flatten(given.inertia) };
    principalAxesOf(parameters, WHERE);
    const spin = readUnitVectors(WHERE, "spin", given.spin, given.normalize);
    const tensor = parameters.inertia.length === 9;
    const field: Field = {
      count: spin.length / 3,
      parameters,
      derive: bodyParameters,
      conservedEnergy: () => 0,
      signature: signatureOf(WHERE, tensor, spin.length),
      generator: (p, { m }) => {
        const v = new BodyAlgebra(p, tensor);
        return v.scale(-1, v.toUser(v.times(v.inverseMoments, v.toPrincipal(m))));
      },
      energy: (p, { m }) => {
        const v = new BodyAlgebra(p, tensor);
        return v.quadratic(v.inverseMoments, v.toPrincipal(m));
      },
      principal: (p, m) => {
        const v = new BodyAlgebra(p, tensor);
        return [v.scale(-1, v.inverseMoments), v.toPrincipal(m)];
      },
    };
    return fieldModel(field, spin, given.normalize, principalAxesOf);
  });
}
