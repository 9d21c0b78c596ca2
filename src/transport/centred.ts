// Schemes on centred differences: the invariant compact scheme and its two baselines.
import { byName } from "../core/by-name.js";
import { makeScheme } from "../core/define.js";
import { invalid } from "../core/errors.js";
import {
  choice,
  either,
  finite,
  flag,
  type Input,
  optional,
  options,
  positive,
} from "../core/options.js";
import type { Method, Nothing, Scheme, Start } from "../core/types.js";
import { AXES } from "../fields/grid.js";
import { argMax } from "../numerics/sums.js";
import type { ExplicitStep } from "./explicit-step.js";
import { explicitStepper } from "./explicit.js";
import type { Equation, HasTransportEquation, Update } from "./types.js";

export const stepOptions = options({ dt: positive() });

export const compactEulerOptions = options({
  dt: positive(),
  /** Adds dt² u_tt / 2, for order 2 in time. Only for one quantity on a line, without diffusion. */
  defectCorrection: optional(flag(), false),
});

export const invariantCompactOptions = options({
  dt: positive(),
  /** For Burgers' equation on a line. Default: fixed, but Lagrangian in the spherical equation. */
  mesh: optional(
    either('"fixed", "lagrangian" or { type: "translating", velocity }', [
      choice(["fixed", "lagrangian"]),
      options({ type: choice(["translating"]), velocity: finite() }),
    ]),
  ),
  /** For linear problems on a rectangle: the frame removes Δu (SYM-2) or u_xx (SYM-1). */
  frame: optional(choice(["laplacian", "x"]), "laplacian"),
});

function growthWarnings(
  stages: ExplicitStep,
  speeds: readonly string[],
  dt: number,
  nu: number,
): string[] {
  if (nu < 0) return ["The viscosity is negative, so round-off grows, and faster on finer grids."];
  const squares = stages.atStart(speeds.map((speed) => `(${speed})^2`).join(" + "));
  const fastest = squares[argMax(squares)];
  if (dt * fastest <= 2 * nu) return [];
  const when =
    nu > 0 ? `unless dt <= ${(2 * nu) / fastest}` : "for every dt when there is no diffusion";
  return [`Centred advection makes waves grow ${when}. Keep the run short.`];
}

/** Without diffusion, neighbours that close in on each other meet in a shock. */
function breakingWarnings(speed: Float64Array, { state: { x }, t }: Start): string[] {
  const closing = x.subarray(1).map((right, i) => (speed[i] - speed[i + 1]) / (right - x[i]));
  const fastest = closing[argMax(closing)];
  if (!(fastest > 0)) return [];
  return [
    `The wave breaks near t = ${(t + 1 / fastest).toPrecision(3)}, and this scheme cannot follow a shock. laxWendroff can.`,
  ];
}

const centredMethod = (
  where: string,
  dt: number,
  compact: boolean,
  step: (equation: Equation, nu: number) => Update,
): Method<HasTransportEquation, Nothing> => ({
  backwards: false,
  start: ({ flow }, memory, start) => {
    const { nu } = flow.equation.coefficients(start.parameters);
    const update = step(flow.equation, nu);
    const { speeds = flow.equation.speeds, corrected } = update;
    const diffusion = speeds.map((_, k) => `${compact ? 3 : 2} * nu / h${AXES[k]}^2`).join(" + ");
    const courant = speeds.map((speed, k) => `abs(${speed}) / h${AXES[k]}`);
    // The correction overdamps the shortest wave once the Courant number passes √(2/3).
    const advection = corrected ? `sqrt(1.5) * ${courant[0]}` : courant.join(", ");
    const squares = speeds.map((speed) => `(${speed})^2`).join(" + ");
    const growth = nu > 0 && !corrected ? `(${squares}) / (2 * nu)` : "0";
    return explicitStepper(where, flow, memory, start, dt, {
      ...update,
      compact,
      limit: {
        rate: `max(${diffusion}, ${advection})`,
        name: "the diffusion or Courant limit",
        safeRate: `1.25 * max(${diffusion} + ${courant.join(" + ")}, ${advection}, ${growth})`,
      },
      warnings: (stages) => [
        ...(corrected ? [] : growthWarnings(stages, speeds, dt, nu)),
        ...(nu === 0 && flow.equation.acceleration
          ? breakingWarnings(stages.atStart(flow.equation.speeds[0]), start)
          : []),
      ],
    });
  },
});

const eulerStep = ({ rates }: Equation): Update => ({
  next: byName(Object.keys(rates), (name) => `${name} + k * (${rates[name]})`),
});

/**
 * The invariant compact scheme (SYM): forward Euler on compact derivatives, taken in a moving
 * frame at each node, so that the step shares symmetries of the equation.
 *
 * Order 4 in space and 1 in time; 2 in time for inviscid Burgers on a line. It commutes with
 * scalings and projective maps, and on a moving mesh with Galilean boosts. It is not in
 * conservation form and cannot follow a shock. A frame that divides by u falls back to
 * {@link compactEuler} where u is near 0; `diagnostics().fallbacks` counts those nodes.
 * Needs diffusivity · dt · Σ 1/h² ≤ 1/3. Up to two tridiagonal solves a field and axis.
 *
 * @example
 * simulate(problem, invariantCompact({ dt: 1e-3, mesh: "lagrangian" })).advanceTo(0.5);
 *
 * @see Ozbenli and Vedula (2020).
 */
export function invariantCompact(
  options: Input<typeof invariantCompactOptions>,
): Scheme<HasTransportEquation> {
  const where = "invariantCompact";
  return makeScheme(where, invariantCompactOptions, options, ({ dt, mesh, frame }) => ({
    order: 1,
    preserves: [
      "scaling symmetry",
      "projective symmetry",
      ...(mesh === "lagrangian" ? ["Galilean symmetry"] : []),
    ],
    reference: "Ozbenli and Vedula (2020)",
    ...centredMethod(where, dt, true, (equation, nu) => {
      if (mesh && mesh !== "fixed" && !equation.movable)
        throw invalid(where, "the mesh can move only in Burgers' equation on a line.");
      return equation.invariant({ mesh, frame, inviscid: nu === 0 });
    }),
  }));
}

/**
 * Forward Euler on compact derivatives (COMP), on a fixed mesh.
 *
 * Order 4 in space and 1 in time, or 2 with `defectCorrection`. It has no Galilean or projective
 * symmetry, but is often as accurate as {@link invariantCompact}, whose limits it shares.
 *
 * @see Ozbenli and Vedula (2020).
 */
export function compactEuler(
  options: Input<typeof compactEulerOptions>,
): Scheme<HasTransportEquation> {
  const where = "compactEuler";
  return makeScheme(where, compactEulerOptions, options, ({ dt, defectCorrection }) => ({
    order: defectCorrection ? 2 : 1,
    preserves: [],
    reference: "Ozbenli and Vedula (2020)",
    ...centredMethod(where, dt, true, (equation, nu) => {
      const plain = eulerStep(equation);
      if (!defectCorrection) return plain;
      if (nu !== 0 || !equation.acceleration)
        throw invalid(
          where,
          "defectCorrection is for inviscid Burgers and pure advection, on a line.",
        );
      return {
        next: { u: `${plain.next.u} + k^2 / 2 * (${equation.acceleration})` },
        corrected: true,
      };
    }),
  }));
}

/**
 * Forward Euler on three-point differences (FTCS), on a fixed mesh.
 *
 * Order 2 in space and 1 in time. Needs diffusivity · dt · Σ 1/h² ≤ 1/2, and waves grow unless
 * dt ≤ 2 diffusivity / speed². No solves.
 *
 * @see Richtmyer and Morton (1967).
 */
export function centralEuler(options: Input<typeof stepOptions>): Scheme<HasTransportEquation> {
  return makeScheme("centralEuler", stepOptions, options, ({ dt }) => ({
    order: 1,
    preserves: [],
    reference: "Richtmyer and Morton (1967)",
    ...centredMethod("centralEuler", dt, false, eulerStep),
  }));
}
