import { EnergyLeap, kernels } from "../../../bindings/generated/waves-line.js";
import type { Routine } from "../../../bindings/record.js";
import { makeScheme } from "../../core/define.js";
import { invalid, requireStable } from "../../core/errors.js";
import {
  type Checked,
  choice,
  type Input,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Scheme, Stepper } from "../../core/types.js";
import { maxNorm } from "../../numerics/sums.js";
import { type Field, PeriodicLine } from "../dispersive/periodic-line.js";
import { givenLevel, type Level, threeLevels } from "../dispersive/steppers.js";
import type { CamassaHolmLike } from "./camassa-holm.js";
import { differencedDensity, differenceDensity, helmholtz } from "./fields.js";
import { invariantsOfVelocity } from "./invariants.js";

export const eulerBoxOptions = options({
  dt: positive(),
  /**
   * `"energy"` carries the energy density along with u, and passes through collisions (equation
   * 32). The others keep u alone: `"centered"` (18), and at order 1 `"rightward"` (17) for u > 0
   * and its mirror image `"leftward"` for u < 0.
   */
  form: optional(choice(["energy", "centered", "rightward", "leftward"]), "energy"),
});

type Settings = Checked<typeof eulerBoxOptions>;

const SIDES = { energy: 0, centered: 0, rightward: 1, leftward: -1 };

/** Adds `span` times the rates of change at `from` to another level. */
type Push = (line: PeriodicLine, to: Level, from: Level, span: number) => Routine[];

/** With w = u u_x, the inverse of 1 - D² turns D² w into a solve for w, less w itself. */
const pushCentered: Push = (line, to, { u }, span) => {
  const [x, k] = [line.scratch("solved"), 0.5 / line.dx];
  return [
    line.assign(x, "D(a * u^2 + b * D(u)^2) - k * (u * D(u))", {
      u,
      k,
      a: 1.5 * k,
      b: 0.5 * k * k * k,
    }),
    line.solve(x, x, helmholtz(line)),
    line.assign(to.u, "to - span * (x + k * (u * D(u)))", { to: to.u, span, x, k, u }),
  ];
};

const pushEnergy: Push = (line, to, { u, energyDensity: density }, span) => {
  const twicePressure = line.scratch("solved");
  return [
    line.assign(twicePressure, "u*u + density", { u, density }),
    line.solve(twicePressure, twicePressure, helmholtz(line)),
    line.memory.routine(kernels().leapEnergy, EnergyLeap, {
      size: line.size,
      u,
      density,
      twicePressure,
      toU: to.u,
      toDensity: to.energyDensity,
      k: (0.5 * span) / line.dx,
    }),
  ];
};

/** Equation 17; `side` -1 mirrors it. Its matrix is (1 - D)(1 + D) for the one-sided difference. */
function leapOneSided(
  line: PeriodicLine,
  far: Field,
  u: Field,
  dt: number,
  side: number,
): Routine[] {
  const { dx } = line;
  const ahead = (x: string): string => `(k * (at(${x}, ${side}) - (${x})))`;
  const slope = `(k * (u - at(u, ${-side})))`;
  const flux = `1.5 * u^2 + 0.5 * ${slope}^2 - ${ahead(`u * ${slope}`)}`;
  const [right, change] = [line.scratch("right"), line.scratch("solved")];
  return [
    line.assign(right, `k*k * Y(u - far) - at(u - far, ${side}) - span * ${ahead(flux)}`, {
      u,
      far,
      k: side / dx,
      span: 2 * dt,
    }),
    line.solve(change, right, {
      factors: [
        { direction: -side, a1: 1 / (1 + dx), a2: 0 },
        { direction: side, a1: 1 - dx, a2: 0 },
      ],
      shift: side,
      ofConstant: 1,
    }),
    line.assign(far, "u + change", { u, change }),
  ];
}

function warningsFor({ start: { state }, dx, where }: PeriodicLine, { form }: Settings): string[] {
  const { u, energyDensity } = state;
  if (u.some((x) => x * SIDES[form] < 0)) {
    const sign = form === "rightward" ? "u > 0" : "u < 0";
    return [`The form "${form}" is stable only where ${sign}. Use "centered" for mixed signs.`];
  }
  if (form !== "energy" || u.every((x) => x === u[0])) return [];
  if (differencedDensity(where, u, dx).some((x, i) => x !== energyDensity[i])) return [];
  return [
    "energyDensity comes from differences of u, which are poor at a peak. " +
      "Give ux or energyDensity, or u as a formula.",
  ];
}

/** The one-sided forms hold the shortest wave only on a grid that resolves a peakon, of width 1. */
function requireLimit({ where, dx, start }: PeriodicLine, { dt, form }: Settings): void {
  const oneSided = SIDES[form] !== 0;
  if (oneSided && dx >= 2) {
    throw invalid(
      where,
      `the form "${form}" is unstable at any dt unless dx is below 2; it is ${dx}. ` +
        'Use more points, or the form "centered".',
    );
  }
  const courant = oneSided ? (4 - dx * dx) / (4 + 3 * dx * dx) : 1;
  const crossing = dx / maxNorm(start.state.u);
  // The limit is that of the crest alone, so a step just past it does no harm.
  const limit = Math.min(1, 1.02 * courant) * crossing;
  const why = `dt max|u| / dx is above ${+courant.toPrecision(3)}`;
  requireStable(where, dt, limit, why, 0.5 * courant * crossing);
}

function eulerBoxStepper(line: PeriodicLine, settings: Settings): Stepper {
  const { dt, form } = settings;
  const { state } = line.start;
  const side = SIDES[form];
  requireLimit(line, settings);
  const push = form === "energy" ? pushEnergy : pushCentered;
  const initial = form === "energy" ? state : { u: state.u };
  const output = { u: line.scratch("u"), energyDensity: line.scratch("energyDensity") };
  const stepper = threeLevels(line, {
    dt,
    initial,
    given: givenLevel(line, dt),
    // One step of the explicit midpoint rule, with the output as its half level.
    first: (level) => {
      for (const [name, field] of Object.entries(output)) line.write(field, state[name]);
      return [...push(line, output, level, dt / 2), ...push(line, level, output, dt)];
    },
    leap: (far, near, h) =>
      side ? leapOneSided(line, far.u, near.u, h, side) : push(line, far, near, 2 * h),
    observe: ({ u, energyDensity }) => [
      line.copy(output.u, u),
      form === "energy"
        ? line.copy(output.energyDensity, energyDensity)
        : differenceDensity(line, output.energyDensity, u),
    ],
    output,
    forwardOnly: side !== 0,
    blowUp:
      form === "energy"
        ? "Try a smaller dt, and give ux or energyDensity exactly."
        : 'A wave may have broken here, which only the form "energy" can pass; else try a smaller dt.',
  });
  const invariants = form === "energy" ? undefined : invariantsOfVelocity(line);
  return { ...stepper, invariants, warnings: warningsFor(line, settings) };
}

/**
 * The Euler box schemes of Cohen, Owren and Raynaud for {@link camassaHolm}.
 *
 * Multisymplectic, of three levels, with one O(N) solve a step and no iteration. They keep mass,
 * and the default form the energy too. Order 2 on smooth waves, about 1 on peakons and 0.6 through
 * a collision, which leaves grid oscillations: for peakons alone use {@link multipeakon}. Needs
 * dt max|u| <= dx.
 *
 * @example
 * simulate(collision, eulerBox({ dt: 0.0024 })).advanceTo(12);
 *
 * @see Cohen, Owren and Raynaud (2008).
 */
export function eulerBox(options: Input<typeof eulerBoxOptions>): Scheme<CamassaHolmLike> {
  return makeScheme("eulerBox", eulerBoxOptions, options, (settings) => {
    const symmetric = SIDES[settings.form] === 0;
    return {
      order: symmetric ? 2 : 1,
      preserves: [
        "multisymplectic form",
        "mass",
        ...(settings.form === "energy" ? ["energy"] : []),
        ...(symmetric ? ["reversibility"] : []),
      ],
      reference: "Cohen, Owren and Raynaud (2008)",
      backwards: symmetric,
      start: ({ camassaHolm }: CamassaHolmLike, memory, start) =>
        eulerBoxStepper(new PeriodicLine("eulerBox", camassaHolm, memory, start), settings),
    };
  });
}
