// Two-body elements to and from a relative position and velocity.
import { invalid } from "../../core/errors.js";
import {
  check,
  type Checked,
  data,
  finite,
  type Input,
  leaf,
  nonNegative,
  optional,
  options,
  positive,
  type Schema,
  vectors,
} from "../../core/options.js";
import { portable } from "../../numerics/portable.js";
import { cross, dot, length } from "../../numerics/vectors.js";

const TURN = 2 * Math.PI;
/** An eccentricity or a sine of the inclination below this is rounding, and has no direction. */
const NEGLIGIBLE = 4e-15;

/** The elements of an open orbit, which may be passed back whole, have `Infinity` among them. */
const unbounded = (wanted: string, least: number): Schema<number> =>
  leaf(wanted, { type: "number" }, (x) => typeof x === "number" && x > least);

export const orbitEntries = {
  /** The size, as one of these three. The axis is negative on a hyperbola. */
  semiMajorAxis: optional(unbounded("a number", -Infinity)),
  pericentreDistance: optional(positive()),
  period: optional(unbounded("a number above 0", 0)),
  eccentricity: optional(nonNegative(), 0),
  /** Angles are in radians, from the xy plane and the x axis. */
  inclination: optional(finite(), 0),
  longitudeOfNode: optional(finite(), 0),
  /** The pericentre, as one of these two. The longitude is the node plus the argument. */
  argumentOfPericentre: optional(finite()),
  longitudeOfPericentre: optional(finite()),
  /** The place on the orbit, as one of these four. Default: the pericentre. */
  trueAnomaly: optional(finite()),
  meanAnomaly: optional(finite()),
  meanLongitude: optional(finite()),
  /** The time of a passage through the pericentre, counted from the start of the run. */
  timeOfPericentre: optional(finite()),
};
const orbitOptions = options(orbitEntries);

/** An orbit as a user gives it. */
export type Orbit = Input<typeof orbitOptions>;

/**
 * Osculating elements. Angles are in [0, 2π), but for the inclination, in [0, π], and the
 * anomalies of an open orbit, which are negative before the pericentre.
 */
export type Elements = {
  /** Negative on a hyperbola, and `Infinity` on a parabola. */
  readonly semiMajorAxis: number;
  readonly pericentreDistance: number;
  /** `Infinity` on an open orbit. */
  readonly period: number;
  readonly eccentricity: number;
  readonly inclination: number;
  /** 0 at inclination 0 and π. */
  readonly longitudeOfNode: number;
  /** 0 on a circle. */
  readonly argumentOfPericentre: number;
  readonly longitudeOfPericentre: number;
  readonly trueAnomaly: number;
  /** On a parabola, Barker's D + D³/3 with D the tangent of half the true anomaly. */
  readonly meanAnomaly: number;
  readonly meanLongitude: number;
};

export interface RelativeState {
  readonly position: Float64Array;
  readonly velocity: Float64Array;
}

const sin = (x: number): number => portable("sin", x);
const cos = (x: number): number => portable("cos", x);
const atan2 = (y: number, x: number): number => portable("atan2", y, x);

function wrap(angle: number): number {
  const rest = angle % TURN;
  return rest < 0 ? (rest + TURN) % TURN : rest + 0;
}

/** x - sin x (`sign` -1) or sinh x - x (1), without their cancellation near 0. */
function excess(x: number, sign: number): number {
  if (Math.abs(x) > 1) return sign * (portable(sign < 0 ? "sin" : "sinh", x) - x);
  let sum = 1;
  for (let k = 21; k > 3; k -= 2) sum = 1 + (sign * x * x * sum) / (k * (k - 1));
  return (x * x * x * sum) / 6;
}

/** Kepler's equation, from the eccentric or hyperbolic anomaly. */
const meanOf = (anomaly: number, e: number): number =>
  Math.abs(1 - e) * anomaly + e * excess(anomaly, Math.sign(e - 1));

/** Solves Kepler's equation. It is convex, so Newton's iterates fall until rounding stops them. */
function anomalyOf(mean: number, e: number): number {
  const m = Math.abs(mean);
  let x = Math.min(m / Math.abs(1 - e), e < 1 ? Math.PI : portable("asinh", m / (e - 1)));
  for (let i = 0; i < 200; i++) {
    const half = portable(e < 1 ? "sin" : "sinh", x / 2);
    const next = x - (meanOf(x, e) - m) / (Math.abs(1 - e) + 2 * e * half * half);
    if (!(next < x)) break;
    x = next;
  }
  return mean < 0 ? -x : x;
}

/** x, y, vx, vy with the pericentre on the x axis, in units where q and mu are 1. */
function planeAtMean(mean: number, e: number): number[] {
  // With u the universal anomaly, `along` is u c1 and `back` is u² c2.
  let along = Math.SQRT2 * 2 * portable("sinh", portable("asinh", 1.5 * mean) / 3);
  let back = (along * along) / 2;
  if (e !== 1) {
    const anomaly = anomalyOf(e < 1 ? mean - TURN * Math.round(mean / TURN) : mean, e);
    const sine = e < 1 ? "sin" : "sinh";
    const half = portable(sine, anomaly / 2);
    along = portable(sine, anomaly) / Math.sqrt(Math.abs(1 - e));
    back = (2 * half * half) / Math.abs(1 - e);
  }
  const [r, h] = [1 + e * back, Math.sqrt(1 + e)];
  return [1 - back, h * along, -along / r, (h * (1 - (1 - e) * back)) / r];
}

function planeAtTrue(angle: number, e: number): number[] {
  const half = cos(angle / 2);
  const [r, h] = [(1 + e) / (1 - e + 2 * e * half * half), Math.sqrt(1 + e)];
  return [r * cos(angle), r * sin(angle), -sin(angle) / h, (e - 1 + 2 * half * half) / h];
}

const ALTERNATIVES = [
  ["semiMajorAxis", "pericentreDistance", "period"],
  ["argumentOfPericentre", "longitudeOfPericentre"],
  ["trueAnomaly", "meanAnomaly", "meanLongitude", "timeOfPericentre"],
] as const;

type CheckedOrbit = Checked<typeof orbitOptions>;

/** A full set of elements names each thing more than once; this keeps the best conditioned. */
function withoutRepeats(orbit: CheckedOrbit): CheckedOrbit {
  if (
    ALTERNATIVES.flat().some(
      (name) => (orbit[name] === undefined) !== (name === "timeOfPericentre"),
    )
  )
    return orbit;
  const { eccentricity, inclination, longitudeOfNode } = orbit;
  const { pericentreDistance, argumentOfPericentre, trueAnomaly } = orbit;
  return {
    ...{ eccentricity, inclination, longitudeOfNode },
    ...{ pericentreDistance, argumentOfPericentre, trueAnomaly },
  };
}

/** The state on a checked orbit. `what` names the orbit in the errors of the function `where`. */
export function stateOnOrbit(
  where: string,
  what: string,
  checked: CheckedOrbit,
  mu: number,
): RelativeState {
  const orbit = withoutRepeats(checked);
  const refuse = (message: string): Error => invalid(where, `${what} ${message}`);
  for (const names of ALTERNATIVES) {
    const given = names.filter((name) => orbit[name] !== undefined);
    if (given.length > 1) throw refuse(`has both ${given[0]} and ${given[1]}. Give one of them.`);
  }
  const { eccentricity: e, inclination, longitudeOfNode: node, period, trueAnomaly } = orbit;
  const axis = period ? portable("cbrt", (mu * period * period) / (TURN * TURN)) : undefined;
  const size = orbit.semiMajorAxis ?? axis;
  const q = size === undefined ? orbit.pericentreDistance : size * (1 - e);
  if (q === undefined) throw refuse("needs a semiMajorAxis, a pericentreDistance or a period.");
  if (!(q > 0)) {
    throw refuse(
      `has the eccentricity ${e}, which does not fit its ${period ? "period" : "semiMajorAxis"}. ` +
        "An ellipse has a positive axis, a hyperbola a negative one, and a parabola only a pericentreDistance.",
    );
  }
  const argument = orbit.argumentOfPericentre ?? (orbit.longitudeOfPericentre ?? node) - node;
  let mean =
    orbit.meanLongitude === undefined ? orbit.meanAnomaly : orbit.meanLongitude - node - argument;
  if (orbit.timeOfPericentre !== undefined) {
    const inverseAxis = Math.abs(1 - e) / q;
    const motion = Math.sqrt(
      mu * (e === 1 ? 0.5 / (q * q * q) : inverseAxis * inverseAxis * inverseAxis),
    );
    mean = -motion * orbit.timeOfPericentre;
  }
  if (trueAnomaly !== undefined && !(1 + e * cos(trueAnomaly) > 0))
    throw refuse(`has the trueAnomaly ${trueAnomaly}, which is beyond its asymptotes.`);
  const [x, y, vx, vy] = mean ? planeAtMean(mean, e) : planeAtTrue(trueAnomaly ?? 0, e);

  const [cw, sw, cn, sn] = [cos(argument), sin(argument), cos(node), sin(node)];
  const [ci, si] = [cos(inclination), inclination === Math.PI ? 0 : sin(inclination)];
  const inSpace = (a: number, b: number, unit: number): Float64Array => {
    const [along, across] = [unit * (a * cw - b * sw), unit * (a * sw + b * cw)];
    const vector = [along * cn - across * ci * sn, along * sn + across * ci * cn, across * si];
    if (!vector.every(Number.isFinite)) throw refuse("gives a state that is not finite.");
    return Float64Array.from(vector, (entry) => entry + 0);
  };
  return { position: inSpace(x, y, q), velocity: inSpace(vx, vy, Math.sqrt(mu / q)) };
}

/** The elements of a checked state. A radial orbit is put in the least inclined plane. */
export function elementsOfState(x: ArrayLike<number>, v: ArrayLike<number>, mu: number): Elements {
  const r = length(x);
  const momentum = cross(x, v);
  const h = length(momentum);
  const level = x[0] * x[0] + x[1] * x[1];
  const radialNormal = level > 0 ? [-x[0] * x[2], -x[1] * x[2], level] : [0, -1, 0];
  const normal = h > 0 ? momentum : radialNormal;
  const tilt = length([normal[0], normal[1], 0]);
  const flat = tilt <= NEGLIGIBLE * Math.abs(normal[2]);
  const line = flat ? [1, 0, 0] : [-normal[1] / tilt, normal[0] / tilt, 0];
  const latitude = atan2(dot(cross(line, x), normal) / length(normal), dot(line, x));

  const radial = dot(x, v);
  const [eCos, eSin] = [(h * h) / (mu * r) - 1, (h * radial) / (mu * r)];
  const e = length([eCos, eSin, 0]);
  const angle = e > NEGLIGIBLE ? atan2(eSin, eCos) : latitude;
  const q = (h * h) / (mu * (1 + e));
  // Far from the pericentre of a thin orbit the energy has more digits than 1 - e has.
  const inverseAxis = r > 2 * q ? 2 / r - dot(v, v) / mu : (1 - e) / q;
  const scaled = radial * Math.sqrt(Math.abs(inverseAxis) / mu);
  let mean: number;
  if (inverseAxis > 0) {
    const anomaly =
      e < 0.5
        ? atan2(Math.sqrt(1 - e * e) * sin(angle), e + cos(angle))
        : atan2(scaled, 1 - r * inverseAxis);
    mean = wrap(q * inverseAxis * anomaly + e * excess(anomaly, -1));
  } else if (inverseAxis < 0) {
    const anomaly = portable("asinh", scaled / e);
    mean = e * excess(anomaly, 1) - q * inverseAxis * anomaly;
  } else mean = (radial / h) * (1 + (radial * radial) / (3 * h * h));

  const [bound, axis] = [inverseAxis > 0, 1 / inverseAxis];
  const node = wrap(atan2(line[1], line[0]));
  const pericentre = wrap(node + latitude - angle);
  return {
    semiMajorAxis: axis,
    pericentreDistance: q,
    period: bound ? TURN * axis * Math.sqrt(axis / mu) : Infinity,
    eccentricity: e,
    inclination: atan2(tilt, normal[2]),
    longitudeOfNode: node,
    argumentOfPericentre: wrap(latitude - angle),
    longitudeOfPericentre: pericentre,
    trueAnomaly: bound ? wrap(angle) : angle,
    meanAnomaly: mean,
    meanLongitude: bound ? wrap(pericentre + mean) : pericentre + mean,
  };
}

/**
 * The position and velocity on a two-body orbit, relative to the primary. `mu` is G times the sum
 * of the two masses. It also takes all that {@link stateToElements} returns, and then goes by the
 * pericentre's distance and argument and by the true anomaly.
 *
 * @example
 * elementsToState({ semiMajorAxis: 1, eccentricity: 0.5, meanAnomaly: 2 }, 1).position;
 */
export function elementsToState(orbit: Orbit, mu: number): RelativeState {
  const where = "elementsToState";
  const checked = check(where, orbitOptions, orbit, "orbit");
  return stateOnOrbit(where, "orbit", checked, check(where, positive(), mu, "mu"));
}

const stateOptions = data({ position: vectors(3), velocity: vectors(3) });

/**
 * The osculating elements of a position and velocity relative to the primary. `mu` is G times the
 * sum of the two masses.
 */
export function stateToElements(state: Input<typeof stateOptions>, mu: number): Elements {
  const where = "stateToElements";
  const { position, velocity } = check(where, stateOptions, state, "state");
  if (length(position) === 0) throw invalid(where, "the position is that of the primary itself.");
  return elementsOfState(position, velocity, check(where, positive(), mu, "mu"));
}
