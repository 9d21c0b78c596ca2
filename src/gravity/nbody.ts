import { canonicalBracket } from "../core/bracket.js";
import { makeProblem } from "../core/define.js";
import { invalid } from "../core/errors.js";
import {
  data,
  type Input,
  list,
  nonNegative,
  numbers,
  optional,
  options,
  positive,
  text,
} from "../core/options.js";
import type { Problem, Start } from "../core/types.js";
import type { Splittable } from "../ode/splitting.js";
import type { Stationary } from "../ode/sqq/ability.js";
import type { Flowing } from "../ode/vector-field.js";
import { type BodyLabel, requireApart } from "../kernels/encounters.js";
import type { Gravity } from "../kernels/gravity-field.js";
import { nbodyMeter } from "./invariants.js";
import { splitGravity } from "./split.js";
import { splitGravityTogether } from "./split-together.js";
import { gravityAction } from "./sqq-ability.js";
import type { Gravitating, NbodyInvariants, NbodyState } from "./types.js";
import { gravityField } from "./vector-field.js";

export const MAX_BODIES = 1_000_000;

const body = data({
  name: optional(text()),
  /** 0 makes a test particle, which feels the others and costs O(N). */
  mass: nonNegative(),
  position: numbers(3),
  velocity: numbers(3),
});

export const nbodyOptions = options({
  /** The constant of gravitation in the units of the bodies. */
  G: positive(),
  /** Other keys that a body has are ignored. */
  bodies: list(body, 1, MAX_BODIES),
  /** Plummer's length: the potential of a pair is -G m m' / sqrt(r² + softening²). */
  softening: optional(nonNegative(), 0),
});

export type NbodyProblem = Problem<
  NbodyState,
  NbodyInvariants,
  Gravitating & Splittable & Flowing & Stationary
>;

/**
 * Point masses under Newtonian gravity, in any inertial frame and any units.
 *
 * The state is `position` and `velocity`: x, y, z by body, in the order and frame given.
 * The parameters are `G`, `softening` and `mass`.
 *
 * @example
 * nbody({
 *   G: 1,
 *   bodies: [
 *     { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
 *     { mass: 1e-3, position: [1, 0, 0], velocity: [0, 1, 0] },
 *   ],
 * });
 */
export function nbody(options: Input<typeof nbodyOptions>): NbodyProblem {
  return makeProblem("nbody", nbodyOptions, options, ({ G, bodies, softening }) => {
    const label: BodyLabel = (i) =>
      `bodies[${i}]${bodies[i].name ? ` (${bodies[i].name.slice(0, 40)})` : ""}`;
    const gravity: Gravity = { G, softening, mass: Float64Array.from(bodies, ({ mass }) => mass) };
    const state = {
      position: new Float64Array(3 * bodies.length),
      velocity: new Float64Array(3 * bodies.length),
    };
    bodies.forEach(({ position, velocity }, i) => {
      state.position.set(position, 3 * i);
      state.velocity.set(velocity, 3 * i);
    });
    requireApart("nbody", state.position, gravity, label);
    return {
      initial: () => state,
      parameters: gravity,
      schemes: [
        "wisdomHolman",
        "gaussRadau",
        "verlet",
        "composition",
        "gaussLegendre",
        "implicitMidpoint",
        "sqq",
        "rungeKutta",
        "dormandPrince",
      ],
      accept: (start) => acceptChange(start, label),
      bracket: ({ parameters }) =>
        canonicalBracket(
          "position",
          "velocity",
          3 * bodies.length,
          (i) => 1 / (parameters as Gravity).mass[Math.floor(i / 3)],
        ),
      meter: nbodyMeter,
      abilities: {
        gravity: { label },
        split: (table, dt, memory, start) => splitGravity(table, dt, memory, start, label),
        isQuadratic: () => true,
        splitTogether: splitGravityTogether(gravity),
        vectorField: (memory, start) => gravityField(memory, start, label),
        action: (memory, start, time) => gravityAction(memory, start, time, label),
      },
    };
  });
}

function acceptChange({ state, parameters }: Start<NbodyState>, label: BodyLabel): NbodyState {
  const gravity = parameters as Gravity;
  if (gravity.G <= 0) throw invalid("set", `G must be above 0; got ${gravity.G}.`);
  if (gravity.softening < 0)
    throw invalid("set", `softening must be 0 or more; got ${gravity.softening}.`);
  const negative = gravity.mass.findIndex((mass) => mass < 0);
  if (negative >= 0) throw invalid("set", `the mass of ${label(negative)} is negative.`);
  requireApart("set", state.position, gravity, label);
  return state;
}
