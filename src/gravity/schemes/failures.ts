import type { Failure } from "../../../bindings/status.js";
import { invalid } from "../../core/errors.js";
import type { Explanation } from "../../core/types.js";
import { heaviest } from "../forces/direct.js";
import { type BodyLabel, explainEncounter } from "../forces/encounters.js";
import type { Physics } from "../types.js";

/** Blames a failed step on the closest bodies, or on the user's force. */
export function explainBodies(
  failure: Failure,
  position: ArrayLike<number>,
  mass: Float64Array,
  { label, perturbation }: Physics,
): Explanation | undefined {
  const found = explainEncounter(failure, position, mass, label);
  if (!found || !perturbation?.custom) return found;
  const doubt = "Check that acceleration is finite for every body, body 0 included.";
  return { ...found, advice: `${doubt} ${found.advice}` };
}

/** Refuses a body at the barycentre of those before it, where it has no Jacobi orbit. */
export function requireJacobiOrbits(
  where: string,
  position: Float64Array,
  mass: Float64Array,
  label: BodyLabel,
): void {
  const centre = position.slice(0, 3);
  for (let body = 1, total = mass[0]; body < mass.length; body++) {
    total += mass[body];
    let apart = false;
    for (let axis = 0; axis < 3; axis++) {
      const offset = position[3 * body + axis] - centre[axis];
      apart ||= offset !== 0;
      centre[axis] += (mass[body] / total) * offset;
    }
    if (apart) continue;
    throw invalid(
      where,
      `${label(body)} is at the barycentre of the bodies before it, so it has no orbit round them. ` +
        "Use gaussRadau or composition.",
    );
  }
}

/** For schemes that build on orbits round body 0: refuses one without mass, and warns of a light one. */
export function checkCentre(where: string, mass: Float64Array, label: BodyLabel): string[] {
  if (mass[0] === 0) {
    throw invalid(
      where,
      `${label(0)} is the central body and needs a mass. List the heaviest body first.`,
    );
  }
  const star = heaviest(mass);
  return star && mass.length > 2
    ? [`${label(star)} is heavier than the central body, ${label(0)}.`]
    : [];
}
