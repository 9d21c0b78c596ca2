import { makeProblem } from "../core/define.js";
import { invalid } from "../core/errors.js";
import {
  type Checked,
  finite,
  flag,
  type Input,
  optional,
  options,
  vectors,
} from "../core/options.js";
import type { Problem } from "../core/types.js";
import { gradient } from "../formula/graph/derivatives.js";
import type { Node } from "../formula/graph/node.js";
import { formula, parameterValues } from "../formula/options.js";
import { UserFormula } from "../formula/user-formula.js";
import { dot, length } from "../numerics/vectors.js";
import type { Splittable } from "../ode/splitting.js";
import type { HasVectorField } from "../ode/vector-field.js";
import { attitudeOption, flatten, readAttitude } from "./attitude.js";
import {
  type BodyAlgebra,
  BodyFrame,
  principalAxesOf,
  readMomentum,
  rotationalEnergySize,
} from "./body-frame.js";
import { inertiaOption } from "./inertia.js";
import { type Orbiting, splitSatellite } from "./lie-poisson.js";
import { shapesOf, signatureOf, withParameters } from "./parameters.js";
import type { Orbiter } from "./sub-flows.js";
import { triples, type Vector } from "./vectors.js";

const WHERE = "satellite";

/** `(radial, normal) => ...`, or `({ radial, normal }) => ...`. */
type OfDirections = [
  radial: Float64Array & Readonly<Record<string, number & Float64Array>>,
  normal: Float64Array,
  parameters: Readonly<Record<string, number & Float64Array>>,
];

export const satelliteOptions = options({
  /** Three principal moments, or a full tensor. */
  inertia: inertiaOption(),
  /** The angular rate of the orbit; 0 leaves a free body. */
  orbitalRate: finite(),
  /** The angular momentum in the body frame. */
  momentum: optional(vectors(3)),
  /** Against the stars, in the body frame, in place of `momentum`. */
  angularVelocity: optional(vectors(3)),
  /** The direction away from the planet, and the normal of the orbit, in the body frame. */
  radial: optional(vectors(3)),
  normal: optional(vectors(3)),
  /** In their place: the rotation from the body to the axes radial, along the track, normal. */
  attitude: optional(attitudeOption()),
  /** Makes `radial` and `normal` orthonormal. Otherwise they are used as they are. */
  normalize: optional(flag(), false),
  /** Default: 3 orbitalRate². */
  gravityGradient: optional(finite()),
  /** A further energy, of `radial` and `normal`. */
  potential: optional(formula<OfDirections>()),
  parameters: optional(parameterValues()),
});

export type SatelliteState = Readonly<Record<"momentum" | "radial" | "normal", Float64Array>>;
/** The energy in the orbiting frame, and the three Casimirs γ·γ, n·n and γ·n. */
export type SatelliteInvariants = Readonly<
  Record<"energy" | "radialSquared" | "normalSquared" | "radialDotNormal", number>
>;
export type SatelliteProblem = Problem<
  SatelliteState,
  SatelliteInvariants,
  Orbiting & Splittable & HasVectorField
>;

function readDirections(given: Checked<typeof satelliteOptions>): Omit<SatelliteState, "momentum"> {
  const { radial, normal, attitude } = given;
  if (!radial && !normal) {
    const matrix = readAttitude(WHERE, "attitude", attitude);
    return { radial: matrix.slice(0, 3), normal: matrix.slice(6) };
  }
  if (!radial || !normal || attitude)
    throw invalid(WHERE, "give both radial and normal, or an attitude in their place.");
  if (!given.normalize) return { radial, normal };
  const unit = (v: Float64Array): Float64Array => v.map((x) => x / Math.sqrt(dot(v, v)));
  const up = unit(radial);
  const across = normal.map((x, i) => x - dot(normal, up) * up[i]);
  if (!(dot(across, across) > 1e-16 * dot(normal, normal)))
    throw invalid(WHERE, "radial and normal cannot be normalised: they are zero or parallel.");
  return { radial: up, normal: unit(across) };
}

/**
 * A rigid satellite on a circular orbit, under the gravity gradient:
 * H = m·I⁻¹m / 2 + 3 Ω² γ·Iγ / 2 - Ω m·n.
 *
 * The state is `momentum` m, `radial` γ and `normal` n, all in the body frame. The parameters
 * are `inertia`, `orbitalRate`, `gravityGradient` if it was given, and the user's own.
 *
 * @example
 * satellite({ inertia: [1, 2, 2.5], orbitalRate: 0.5, angularVelocity: [0, 0.01, 0.5] });
 */
export function satellite(options: Input<typeof satelliteOptions>): SatelliteProblem {
  return makeProblem(WHERE, satelliteOptions, options, (given) => {
    const { orbitalRate, gravityGradient } = given;
    const inertia = flatten(given.inertia);
    const own = { inertia, orbitalRate, gravityGradient };
    const parameters = withParameters(WHERE, own, given.parameters);
    const momentum = readMomentum(WHERE, principalAxesOf(parameters, WHERE), given);
    const state = { momentum, ...readDirections(given) };
    const variables = { radial: 3, normal: 3 };
    const potential =
      given.potential === undefined
        ? undefined
        : new UserFormula(given.potential, {
            where: WHERE,
            what: "potential",
            variables,
            parameters,
          });
    if (potential?.callback) throw potential.callback.notDifferentiable();

    const extraEnergy = (v: BodyAlgebra, radial: Vector, normal: Vector): Node =>
      potential?.value(v.g, { radial: v.toUser(radial), normal: v.toUser(normal) }) ?? v.g.zero;
    const stiffness = ({ g }: BodyAlgebra): Node =>
      gravityGradient === undefined
        ? g.maths("3 * rate^2", { rate: g.parameter("orbitalRate") })
        : g.parameter("gravityGradient");
    const extraTorque = (v: BodyAlgebra, radial: Vector, normal: Vector): Vector => {
      const energy = extraEnergy(v, radial, normal);
      const slopes = triples(gradient(v.g, energy, [...radial, ...normal]));
      return v.add(v.cross(radial, slopes[0]), v.cross(normal, slopes[1]));
    };

    const tensor = inertia.length === 9;
    const frame = new BodyFrame({
      fields: { momentum: 1, radial: 1, normal: 1 },
      tensor,
      rates: (v, [m, radial, normal]) => {
        const w = v.times(v.inverseMoments, m);
        const gravity = v.scale(stiffness(v), v.cross(radial, v.times(v.moments, radial)));
        return [
          v.add(v.cross(m, w), gravity, extraTorque(v, radial, normal)),
          v.cross(radial, v.sub(w, v.scale(v.g.parameter("orbitalRate"), normal))),
          v.cross(normal, w),
        ];
      },
      invariants: (v, [m, radial, normal]) => ({
        energy: v.g.sum([
          v.quadratic(v.inverseMoments, m),
          v.g.mul(stiffness(v), v.quadratic(v.moments, radial)),
          v.g.neg(v.g.mul(v.g.parameter("orbitalRate"), v.dot(m, normal))),
          extraEnergy(v, radial, normal),
        ]),
        radialSquared: v.dot(radial, radial),
        normalSquared: v.dot(normal, normal),
        radialDotNormal: v.dot(radial, normal),
      }),
    });
    const signature = signatureOf(
      gravityGradient === undefined,
      given.potential,
      shapesOf(parameters),
    );
    const orbiter: Orbiter = {
      frame,
      tensor,
      stiffness,
      extraTorque,
      signature,
      sweeps: new Map(),
    };
    return {
      initial: () => state,
      parameters,
      accept: (start) => {
        principalAxesOf(start.parameters);
        return start.state;
      },
      bracket: (start) => frame.bracket(start),
      meter: (memory, start) => frame.meter<SatelliteInvariants>(memory, start),
      conserved: (_, start) => ({
        energy: rotationalEnergySize(start.parameters),
        radialSquared: (now) => dot(now.radial, now.radial),
        normalSquared: (now) => dot(now.normal, now.normal),
        radialDotNormal: (now) => length(now.radial) * length(now.normal),
      }),
      abilities: {
        orbiter,
        split: (table, dt, memory, start) => splitSatellite(orbiter, table, dt, memory, start),
        vectorField: (memory, start) => frame.vectorField(memory, start),
      },
    };
  });
}
