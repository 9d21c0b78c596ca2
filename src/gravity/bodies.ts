// Bodies as a user lists them, and ways to refer to one.
import { invalid, suggest } from "../core/errors.js";
import {
  type Checked,
  data,
  either,
  flag,
  integer,
  nonNegative,
  vectors,
  optional,
  options,
  type Schema,
  text,
} from "../core/options.js";
import type { Model } from "../core/types.js";
import { orbitEntries } from "./elements/elements.js";
import type { BodyLabel } from "./forces/encounters.js";
import { rigidOptions } from "./spin-orbit/shape.js";

export const MAX_BODIES = 1_000_000;

export const bodyReference = (): Schema<number | string> =>
  either("a body's index or name", [integer(0, MAX_BODIES - 1), text()]);

export const bodyOptions = data({
  name: optional(text()),
  /** 0 makes a test particle, which feels the others and costs O(N). */
  mass: nonNegative(),
  /** Pulls on the big bodies and is pulled by them, but not by other small ones. It costs O(N). */
  small: optional(flag()),
  /** For `collision`. */
  radius: optional(nonNegative()),
  position: optional(vectors(3)),
  velocity: optional(vectors(3)),
  /** Elements, in place of the position and velocity. */
  orbit: optional(
    options({
      ...orbitEntries,
      /** An earlier body to orbit, as a moon does. Default: as `coordinates` says. */
      primary: optional(bodyReference()),
    }),
  ),
  /** Gives the body a figure and a spin, which only `spinOrbit` integrates. */
  rigid: optional(rigidOptions),
});

export type Body = Checked<typeof bodyOptions>;

export const labelsOf =
  (bodies: readonly Body[]): BodyLabel =>
  (i) =>
    `bodies[${i}]${bodies[i].name ? ` (${bodies[i].name.slice(0, 40)})` : ""}`;

/** The index of the body that the option `what` of the function `where` refers to. */
export function findBody(
  where: string,
  what: string,
  bodies: readonly { readonly name?: string }[],
  reference: number | string,
): number {
  if (typeof reference === "number") {
    if (reference < bodies.length) return reference;
    throw invalid(where, `${what} is ${reference}, but there are only ${bodies.length} bodies.`);
  }
  const index = bodies.findIndex(({ name }) => name === reference);
  if (index >= 0) return index;
  const names = bodies.flatMap(({ name }) => name ?? []);
  const quoted = JSON.stringify(reference.slice(0, 64));
  throw invalid(
    where,
    `${what} is ${quoted}, which is no body's name. ${suggest(reference, names)}`,
  );
}

const MAX_NAMED = 1000;
const AXES = ["x", "y", "z"];

/** The names by which formulas know a named body's position and velocity: Io_x to Io_vz. */
export function bodyCoordinates(bodies: readonly Body[]): NonNullable<Model["coordinates"]> {
  const coordinates: Record<string, { field: string; index: number }> = {};
  for (let body = 0, count = 0; body < bodies.length && count < MAX_NAMED; body++) {
    const name = bodies[body].name?.replace(/[^\p{L}\p{N}_]/gu, "_");
    if (!name || !/^[\p{L}_]/u.test(name) || `${name}_x` in coordinates) continue;
    count++;
    AXES.forEach((axis, k) => {
      coordinates[`${name}_${axis}`] = { field: "position", index: 3 * body + k };
      coordinates[`${name}_v${axis}`] = { field: "velocity", index: 3 * body + k };
    });
  }
  return coordinates;
}

const KEYS = ["name", "mass", "small", "radius", "position", "velocity", "orbit", "rigid"];

/** Where a body's unknown key may have been meant to go. */
function doubtAbout(key: string, body: object): string | undefined {
  if ("orbit" in body && (key in orbitEntries || key === "primary")) return "Put it inside orbit.";
  if (key === "tides" || ("rigid" in body && key in rigidOptions.entries))
    return "Put it inside rigid.";
  const hint = suggest(
    key,
    KEYS.filter((known) => !(known in body)),
  );
  return hint.startsWith("Did") ? hint : undefined;
}

/** A body may carry the user's own keys, so one that looks like an option gets only a warning. */
export function misplacedKeys(bodies: readonly object[]): string[] {
  const [seen, warnings] = [new Set(KEYS), [] as string[]];
  bodies.forEach((body, i) => {
    for (const key in body) {
      if (seen.has(key)) continue;
      seen.add(key);
      const doubt = doubtAbout(key, body);
      if (doubt) warnings.push(`nbody: bodies[${i}].${key.slice(0, 40)} is ignored. ${doubt}`);
    }
  });
  return warnings;
}
