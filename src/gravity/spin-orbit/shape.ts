// The figure and the spin of a rigid body, from the ways in which they are published.
import { invalid, show } from "../../core/errors.js";
import {
  between,
  type Checked,
  nonNegative,
  numbers,
  optional,
  options,
  positive,
  vectors,
} from "../../core/options.js";
import { dot } from "../../numerics/vectors.js";
import { attitudeOption, readAttitude } from "../../rigid/attitude.js";

export const MAX_RIGID_BODIES = 10_000;

export const rigidOptions = options({
  /** The principal moments along the body's axes. Put a long axis first. */
  inertia: optional(numbers(3)),
  /** Or the semi-axes of an ellipsoid. */
  semiAxes: optional(numbers(3)),
  /** Or the equatorial radius: alone, a sphere. Beside `inertia` it serves tides and overlap. */
  radius: optional(positive()),
  /** With `radius`: 1 - polar radius / equatorial radius. */
  flattening: optional(between(0, 1)),
  /** With `radius`: gives the figure of a fluid body that turns in step with its orbit. */
  fluidLoveNumber: optional(nonNegative()),
  /** The moment over m radius², were the body a sphere. Default 0.4, for a uniform one. */
  inertiaFactor: optional(positive()),
  /** From the body's axes to space. Default: the identity. */
  attitude: optional(attitudeOption()),
  /** Along the body's axes. Default: at rest. */
  angularVelocity: optional(vectors(3)),
  /** Tides that the others raise on this body. The lag is Eggleton's, half of Mignard's and Hut's. */
  tides: optional(options({ loveNumber: nonNegative(), timeLag: nonNegative() })),
});

type Rigid = Checked<typeof rigidOptions>;

export interface Shape {
  readonly body: number;
  readonly moments: readonly number[];
  /** The distance within which the expansion of its potential fails. */
  readonly radius: number;
  /** 6 k lag radius^5. */
  readonly tide: number;
  /** k radius^5. */
  readonly bulge: number;
  readonly attitude: Float64Array;
  readonly spin: readonly number[];
}

const ellipsoid = ([a, b, c]: Iterable<number>): number[] =>
  [b * b + c * c, a * a + c * c, a * a + b * b].map((sum) => sum / 2);

/** The moments over the mass and the inertia factor. */
function unitMoments({ semiAxes, radius = 0, ...rigid }: Rigid, gm: number): number[] {
  if (semiAxes) return ellipsoid(semiAxes);
  if (rigid.fluidLoveNumber === undefined)
    return ellipsoid([radius, radius, radius * (1 - (rigid.flattening ?? 0))]);
  // Van Hoolst and others (2008); q is the centrifugal acceleration over the surface gravity.
  const rate = rigid.angularVelocity ?? [0, 0, 0];
  const q = ((1 + rigid.fluidLoveNumber) * dot(rate, rate) * radius * radius * radius) / gm;
  const [alpha, beta] = [1.25 * q, 1.5 * q];
  const moments = [1 - alpha / 3 - beta / 2, 1 - alpha / 3 + beta / 2, 1 + (2 * alpha) / 3];
  return moments.map((moment) => moment * radius * radius);
}

export function readShape(rigid: Rigid, body: number, mass: number, G: number): Shape {
  const what = `bodies[${body}].rigid`;
  const refuse = (message: string): Error => invalid("nbody", `${what} ${message}`, { path: what });
  const { inertia, semiAxes, tides, angularVelocity = [0, 0, 0] } = rigid;
  if (mass === 0) throw refuse("is on a body without mass. Give it a mass, or make it a point.");
  const forms = (["inertia", "semiAxes", "flattening", "fluidLoveNumber"] as const).filter(
    (form) => rigid[form] !== undefined,
  );
  if (forms.length > 1) throw refuse(`has both ${forms[0]} and ${forms[1]}. Give one of them.`);
  if (inertia && rigid.inertiaFactor) throw refuse("has both inertia and an inertiaFactor.");
  if (!semiAxes && !rigid.radius && (!inertia || tides))
    throw refuse(
      inertia ? "needs a radius for its tides." : "needs inertia, semiAxes or a radius.",
    );
  if (semiAxes?.some((axis) => axis <= 0))
    throw refuse(`has the semiAxes ${show(semiAxes)}; each must be above 0.`);

  const moments = inertia
    ? [...inertia]
    : unitMoments(rigid, G * mass).map((x) => x * mass * (rigid.inertiaFactor ?? 0.4));
  const sum = moments[0] + moments[1] + moments[2];
  if (!(
    Math.min(...moments) > 1e-300 &&
    2 * Math.max(...moments) <= sum * (1 + 1e-12) &&
    sum < 1e300
  )) {
    throw refuse(
      `has the moments ${show(moments)}. Each must be above 0, and none more than the other two together.`,
    );
  }
  // Where only moments are known, the longest semi-axis of the uniform ellipsoid that has them.
  const longest = semiAxes
    ? Math.max(...semiAxes)
    : Math.sqrt((2.5 * (sum - 2 * Math.min(...moments))) / mass);
  const radius = rigid.radius ?? longest;
  const square = radius * radius;
  return {
    body,
    moments,
    radius,
    tide: tides ? 6 * tides.loveNumber * tides.timeLag * square * square * radius : 0,
    bulge: (tides?.loveNumber ?? 0) * square * square * radius,
    attitude: readAttitude("nbody", `${what}.attitude`, rigid.attitude),
    spin: moments.map((moment, k) => moment * angularVelocity[k]),
  };
}

/** The principal values of the traceless tensor by which a body's pull differs from a point's. */
export const figureOf = ({ moments: [a, b, c] }: Shape, mass: number): number[] =>
  [b - a + (c - a), a - b + (c - b), a - c + (b - c)].map((excess) => excess / (3 * mass));

export const isSphere = ({ moments: [a, b, c] }: Shape): boolean => a === b && b === c;

/** Whether its figure follows from its spin alone: a sphere, or a spheroid that turns about its third axis. */
export const isGyroscope = (shape: Shape): boolean =>
  isSphere(shape) ||
  (shape.moments[0] === shape.moments[1] &&
    Math.abs(shape.spin[0]) + Math.abs(shape.spin[1]) < 1e-9 * Math.abs(shape.spin[2]));
