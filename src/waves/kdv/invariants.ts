import { once } from "../../core/once.js";
import type { Sizes, Stepper } from "../../core/types.js";
import type { Axis } from "../../fields/axis.js";
import { innerProduct, sumOfSizes } from "../../numerics/sums.js";
import type { PeriodicLine } from "../dispersive/periodic-line.js";
import { uniformModes } from "../wave/modes.js";

/** The integral of delta² u_x² / 2, by differences. */
function bending(u: Float64Array, delta: number, dx: number): number {
  const slopes = u.map((x, i) => delta * (u[(i + 1) % u.length] - x));
  return innerProduct(slopes, slopes) / (2 * dx);
}

export const conservedByKdv = ({ spacing }: Axis, delta: number): Sizes => ({
  mass: ({ u }) => spacing * sumOfSizes(u),
  momentum: ({ u }) => (spacing * innerProduct(u, u)) / 2,
  energy: ({ u }, { energy }) => {
    const stored = bending(u, delta, spacing);
    return stored + Math.abs((energy as number) - stored);
  },
});

/** The momentum and the energy of a scheme that works at the nodes, and not in the cells. */
export function nodalInvariants(
  line: PeriodicLine,
  slope: "spectral" | "differences",
): Stepper["invariants"] {
  const delta = line.start.parameters.delta as number;
  const meter = once(() => {
    const u = line.scratch("measured u");
    return { u, potential: line.integral("potential(u)", { u }) };
  });
  const spectral = (u: Float64Array): number => {
    const { cosine, sine } = uniformModes(u);
    // The sawtooth of an even grid has no slope.
    const power = cosine.reduce(
      (sum, c, k) => (2 * k === u.length ? sum : sum + k * k * (c * c + sine[k] * sine[k])),
      0,
    );
    return (Math.PI * delta * delta * power) / line.equation.axis.length;
  };
  return ({ u }) => {
    line.write(meter().u, u);
    const stored = slope === "spectral" ? spectral(u) : bending(u, delta, line.dx);
    return { momentum: (line.dx * innerProduct(u, u)) / 2, energy: stored - meter().potential() };
  };
}
