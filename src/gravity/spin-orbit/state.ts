// The fields that rigid bodies add to the state, and the angles that are read from them.
import { invalid } from "../../core/errors.js";
import { check, data, integer, numbers, optional } from "../../core/options.js";
import type { Bracket } from "../../core/types.js";
import { identity, multiply, transform } from "../../numerics/matrices.js";
import { cross, dot, length, relative } from "../../numerics/vectors.js";
import { readAttitude } from "../../rigid/attitude.js";
import type { BodyLabel } from "../forces/encounters.js";
import type { SpinState } from "../types.js";
import type { Shape } from "./shape.js";

export const attitudeOf = ({ attitude }: SpinState, body: number): Float64Array =>
  attitude.subarray(9 * body, 9 * body + 9);

/** A body's own angular momentum, in space. */
export const spinInSpace = (state: SpinState, body: number): Float64Array =>
  transform(attitudeOf(state, body), state.spin.subarray(3 * body, 3 * body + 3));

export function initialSpins(
  bodies: number,
  shapes: readonly Shape[],
): Pick<SpinState, "attitude" | "spin"> {
  const attitude = new Float64Array(9 * bodies);
  const spin = new Float64Array(3 * bodies);
  const unit = identity();
  for (let body = 0; body < bodies; body++) attitude.set(unit, 9 * body);
  for (const shape of shapes) {
    attitude.set(shape.attitude, 9 * shape.body);
    spin.set(shape.spin, 3 * shape.body);
  }
  return { attitude, spin };
}

/** Vets the fields after a `set`, and takes the rounding out of the attitudes. */
export function acceptSpins(
  state: SpinState,
  mass: Float64Array,
  shapes: readonly Shape[],
  label: BodyLabel,
): SpinState {
  const { attitude, spin } = initialSpins(mass.length, []);
  for (const { body } of shapes) {
    if (mass[body] === 0) throw invalid("set", `${label(body)} is rigid, and needs a mass.`);
    const what = `the attitude of ${label(body)}`;
    attitude.set(readAttitude("set", what, attitudeOf(state, body)), 9 * body);
    spin.set(state.spin.subarray(3 * body, 3 * body + 3), 3 * body);
  }
  const stray = state.spin.findIndex((x, i) => x !== spin[i]);
  if (stray >= 0)
    throw invalid("set", `${label(Math.floor(stray / 3))} is a point mass, and can have no spin.`);
  return { ...state, attitude };
}

/** Joins the bracket of the orbits with that of each free rotation. */
export function spinBracket(orbits: Bracket, state: SpinState, shapes: readonly Shape[]): Bracket {
  const own = 2 * state.position.length;
  const spins = own + state.attitude.length;
  const size = spins + state.spin.length;
  const matrix = new Float64Array(size * size);
  for (let k = 0; k < own * own; k++)
    matrix[Math.floor(k / own) * size + (k % own)] = orbits.matrix[k];
  for (const { body } of shapes) {
    // The momentum and each row of the attitude all move as u' = u × w.
    const rows = [0, 3, 6].map(
      (row) => [own + 9 * body + row, state.attitude, 9 * body + row] as const,
    );
    for (const [place, field, at] of [...rows, [spins + 3 * body, state.spin, 3 * body] as const]) {
      for (let axis = 0; axis < 3; axis++) {
        const column = spins + 3 * body + axis;
        cross(field.subarray(at), identity().subarray(3 * axis)).forEach((x, k) => {
          matrix[(place + k) * size + column] = x;
          matrix[column * size + place + k] = -x;
        });
      }
    }
  }
  return { fields: [...orbits.fields, "attitude", "spin"], matrix };
}

const fieldOptions = data({
  position: numbers(),
  velocity: numbers(),
  attitude: optional(numbers()),
  spin: optional(numbers()),
});

type GivenState = { readonly [Name in keyof SpinState]?: ArrayLike<number> };

function readSpins(where: string, given: GivenState, body: number, primary: number): SpinState {
  const { attitude, spin, ...orbits } = check(where, fieldOptions, given, "state");
  if (!attitude || !spin)
    throw invalid(where, "the state has no spins. Give a body the key `rigid`.");
  const index = integer(0, spin.length / 3 - 1);
  if (check(where, index, body, "body") === check(where, index, primary, "primary"))
    throw invalid(where, `body and primary are both ${body}. Name the body that it orbits.`);
  return { ...orbits, attitude, spin };
}

/**
 * The angle, from 0 to π, between a body's own angular momentum and that of its orbit about
 * `primary`. NaN for a body without spin.
 */
export function obliquity(state: GivenState, body: number, primary = 0): number {
  const fields = readSpins("obliquity", state, body, primary);
  const spin = spinInSpace(fields, body);
  const [x, v] = [fields.position, fields.velocity].map((field) => relative(field, body, primary));
  const normal = cross(x, v);
  return length(spin) > 0 ? Math.atan2(length(cross(spin, normal)), dot(spin, normal)) : NaN;
}

/**
 * The angle, from -π to π about a body's third axis, by which its first axis is ahead of the line
 * from `primary` to it. It stays near 0 or ±π while the body is tidally locked.
 */
export function longAxisAngle(state: GivenState, body: number, primary = 0): number {
  const fields = readSpins("longAxisAngle", state, body, primary);
  const [x, y] = multiply(relative(fields.position, body, primary), attitudeOf(fields, body));
  return Math.atan2(-y, x);
}
