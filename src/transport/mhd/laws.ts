// The discrete conservation laws of the Lagrangian scheme, and its other readings.
import type { Quantities } from "../../core/types.js";
import { portable } from "../../numerics/portable.js";
import { sum } from "../../numerics/sums.js";
import { type Quadratic, surveyBottom } from "./bottom.js";
import type { Layer } from "./problem.js";

/** x[n], u[n], u[n-1], w[n] and w[n+1], where w = 1 / depth and u[n] leads from x[n] to x[n+1]. */
export type Levels = Record<"x" | "u" | "uBefore" | "w" | "wAfter", Float64Array>;

/**
 * Over a bottom of degree 2 or less, two solutions L(t) of L″ = -gravity · curvature · L each give
 * a law. One step takes the pair to `diagonal L + cross swap(L)`.
 */
export interface Multipliers {
  readonly start: readonly number[];
  readonly diagonal: readonly number[];
  readonly cross: readonly number[];
  /** A law whose multiplier grows exponentially is rescaled at every step, to stay in range. */
  readonly damping: readonly number[];
  /** The force is this times x - centre, fitted so that both laws are exact. */
  readonly spring: number;
}

export function multipliers({ curvature }: Quadratic, gravity: number, dt: number): Multipliers {
  const angle = dt * Math.sqrt(gravity * Math.abs(curvature));
  const chord = (2 * portable(curvature < 0 ? "sinh" : "sin", angle / 2)) / dt;
  const spring = -Math.sign(curvature) * chord * chord;
  if (curvature < 0) {
    const [up, down] = [portable("exp", angle), portable("exp", -angle)];
    return { start: [1, 1], diagonal: [up, down], cross: [0, 0], damping: [down, 1], spring };
  }
  const [cos, sin] = [portable("cos", angle), portable("sin", angle)];
  return {
    start: [1, 0],
    diagonal: [cos, cos],
    cross: curvature ? [-sin, sin] : [0, dt],
    damping: [1, 1],
    spring,
  };
}

/** The sum over the inner nodes of h (L u - (x - centre) L′), for each multiplier. */
export function linearMoments(
  { h, bottom }: Layer,
  { x, u }: Levels,
  { diagonal, cross }: Multipliers,
  now: ArrayLike<number>,
  dt: number,
): Float64Array {
  const centre = bottom.quadratic?.centre ?? 0;
  const momentum = h * sum(u.subarray(1, -1));
  const moment = h * sum(x.subarray(1, -1).map((place) => place - centre));
  return Float64Array.from(
    now,
    (L, j) => L * momentum - (moment * ((diagonal[j] - 1) * L + cross[j] * now[1 - j])) / dt,
  );
}

/** The energy of the motion along x, between levels n and n + 1. */
export function discreteEnergy(
  { h, bottom }: Layer,
  { x, u, w, wAfter }: Levels,
  parameters: Quantities,
  dt: number,
  spring: number,
): number {
  const { gravity, magneticTension } = parameters as Record<string, number>;
  const xAfter = x.map((place, i) => place + dt * u[i]);
  let potential: Float64Array;
  if (bottom.quadratic) {
    const { slope, centre } = bottom.quadratic;
    potential = x.map(
      (a, i) =>
        (gravity * slope * (a + xAfter[i]) - spring * (a - centre) * (xAfter[i] - centre)) / 2,
    );
  } else {
    const [[here], [after]] = [x, xAfter].map((places) => surveyBottom(bottom, places, parameters));
    potential = here.map((z, i) => (gravity * (z + after[i])) / 2);
  }
  const nodes = u.map((speed, i) => (speed * speed) / 2 + potential[i]);
  const cells = w.map(
    (a, i) => (gravity * (1 / a + 1 / wAfter[i])) / 4 + (magneticTension * a * wAfter[i]) / 2,
  );
  return h * (sum(nodes) + sum(cells));
}

/** The variables of the two-layer form of the scheme, the field along x, and a monitor of stability. */
export function twoLayerView(h: number, { u, uBefore, w, wAfter }: Levels, dt: number): Quantities {
  const [now, before] = [u, uBefore].map((speeds) => sum(speeds.map((speed) => speed * speed)));
  return {
    halfStepVelocity: u,
    halfStepDepth: w.map((a, i) => 2 / (a + wAfter[i])),
    pressure: w.map((a) => 1 / (a * a)),
    fieldX: w,
    fieldXGradient: w.subarray(1).map((a, i) => (a - w[i]) / h),
    kineticGrowth: before && (now / before - 1) / dt,
  };
}
