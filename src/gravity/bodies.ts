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
