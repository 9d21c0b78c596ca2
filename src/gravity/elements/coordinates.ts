// Elements of a whole system: what each body orbits, and under which mass.
import { invalid } from "../../core/errors.js";
import {
  check,
  choice,
  data,
  type Input,
  numbers,
  optional,
  options,
  positive,
  vectors,
} from "../../core/options.js";
import { internals, originOf } from "../../core/types.js";
import { length } from "../../numerics/vectors.js";
import { type Body, bodyReference, findBody } from "../bodies.js";
import { Fate, ledgerOf } from "../events/ledger.js";
import type { BodyLabel } from "../forces/encounters.js";
import type { NbodyState } from "../types.js";
import { type Elements, elementsOfState, stateOnOrbit } from "./elements.js";

export const coordinateChoice = choice(["jacobi", "heliocentric", "barycentric"]);
type Coordinates = Input<typeof coordinateChoice>;

/** Sums of m and of m times x, y, z, vx, vy, vz. */
class Moments {
  mass = 0;
  private readonly sums = new Float64Array(6);

  add(mass: number, phase: readonly number[]): void {
    this.mass += mass;
    phase.forEach((x, k) => (this.sums[k] += mass * x));
  }

  /** The barycentre's position and velocity. */
  centre(mass = this.mass): number[] {
    return Array.from(this.sums, (sum) => sum / mass);
  }
}

const phaseOf = ({ position: x, velocity: v }: NbodyState, body: number): number[] => {
  const at = 3 * body;
  return [x[at], x[at + 1], x[at + 2], v[at], v[at + 1], v[at + 2]];
};

function shift(state: NbodyState, body: number, by: readonly number[], sign = 1): void {
  for (let k = 0; k < 3; k++) {
    state.position[3 * body + k] += sign * by[k];
    state.velocity[3 * body + k] += sign * by[k + 3];
  }
}

function momentsOf(state: NbodyState, mass: Float64Array): Moments {
  const moments = new Moments();
  mass.forEach((m, body) => m > 0 && moments.add(m, phaseOf(state, body)));
  return moments;
}

/** Moves a state, in place, to the frame where its barycentre rests at the origin. */
export function centreState(where: string, state: NbodyState, mass: Float64Array): NbodyState {
  const moments = momentsOf(state, mass);
  if (moments.mass === 0) throw invalid(where, "no body has mass, so there is no barycentre.");
  const centre = moments.centre();
  mass.forEach((_, body) => shift(state, body, centre, -1));
  return state;
}

/** The state of bodies that are given by vectors, by orbits, or some by each. */
export function placeBodies(
  bodies: readonly Body[],
  G: number,
  coordinates: Coordinates,
  label: BodyLabel,
): NbodyState {
  const where = "nbody";
  const state = {
    position: new Float64Array(3 * bodies.length),
    velocity: new Float64Array(3 * bodies.length),
  };
  const anyOrbit = bodies.some(({ orbit }) => orbit);
  const total = bodies.reduce((sum, { mass }) => sum + mass, 0);
  const before = new Moments();
  /** Bodies that are placed from the barycentre, which is known only at the end. */
  const floating = new Set<number>();
  bodies.forEach(({ mass, position, velocity, orbit }, body) => {
    if (orbit) {
      const what = `the orbit of ${label(body)}`;
      if (position ?? velocity)
        throw invalid(where, `${label(body)} has both an orbit and vectors. Give one of them.`);
      let primary = coordinates === "heliocentric" ? 0 : undefined;
      if (orbit.primary !== undefined)
        primary = findBody(where, `bodies[${body}].orbit.primary`, bodies, orbit.primary);
      if ((primary ?? 0) >= body)
        throw invalid(where, `${what} has no earlier body to go round. List its primary first.`);
      const free = primary === undefined && coordinates === "barycentric";
      const inner = primary === undefined ? before.mass : bodies[primary].mass;
      if (inner === 0) throw invalid(where, `${what} goes round no mass.`);
      const own = stateOnOrbit(where, what, orbit, G * (free ? total : inner + mass));
      shift(state, body, phaseOf(own, 0));
      if (!free)
        shift(state, body, primary === undefined ? before.centre() : phaseOf(state, primary));
      if (free || floating.has(primary ?? -1)) floating.add(body);
    } else if (position && velocity) {
      state.position.set(position, 3 * body);
      state.velocity.set(velocity, 3 * body);
    } else if (body > 0 || !anyOrbit || (position ?? velocity)) {
      const path = `bodies[${body}].${position ? "velocity" : "position"}`;
      throw invalid(where, `${path} is missing. Give a position and a velocity, or an orbit.`, {
        path,
      });
    }
    if (anyOrbit && mass > 0) before.add(mass, phaseOf(state, body));
  });
  if (floating.size > 0) {
    const anchored = bodies.reduce((sum, { mass }, i) => (floating.has(i) ? sum : sum + mass), 0);
    const centre = before.centre(anchored);
    for (const body of floating) shift(state, body, centre);
  }
  return state;
}

const snapshotOptions = data({
  state: data({ position: vectors(), velocity: vectors() }),
  parameters: data({ G: positive(), mass: numbers() }),
});

/** A simulation of an `nbody`, one of its samples, or any of its states together with its `parameters`. */
export interface Snapshot {
  readonly state: { readonly position: ArrayLike<number>; readonly velocity: ArrayLike<number> };
  readonly parameters?: object;
}

function readSnapshot(
  where: string,
  given: Snapshot,
): Input<typeof snapshotOptions> & {
  state: NbodyState;
  parameters: { mass: Float64Array };
} {
  const own = originOf(given);
  const snapshot = check(
    where,
    snapshotOptions,
    own ? { state: given.state, parameters: own.parameters } : given,
    "simulation",
  );
  const { state, parameters } = snapshot;
  if ([state.position, state.velocity].some((x) => x.length !== 3 * parameters.mass.length))
    throw invalid(
      where,
      `the state must have x, y, z for each of ${parameters.mass.length} masses.`,
    );
  return snapshot;
}

/**
 * The position and velocity in the frame where the barycentre rests at the origin.
 *
 * @example
 * sim.set(toBarycentre(sim));
 */
export function toBarycentre(simulation: Snapshot): NbodyState {
  const { state, parameters } = readSnapshot("toBarycentre", simulation);
  return centreState("toBarycentre", state, parameters.mass);
}

const elementOptions = options({
  /** Default: the problem's, and for a bare state `jacobi`. */
  coordinates: optional(coordinateChoice),
  /** The index or name of a body that all others are taken to orbit, whatever `coordinates` says. */
  primary: optional(bodyReference()),
});

/**
 * The osculating elements of every body, by its index. A body with nothing to orbit, such as
 * body 0 or the primary, has NaN for each, and so has one that is gone. A named body's
 * elements are there under its name too.
 *
 * Jacobi elements are about the barycentre of the bodies listed before, under their mass and the
 * body's own; heliocentric ones about body 0, under the two masses; barycentric ones about the
 * barycentre, under the whole mass.
 *
 * @example
 * orbitalElements(sim, { coordinates: "heliocentric" })[1].eccentricity;
 */
export function orbitalElements(
  simulation: Snapshot,
  options: Input<typeof elementOptions> = {},
): Elements[] & Readonly<Record<string, Elements>> {
  const where = "orbitalElements";
  const { state, parameters } = readSnapshot(where, simulation);
  const { G, mass } = parameters;
  const origin = originOf(simulation);
  const ledger = ledgerOf(origin ?? {});
  const made = origin?.problem[internals].options as
    { bodies: Body[]; coordinates: Coordinates } | undefined;
  const bodies = made?.bodies ?? Array.from(mass, (): Pick<Body, "name"> => ({}));
  const { coordinates = made?.coordinates, primary: named } = check(where, elementOptions, options);
  const chosen = named === undefined ? undefined : findBody(where, "primary", bodies, named);
  const primary = chosen ?? (coordinates === "heliocentric" ? 0 : undefined);
  const whole = primary === undefined && coordinates === "barycentric";
  const inner = whole ? momentsOf(state, mass) : new Moments();
  const keys = Object.keys(elementsOfState([1, 0, 0], [0, 1, 0], 1));
  const none = Object.fromEntries(keys.map((key) => [key, NaN])) as Elements;
  const all = Array.from(mass, (m, body) => {
    const own = phaseOf(state, body);
    const centre = primary === undefined ? inner.centre() : phaseOf(state, primary);
    const offset = own.map((x, k) => x - centre[k]);
    if (!whole) inner.add(m, own);
    const mu = G * (primary === undefined ? inner.mass : mass[primary] + m);
    return length(offset) > 0 && mu > 0 && ledger.fate?.[body] !== Fate.Gone
      ? elementsOfState(offset, offset.slice(3), mu)
      : { ...none };
  });
  bodies.forEach(({ name }, body) => {
    if (name && !(name in all) && !/^\d+$/.test(name))
      Object.defineProperty(all, name, { value: all[body] });
  });
  return all as Elements[] & Record<string, Elements>;
}
