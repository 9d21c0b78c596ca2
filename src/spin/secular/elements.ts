// Conversions to and from the quantities that `secularSpin` takes.
import { invalid } from "../../core/errors.js";
import {
  between,
  check,
  choice,
  finite,
  type Input,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import { portable } from "../../numerics/portable.js";
import { attitudeMatrix } from "../../rigid/attitude.js";
import { readUnitVectors, vectorsOption } from "../unit-vectors.js";
import { UNITS } from "./signals.js";

const unitOptions = options({ units: optional(choice(["radians", "astronomical"]), "radians") });

const precessionOptions = options({
  ...unitOptions.entries,
  /** G times the mass of the whole system. */
  gravitationalParameter: positive(),
  semiMajorAxis: positive(),
  eccentricity: optional(between(0, 1), 0),
  /** In radians per unit of time. */
  spinRate: positive(),
  /** The principal moments, the last being about the spin axis. */
  inertia: optional(numbers(3)),
  /** In their place, (I₃ - (I₁ + I₂) / 2) / I₃. */
  ellipticity: optional(finite()),
});

/** α = 3 μ Δ / (2 w a³ (1 - e²)^(3/2)), in radians per unit of time, or in arcseconds. */
export function precessionConstant(options: Input<typeof precessionOptions>): number {
  const where = "precessionConstant";
  const given = check(where, precessionOptions, options);
  const { inertia, ellipticity, eccentricity, spinRate } = given;
  if (!inertia === (ellipticity === undefined))
    throw invalid(where, "give either inertia or ellipticity.");
  if (inertia?.some((moment) => moment <= 0)) throw invalid(where, "inertia must be above 0.");
  if (eccentricity === 1) throw invalid(where, "eccentricity must be below 1.");
  const flattening = inertia
    ? 1 - (inertia[0] + inertia[1]) / (2 * inertia[2])
    : Number(ellipticity);
  const minor = given.semiMajorAxis * Math.sqrt(1 - eccentricity * eccentricity);
  const alpha =
    (1.5 * given.gravitationalParameter * flattening) / (spinRate * minor * minor * minor);
  return alpha / UNITS[given.units].frequency;
}

const planeOptions = options({ ...unitOptions.entries, inclination: finite(), node: finite() });

/** q + ip = sin(I / 2) exp(iΩ), for an inclination I and a longitude Ω of the ascending node. */
export function inclinationVector(options: Input<typeof planeOptions>): { q: number; p: number } {
  const { inclination, node, units } = check("inclinationVector", planeOptions, options);
  const { angle } = UNITS[units];
  const size = portable("sin", (angle * inclination) / 2);
  return { q: size * portable("cos", angle * node), p: size * portable("sin", angle * node) };
}

const frameOptions = options({ q: finite(), p: finite() });

/** The row-major rotation R from the orbital frame to the inertial one: a spin v points along R v. */
export function orbitalFrame(plane: Input<typeof frameOptions>): Float64Array {
  const { q, p } = check("orbitalFrame", frameOptions, plane);
  const square = q * q + p * p;
  if (square > 1) throw invalid("orbitalFrame", `q² + p² must be 1 at most; it is ${square}.`);
  return attitudeMatrix([q, p, 0, Math.sqrt(1 - square)]);
}

/**
 * The angles of each spin in the orbital frame. The `precessionAngle` ψ is a right angle less the
 * longitude, and is conjugate to the spin's z. At the poles the longitude means nothing.
 */
export function spinAngles(
  spin: Input<ReturnType<typeof vectorsOption>>,
  options: Input<typeof unitOptions> = {},
): Record<"obliquity" | "longitude" | "precessionAngle", Float64Array> {
  const where = "spinAngles";
  const v = readUnitVectors(where, "spin", check(where, vectorsOption(), spin, "spin"), true);
  const { angle } = UNITS[check(where, unitOptions, options).units];
  const each = (sides: (x: number, y: number, z: number) => [number, number]): Float64Array =>
    new Float64Array(v.length / 3).map(
      (_, i) => portable("atan2", ...sides(v[3 * i], v[3 * i + 1], v[3 * i + 2])) / angle,
    );
  return {
    obliquity: each((x, y, z) => [Math.sqrt(x * x + y * y), z]),
    longitude: each((x, y) => [y, x]),
    precessionAngle: each((x, y) => [x, y]),
  };
}
