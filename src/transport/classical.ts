// The classical three-point schemes for conservation laws, on an even mesh.
import { byName } from "../core/by-name.js";
import { makeScheme } from "../core/define.js";
import { invalid } from "../core/errors.js";
import type { Input } from "../core/options.js";
import type { Scheme, SchemeFacts } from "../core/types.js";
import { AXES, requireMesh } from "../fields/grid.js";
import { substitute } from "../fields/terms.js";
import { stepOptions } from "./centred.js";
import { explicitStepper } from "./explicit.js";
import type { ConservationForm, ConservationLaw, Equation, ScalarLaw, Update } from "./types.js";

type Options = Input<typeof stepOptions>;
/** A step, with the reciprocal of the longest dt for which it is stable. */
type Step = (
  equation: Equation,
  form: ConservationForm,
  nu: number,
) => Update & { readonly rate: string };

const classical = (
  where: string,
  facts: SchemeFacts,
  options: Options,
  step: Step,
): Scheme<ConservationLaw> =>
  makeScheme(where, stepOptions, options, ({ dt }) => ({
    ...facts,
    backwards: false,
    start: ({ flow }: ConservationLaw, memory, start) => {
      const { grid, equation } = flow;
      requireMesh(where, grid, start.state, true);
      const { nu } = equation.coefficients(start.parameters);
      const { rate, ...update } = step(equation, equation.conservation as ConservationForm, nu);
      const limit = { rate, name: "the Courant limit" };
      return explicitStepper(where, flow, memory, start, dt, {
        ...update,
        terms: { ...update.terms, dt },
        compact: false,
        limit,
        watch: true,
      });
    },
  }));

const DIFFUSION = "k * nu / hx^2 * (uxAfter - u + (uxBefore - u))";
const at = (text: string, u: string): string => `(${substitute(text, { u })})`;

/** Courant² + 2 nu dt / h² ≤ 1. */
const secondOrderRate = (speed: string): string =>
  `nu / hx^2 + sqrt((nu / hx^2)^2 + (${speed} / hx)^2)`;

/**
 * First-order upwind differences of the advective term, with centred diffusion.
 *
 * Monotone while Courant + 2 diffusivity · dt / h² ≤ 1. For Burgers' equation it differences
 * u u_x, not the flux, so shocks move at the wrong speed.
 *
 * @see Courant, Isaacson and Rees (1952).
 */
export function upwind(options: Options): Scheme<ScalarLaw> {
  const facts = {
    order: 1,
    preserves: ["monotonicity"],
    reference: "Courant, Isaacson and Rees (1952)",
  };
  return classical("upwind", facts, options, ({ speeds: [speed] }) => ({
    next: {
      u: `u - k / hx * ${speed} * (${speed} > 0 ? u - uxBefore : uxAfter - u) + ${DIFFUSION}`,
    },
    rate: `abs(${speed}) / hx + 2 * nu / hx^2`,
  }));
}

/**
 * The Lax–Wendroff scheme, with the speed at a face taken from the mean of its nodes.
 *
 * Conservative, and of order 2; diffusion is added at order 1 in time. It rings at shocks.
 * Needs Courant² + 2 diffusivity · dt / h² ≤ 1.
 *
 * @see Lax and Wendroff (1960).
 */
export function laxWendroff(options: Options): Scheme<ScalarLaw> {
  const facts = { order: 2, preserves: ["mass"], reference: "Lax and Wendroff (1960)" };
  return classical("laxWendroff", facts, options, ({ speeds: [speed] }, { fluxes: [[flux]] }) => {
    const face = (left: string, right: string): string => {
      const [before, after] = [at(flux, left), at(flux, right)];
      return `(${before} + ${after} - k / hx * ${at(speed, `(${left} + ${right}) / 2`)} * (${after} - ${before}))`;
    };
    return {
      next: {
        u: `u - k / (2 * hx) * (${face("u", "uxAfter")} - ${face("uxBefore", "u")}) + ${DIFFUSION}`,
      },
      rate: secondOrderRate(speed),
    };
  });
}

/**
 * MacCormack's scheme: a forward-difference predictor and a backward-difference corrector.
 * Its order, conservation and limit are those of {@link laxWendroff}.
 *
 * @see MacCormack (1969).
 */
export function macCormack(options: Options): Scheme<ScalarLaw> {
  const facts = { order: 2, preserves: ["mass"], reference: "MacCormack (1969)" };
  return classical("macCormack", facts, options, ({ speeds: [speed] }, { fluxes: [[flux]] }) => {
    const change = (left: string, right: string): string =>
      `k / hx * (${at(flux, right)} - ${at(flux, left)})`;
    return {
      terms: {
        here: `u - ${change("u", "uxAfter")}`,
        before: `uxBefore - ${change("uxBefore", "u")}`,
      },
      next: { u: `(u + here - ${change("before", "here")}) / 2 + ${DIFFUSION}` },
      rate: secondOrderRate(speed),
    };
  });
}

/**
 * The Lax–Friedrichs scheme, in conservation form, for equations without diffusion.
 *
 * Order 1 and very diffusive, but stable for long runs and through shocks. Needs Courant ≤ 1 on a
 * line, and a sum of squared Courant numbers of at most 1/2 on a rectangle.
 *
 * @see Lax (1954).
 */
export function laxFriedrichs(options: Options): Scheme<ConservationLaw> {
  const facts = { order: 1, preserves: ["mass"], reference: "Lax (1954)" };
  return classical("laxFriedrichs", facts, options, ({ speeds }, form, nu) => {
    if (nu !== 0)
      throw invalid(
        "laxFriedrichs",
        "with diffusion it is unstable for every dt. Use laxWendroff.",
      );
    const shifted = (text: string, to: string): string =>
      `(${substitute(
        text,
        byName(Object.keys(form.fields), (name) => name + to),
      )})`;
    const along = (i: number, axis: number): string => {
      const [q, flux, by] = [form.conserved[i], form.fluxes[axis][i], AXES[axis]];
      const bend = `${shifted(q, `${by}Before`)} - ${q} + (${shifted(q, `${by}After`)} - ${q})`;
      // A part of a step takes that part of the averaging.
      return `(k / (${2 * speeds.length} * dt) * (${bend}) - k / (2 * h${by}) * (${shifted(flux, `${by}After`)} - ${shifted(flux, `${by}Before`)}))`;
    };
    const squares = speeds.map((speed, axis) => `((${speed}) / h${AXES[axis]})^2`);
    return {
      terms: Object.fromEntries(
        form.conserved.map((q, i) => [
          `q${i}`,
          [q, ...speeds.map((_, axis) => along(i, axis))].join(" + "),
        ]),
      ),
      next: form.fields,
      rate: `sqrt(${speeds.length} * (${squares.join(" + ")}))`,
    };
  });
}
