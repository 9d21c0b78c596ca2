import { makeProblem } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  check,
  type Checked,
  choice,
  data,
  either,
  finite,
  type Input,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Problem, Quantities } from "../../core/types.js";
import { type Axis, uniformAxis } from "../../fields/axis.js";
import { fieldValues, formula, parameterValues } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import { compensatedSum, maxNorm } from "../../numerics/sums.js";
import { fieldAt } from "../dispersive/data.js";
import { pointCount, withOwnParameters } from "../dispersive/options.js";
import { energiesOf, type RodState, type Solid } from "./energies.js";
import { damping, materialEntries, requireSecondLaw } from "./material.js";

const FIELDS = ["velocity", "strain", "stress", "temperature"] as const;

const end = either('"free", "fixed", { stress } or { velocity }', [
  choice(["free", "fixed"]),
  options({ stress: formula() }),
  options({ velocity: formula() }),
]);

const solidEntries = { ...materialEntries, specificHeat: optional(positive(), 1) };

export const rodOptions = options({
  ...solidEntries,
  parameters: optional(parameterValues(), {}),
  domain: numbers(2),
  /** The nodes, with both ends; there is one cell fewer. */
  points: pointCount(2),
  /** Each end is free, fixed, or given its stress or its velocity as a formula of t. */
  left: optional(end, "free"),
  right: optional(end, "free"),
  /** In the cells. */
  velocity: optional(fieldValues(), 0),
  /** On the nodes. Given only one of strain and stress, the rod starts relaxed. */
  strain: optional(fieldValues()),
  stress: optional(fieldValues()),
  /** On the nodes. From 0, it is the rise; entropy needs the absolute temperature. */
  temperature: optional(fieldValues(), 0),
});

export type RodInvariants = { readonly energy: number; readonly momentum: number };

/** The ability that schemes made for a rod ask for. The material comes as parameters. */
export interface RodLike {
  readonly rod: {
    readonly axis: Axis;
    /** Whether the left and the right end are given a velocity. */
    readonly moves: readonly boolean[];
    /** Ports: the time, how much earlier a velocity is wanted, and the two ends' values. */
    readonly loads: Program;
  };
}

export type RodProblem = Problem<RodState, RodInvariants, RodLike>;

function endsOf(
  given: Checked<typeof rodOptions>,
  parameters: Quantities,
): Omit<RodLike["rod"], "axis"> {
  const loads = new Program();
  const [time, lag] = [loads.input(), loads.uniform()];
  const moves = (["left", "right"] as const).map((side) => {
    const condition = given[side];
    const [[kind, history]] =
      typeof condition === "string"
        ? [[condition === "free" ? "stress" : "velocity", 0] as const]
        : Object.entries(condition);
    const variables = { t: "number" } as const;
    const signature = { where: "rod", what: `${side}.${kind}`, variables, parameters };
    const t = kind === "velocity" ? loads.sub(time, lag) : time;
    loads.output([new UserFormula(history, signature).value(loads, { t })]);
    return kind === "velocity";
  });
  return { moves, loads };
}

/** Under Hooke's law, makes whichever of strain and stress was not `given` follow the other. */
function obeyHooke(where: string, state: RodState, solid: Solid, given: string[]): RodState {
  const { modulus } = solid;
  if (!given.includes("stress")) return { ...state, stress: state.strain.map((x) => modulus * x) };
  if (!given.includes("strain")) return { ...state, strain: state.stress.map((x) => x / modulus) };
  const misfit = maxNorm(state.stress.map((x, i) => x - modulus * state.strain[i]));
  if (misfit <= 1e-10 * maxNorm(state.stress)) return state;
  throw invalid(where, "without viscosity, stress must be modulus times strain. Give only one.");
}

/**
 * Longitudinal waves in a rod of Hooke, Kelvin–Voigt or Poynting–Thomson–Zener material:
 * density v_t = stress_x, strain_t = v_x, stress + tau stress_t = E strain + Ê strain_t.
 * What the material dissipates heats it, and heat is not conducted.
 *
 * The state is `strain`, `stress` and `temperature` on the nodes, and `velocity` in the cells
 * between them. `energy` and `momentum`, for a unit cross-section, are constant while the ends do
 * no work and bear no load. The parameters are the five constants of the material and your own.
 *
 * @example
 * const left = { stress: cosinePulse({ duration: 0.2 }) };
 * rod({ domain: [0, 1], points: 201, viscosity: 5, relaxationTime: 1.25, left });
 */
export function rod(options: Input<typeof rodOptions>): RodProblem {
  return makeProblem("rod", rodOptions, options, (given) => {
    const axis = uniformAxis("rod", given.domain, given.points, false);
    const solid = check("rod", data(solidEntries), given);
    requireSecondLaw("rod", solid);
    const parameters = withOwnParameters("rod", given.parameters, solid);
    const centers = axis.nodes.subarray(1).map((x, i) => (x + axis.nodes[i]) / 2);
    const [velocity, strain, stress, temperature] = FIELDS.map((name) => {
      const x = name === "velocity" ? centers : axis.nodes;
      return fieldAt({ where: "rod", x, parameters }, name, given[name] ?? 0);
    });
    const named = (["strain", "stress"] as const).filter((name) => given[name] !== undefined);
    return {
      initial: (t) => {
        const state = {
          velocity: velocity(t),
          strain: strain(t),
          stress: stress(t),
          temperature: temperature(t),
        };
        return named.length === 2 && damping(solid) ? state : obeyHooke("rod", state, solid, named);
      },
      parameters,
      accept: (start, changed) => {
        const now = check("set", data(solidEntries), start.parameters, "parameters");
        requireSecondLaw("set", now);
        return damping(now) ? start.state : obeyHooke("set", start.state, now, [...changed]);
      },
      meter: (_, start) => (now) => {
        const material = start.parameters as Solid;
        const { kinetic, elastic, rheological, thermal } = energiesOf(now, material, axis.spacing);
        return {
          energy: kinetic + elastic + rheological + thermal,
          momentum: material.density * axis.spacing * compensatedSum(now.velocity),
        };
      },
      conserved: (_, start) => {
        const ends = [given.left, given.right];
        if (ends.some((condition) => typeof condition !== "string")) return {};
        const material = start.parameters as Solid;
        const parts = energiesOf(start.state, material, axis.spacing);
        const energy = parts.kinetic + parts.elastic + parts.rheological;
        const momentum = Math.sqrt(2 * material.density * axis.length) * Math.sqrt(energy);
        return {
          energy: () => energy,
          momentum: ends.includes("fixed") ? undefined : () => momentum,
        };
      },
      abilities: { rod: { axis, ...endsOf(given, parameters) } },
    };
  });
}

const pulseOptions = options({
  duration: positive(),
  amplitude: optional(finite(), 1),
  start: optional(finite(), 0),
});

/**
 * One pulse amplitude (1 - cos(2 pi (t - start) / duration)) / 2, and 0 before and after it, as a
 * formula of t for an end of a {@link rod}. It needs some twenty steps to be sampled well.
 */
export function cosinePulse(options: Input<typeof pulseOptions>): string {
  const { duration, amplitude, start } = check("cosinePulse", pulseOptions, options);
  const phase = `(t - (${start})) / ${duration}`;
  return `${phase} > 0 && ${phase} < 1 ? (${amplitude}) * sin(pi * (${phase}))^2 : 0`;
}
