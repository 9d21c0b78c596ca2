import { canonicalBracket } from "../core/bracket.js";
import { makeProblem } from "../core/define.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import { once } from "../core/once.js";
import {
  between,
  type Checked,
  choice,
  either,
  flag,
  type Input,
  list,
  nonNegative,
  optional,
  options,
  positive,
} from "../core/options.js";
import type { Problem, Start } from "../core/types.js";
import { parameterValues, vectorFormula } from "../formula/options.js";
import { abilitiesOf, type NbodyAbilities } from "./abilities.js";
import { bodyCoordinates, bodyOptions, labelsOf, MAX_BODIES, misplacedKeys } from "./bodies.js";
import { conservedByGravity, unpreservedBy } from "./conserved.js";
import { centreState, coordinateChoice, placeBodies } from "./elements/coordinates.js";
import { Fate, followedBodies, ledgerOf, pick, stepperAmong } from "./events/ledger.js";
import type { Gravity } from "./forces/direct.js";
import { requireApart } from "./forces/encounters.js";
import { forceOptions } from "./forces/extra-options.js";
import { readForces } from "./forces/extra.js";
import { makePerturbation } from "./forces/perturbation.js";
import { treeSum } from "./forces/tree.js";
import { nbodyMeter } from "./invariants.js";
import { isGyroscope, MAX_RIGID_BODIES, readShape } from "./spin-orbit/shape.js";
import { acceptSpins, initialSpins, spinBracket } from "./spin-orbit/state.js";
import { formerBodies } from "./systems/former.js";
import type { NbodyInvariants, NbodyState, Physics, SpinState } from "./types.js";
import { unitOptions, unitSystem } from "./units.js";

const TREE_TOLERANCE = 1e-3;

export const nbodyOptions = options({
  /** The constant of gravitation in the units of the bodies. Default: that of `units`. */
  G: optional(positive()),
  /** The units of all the numbers given; they supply G and the speed of light. */
  units: optional(unitOptions),
  /** Other keys that a body has are ignored, with a warning if they look misplaced. */
  bodies: list(bodyOptions, 1, MAX_BODIES),
  /** What the bodies' `orbit` elements refer to. */
  coordinates: optional(coordinateChoice, "jacobi"),
  /** Shifts the start so that the barycentre rests at the origin. */
  barycentric: optional(flag(), false),
  /** Plummer's length: the potential of a pair is -G m m' / sqrt(r² + softening²). */
  softening: optional(nonNegative(), 0),
  /** Sums gravity in near-linear time. The tolerance is the RMS relative error of the forces. */
  tree: optional(
    either("true, false or { tolerance }", [flag(), options({ tolerance: between(1e-10, 0.1) })]),
  ),
  /** The order in size over distance of the rigid bodies' potential. Order 4 takes them as uniform. */
  potentialOrder: optional(choice([2, 4]), 2),
  /** The first post-Newtonian pull of body 0 on the others. `true` needs `units`. */
  relativity: optional(
    either("true, false or { speedOfLight }", [flag(), options({ speedOfLight: positive() })]),
    false,
  ),
  /** Oblateness, migration and radiation. */
  forces: optional(list(forceOptions, 0, 10_000)),
  /**
   * An extra force over the mass, as x, y and z. It may use the body's x, y, z, vx, vy, vz, mass
   * and index `body`; body 0's x0 to vz0; t; and the parameters.
   */
  acceleration: optional(vectorFormula<[values: Readonly<Record<string, number>>]>()),
  /** Constants for `acceleration`. An array has an entry for each body, which sees its own. */
  parameters: optional(parameterValues(), {}),
});

type Options = Checked<typeof nbodyOptions>;

export type NbodyProblem = Problem<NbodyState, NbodyInvariants, NbodyAbilities>;

function readParameters({ G, units, bodies, softening, parameters }: Options): Gravity {
  const constant = G ?? (units && unitSystem(units).G);
  if (constant === undefined)
    throw invalid("nbody", "G is missing. Give it, or give the units.", { path: "G" });
  const gravity = { G: constant, softening, mass: Float64Array.from(bodies, ({ mass }) => mass) };
  for (const [name, value] of Object.entries(parameters)) {
    const what = `parameters.${name}`;
    if (name in gravity) throw invalid("nbody", `${what} has the name of one of nbody's own.`);
    if (typeof value !== "number" && value.length !== bodies.length)
      throw invalid(
        "nbody",
        `${what} must have one entry for each of the ${bodies.length} bodies.`,
      );
  }
  return { ...gravity, ...parameters };
}

function readLight({ relativity, units }: Options): number {
  if (typeof relativity === "object") return relativity.speedOfLight;
  if (!relativity) return Infinity;
  if (units) return unitSystem(units).speedOfLight;
  throw invalid(
    "nbody",
    "relativity needs the speed of light. Give { speedOfLight }, or the units.",
  );
}

function readPhysics(checked: Options, gravity: Gravity, warnings: string[]): Physics {
  const { bodies, potentialOrder, acceleration, tree } = checked;
  const count = bodies.reduce((sum, { rigid }) => sum + (rigid ? 1 : 0), 0);
  if (count > MAX_RIGID_BODIES) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `nbody: ${count} bodies are rigid, which is past the limit of ${MAX_RIGID_BODIES}.`,
    );
  }
  const speedOfLight = readLight(checked);
  const { units } = checked;
  const forces = readForces(checked.forces ?? [], {
    ...{ bodies, warnings, mass: gravity.mass },
    speedOfLight: speedOfLight < Infinity ? speedOfLight : units && unitSystem(units).speedOfLight,
  });
  const tolerance = typeof tree === "object" ? tree.tolerance : TREE_TOLERANCE;
  return {
    label: labelsOf(bodies),
    small: bodies.some(({ small }) => small)
      ? Uint8Array.from(bodies, ({ small }) => Number(small ?? false))
      : undefined,
    tree: tree ? (memory, layout) => treeSum(memory, layout, tolerance) : undefined,
    shapes: bodies.flatMap(({ rigid, mass }, i) =>
      rigid ? readShape(rigid, i, mass, gravity.G) : [],
    ),
    potentialOrder,
    speedOfLight,
    forces,
    perturbation: makePerturbation(speedOfLight, acceleration, forces, gravity),
  };
}

const physicsAmong = (physics: Physics, kept: readonly number[]): Physics => ({
  ...physics,
  label: (body) => physics.label(kept[body]),
  small: physics.small && Uint8Array.from(pick(physics.small, kept)),
  perturbation: physics.perturbation?.among(kept),
});

function requireSound(
  where: string,
  state: NbodyState,
  gravity: Gravity,
  physics: Physics,
  fate?: Float64Array,
): void {
  const { label, shapes, speedOfLight } = physics;
  const { mass, softening } = gravity;
  if (shapes.length > 0 && softening > 0)
    throw invalid(where, `${label(shapes[0].body)} is rigid, so there can be no softening.`);
  const rigidAndSmall = shapes.find(({ body }) => physics.small?.[body]);
  if (rigidAndSmall)
    throw invalid(where, `${label(rigidAndSmall.body)} is rigid, so it cannot be small.`);
  const heavier = speedOfLight < Infinity ? mass.findIndex((m) => m > mass[0]) : -1;
  if (heavier >= 0) {
    throw invalid(
      where,
      `relativity is that of ${label(0)}, but ${label(heavier)} is heavier. List the star first.`,
    );
  }
  requireApart(where, state.position, gravity, label, physics.small, fate);
}

function acceptChange(start: Start<NbodyState>, physics: Physics): NbodyState {
  const { state, parameters } = start;
  const { fate } = ledgerOf(start);
  const gravity = parameters as Gravity;
  const { label, shapes } = physics;
  if (gravity.G <= 0) throw invalid("set", `G must be above 0; got ${gravity.G}.`);
  if (gravity.softening < 0)
    throw invalid("set", `softening must be 0 or more; got ${gravity.softening}.`);
  const negative = gravity.mass.findIndex((mass) => mass < 0);
  if (negative >= 0) throw invalid("set", `the mass of ${label(negative)} is negative.`);
  const revived = fate?.findIndex((own, body) => own === Fate.Gone && gravity.mass[body] > 0) ?? -1;
  if (revived >= 0) throw invalid("set", `${label(revived)} is gone, and cannot be given a mass.`);
  requireSound("set", state, gravity, physics, fate);
  return shapes.length > 0 ? acceptSpins(state as SpinState, gravity.mass, shapes, label) : state;
}

/**
 * Point masses and rigid bodies under gravity, in any inertial frame and any units.
 *
 * The state is `position` and `velocity`: x, y, z by body, in the order and frame given. If any
 * body is rigid it also has `attitude` and `spin`. The parameters are `G`, `softening`, `mass` and
 * the user's own.
 *
 * @example
 * nbody({
 *   G: 1,
 *   bodies: [
 *     { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] },
 *     { mass: 1e-3, position: [1, 0, 0], velocity: [0, 1, 0] },
 *     { mass: 1e-3, orbit: { semiMajorAxis: 2, eccentricity: 0.1 } },
 *   ],
 * });
 */
export function nbody(options: Input<typeof nbodyOptions>): NbodyProblem {
  return makeProblem("nbody", nbodyOptions, options, (checked) => {
    const { bodies, coordinates, barycentric } = checked;
    const gravity = readParameters(checked);
    const warnings = misplacedKeys(options.bodies);
    const physics = readPhysics(checked, gravity, warnings);
    const named = once(() => bodyCoordinates(bodies));
    const { shapes } = physics;
    const placed = placeBodies(bodies, gravity.G, coordinates, physics.label);
    const initial: NbodyState = {
      ...(barycentric ? centreState("nbody", placed, gravity.mass) : placed),
      ...(shapes.length > 0 && initialSpins(bodies.length, shapes)),
    };
    requireSound("nbody", initial, gravity, physics);
    return {
      initial: () => initial,
      parameters: gravity,
      warnings: () => warnings,
      unsuited: physics.tree
        ? ["gaussRadau", "hybrid"]
        : shapes.every(isGyroscope)
          ? []
          : ["gaussRadau"],
      unpreserved: unpreservedBy(physics),
      formerOptions: () => formerBodies(bodies).map((former) => ({ bodies: former })),
      get coordinates() {
        return named();
      },
      accept: (start) => acceptChange(start, physics),
      bracket: ({ state, parameters }) => {
        const orbits = canonicalBracket(
          "position",
          "velocity",
          3 * bodies.length,
          (i) => 1 / (parameters as Gravity).mass[Math.floor(i / 3)],
        );
        return shapes.length > 0 ? spinBracket(orbits, state as SpinState, shapes) : orbits;
      },
      meter: (memory, start) => nbodyMeter(memory, start, physics),
      conserved: (_, start) => conservedByGravity(start, physics),
      narrow: (memory, start, begin) => {
        const kept = followedBodies(start);
        if (!kept) return undefined;
        return stepperAmong(memory, start, kept, (own) =>
          begin(abilitiesOf(physicsAmong(physics, kept), own.parameters as Gravity), own),
        );
      },
      abilities: abilitiesOf(physics, gravity),
    };
  });
}
